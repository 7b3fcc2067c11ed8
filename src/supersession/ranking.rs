//! Ranks surveys: which one measured better, and which may replace which.

use std::str::FromStr;

use leadline_algorithms::Order;

use crate::model::{Cell, QualityRecord, as_decimal, choose};
use crate::{Error, Result};

/// The share of its score that a survey loses each year.
const YEARLY_DECAY: f64 = 0.022;

/// A survey with no date ranks as if it ended in this year.
const UNDATED_YEAR: f64 = 1800.0;

/// The largest feature, in metres, that a survey of the best zone of confidence may miss.
const FEATURE_SIZE: f32 = 2.0;

/// The rule by which surveys are ranked.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Supersession {
    /// NOAA's score, decayed by age.
    #[default]
    Quality,
    Newest,
    Shoalest,
    Priority,
    #[cfg(test)]
    Broken(super::broken::Fault),
}

impl FromStr for Supersession {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        #[cfg(test)]
        if let Ok(fault) = choose(text, &super::broken::FAULTS) {
            return Ok(Self::Broken(fault));
        }
        let rules = [
            ("quality", Self::Quality),
            ("newest", Self::Newest),
            ("shoalest", Self::Shoalest),
            ("priority", Self::Priority),
        ];
        choose(text, &rules)
    }
}

/// A survey's usual TVU, as a multiple of what the best zone of confidence allows at each depth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UsualTvu(pub f64);

impl UsualTvu {
    /// The ratio for one depth and its TVU.
    pub fn of(tvu: f64, depth: f64) -> Self {
        Self(tvu / Self(1.0).at(depth))
    }

    fn at(self, depth: f64) -> f64 {
        self.0 * (0.5 + 0.01 * depth.abs())
    }
}

/// The days within which a survey is known to lie, each as the number YYYYMMDD.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    first: u32,
    last: u32,
}

impl Period {
    /// `None` for an undated record. If a date has no month or no day, the period includes every possible one.
    pub fn of(record: &QualityRecord) -> Option<Self> {
        let start = record.start_date.as_deref().and_then(Self::of_date);
        let end = record.end_date.as_deref().and_then(Self::of_date);
        Some(Self { first: start.or(end)?.first, last: end.or(start)?.last })
    }

    fn of_date(date: &str) -> Option<Self> {
        let part = |digits: std::ops::Range<usize>| date.get(digits)?.parse::<u32>().ok();
        let year = part(0..4)?;
        let day = |month: u32, day: u32| year * 10_000 + part(4..6).unwrap_or(month) * 100 + part(6..8).unwrap_or(day);
        Some(Self { first: day(1, 1), last: day(12, 31) })
    }

    fn is_after(self, other: Self) -> bool {
        self.first > other.last
    }

    /// When it ended, in years.
    fn year(self) -> f64 {
        let month = f64::from(self.last / 100 % 100);
        let day = f64::from(self.last % 100);
        f64::from(self.last / 10_000) + (month - 1.0) / 12.0 + (day - 1.0) / 372.0
    }
}

/// How well some cells of a survey were measured, and when. It does not depend on the depths that were found.
pub struct Ranking<'a> {
    facts: &'a QualityRecord,
    priority: i32,
    tvu: Option<UsualTvu>,
    period: Option<Period>,
    pub is_interpolated: bool,
}

/// Ranks are compared element by element, and the greater one wins.
pub type Rank = [f64; 4];

impl<'a> Ranking<'a> {
    pub fn new(facts: &'a QualityRecord, priority: i32, tvu: Option<UsualTvu>, is_interpolated: bool) -> Self {
        Self { facts, priority, tvu, period: Period::of(facts), is_interpolated }
    }

    pub fn is_dated(&self) -> bool {
        self.period.is_some()
    }

    pub fn has_full_coverage(&self) -> bool {
        self.facts.full_coverage == Some(true)
    }

    /// The least of the scores for features, coverage, position and depth, by the limits of the zones of confidence.
    fn score(&self, depth: f64) -> f64 {
        let facts = self.facts;
        let finds_features = facts.features_detected == Some(true)
            && facts.least_depths_measured == Some(true)
            && facts.feature_size.is_some_and(|size| size <= FEATURE_SIZE);
        let search = if finds_features && self.has_full_coverage() { 100.0 } else { 80.0 };

        let position = f64::from(facts.position_uncertainty.unwrap_or(f32::NAN))
            + depth * f64::from(facts.position_uncertainty_factor.unwrap_or(0.0));
        let horizontal = grade(position, &[(5.0 + 0.05 * depth, 100.0), (20.0, 90.0), (50.0, 80.0), (500.0, 70.0)]);

        // Processed soundings often come without a TVU, so a missing TVU does not lower the score.
        let limits = [(0.5 + 0.01 * depth, 100.0), (1.0 + 0.02 * depth, 90.0), (2.0 + 0.05 * depth, 70.0)];
        let vertical = self.tvu.map_or(100.0, |tvu| grade(tvu.at(depth), &limits));

        horizontal.min(vertical).min(search)
    }

    /// The rank of this survey's depth at a node. All the node's surveys are scored at `seabed_depth`.
    pub fn rank(&self, rule: Supersession, own_depth: f64, seabed_depth: f64) -> Rank {
        let year = self.period.map_or(UNDATED_YEAR, Period::year);
        // All scores decay alike, so the day of the build never changes who wins.
        let quality = self.score(seabed_depth.abs()).ln() + YEARLY_DECAY * year;
        let priority = f64::from(self.priority);
        let measured = f64::from(!self.is_interpolated);
        match rule {
            Supersession::Quality => [quality, -own_depth, measured, 0.0],
            Supersession::Newest => [year, quality, -own_depth, measured],
            Supersession::Shoalest => [-own_depth, measured, priority, quality],
            Supersession::Priority => [priority, quality, -own_depth, measured],
            #[cfg(test)]
            Supersession::Broken(_) => [quality, -own_depth, measured, 0.0],
        }
    }

    pub fn is_older_than(&self, period: Period) -> bool {
        self.period.is_some_and(|own| period.is_after(own))
    }

    /// Whether this survey may replace the depth of a lower-ranked survey with a deeper one.
    pub fn may_replace(&self, other: &Self, is_designated: bool, rule: Supersession) -> bool {
        if self.is_interpolated && !other.is_interpolated {
            return false;
        }
        if rule == Supersession::Priority && self.priority > other.priority {
            return true;
        }
        let is_newer = self.period.is_some_and(|own| other.is_older_than(own));
        is_newer && (!is_designated || self.facts.features_detected == Some(true))
    }

    /// The uncertainty of a cell from measurement alone. A node's own uncertainty also includes the seabed's relief.
    pub fn uncertainty(&self, cell: &Cell) -> f64 {
        let depth = if cell.is_filled() { as_decimal(cell.depth) } else { 0.0 };
        match self.tvu {
            Some(tvu) if cell.uncertainty > 0.0 => tvu.at(depth).min(as_decimal(cell.uncertainty)),
            Some(tvu) => tvu.at(depth),
            None => Order::OneA.tvu(depth),
        }
    }
}

/// The score of the first limit that a value does not exceed.
fn grade(value: f64, limits: &[(f64, f64)]) -> f64 {
    limits.iter().find(|(limit, _)| value <= limit + 1e-6).map_or(60.0, |(_, score)| *score)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn period(start: &str, end: &str) -> Period {
        let record = QualityRecord { start_date: Some(start.into()), end_date: Some(end.into()), ..Default::default() };
        Period::of(&record).unwrap()
    }

    #[test]
    fn a_survey_is_newer_only_if_it_began_after_the_other_ended() {
        assert!(period("", "20240602").is_after(period("20240101", "20240601")));
        assert!(!period("20240601", "20241231").is_after(period("20240101", "20240601")));
        assert!(!period("", "19390801").is_after(period("", "1939----")));
        assert!(period("1940----", "").is_after(period("", "1939----")));
    }
}
