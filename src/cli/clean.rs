use crate::{CleanJob, Result};

use super::console::{Console, Lines};
use super::words;

pub fn run(mut job: CleanJob, console: &Console) -> Result<()> {
    job.resources.progress = console.progress();
    let summary = crate::clean(&job)?;
    let mut lines = Lines::default();
    lines.add_all("wrote", summary.output.clone());
    let datum = summary.datum.map_or("no vertical datum is stated".into(), |datum| format!("depths on {datum}"));
    lines.add("reference", format!("{}; {datum}", summary.crs));
    words::soundings(&mut lines, summary.soundings_read, summary.soundings_used, &summary.rejected);
    lines.add("verdicts", words::verdicts(&summary.verdicts));
    words::review_items(&mut lines, summary.review_items, summary.doubtful_clusters);
    words::readings(&mut lines, &summary.readings, summary.depth_correction);
    words::transforms(&mut lines, &summary.transforms);
    console.summary(&summary, &summary.notices, lines)
}
