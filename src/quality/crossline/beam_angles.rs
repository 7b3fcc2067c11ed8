//! Estimates the beam angles of a batch's soundings from their positions within each ping.

use std::ops::Range;

use crate::model::Batch;

/// A ping with fewer soundings is not treated as a swath.
const FEWEST_BEAMS: usize = 16;

/// One whole ping.
pub struct Swath {
    pub soundings: Range<usize>,
    /// The position of its middle beam.
    middle: [f64; 2],
    /// The metres across track, toward the last beam, for each unit of x and of y.
    across: [f64; 2],
}

impl Swath {
    /// A sounding's angle in degrees from the middle of the swath.
    pub fn angle(&self, batch: &Batch, index: usize) -> f32 {
        (self.offset(batch, index) as f32).atan2(batch.depth[index].abs() as f32).to_degrees()
    }

    fn offset(&self, batch: &Batch, index: usize) -> f64 {
        (batch.x[index] - self.middle[0]) * self.across[0] + (batch.y[index] - self.middle[1]) * self.across[1]
    }

    /// `metres` is the length of a unit of x and of y. Returns `None` unless the soundings run steadily from one side
    /// to the other. They do not when several pings share one time.
    fn of(batch: &Batch, soundings: Range<usize>, metres: [f64; 2]) -> Option<Self> {
        let first = soundings.start;
        let last = soundings.end - 1;
        let east = (batch.x[last] - batch.x[first]) * metres[0];
        let north = (batch.y[last] - batch.y[first]) * metres[1];
        let width = east.hypot(north);

        // Beam numbers give the middle best, because rejected beams are missing from the batch.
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

/// The whole pings of a batch, in order. The first and the last ping may be incomplete, so they are left out.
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
