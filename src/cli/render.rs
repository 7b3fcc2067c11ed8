use crate::{RenderJob, Result};

use super::console::{Console, Lines};

pub fn run(mut job: RenderJob, console: &Console) -> Result<()> {
    job.resources.progress = console.progress();
    let summary = crate::render(&job)?;
    let mut lines = Lines::default();
    lines.add("wrote", format!("{} ({} x {} pixels)", summary.output.display(), summary.width, summary.height));
    console.summary(&summary, &summary.notices, lines)
}
