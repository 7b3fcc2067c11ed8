use std::io::Write;
use std::path::PathBuf;

use serde::Serialize;

use super::summary::lossy;
use crate::geodesy::Crs;
use crate::ingest::{self, ReadOptions};
use crate::model::{Bounds, Patch, Unit, Vertical};
use crate::report::{Canvas, Layer, Style};
use crate::system::ordered;
use crate::system::output::{Pending, check_distinct};
use crate::system::resources::Resources;
use crate::{Error, Result};

/// Everything that [`render`] needs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct RenderJob {
    /// An S-102 dataset, a BAG or a GeoTIFF
    #[arg(value_name = "DATASET")]
    pub input: PathBuf,
    /// The PNG to write
    #[arg(short, long, value_name = "MAP.png")]
    pub output: PathBuf,
    /// Replace output that exists
    #[arg(long)]
    pub overwrite: bool,
    /// Whether a GeoTIFF that does not say holds depth (positive down) or elevation (positive up)
    #[arg(long, value_name = "SIGN")]
    pub z: Option<Vertical>,
    /// A GeoTIFF's vertical unit: m, ft, us-ft or fathom [default: the file's, else m]
    #[arg(long, value_name = "UNIT")]
    pub units: Option<Unit>,
    /// What to show, and how.
    #[command(flatten)]
    pub style: Style,
    /// Threads and progress.
    #[command(flatten)]
    pub resources: Resources,
}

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
    /// What a user should look into.
    pub warnings: Vec<String>,
}

/// Draws a grid as a map, with a legend and a scale bar. Where a pixel holds several cells it shows the shoalest.
pub fn render(job: &RenderJob) -> Result<RenderSummary> {
    let (layer, input) = (job.style.check()?, job.input.as_path());
    if !job.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        return Err(Error::usage("name the output .png"));
    }
    check_distinct(&[&job.output], [input])?;
    input.metadata().map_err(Error::io(input))?;
    let pending = Pending::new(&job.output, job.overwrite)?;
    let raster = ingest::open_raster(input, &ReadOptions { z: job.z, units: job.units, ..ReadOptions::default() })?;
    let raster = raster.ok_or_else(|| Error::file(input, "is not a grid; grid its soundings first"))?;
    let description = raster.description();
    let bounds = (0..raster.pieces()).map(|piece| raster.frame(piece).bounds()).reduce(Bounds::union);
    let unit = description.crs.as_deref().and_then(Crs::parse).map_or(Some(1.0), |crs| crs.linear_unit);
    let mut canvas =
        Canvas::new(bounds.unwrap_or(description.frame.bounds()), description.finest, unit, job.style.side());
    let mut done = 0;
    let paint = |patches: &Vec<Patch>| {
        for patch in patches {
            for (index, &depth) in patch.depth.iter().enumerate().filter(|(_, depth)| !depth.is_nan()) {
                let (rank, value) = match layer {
                    Layer::Uncertainty => {
                        patch.uncertainty.get(index).map_or((f32::NAN, f32::NAN), |value| (-value, *value))
                    }
                    Layer::Quality => (depth, patch.quality.get(index).map_or(0.0, |id| *id as f32)),
                    _ => (depth, depth),
                };
                canvas.paint(patch.frame.node(index), patch.frame.step, rank, value);
            }
        }
        done += 1;
        job.resources.progress.report("drawing", done, Some(raster.pieces() as u64));
        Ok(())
    };
    job.resources.install(|| ordered::map(0..raster.pieces(), |piece| raster.read(piece), paint))?;
    if canvas.values().next().is_none() {
        return Err(Error::file(input, "has no values to draw in that layer"));
    }
    let title = input.file_name().unwrap_or_default().to_string_lossy();
    let picture = job.style.draw(&canvas, &title, &description.references, &description.records);
    pending.write(|out| out.write_all(&picture.png()))?;
    pending.publish()?;
    let warnings = description
        .notices
        .iter()
        .filter(|_| layer != Layer::Depth && layer != Layer::Zones)
        .map(ToString::to_string)
        .collect();
    Ok(RenderSummary { output: job.output.clone(), width: picture.width, height: picture.height, warnings })
}
