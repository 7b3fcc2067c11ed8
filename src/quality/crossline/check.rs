//! Finds how each line differs from the lines that it overlaps, and which lines are in error.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use leadline_algorithms::Order;
use leadline_algorithms::crossline::SpotComparison;
use serde::Serialize;

use super::agreement::{Agreement, Fault, by_sector, find_fault, sector};
use crate::model::{Code, Notice};
use crate::system::lossy;

/// Two lines count as agreeing only if they show no fault at this many spots or more.
const ENOUGH_TO_AGREE: usize = 8;

/// How a line agrees with the lines that it overlaps. If one of those has a known error, that is subtracted first.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct LineCheck {
    /// Its file, or the first of its files.
    #[serde(serialize_with = "lossy")]
    pub file: PathBuf,
    /// Its number or name, unless the file is the line.
    pub line: Option<String>,
    /// The number of its soundings.
    pub soundings: u64,
    /// The number of lines that it was compared with.
    pub overlaps: usize,
    /// The number of spots at which it was compared.
    pub spots: usize,
    /// The median difference in metres, positive where this line is the deeper.
    pub bias: Option<f64>,
    /// The differences' standard deviation, from their median deviation.
    pub spread: Option<f64>,
    /// The share of the differences that are within the TVU that the order allows.
    pub within_tvu: Option<f64>,
    /// The same figures by beam angle, if its pings are known.
    pub by_angle: Vec<AngleCheck>,
    /// Whether it is in doubt.
    pub out: bool,
}

/// How ten degrees of a line's swath agree with other lines.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AngleCheck {
    /// The middle of the sector, in degrees from the middle of the swath, negative toward the first beam.
    pub angle: i32,
    /// The number of spots at which the sector was compared with other lines.
    pub spots: usize,
    /// The median difference in metres, positive where this line is the deeper.
    pub bias: f64,
    /// The differences' standard deviation, from their median deviation.
    pub spread: f64,
    /// The share of the differences that are within the TVU that the order allows.
    pub within_tvu: Option<f64>,
}

impl LineCheck {
    /// The line's name in messages: its file, and its number if it has one.
    pub fn name(&self) -> String {
        match &self.line {
            Some(line) => format!("line {line} of {}", self.file.display()),
            None => self.file.display().to_string(),
        }
    }
}

/// The lines with their figures, and a doubt for each line that may be in error.
#[derive(Default)]
pub struct CheckedLines {
    pub lines: Vec<LineCheck>,
    pub notices: Vec<Notice>,
}

/// `lines` holds each line's name and count of soundings, under the number that the comparisons use.
pub fn check_lines(
    lines: BTreeMap<u32, LineCheck>,
    comparisons: &[SpotComparison],
    order: Option<Order>,
) -> CheckedLines {
    let mut network = LineNetwork::new(comparisons, order);
    network.attribute_disagreements();
    network.find_faults_in_combined_crossings();

    let mut checked = CheckedLines::default();
    for (number, line) in &lines {
        let own = network.corrected(*number);
        let mut line = with_figures(line.clone(), &own, order);
        let name_of = |other: u32| lines.get(&other).map(LineCheck::name).unwrap_or_default();
        if let Some(words) =
            describe_fault(network.suspects.get(number), &own, order, name_of).filter(|_| !network.is_cleared(*number))
        {
            line.out = true;
            checked.notices.push(Notice::new(Code::LINE_OUT, format!("{} {words}", line.name())).with_file(&line.file));
        }
        checked.lines.push(line);
    }
    checked
}

/// Describes a line's fault, if it has one. `own` holds its comparisons, corrected for the other lines' known errors.
fn describe_fault(
    suspect: Option<&Suspect>,
    own: &[SpotComparison],
    order: Option<Order>,
    name_of: impl Fn(u32) -> String,
) -> Option<String> {
    let overall = find_fault(own, order);
    // Two good lines at opposite ends of their tolerance may disagree, though each agrees with all other lines.
    let suspect = suspect.filter(|suspect| overall.is_some() || suspect.fault.is_gross(own[0].depth));
    match (suspect, overall) {
        (Some(Suspect { is_certain: false, fault, other }), _) => {
            Some(fault.describe(&format!("{}, and either may be wrong", name_of(*other))))
        }
        (Some(_), Some(fault)) => Some(fault.describe("the lines that it overlaps")),
        (Some(suspect), None) => Some(suspect.fault.describe(&name_of(suspect.other))),
        (None, fault) => fault.map(|fault| fault.describe("the lines that it overlaps, which are in doubt too")),
    }
}

fn with_figures(line: LineCheck, comparisons: &[SpotComparison], order: Option<Order>) -> LineCheck {
    let Some(whole) = Agreement::of(comparisons, order) else { return line };
    let millimetres = |metres: f32| (f64::from(metres) * 1000.0).round() / 1000.0;
    let of_sector = |(angle, agreement): (i32, Agreement)| AngleCheck {
        angle,
        spots: agreement.spots,
        bias: millimetres(agreement.bias),
        spread: millimetres(agreement.spread),
        within_tvu: agreement.within_tvu,
    };
    LineCheck {
        overlaps: comparisons.iter().map(|comparison| comparison.other).collect::<BTreeSet<_>>().len(),
        spots: whole.spots,
        bias: Some(millimetres(whole.bias)),
        spread: Some(millimetres(whole.spread)),
        within_tvu: whole.within_tvu,
        by_angle: by_sector(comparisons, order).into_iter().map(of_sector).collect(),
        ..line
    }
}

/// A fault that is attributed to a line.
#[derive(Clone, Copy)]
struct Suspect {
    fault: Fault,
    /// A line against which the fault shows.
    other: u32,
    /// Whether the fault is known to be in this line, and not in the other.
    is_certain: bool,
}

/// The bias of a faulty line, overall and by sector.
struct LineError {
    whole: f32,
    by_sector: BTreeMap<i32, Agreement>,
}

struct LineNetwork {
    order: Option<Order>,
    /// Each line's comparisons, with that line as the first, sorted by the other line.
    comparisons: BTreeMap<u32, Vec<SpotComparison>>,
    suspects: BTreeMap<u32, Suspect>,
    errors: BTreeMap<u32, LineError>,
}

/// The overlapping lines that one line disagrees with, and those that it agrees with.
#[derive(Default)]
struct Neighbours {
    disagreements: BTreeMap<u32, Fault>,
    agreements: BTreeSet<u32>,
}

impl LineNetwork {
    fn new(all: &[SpotComparison], order: Option<Order>) -> Self {
        let mut comparisons = BTreeMap::<u32, Vec<SpotComparison>>::new();
        for comparison in all.iter().flat_map(|comparison| [*comparison, comparison.reversed()]) {
            comparisons.entry(comparison.line).or_default().push(comparison);
        }
        for own in comparisons.values_mut() {
            own.sort_by_key(|comparison| comparison.other);
        }
        Self { order, comparisons, suspects: BTreeMap::new(), errors: BTreeMap::new() }
    }

    fn neighbours_by_line(&self) -> BTreeMap<u32, Neighbours> {
        let mut by_line = BTreeMap::<u32, Neighbours>::new();
        for pair in self.comparisons.values().flat_map(|own| own.chunk_by(|one, next| one.other == next.other)) {
            let SpotComparison { line, other, .. } = pair[0];
            let from_other = || {
                let reversed: Vec<SpotComparison> = pair.iter().map(|comparison| comparison.reversed()).collect();
                find_fault(&reversed, self.order).map(Fault::reversed)
            };
            let neighbours = by_line.entry(line).or_default();
            if let Some(fault) = find_fault(pair, self.order).or_else(from_other) {
                neighbours.disagreements.insert(other, fault);
            } else if pair.len() >= ENOUGH_TO_AGREE {
                neighbours.agreements.insert(other);
            }
        }
        by_line
    }

    /// When two lines disagree, attributes the fault to the one with more disagreements and fewer agreements. One bad
    /// line therefore does not bring its neighbours into doubt.
    fn attribute_disagreements(&mut self) {
        let mut by_line = self.neighbours_by_line();
        let score =
            |neighbours: &Neighbours| neighbours.disagreements.len() as i64 - neighbours.agreements.len() as i64;
        loop {
            by_line.retain(|_, neighbours| !neighbours.disagreements.is_empty());
            let Some(most) = by_line.values().map(score).max() else { return };
            let worst: BTreeMap<u32, Neighbours> =
                by_line.extract_if(.., |_, neighbours| score(neighbours) == most).collect();

            for (line, neighbours) in &worst {
                let tied = neighbours.disagreements.iter().find(|(other, _)| worst.contains_key(other));
                if let Some((&other, &fault)) = tied.or(neighbours.disagreements.first_key_value()) {
                    self.add_suspect(*line, Suspect { fault, other, is_certain: tied.is_none() });
                }
            }
            for neighbours in by_line.values_mut() {
                neighbours.disagreements.retain(|other, _| !worst.contains_key(other));
            }
        }
    }

    /// A single-beam line crosses each other line only once, so its fault shows only when all its crossings are
    /// combined.
    fn find_faults_in_combined_crossings(&mut self) {
        let mut lines: Vec<u32> =
            self.comparisons.keys().copied().filter(|line| !self.suspects.contains_key(line)).collect();
        lines.sort_by_key(|line| std::cmp::Reverse(self.comparisons[line].len()));
        for line in lines {
            let mut own = self.corrected(line);
            own.retain(|comparison| !self.suspects.contains_key(&comparison.other));
            if let Some(fault) = find_fault(&own, self.order) {
                self.add_suspect(line, Suspect { fault, other: own[0].other, is_certain: true });
            }
        }
    }

    fn add_suspect(&mut self, line: u32, suspect: Suspect) {
        let own = self.corrected(line);
        if let Some(whole) = Agreement::of(&own, self.order).filter(|_| suspect.is_certain) {
            self.errors.insert(line, LineError { whole: whole.bias, by_sector: by_sector(&own, self.order) });
        }
        self.suspects.insert(line, suspect);
    }

    /// Whether a line is not a suspect, and overlaps no suspect whose fault is uncertain.
    fn is_cleared(&self, line: u32) -> bool {
        let is_unsettled = |comparison: &SpotComparison| {
            self.suspects.get(&comparison.other).is_some_and(|suspect| !suspect.is_certain)
        };
        !self.suspects.contains_key(&line)
            && !self.comparisons.get(&line).is_some_and(|own| own.iter().any(is_unsettled))
    }

    /// A line's comparisons, corrected for the known errors of the other lines.
    fn corrected(&self, line: u32) -> Vec<SpotComparison> {
        let mut own = self.comparisons.get(&line).cloned().unwrap_or_default();
        for comparison in &mut own {
            if let Some(error) = self.errors.get(&comparison.other) {
                let at_angle = sector(comparison.other_angle).and_then(|angle| error.by_sector.get(&angle));
                comparison.difference += at_angle.map_or(error.whole, |agreement| agreement.bias);
            }
        }
        own
    }
}
