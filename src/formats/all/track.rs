//! Where the vessel was, and how high, at the time of a ping.

use std::collections::VecDeque;

/// Hours of fixes, in little memory.
const MOST_READINGS: usize = 1 << 16;

/// Seconds. A vessel on a line keeps close to the chord between fixes that are no further apart.
const LONGEST_GAP: f64 = 10.0;

/// A position farther from its nearest fix than this many metres, and this speed, rests on a wild fix.
const FIX_SCATTER: f64 = 10.0;
const FASTEST_VESSEL: f64 = 25.0;

const METRES_A_DEGREE: f64 = 111_000.0;

/// Seconds to either side of a ping over which heights are averaged. They can hold the heave, which the depths do not,
/// and this spans a few waves.
pub const HEIGHT_SPAN: f64 = 10.0;

#[derive(Clone, Copy)]
struct Reading<T> {
    time: f64,
    value: T,
}

/// A sensor's readings in order of time, which is not always that of the file.
pub struct Series<T> {
    readings: VecDeque<Reading<T>>,
    /// The time of the one that was read last.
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
        if self.readings.get(place).is_some_and(|known| known.time == time) {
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
    /// The mean of the heights round a time.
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

/// A ping's position, and what it rests on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placing {
    pub fix: Fix,
    /// The seconds over which it is extrapolated; zero between two fixes.
    pub beyond: f64,
    /// Whether it is the only fix, with no motion.
    pub is_held: bool,
}

impl Series<Fix> {
    /// Whether the fixes that place a time are in: the next, and the one after that if it may come to extrapolating.
    pub fn surround(&self, time: f64) -> bool {
        self.has_passed(time) && self.first_from(time) + 2 <= self.readings.len()
    }

    /// On the line through the fixes round a time, or else through the nearest and its closer neighbour.
    pub fn place(&self, time: f64) -> Option<Placing> {
        let next = self.first_from(time);
        let apart = |index: &usize, time: f64| (self.readings[*index].time - time).abs();
        let closest = |indices: [Option<usize>; 2], time: f64| {
            let known = indices.into_iter().flatten().filter(|index| *index < self.readings.len());
            known.min_by(|one, other| apart(one, time).total_cmp(&apart(other, time)))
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
        let beyond = if is_between { 0.0 } else { elapsed };
        let Some(to) = partner.map(|index| self.readings[index]) else {
            return Some(Placing { fix: from.value, beyond, is_held: true });
        };

        let share = (time - from.time) / (to.time - from.time);
        let east = share * ((to.value.longitude - from.value.longitude + 180.0).rem_euclid(360.0) - 180.0);
        let north = share * (to.value.latitude - from.value.latitude);
        let metres = METRES_A_DEGREE * north.hypot(east * from.value.latitude.to_radians().cos());
        let fix = Fix { longitude: from.value.longitude + east, latitude: from.value.latitude + north };
        (metres <= FIX_SCATTER + FASTEST_VESSEL * elapsed).then_some(Placing { fix, beyond, is_held: false })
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
    fn assert_placed(track: &Series<Fix>, time: f64, longitude: f64, beyond: f64) {
        let placing = track.place(time).unwrap();
        assert!((placing.fix.longitude - longitude).abs() < 1e-10 && placing.beyond == beyond, "{placing:?}");
    }

    #[test]
    fn fixes_are_sorted_and_followed_beyond_their_ends() {
        let track = track(&[(2.0, 3e-5), (0.0, 0.0), (1.0, 1e-5), (1.0, 9.0)]);
        assert_placed(&track, 1.75, 2.5e-5, 0.0);
        assert_placed(&track, -2.0, -2e-5, 2.0);
        assert_placed(&track, 3.0, 5e-5, 1.0);
    }

    #[test]
    fn a_long_gap_is_entered_from_its_sides() {
        let track = track(&[(0.0, 0.0), (1.0, 1e-5), (600.0, 0.0), (601.0, -2e-5)]);
        assert_placed(&track, 3.0, 3e-5, 2.0);
        assert_placed(&track, 599.0, 2e-5, 1.0);
    }

    #[test]
    fn the_180th_meridian_is_crossed_the_short_way() {
        assert_placed(&track(&[(0.0, 179.99999), (1.0, -179.99997)]), 0.125, 179.999995, 0.0);
    }

    #[test]
    fn a_wild_fix_places_nothing() {
        assert_eq!(track(&[(0.0, 0.0), (1.0, 0.5), (2.0, 2e-5)]).place(0.25), None);
    }
}
