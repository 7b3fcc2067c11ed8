use leadline::{GridJob, Result};

use super::console::{Console, Lines};
use super::words;

pub fn run(mut job: GridJob, console: &Console) -> Result<()> {
    job.resources.progress = console.progress();
    let summary = leadline::grid(&job)?;
    let mut lines = Lines::default();
    words::dataset(&mut lines, &summary.dataset);
    let radius = summary.radius.map(|radius| format!(", within {} m", words::decimal(radius, 2)));
    lines.add("method", format!("{}{}", summary.method, radius.unwrap_or_default()));
    words::soundings(&mut lines, summary.soundings_read, summary.soundings_used, &summary.rejected);
    words::counts(&mut lines, "overrides", &summary.overrides);
    words::counts(&mut lines, "left out", &summary.left_out);
    if summary.cells_with_shoaler_sounding > 0 {
        let advice =
            if job.safety.keep_shoals { "--audit accounts for each" } else { "--keep-shoals keeps the real ones" };
        let cells = words::count(summary.cells_with_shoaler_sounding);
        lines.add("shoals", format!("{cells} cells hold a sounding far shoaler than the surface; {advice}"));
    }
    words::quality_control(&mut lines, summary.quality_control.as_ref());
    words::readings(&mut lines, &summary.readings, summary.depth_correction);
    words::uncertainty_model(&mut lines, summary.uncertainty_model.as_ref());
    words::transforms(&mut lines, &summary.transforms);
    console.summary(&summary, &summary.notices, lines)
}
