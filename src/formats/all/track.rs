//! Interpolates the vessel's position and height at the time of a ping.

use std::collections::VecDeque;

/// This many readings cover hours of fixes and take little memory.
const MOST_READINGS: usize = 1 << 16;

/// The longest gap between fixes that is interpolated, in seconds. Over such a gap, a vessel on a survey line stays
/// close to the straight line between the fixes.
const LONGEST_GAP: f64 = 10.0;

/// A position may differ from the nearest fix by this many metres, plus the distance covered at this speed in metres
/// per second. A larger difference means that one of the fixes is a spike.
const FIX_SCATTER: f64 = 10.0;
const FASTEST_VESSEL: f64 = 25.0;

const METRES_PER_DEGREE: f64 = 111_000.0;

/// Heights are averaged over this many seconds on either side of a ping, which spans a few waves. The heights can
/// include heave, but the depths do not.
pub const HEIGHT_SPAN: f64 = 10.0;

#[derive(Clone, Copy)]
struct Reading<T> {
    time: f64,
    value: T,
}

/// A sensor's readings in order of time, which is not always that of the file.
pub struct Series<T> {
    readings: VecDeque<Reading<T>>,
    /// The time of the reading that was added last.
    latest: f64,
}

impl<T> Default for Series<T> {
    fn default() -> Self {
        Self { readings: VecDeque::new(), latest: f64::NEG_INFINITY }
    }
}

impl<T> Series<T> {
    pub fn add(&mut self, time: f64, value: T) {
        self.latest = time;
        let place = self.first_from(time);
        if self.readings.get(place).is_some_and(|reading| reading.time == time) {
            return;
        }
        self.readings.insert(place, Reading { time, value });

        if self.readings.len() > MOST_READINGS {
            if place < MOST_READINGS / 2 {
                self.readings.pop_back();
            } else {
                self.readings.pop_front();
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.readings.is_empty()
    }

    pub fn has_passed(&self, time: f64) -> bool {
        self.latest >= time
    }

    fn first_from(&self, time: f64) -> usize {
        self.readings.partition_point(|reading| reading.time < time)
    }
}

impl Series<f64> {
    /// The mean of the heights within [`HEIGHT_SPAN`] of a time.
    pub fn smoothed(&self, time: f64) -> Option<f64> {
        let near = self.readings.range(self.first_from(time - HEIGHT_SPAN)..self.first_from(time + HEIGHT_SPAN));
        let count = near.len();
        (count > 0).then(|| near.map(|reading| reading.value).sum::<f64>() / count as f64)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fix {
    pub longitude: f64,
    pub latitude: f64,
}

/// A ping's position, and how it was derived from the fixes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PingPosition {
    pub fix: Fix,
    /// The seconds over which it is extrapolated; zero between two fixes.
    pub extrapolated_seconds: f64,
    /// Whether there is only one fix, so that the vessel's motion is unknown.
    pub is_single_fix: bool,
}

impl Series<Fix> {
    /// Whether enough fixes have been read to position a ping at this time. That takes the next fix, and the one after
    /// it in case the position must be extrapolated.
    pub fn can_position(&self, time: f64) -> bool {
        self.has_passed(time) && self.first_from(time) + 2 <= self.readings.len()
    }

    /// Interpolates between the fixes on either side of a time. Outside the fixes or in a long gap, it extrapolates
    /// from the nearest fix and that fix's closer neighbour.
    pub fn position_at(&self, time: f64) -> Option<PingPosition> {
        let next = self.first_from(time);
        let apart = |index: &usize, time: f64| (self.readings[*index].time - time).abs();
        let closest = |indices: [Option<usize>; 2], time: f64| {
            let existing = indices.into_iter().flatten().filter(|index| *index < self.readings.len());
            existing.min_by(|one, other| apart(one, time).total_cmp(&apart(other, time)))
        };
        let nearest = closest([next.checked_sub(1), Some(next)], time)?;
        let from = self.readings[nearest];
        let elapsed = apart(&nearest, time);

        let is_between =
            (1..self.readings.len()).contains(&next) && apart(&next, self.readings[next - 1].time) <= LONGEST_GAP;
        let partner = if is_between {
            Some(if nearest == next { next - 1 } else { next })
        } else {
            closest([nearest.checked_sub(1), Some(nearest + 1)], from.time)
        };
        let extrapolated_seconds = if is_between { 0.0 } else { elapsed };
        let Some(to) = partner.map(|index| self.readings[index]) else {
            return Some(PingPosition { fix: from.value, extrapolated_seconds, is_single_fix: true });
        };

        let fraction = (time - from.time) / (to.time - from.time);
        let east = fraction * ((to.value.longitude - from.value.longitude + 180.0).rem_euclid(360.0) - 180.0);
        let north = fraction * (to.value.latitude - from.value.latitude);
        let metres = METRES_PER_DEGREE * north.hypot(east * from.value.latitude.to_radians().cos());
        let fix = Fix { longitude: from.value.longitude + east, latitude: from.value.latitude + north };
        (metres <= FIX_SCATTER + FASTEST_VESSEL * elapsed).then_some(PingPosition {
            fix,
            extrapolated_seconds,
            is_single_fix: false,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Fixes on the equator, each a time and a longitude.
    fn track(fixes: &[(f64, f64)]) -> Series<Fix> {
        let mut track = Series::default();
        for &(time, longitude) in fixes {
            track.add(time, Fix { longitude, latitude: 0.0 });
        }
        track
    }

    #[track_caller]
    fn assert_position(track: &Series<Fix>, time: f64, longitude: f64, extrapolated_seconds: f64) {
        let position = track.position_at(time).unwrap();
        assert!(
            (position.fix.longitude - longitude).abs() < 1e-10 && position.extrapolated_seconds == extrapolated_seconds,
            "{position:?}"
        );
    }

    #[test]
    fn fixes_are_sorted_and_extrapolated_beyond_their_ends() {
        let track = track(&[(2.0, 3e-5), (0.0, 0.0), (1.0, 1e-5), (1.0, 9.0)]);
        assert_position(&track, 1.75, 2.5e-5, 0.0);
        assert_position(&track, -2.0, -2e-5, 2.0);
        assert_position(&track, 3.0, 5e-5, 1.0);
    }

    #[test]
    fn a_long_gap_is_extrapolated_from_the_nearer_side() {
        let track = track(&[(0.0, 0.0), (1.0, 1e-5), (600.0, 0.0), (601.0, -2e-5)]);
        assert_position(&track, 3.0, 3e-5, 2.0);
        assert_position(&track, 599.0, 2e-5, 1.0);
    }

    #[test]
    fn the_180th_meridian_is_crossed_the_short_way() {
        assert_position(&track(&[(0.0, 179.99999), (1.0, -179.99997)]), 0.125, 179.999995, 0.0);
    }

    #[test]
    fn a_spike_in_the_fixes_gives_no_position() {
        assert_eq!(track(&[(0.0, 0.0), (1.0, 0.5), (2.0, 2e-5)]).position_at(0.25), None);
    }
}
