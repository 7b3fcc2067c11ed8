use crate::{RegridJob, Result};

use super::console::{Console, Lines};
use super::words;

pub fn run(mut job: RegridJob, console: &Console) -> Result<()> {
    job.resources.progress = console.progress();
    let summary = crate::regrid(&job)?;
    let mut lines = Lines::default();
    words::dataset(&mut lines, &summary.dataset);
    lines.add("method", &summary.method);
    lines.add(
        "sources",
        format!("{} files, {} quality records", words::count(summary.files), summary.dataset.quality_records),
    );
    words::quality_control(&mut lines, summary.quality_control.as_ref());
    words::readings(&mut lines, &summary.readings, summary.depth_correction);
    words::transforms(&mut lines, &summary.transforms);
    console.summary(&summary, &summary.notices, lines)
}
