use std::path::Path;

use crate::{Result, SimulateJob};

use super::console::{Console, Lines};
use super::words;

pub fn run(mut job: SimulateJob, console: &Console) -> Result<()> {
    // In a pipe, standard output carries the soundings and the program that reads them shows the progress.
    if job.output == Path::new("-") {
        return crate::simulate(&job).map(drop);
    }
    job.resources.progress = console.progress();
    let summary = crate::simulate(&job)?;
    let mut lines = Lines::default();
    lines.add("wrote", job.output.display());
    lines.add("soundings", words::count(summary.soundings));
    lines.add("area", format!("{} in {}", words::bounds(summary.bounds), summary.crs));
    lines.add("features", format!("{} (--json lists their true least depths)", summary.features.len()));
    console.summary(&summary, &summary.notices, lines)
}
