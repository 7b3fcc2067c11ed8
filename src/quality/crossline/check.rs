//! Lines against lines: how each differs from those that it overlaps, and which are out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use leadline_algorithms::Order;
use leadline_algorithms::meetings::Meeting;
use serde::Serialize;

use super::agreement::{Agreement, Fault, by_sector, fault, sector};
use crate::model::{Code, Notice};
use crate::system::lossy;

/// With fewer meetings, two lines that show no fault have not shown that they agree.
const ENOUGH_TO_AGREE: usize = 8;

/// How a line agrees with those that it overlaps. Where one of those is out, its error is first taken off.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct LineCheck {
    /// Its file, or the first of them.
    #[serde(serialize_with = "lossy")]
    pub file: PathBuf,
    /// Its number or name, unless the file is the line.
    pub line: Option<String>,
    /// Its soundings.
    pub soundings: u64,
    /// The lines that it was held against.
    pub overlaps: usize,
    /// The spots at which it was.
    pub spots: usize,
    /// The median difference in metres, positive where it is the deeper.
    pub bias: Option<f64>,
    /// The differences' standard deviation, from their median deviation.
    pub spread: Option<f64>,
    /// The share of the differences that are within the TVU that the order allows.
    pub within_tvu: Option<f64>,
    /// The same across the swath, where its pings are known.
    pub by_angle: Vec<AngleCheck>,
    /// Whether it is in doubt.
    pub out: bool,
}

/// How ten degrees of a line's swath agree with other lines.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AngleCheck {
    /// Their middle, in degrees from the middle of the swath, negative toward the first beam.
    pub angle: i32,
    /// The spots at which they were held against other lines.
    pub spots: usize,
    /// The median difference in metres, positive where this line is the deeper.
    pub bias: f64,
    /// The differences' standard deviation, from their median deviation.
    pub spread: f64,
    /// The share of the differences that are within the TVU that the order allows.
    pub within_tvu: Option<f64>,
}

impl LineCheck {
    /// For people: its file, and its number if it has one.
    pub fn name(&self) -> String {
        match &self.line {
            Some(line) => format!("line {line} of {}", self.file.display()),
            None => self.file.display().to_string(),
        }
    }
}

/// The lines with their figures, and a doubt for each that is out.
#[derive(Default)]
pub struct CheckedLines {
    pub lines: Vec<LineCheck>,
    pub notices: Vec<Notice>,
}

/// `lines` have their names and counts, under the numbers that the meetings use.
pub fn check_lines(lines: BTreeMap<u32, LineCheck>, meetings: &[Meeting], order: Option<Order>) -> CheckedLines {
    let mut network = Network::new(meetings, order);
    network.settle_disputes();
    network.find_lone_faults();

    let mut checked = CheckedLines::default();
    for (number, line) in &lines {
        let own = network.corrected(*number);
        let mut line = with_figures(line.clone(), &own, order);
        let name_of = |other: u32| lines.get(&other).map(LineCheck::name).unwrap_or_default();
        if let Some(words) =
            complaint(network.charges.get(number), &own, order, name_of).filter(|_| !network.is_cleared(*number))
        {
            line.out = true;
            checked.notices.push(Notice::new(Code::LINE_OUT, format!("{} {words}", line.name())).with_file(&line.file));
        }
        checked.lines.push(line);
    }
    checked
}

/// What is wrong with a line, if anything is. `own` are its meetings, without the other lines' known errors.
fn complaint(
    charge: Option<&Charge>,
    own: &[Meeting],
    order: Option<Order>,
    name_of: impl Fn(u32) -> String,
) -> Option<String> {
    let overall = fault(own, order);
    // Two good lines at opposite ends of their tolerance may dispute, though each agrees with all the rest.
    let charge = charge.filter(|charge| overall.is_some() || charge.fault.is_gross(own[0].depth));
    match (charge, overall) {
        (Some(Charge { is_certain: false, fault, other }), _) => {
            Some(fault.describe(&format!("{}, and either may be wrong", name_of(*other))))
        }
        (Some(_), Some(fault)) => Some(fault.describe("the lines that it overlaps")),
        (Some(charge), None) => Some(charge.fault.describe(&name_of(charge.other))),
        (None, fault) => fault.map(|fault| fault.describe("the lines that it overlaps, which are in doubt too")),
    }
}

fn with_figures(line: LineCheck, meetings: &[Meeting], order: Option<Order>) -> LineCheck {
    let Some(whole) = Agreement::of(meetings, order) else { return line };
    let millimetres = |metres: f32| (f64::from(metres) * 1000.0).round() / 1000.0;
    let of_sector = |(angle, agreement): (i32, Agreement)| AngleCheck {
        angle,
        spots: agreement.spots,
        bias: millimetres(agreement.bias),
        spread: millimetres(agreement.spread),
        within_tvu: agreement.within_tvu,
    };
    LineCheck {
        overlaps: meetings.iter().map(|meeting| meeting.other).collect::<BTreeSet<_>>().len(),
        spots: whole.spots,
        bias: Some(millimetres(whole.bias)),
        spread: Some(millimetres(whole.spread)),
        within_tvu: whole.within_tvu,
        by_angle: by_sector(meetings, order).into_iter().map(of_sector).collect(),
        ..line
    }
}

/// Why a line is out.
#[derive(Clone, Copy)]
struct Charge {
    fault: Fault,
    /// A line that shows it.
    other: u32,
    /// Whether the fault is known to be its own, and not the other's.
    is_certain: bool,
}

/// What a line that is out adds to the depths.
struct LineError {
    whole: f32,
    by_sector: BTreeMap<i32, Agreement>,
}

struct Network {
    order: Option<Order>,
    /// Each line's, seen from it, and sorted by the other line.
    meetings: BTreeMap<u32, Vec<Meeting>>,
    charges: BTreeMap<u32, Charge>,
    errors: BTreeMap<u32, LineError>,
}

/// How a line stands with each that it overlaps.
#[derive(Default)]
struct Standing {
    disputes: BTreeMap<u32, Fault>,
    agreements: BTreeSet<u32>,
}

impl Network {
    fn new(all: &[Meeting], order: Option<Order>) -> Self {
        let mut meetings = BTreeMap::<u32, Vec<Meeting>>::new();
        for meeting in all.iter().flat_map(|meeting| [*meeting, meeting.reversed()]) {
            meetings.entry(meeting.line).or_default().push(meeting);
        }
        for own in meetings.values_mut() {
            own.sort_by_key(|meeting| meeting.other);
        }
        Self { order, meetings, charges: BTreeMap::new(), errors: BTreeMap::new() }
    }

    fn standings(&self) -> BTreeMap<u32, Standing> {
        let mut standings = BTreeMap::<u32, Standing>::new();
        for pair in self.meetings.values().flat_map(|own| own.chunk_by(|one, next| one.other == next.other)) {
            let Meeting { line, other, .. } = pair[0];
            let from_other = || {
                let reversed: Vec<Meeting> = pair.iter().map(|meeting| meeting.reversed()).collect();
                fault(&reversed, self.order).map(Fault::reversed)
            };
            let standing = standings.entry(line).or_default();
            if let Some(fault) = fault(pair, self.order).or_else(from_other) {
                standing.disputes.insert(other, fault);
            } else if pair.len() >= ENOUGH_TO_AGREE {
                standing.agreements.insert(other);
            }
        }
        standings
    }

    /// A dispute is laid to the line that has more of them and fewer agreements, so that one bad line does not
    /// bring its neighbours into doubt.
    fn settle_disputes(&mut self) {
        let mut standings = self.standings();
        let blame = |standing: &Standing| standing.disputes.len() as i64 - standing.agreements.len() as i64;
        loop {
            standings.retain(|_, standing| !standing.disputes.is_empty());
            let Some(most) = standings.values().map(blame).max() else { return };
            let worst: BTreeMap<u32, Standing> =
                standings.extract_if(.., |_, standing| blame(standing) == most).collect();

            for (line, standing) in &worst {
                let rival = standing.disputes.iter().find(|(other, _)| worst.contains_key(other));
                if let Some((&other, &fault)) = rival.or(standing.disputes.first_key_value()) {
                    self.charge(*line, Charge { fault, other, is_certain: rival.is_none() });
                }
            }
            for standing in standings.values_mut() {
                standing.disputes.retain(|other, _| !worst.contains_key(other));
            }
        }
    }

    /// A single-beam line crosses each other line only once, so its fault shows only in all of them together.
    fn find_lone_faults(&mut self) {
        let mut lines: Vec<u32> =
            self.meetings.keys().copied().filter(|line| !self.charges.contains_key(line)).collect();
        lines.sort_by_key(|line| std::cmp::Reverse(self.meetings[line].len()));
        for line in lines {
            let mut own = self.corrected(line);
            own.retain(|meeting| !self.charges.contains_key(&meeting.other));
            if let Some(fault) = fault(&own, self.order) {
                self.charge(line, Charge { fault, other: own[0].other, is_certain: true });
            }
        }
    }

    fn charge(&mut self, line: u32, charge: Charge) {
        let own = self.corrected(line);
        if let Some(whole) = Agreement::of(&own, self.order).filter(|_| charge.is_certain) {
            self.errors.insert(line, LineError { whole: whole.bias, by_sector: by_sector(&own, self.order) });
        }
        self.charges.insert(line, charge);
    }

    /// Whether a line has no charge, and overlaps no line whose charge is unsettled.
    fn is_cleared(&self, line: u32) -> bool {
        let is_unsettled =
            |meeting: &Meeting| self.charges.get(&meeting.other).is_some_and(|charge| !charge.is_certain);
        !self.charges.contains_key(&line) && !self.meetings.get(&line).is_some_and(|own| own.iter().any(is_unsettled))
    }

    /// A line's meetings, without the known errors of the other lines.
    fn corrected(&self, line: u32) -> Vec<Meeting> {
        let mut own = self.meetings.get(&line).cloned().unwrap_or_default();
        for meeting in &mut own {
            if let Some(error) = self.errors.get(&meeting.other) {
                let at_angle = sector(meeting.other_angle).and_then(|angle| error.by_sector.get(&angle));
                meeting.difference += at_angle.map_or(error.whole, |agreement| agreement.bias);
            }
        }
        own
    }
}
