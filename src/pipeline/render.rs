use std::io::Write;
use std::path::PathBuf;

use serde::Serialize;

use crate::geodesy::Crs;
use crate::model::{Bounds, Code, Notice, Patch, Raster, warnings};
use crate::options::RenderJob;
use crate::report::{Canvas, Layer};
use crate::system::output::{Pending, check_distinct};
use crate::system::resources::Progress;
use crate::system::{lossy, ordered};
use crate::{Error, Result, ingest};

/// What [`render`] made.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RenderSummary {
    /// The picture's file.
    #[serde(serialize_with = "lossy")]
    pub output: PathBuf,
    /// Its width in pixels.
    pub width: usize,
    /// Its height in pixels.
    pub height: usize,
    /// What a user should look into: the messages of the notices that are not accepted.
    pub warnings: Vec<String>,
    /// The same as values, with those that are accepted.
    pub notices: Vec<Notice>,
}

/// Draws a grid as a map, with a legend and a scale bar. Where a pixel holds several cells it shows the shoalest.
pub fn render(job: &RenderJob) -> Result<RenderSummary> {
    let plan = job.plan()?;
    let input = job.input.as_path();
    check_distinct(&[&job.output], [input])?;
    input.metadata().map_err(Error::io(input))?;
    let pending = Pending::new(&job.output, job.overwrite)?;

    let raster = ingest::open_raster(input, &plan.reading)?;
    let raster =
        raster.ok_or_else(|| Error::file(input, ingest::why_no_grid(input).unwrap_or("is not a grid".into())))?;
    let description = raster.description();
    let shows_uncertainty = !matches!(plan.layer, Layer::Depth | Layer::Zones);
    let of_other_layers = [Code::CONFIDENCE_ASSUMED, Code::NO_ATTRIBUTE_TABLE];
    let matters = |notice: &&Notice| shows_uncertainty || !of_other_layers.contains(&notice.code);
    let mut notices: Vec<Notice> =
        description.notices.iter().filter(matters).map(|notice| notice.clone().with_file(input)).collect();
    job.strictness.settle(&mut notices)?;

    let canvas = job.resources.install(|| paint(&*raster, plan.layer, job.style.side(), &job.resources.progress))?;
    if canvas.values().next().is_none() {
        return Err(Error::file(input, "has no values to draw in that layer"));
    }

    let title = input.file_name().unwrap_or_default().to_string_lossy();
    let picture = job.style.draw(&canvas, &title, &description.references, &description.records);
    pending.write(|out| out.write_all(&picture.png()))?;
    pending.publish()?;
    Ok(RenderSummary {
        output: job.output.clone(),
        width: picture.width,
        height: picture.height,
        warnings: warnings(&notices),
        notices,
    })
}

/// One layer of a grid, with so many pixels along its longer side.
fn paint(raster: &dyn Raster, layer: Layer, side: usize, progress: &Progress) -> Result<Canvas> {
    let description = raster.description();
    let bounds = (0..raster.pieces()).map(|piece| raster.frame(piece).bounds()).reduce(Bounds::union);
    let unit = description.crs.as_deref().and_then(Crs::parse).map_or(Some(1.0), |crs| crs.linear_unit);
    let mut canvas = Canvas::new(bounds.unwrap_or(description.frame.bounds()), description.finest, unit, side);

    let mut done = 0;
    let paint_piece = |patches: &Vec<Patch>| {
        for patch in patches {
            paint_patch(&mut canvas, patch, layer);
        }
        done += 1;
        progress.report("drawing", done, Some(raster.pieces() as u64));
        Ok(())
    };
    ordered::map(0..raster.pieces(), |piece| raster.read(piece), paint_piece)?;
    Ok(canvas)
}

fn paint_patch(canvas: &mut Canvas, patch: &Patch, layer: Layer) {
    for (index, &depth) in patch.depth.iter().enumerate().filter(|(_, depth)| !depth.is_nan()) {
        let value = match layer {
            Layer::Uncertainty => patch.uncertainty.get(index).copied().unwrap_or(f32::NAN),
            Layer::Quality => patch.quality.get(index).map_or(0.0, |id| *id as f32),
            _ => depth,
        };
        // The lowest rank takes the pixel: the shoalest cell, or the most uncertain.
        let rank = if layer == Layer::Uncertainty { -value } else { depth };
        canvas.paint(patch.frame.node(index), patch.frame.step, rank, value);
    }
}
