use std::io::Write;
use std::path::PathBuf;

use serde::Serialize;

use crate::model::{Code, Notice, Raster, warnings};
use crate::mosaic::{DatasetMap, datasets_in, paint_grid};
use crate::options::RenderJob;
use crate::report::Layer;
use crate::system::lossy;
use crate::system::output::{Pending, check_distinct};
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
    /// All the notices as structured values, including the accepted ones.
    pub notices: Vec<Notice>,
}

/// Draws a grid or a folder of datasets as a map, with a legend and a scale bar. Where a pixel holds several cells it
/// shows the shoalest, of the finest product there.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let output = folder.path().join("west.png");
/// let mut job = leadline::RenderJob::default();
/// job.input = "tests/release/0.1.0/west.bag".into();
/// job.output = output;
///
/// let summary = leadline::render(&job)?;
/// assert!(std::fs::read(summary.output)?.starts_with(b"\x89PNG"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn render(job: &RenderJob) -> Result<RenderSummary> {
    let plan = job.plan()?;
    let input = job.input.as_path();
    check_distinct(&[&job.output], [input])?;
    input.metadata().map_err(Error::io(input))?;
    let pending = Pending::new(&job.output, job.overwrite)?;

    let mut notices = Vec::new();
    let side = job.style.side();
    let progress = &job.resources.progress;
    let drawn = if input.is_dir() {
        job.resources.install(|| DatasetMap::new(&datasets_in(input)?)?.paint(plan.layer, side, progress))?
    } else {
        let raster = ingest::open_raster(input, &plan.reading)?;
        let raster =
            raster.ok_or_else(|| Error::file(input, ingest::why_no_grid(input).unwrap_or("is not a grid".into())))?;
        notices.extend(notices_for(plan.layer, &*raster).map(|notice| notice.clone().with_file(input)));
        job.strictness.settle(&mut notices)?;
        Some(job.resources.install(|| paint_grid(&*raster, plan.layer, side, progress))?)
    };
    let drawn = drawn.filter(|drawn| drawn.canvas.values().next().is_some());
    let drawn = drawn.ok_or_else(|| Error::file(input, "has no values to draw in that layer"))?;

    let title = input.file_name().unwrap_or(input.as_os_str()).to_string_lossy();
    let picture = job.style.draw(&drawn.canvas, &title, &drawn.references, &drawn.records);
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

/// The notices of a grid that are relevant to a layer.
fn notices_for(layer: Layer, raster: &dyn Raster) -> impl Iterator<Item = &Notice> {
    let shows_uncertainty = !matches!(layer, Layer::Depth | Layer::Zones);
    let of_other_layers = [Code::CONFIDENCE_ASSUMED, Code::NO_ATTRIBUTE_TABLE];
    raster
        .description()
        .notices
        .iter()
        .filter(move |notice| shows_uncertainty || !of_other_layers.contains(&notice.code))
}
