//! Vertical reduction: what must be added to a depth to bring it to chart datum.
//!
//! A correction is never extrapolated. Where it has no value it says so, and the sounding is rejected.

mod cache;
mod gauge;
mod separation;
mod water_levels;

pub use self::gauge::Gauge;
pub use self::separation::SeparationGrid;
pub use self::water_levels::{Coverage, Nodes, WaterLevels};
use super::Crs;
use crate::Result;

/// A height above chart datum, or of chart datum, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level {
    /// NaN where there is none.
    pub height: f64,
    /// At 95 %; 0 if not stated.
    pub uncertainty: f64,
}

impl Level {
    pub const NONE: Self = Self { height: f64::NAN, uncertainty: 0.0 };

    /// The level a share of the way to another. Errors of neighbours are alike, so they do not average out.
    fn toward(self, other: Self, share: f64) -> Self {
        match share {
            0.0 => self,
            1.0 => other,
            _ => Self {
                height: self.height + share * (other.height - self.height),
                uncertainty: self.uncertainty.max(other.uncertainty),
            },
        }
    }
}

/// A level that varies with place or time.
pub trait Correction: Send + Sync {
    /// The CRS of its positions; `None` if it is the same everywhere.
    fn crs(&self) -> Option<&Crs> {
        None
    }

    /// Where or when it has values, for a message about soundings that lie elsewhere.
    fn span(&self) -> String;

    /// The level at each sounding. `times` may be empty if it does not vary with time.
    fn levels(&self, xs: &[f64], ys: &[f64], times: &[f64]) -> Result<Vec<Level>>;
}

impl Correction for Level {
    fn span(&self) -> String {
        "everywhere".into()
    }

    fn levels(&self, xs: &[f64], _ys: &[f64], _times: &[f64]) -> Result<Vec<Level>> {
        Ok(vec![*self; xs.len()])
    }
}

/// The readings before and after a time, and its share of the way between them.
fn bracket(times: &[f64], time: f64, longest_gap: f64) -> Option<(usize, usize, f64)> {
    let before = times.partition_point(|known| *known <= time).checked_sub(1)?;
    if times[before] == time {
        return Some((before, before, 0.0));
    }
    let gap = times.get(before + 1)? - times[before];
    (gap <= longest_gap).then(|| (before, before + 1, (time - times[before]) / gap))
}

fn time_span(times: &[f64], longest_gap: f64) -> String {
    let [first, last] = [times.first(), times.last()].map(|time| time.and_then(|time| crate::model::iso_time(*time)));
    let gaps = times.windows(2).filter(|pair| pair[1] - pair[0] > longest_gap).count();
    let gaps = if gaps > 0 { format!(", with {gaps} gaps longer than --max-gap") } else { String::new() };
    format!("from {} to {}{gaps}", first.unwrap_or_default(), last.unwrap_or_default())
}
