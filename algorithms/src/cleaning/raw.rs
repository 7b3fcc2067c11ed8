//! A sounding as cleaning is given it.

use bytemuck::{Pod, Zeroable};

use super::thresholds::ONE_PING_RECORDS;

/// A ping or a beam that the input does not number.
pub const UNKNOWN: u32 = u32::MAX;

/// A sounding that has not been cleaned, with what is known of how it was measured.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct RawSounding {
    /// Metres east.
    pub x: f64,
    /// Metres north.
    pub y: f64,
    /// Its place in the input.
    pub record: u64,
    /// Metres, positive down.
    pub depth: f32,
    /// What tells its line from the others.
    pub line: u32,
    /// What tells its ping from the others of its line.
    pub ping: u32,
    /// Its beam.
    pub beam: u32,
    /// Its distance from the sonar; NaN if unknown.
    pub range: f32,
    /// The range of its ping's soundings straight under the sonar; NaN if unknown.
    pub nadir_range: f32,
    /// 1 if a person has designated it or decided to keep it.
    pub is_kept: u32,
    /// The number of its file.
    pub file: u32,
}

impl RawSounding {
    /// A sounding of which only the place is known.
    pub fn at(x: f64, y: f64, depth: f32, record: u64) -> Self {
        let range = f32::NAN;
        Self {
            x,
            y,
            record,
            depth,
            line: 0,
            ping: UNKNOWN,
            beam: UNKNOWN,
            range,
            nadir_range: range,
            is_kept: 0,
            file: 0,
        }
    }

    /// Whether it is of the same ping as one that comes earlier in the input.
    ///
    /// Pings are often told by their times, and a clock may be too coarse. So the records must lie together too.
    pub(super) fn follows_in_ping(&self, earlier: &Self) -> bool {
        let are_together = self.record - earlier.record <= ONE_PING_RECORDS;
        self.line == earlier.line && self.ping == earlier.ping && are_together
    }
}
