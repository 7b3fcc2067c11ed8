//! Phrases that the commands' summaries share.

use std::collections::BTreeMap;

use crate::{Bounds, DatasetSummary, QualityControl, Range, Reading, TransformUsed, UncertaintyModel, VerdictCounts};

use super::console::Lines;

/// A count with commas between its thousands.
pub fn count(number: impl ToString) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// A number rounded to `decimals` places, without zeros at the end.
pub fn decimal(value: f64, decimals: usize) -> String {
    format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').into()
}

/// A coordinate to the millimetre, whether it is in metres or in degrees.
pub fn coordinate(value: f64) -> String {
    decimal(value, if value.abs() <= 360.0 { 8 } else { 3 })
}

/// A percentage. It is rounded down, so that a share which fails a limit of 95 % is never shown as 95 %.
pub fn percent(share: f64) -> String {
    format!("{:.1} %", (share * 1000.0).floor() / 10.0)
}

pub fn metres(range: Range) -> String {
    format!("{} to {} m", decimal(range.min, 3), decimal(range.max, 3))
}

/// Bounds in the form that `--bounds` accepts.
pub fn bounds(Bounds { west, south, east, north }: Bounds) -> String {
    [west, south, east, north].map(coordinate).join(",")
}

pub fn grid_size(columns: usize, rows: usize, [width, height]: [f64; 2]) -> String {
    format!("{} x {} cells of {} x {}", count(columns), count(rows), decimal(width, 10), decimal(height, 10))
}

pub fn soundings(lines: &mut Lines, read: u64, used: u64, rejected: &BTreeMap<String, u64>) {
    lines.add("soundings", format!("{} read, {} used", count(read), count(used)));
    counts(lines, "rejected", rejected);
}

/// A line for each reason, with its count.
pub fn counts(lines: &mut Lines, label: &str, counts: &BTreeMap<String, u64>) {
    lines.add_all(
        label,
        counts.iter().map(|(reason, number)| format!("{} {}", count(number), reason.replace('_', " "))),
    );
}

pub fn verdicts(counts: &VerdictCounts) -> String {
    let [seabed, feature, doubtful, noise] = [counts.seabed, counts.feature, counts.doubtful, counts.noise].map(count);
    format!("{seabed} seabed, {feature} feature, {doubtful} doubtful, {noise} noise")
}

/// Adds a line with the number of review items, if there are any.
pub fn review_items(lines: &mut Lines, items: u64, clusters: u64) {
    if items > 0 {
        lines.add("to review", format!("{} items, of {} doubtful clusters", count(items), count(clusters)));
    }
}

pub fn quality_control(lines: &mut Lines, control: Option<&QualityControl>) {
    let Some(control) = control else { return };
    let rows = control.rows().into_iter().map(|[check, result, verdict]| {
        format!("{check}: {result}{}{verdict}", if verdict.is_empty() { "" } else { ": " })
    });
    lines.add_all("quality", rows);
}

/// How the files were understood, and what was added to their depths.
pub fn readings(lines: &mut Lines, readings: &[Reading], correction: Option<Range>) {
    lines.add_all("read", readings);
    lines.add_all("reduction", correction.map(|added| format!("{} added to the depths", metres(added))));
}

pub fn uncertainty_model(lines: &mut Lines, model: Option<&UncertaintyModel>) {
    const FIGURES_PER_LINE: usize = 4;

    let Some(model) = model else { return };
    let figures: Vec<String> = model.figures.iter().map(ToString::to_string).collect();
    let rows = figures.chunks(FIGURES_PER_LINE).map(|row| row.join(", "));
    lines.add_all("model", [format!("{model}:")].into_iter().chain(rows));
}

pub fn transforms(lines: &mut Lines, transforms: &[TransformUsed]) {
    lines.add_all("transform", transforms);
}

pub fn dataset(lines: &mut Lines, dataset: &DatasetSummary) {
    lines.add("wrote", format!("{} ({} bytes)", dataset.output.display(), count(dataset.bytes)));
    lines.add("CRS", format!("{} ({})", dataset.crs, dataset.crs.name()));
    lines.add_all("datum", &dataset.datums);
    lines.add(
        "grid",
        format!(
            "{}; {} have a depth",
            grid_size(dataset.columns, dataset.rows, dataset.cell_size),
            count(dataset.nodes)
        ),
    );
    lines.add_all(
        "interpolated",
        (dataset.nodes_interpolated > 0).then(|| count(dataset.nodes_interpolated) + " nodes"),
    );
    lines.add("bounds", bounds(dataset.bounds));
    lines.add_all("depth", dataset.depth.map(metres));
    lines.add("uncertainty", dataset.uncertainty.map_or("undetermined".into(), metres));
}
