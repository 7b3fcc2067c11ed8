use std::collections::BTreeMap;
use std::sync::Arc;

use super::modelling::Modelling;
use super::notice::Notice;

/// The number of a line, a ping or a beam that a record leaves out.
pub const UNNUMBERED: u32 = u32::MAX;

/// An uncertainty of less than a micrometre is a zero that rounding has moved.
pub const LEAST_UNCERTAINTY: f32 = 1e-6;

/// The lidar class of bare ground.
pub const GROUND_CLASS: u8 = 2;

/// Why a sounding was not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    Damaged,
    Flagged,
    FlaggedPing,
    Withheld,
    OtherClass,
    NotASounding,
    ExtraDetection,
    NoDepth,
    NoPosition,
    NoFix,
    ZeroPosition,
    ImpossibleDepth,
    NoTvu,
    NoWaterLevel,
    NoSeparation,
    NoHeight,
    Decision,
    Flier,
    Doubtful,
    Trimmed,
    Stray,
    OutsideBounds,
    OutsideArea,
}

impl Reason {
    /// The name in summaries. These are JSON keys, so they never change.
    pub fn name(self) -> &'static str {
        match self {
            Self::Damaged => "damaged",
            Self::Flagged => "flagged",
            Self::FlaggedPing => "flagged_ping",
            Self::Withheld => "withheld",
            Self::OtherClass => "other_class",
            Self::NotASounding => "not_a_sounding",
            Self::ExtraDetection => "extra_detection",
            Self::NoDepth => "no_depth",
            Self::NoPosition => "no_position",
            Self::NoFix => "no_fix",
            Self::ZeroPosition => "zero_position",
            Self::ImpossibleDepth => "impossible_depth",
            Self::NoTvu => "no_tvu",
            Self::NoWaterLevel => "no_water_level",
            Self::NoSeparation => "no_separation",
            Self::NoHeight => "no_ellipsoid_height",
            Self::Decision => "decision",
            Self::Flier => "flier",
            Self::Doubtful => "doubtful",
            Self::Trimmed => "trimmed_island",
            Self::Stray => "stray_fix",
            Self::OutsideBounds => "outside_bounds",
            Self::OutsideArea => "outside_area",
        }
    }
}

/// Soundings not used, by reason.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rejections(BTreeMap<Reason, u64>);

impl Rejections {
    pub fn add(&mut self, reason: Reason, count: u64) {
        if count > 0 {
            *self.0.entry(reason).or_default() += count;
        }
    }

    pub fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|(&reason, &count)| self.add(reason, count));
    }

    pub fn get(&self, reason: Reason) -> u64 {
        self.0.get(&reason).copied().unwrap_or(0)
    }

    pub fn total(&self) -> u64 {
        self.0.values().sum()
    }

    pub fn by_name(&self) -> BTreeMap<String, u64> {
        self.0.iter().map(|(reason, &count)| (reason.name().into(), count)).collect()
    }
}

/// Some thousands of soundings from one file, in columns.
///
/// A column that the file lacks is empty; the others all have one length.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    /// Easting or longitude.
    pub x: Vec<f64>,
    /// Northing or latitude.
    pub y: Vec<f64>,
    /// Metres, positive down.
    pub depth: Vec<f64>,
    /// Metres at 95 %; 0 where unknown.
    pub tvu: Vec<f32>,
    pub thu: Vec<f32>,
    /// Seconds since 1970 UTC; NaN where unknown.
    pub time: Vec<f64>,
    /// Without these, the file is the line.
    pub line: Vec<u32>,
    /// The names of the lines that the file identifies by name. Their numbers are only substitutes.
    pub line_names: BTreeMap<u32, String>,
    /// Without these, soundings of one time are a ping.
    pub ping: Vec<u32>,
    /// Counted across the swath.
    pub beam: Vec<u32>,
    /// The distance from the sonar in metres, if the file gives it; NaN where unknown.
    pub range: Vec<f32>,
    /// Whether the surveyor marked the sounding as a least depth to honour.
    pub designated: Vec<bool>,
    /// Whether a person has decided that it is a feature.
    pub kept: Vec<bool>,
    /// Whether a person has decided that it is noise. It stays in a batch only to be written with that verdict.
    pub dropped: Vec<bool>,
    /// What the file says of the tide in these depths, if anything.
    pub tide_applied: Option<bool>,
    /// The records read for this batch that are not in it.
    pub rejected: Rejections,
    /// How many points of each lidar class were read.
    pub classes: BTreeMap<u8, u64>,
    /// The rejected lidar points of the ground class. They are kept to check that none stands above the seabed.
    pub ground: Option<Box<Batch>>,
    /// The first damaged record that was skipped.
    pub damage: Option<String>,
    /// The model that gave some of these soundings their uncertainty.
    pub modelling: Option<Arc<Modelling>>,
    pub is_crowd_sourced: bool,
    /// What a user should know of these soundings, beyond what their file's header showed.
    pub notices: Vec<Notice>,
}

impl Batch {
    pub fn len(&self) -> usize {
        self.x.len()
    }

    pub fn is_empty(&self) -> bool {
        self.x.is_empty()
    }

    /// The memory that its columns need.
    pub fn bytes(&self) -> usize {
        let wide = 3 * self.len() + self.time.len();
        let narrow =
            self.tvu.len() + self.thu.len() + self.range.len() + self.line.len() + self.ping.len() + self.beam.len();
        8 * wide + 4 * narrow + self.designated.len() + self.kept.len() + self.dropped.len()
    }

    /// Empties the batch and keeps its memory.
    pub fn clear(&mut self) {
        self.truncate(0);
        self.line_names.clear();
        self.ground = None;
        self.modelling = None;
        self.is_crowd_sourced = false;
        self.notices.clear();
        (self.tide_applied, self.rejected, self.classes, self.damage) = Default::default();
    }

    /// Adds a notice, unless the batch has it.
    pub fn notice(&mut self, notice: Notice) {
        if !self.notices.contains(&notice) {
            self.notices.push(notice);
        }
    }

    pub fn truncate(&mut self, len: usize) {
        for column in [&mut self.x, &mut self.y, &mut self.depth, &mut self.time] {
            column.truncate(len);
        }
        for column in [&mut self.line, &mut self.ping, &mut self.beam] {
            column.truncate(len);
        }
        self.tvu.truncate(len);
        self.thu.truncate(len);
        self.range.truncate(len);
        self.dropped.truncate(len);
        self.designated.truncate(len);
        self.kept.truncate(len);
    }

    /// Adds another batch's positions, depths and uncertainties.
    pub fn append(&mut self, other: &Self) {
        for (column, more) in [(&mut self.tvu, &other.tvu), (&mut self.thu, &other.thu)] {
            column.extend(more);
            column.resize(self.x.len() + other.len(), 0.0);
        }
        self.x.extend(&other.x);
        self.y.extend(&other.y);
        self.depth.extend(&other.depth);
    }

    /// Removes and counts the soundings for which `reason_for` gives a reason.
    #[inline]
    pub fn reject(&mut self, mut reason_for: impl FnMut(&Self, usize) -> Option<Reason>) {
        fn shift<T: Copy>(column: &mut [T], from: usize, to: usize) {
            if let Some(&value) = column.get(from) {
                column[to] = value;
            }
        }
        let mut kept = 0;
        for index in 0..self.len() {
            if let Some(reason) = reason_for(self, index) {
                self.rejected.add(reason, 1);
                continue;
            }
            if kept < index {
                for column in [&mut self.x, &mut self.y, &mut self.depth, &mut self.time] {
                    shift(column, index, kept);
                }
                for column in [&mut self.line, &mut self.ping, &mut self.beam] {
                    shift(column, index, kept);
                }
                shift(&mut self.tvu, index, kept);
                shift(&mut self.thu, index, kept);
                shift(&mut self.range, index, kept);
                shift(&mut self.dropped, index, kept);
                shift(&mut self.designated, index, kept);
                shift(&mut self.kept, index, kept);
            }
            kept += 1;
        }
        self.truncate(kept);
    }
}
