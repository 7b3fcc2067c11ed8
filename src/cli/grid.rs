use crate::{CellSizeChoice, GridJob, LineCheck, Result};

use super::console::{Console, Lines};
use super::words;

pub fn run(mut job: GridJob, console: &Console) -> Result<()> {
    job.resources.progress = console.progress();
    let summary = crate::grid(&job)?;
    let mut lines = Lines::default();
    words::dataset(&mut lines, &summary.dataset);
    let radius = summary.radius.map(|radius| format!(", within {} m", words::decimal(radius, 2)));
    lines.add("method", format!("{}{}", summary.method, radius.unwrap_or_default()));
    words::soundings(&mut lines, summary.soundings_read, summary.soundings_used, &summary.rejected);
    words::counts(&mut lines, "overrides", &summary.overrides);
    words::counts(&mut lines, "left out", &summary.left_out);
    words::review_items(&mut lines, summary.review_items, summary.doubtful_clusters);
    if summary.cells_with_shoaler_sounding > 0 {
        let advice = if job.safety.keep_shoals || job.safety.safe {
            "--audit accounts for each"
        } else {
            "--keep-shoals keeps the real ones"
        };
        let cells = words::count(summary.cells_with_shoaler_sounding);
        lines.add("shoals", format!("{cells} cells hold a sounding far shoaler than the surface; {advice}"));
    }
    lines.add_all("cell size", summary.cell_size_choice.iter().flat_map(cell_size));
    lines.add_all("lines", crossline_summary(&summary.lines));
    words::quality_control(&mut lines, summary.quality_control.as_ref());
    words::readings(&mut lines, &summary.readings, summary.depth_correction);
    words::uncertainty_model(&mut lines, summary.uncertainty_model.as_ref());
    words::transforms(&mut lines, &summary.transforms);
    console.summary(&summary, &summary.notices, lines)
}

fn cell_size(choice: &CellSizeChoice) -> Vec<String> {
    let mut rows = Vec::new();
    for size in &choice.sizes {
        let chosen = if size.cell_size == choice.chosen { ": chosen" } else { "" };
        rows.push(format!("at {} m, {} of cells have 5 soundings{chosen}", size.cell_size, words::percent(size.share)));
    }
    for band in &choice.bands {
        let finest = band.finest.map_or("no size".into(), |metres| format!("{metres} m"));
        let share = words::percent(band.share);
        rows.push(format!("from {} to {} m deep, {share}; alone they would bear {finest}", band.from, band.to));
    }
    rows
}

/// Summarises the crossline check. Returns `None` unless there are at least two survey lines.
fn crossline_summary(lines: &[LineCheck]) -> Option<String> {
    let overlapping = lines.iter().filter(|line| line.bias.is_some()).count();
    let out = lines.iter().filter(|line| line.out).count();
    let result = match lines.iter().filter_map(|line| Some(line.bias?.abs())).reduce(f64::max) {
        None => String::new(),
        Some(largest) if out == 0 => format!("; none is out, and the largest bias is {largest:.2} m"),
        Some(_) => format!("; {out} out, as the warnings say"),
    };
    (lines.len() > 1).then(|| format!("{overlapping} of {} overlap others{result}", lines.len()))
}
