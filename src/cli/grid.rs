use leadline::{GridJob, Result};

use super::console::{Console, Lines};
use super::words;

pub fn run(mut job: GridJob, console: &Console) -> Result<()> {
    job.resources.progress = console.progress();
    let summary = leadline::grid(&job)?;
    let mut lines = Lines::default();
    words::dataset(&mut lines, &summary.dataset);
    lines.add("method", &summary.method);
    words::soundings(&mut lines, summary.soundings_read, summary.soundings_used, &summary.rejected);
    words::transforms(&mut lines, &summary.transforms);
    console.summary(&summary, &summary.warnings, lines)
}
