//! The beam angles of a batch's soundings, reckoned from where each ping lies.

use std::ops::Range;

use crate::model::Batch;

/// A run of fewer soundings is no swath.
const FEWEST_BEAMS: usize = 16;

/// One whole ping.
pub struct Swath {
    pub soundings: Range<usize>,
    /// The position of its middle beam.
    middle: [f64; 2],
    /// The metres toward its last beam in a unit of x and of y.
    across: [f64; 2],
}

impl Swath {
    /// Degrees from the middle of the swath.
    pub fn angle(&self, batch: &Batch, index: usize) -> f32 {
        (self.offset(batch, index) as f32).atan2(batch.depth[index].abs() as f32).to_degrees()
    }

    fn offset(&self, batch: &Batch, index: usize) -> f64 {
        (batch.x[index] - self.middle[0]) * self.across[0] + (batch.y[index] - self.middle[1]) * self.across[1]
    }

    /// `metres` are those in a unit of x and of y. `None` unless the soundings run from one side to the other,
    /// as several pings under one time do not.
    fn of(batch: &Batch, soundings: Range<usize>, metres: [f64; 2]) -> Option<Self> {
        let first = soundings.start;
        let last = soundings.end - 1;
        let east = (batch.x[last] - batch.x[first]) * metres[0];
        let north = (batch.y[last] - batch.y[first]) * metres[1];
        let width = east.hypot(north);

        // By number where there are any, since rejected beams are missing.
        let middle = match batch.beam.get(soundings.clone()) {
            Some(beams) if beams[0] < beams[beams.len() - 1] => {
                first + beams.partition_point(|beam| *beam < beams[0].midpoint(beams[beams.len() - 1]))
            }
            _ => first.midpoint(last),
        };
        let across = [east / width * metres[0], north / width * metres[1]];
        let swath = Self { soundings, middle: [batch.x[middle], batch.y[middle]], across };

        let offsets = [0, 1, 2, 3, 4].map(|quarter| swath.offset(batch, first + (last - first) * quarter / 4));
        offsets.is_sorted_by(|one, next| next - one > width / 20.0).then_some(swath)
    }
}

/// The whole pings of a batch, in order. Its first and last may be cut short, so they are left out.
pub fn swaths(batch: &Batch, metres: [f64; 2]) -> Vec<Swath> {
    let begins_a_ping = |index: &usize| {
        let is_new = match (batch.ping.get(index - 1..=*index), batch.time.get(index - 1..=*index)) {
            (Some(pings), _) => pings[0] != pings[1],
            (None, Some(times)) if batch.beam.is_empty() => times[0] != times[1],
            _ => false,
        };
        is_new || batch.beam.get(index - 1..=*index).is_some_and(|beams| beams[1] < beams[0])
    };
    let starts: Vec<usize> = (1..batch.len()).filter(begins_a_ping).collect();
    let pings = starts.windows(2).map(|pair| pair[0]..pair[1]).filter(|ping| ping.len() >= FEWEST_BEAMS);
    pings.filter_map(|ping| Swath::of(batch, ping, metres)).collect()
}
