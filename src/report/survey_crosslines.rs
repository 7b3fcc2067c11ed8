//! The section of a survey's report that shows the crossline check.

use super::html::{group, percent, section, table};
use super::plot::{Axis, Plot, Point};
use crate::model::Range;
use crate::quality::LineCheck;
use crate::system::markup::Markup;

/// The most lines in the table. The JSON summary has them all.
const LINES_SHOWN: usize = 500;

/// An axis of bias spans at least this many metres each way, so that small biases look small.
const LEAST_BIAS_LIMIT: f64 = 0.1;

/// The section is empty if the inputs are grids, which have no lines.
pub fn crossline_section(lines: &[LineCheck]) -> Markup {
    let heading = "Lines against lines";
    if lines.is_empty() {
        return Markup::default();
    }
    if lines.iter().all(|line| line.bias.is_none()) {
        let why = if lines.len() == 1 {
            "The survey is one line, or does not number its lines"
        } else {
            "No two lines overlap"
        };
        return section(heading, [Markup::leaf("p", format!("{why}, so nothing checks its tide or its sound speed."))]);
    }

    let lead = "Each line is held against those that it overlaps, at spots of a few soundings. The bias is the median \
                difference, positive where the line is the deeper. A line that is out has its error taken off before it \
                serves to check another.";
    let mut numbered: Vec<(usize, &LineCheck)> = (1..).zip(lines).collect();
    numbered.sort_by_key(|(_, line)| !line.out);
    let headings = ["No.", "Soundings", "Overlaps", "Bias (m)", "Spread (m)", "Within TVU", "", "Line"];
    let rows = numbered.into_iter().take(LINES_SHOWN).map(|(number, line)| row(number, line));
    let more = (lines.len() > LINES_SHOWN).then(|| format!("--json gives all {} lines.", lines.len()));
    let plots = [biases(lines)].into_iter().chain(swaths(lines));
    section(
        heading,
        [Markup::leaf("p", lead), group("charts", plots), table(&headings, rows), Markup::optional("p", more)],
    )
}

fn row(number: usize, line: &LineCheck) -> [String; 8] {
    [
        number.to_string(),
        line.soundings.to_string(),
        line.overlaps.to_string(),
        line.bias.map_or("–".into(), |bias| format!("{bias:+.2}")),
        line.spread.map_or("–".into(), |spread| format!("{spread:.2}")),
        line.within_tvu.map_or("–".into(), percent),
        if line.out { "doubt" } else { "" }.into(),
        line.name(),
    ]
}

fn class(line: &LineCheck) -> &'static str {
    if line.out { "bad" } else { "plain" }
}

fn plot(across: Axis, biases: impl Iterator<Item = f64>) -> Plot {
    let limit = biases.map(f64::abs).fold(LEAST_BIAS_LIMIT, f64::max);
    let mut plot = Plot::new(across, Axis::new("Bias (m), deeper upward", Range::of(&[-limit, limit])));
    plot.key("plain", "agrees");
    plot.key("bad", "out");
    plot
}

fn biases(lines: &[LineCheck]) -> Markup {
    // The axis spans at least six lines, so that its ticks are whole numbers.
    let across = Axis::new("Line's number in the table", Range::of(&[0.5, lines.len().max(6) as f64 + 0.5]));
    let mut plot = plot(across, lines.iter().filter_map(|line| line.bias));
    for (number, line) in (1..).zip(lines) {
        if let Some(bias) = line.bias {
            plot.bar(Point { x: f64::from(number) - 0.45, y: bias }, 1.0, class(line), &line.name());
        }
    }
    plot.figure("Bias of each line")
}

fn swaths(lines: &[LineCheck]) -> Option<Markup> {
    let sectors = || lines.iter().flat_map(|line| &line.by_angle);
    let widest = f64::from(sectors().map(|sector| sector.angle.abs()).max()?.max(30));
    let across = Axis::new("Degrees from the middle of the swath", Range::of(&[-widest, widest]));
    let mut plot = plot(across, sectors().map(|sector| sector.bias));

    // Lines that are in doubt are drawn on top.
    for line in lines.iter().filter(|line| !line.out).chain(lines.iter().filter(|line| line.out)) {
        for stretch in line.by_angle.chunk_by(|one, next| next.angle - one.angle <= 10) {
            let points: Vec<Point> =
                stretch.iter().map(|sector| Point { x: sector.angle.into(), y: sector.bias }).collect();
            plot.curve(&points, class(line), &line.name());
        }
    }
    Some(plot.figure("Bias across the swath: a bow is sound speed, a tilt is roll"))
}
