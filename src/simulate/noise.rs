//! False echoes as a multibeam sounder really makes them: in runs of beams, runs of pings and schools of fish.
//!
//! Each follows from the seed and its place among the pings and beams, so any thread can make any ping.

use std::ops::Range;

use super::random::Random;

/// The chance that a burst goes on to the next beam, and comes again in the next ping. On real lines these
/// are 0.67 to 0.94, and 0.05 to 0.21.
const NEXT_BEAM: f64 = 0.8;
const NEXT_PING: f64 = 0.2;
const MOST_PINGS_OF_A_BURST: u64 = 4;

/// The share of bursts that are bad pings, with ten times the beams.
const BAD_PINGS: f64 = 0.05;

/// The share of bursts that lie below the seabed.
const DEEP_BURSTS: f64 = 0.3;

/// Streaks and schools of fish begin within blocks of this many pings, and none is longer than a block.
const BLOCK: u64 = 64;

/// The mean number of soundings in a burst, a streak and a school of fish. They follow from the distributions below.
const BURST_SOUNDINGS: f64 = (1.0 + 9.0 * BAD_PINGS) / (1.0 - NEXT_BEAM) / (1.0 - NEXT_PING);
const STREAK_SOUNDINGS: f64 = 2.0 * 35.0 * 0.85;
const SCHOOL_SOUNDINGS: f64 = 26.0;

/// The shares of all soundings that are false echoes of each kind.
#[derive(Clone, Copy)]
pub struct FalseEchoes {
    pub bursts: f64,
    pub streaks: f64,
    pub fish: f64,
    pub beams: u64,
    pub seed: u64,
}

/// Some beams of one ping, with the depth of the seabed under each.
pub struct Swath<'a> {
    pub line: u64,
    /// Within its line.
    pub ping: u64,
    pub beams: Range<u64>,
    pub seabed: &'a [f64],
    /// What the sounder reports, which a false echo moves.
    pub depths: &'a mut [f64],
}

impl Swath<'_> {
    /// Raises the echo of a beam, if it is one of these, by a share of the depth.
    fn raise(&mut self, beam: u64, share: f64) {
        if self.beams.contains(&beam) {
            let index = (beam - self.beams.start) as usize;
            self.depths[index] -= share * self.seabed[index].abs();
        }
    }
}

impl FalseEchoes {
    pub fn is_off(&self) -> bool {
        self.bursts + self.streaks + self.fish == 0.0
    }

    pub fn add_to(&self, swath: &mut Swath) {
        let line = Random(self.seed).child(swath.line);
        for first in swath.ping.saturating_sub(MOST_PINGS_OF_A_BURST - 1)..=swath.ping {
            for burst in line.child(0).child(first).things(self.bursts * self.beams as f64 / BURST_SOUNDINGS) {
                self.burst(burst, swath.ping - first, swath);
            }
        }

        let per_block = (BLOCK * self.beams) as f64;
        for block in (swath.ping / BLOCK).saturating_sub(1)..=swath.ping / BLOCK {
            let pings_since_start = (swath.ping - block * BLOCK) as f64;
            for streak in line.child(1).child(block).things(self.streaks * per_block / STREAK_SOUNDINGS) {
                self.streak(streak, pings_since_start, swath);
            }
            for school in line.child(2).child(block).things(self.fish * per_block / SCHOOL_SOUNDINGS) {
                self.school(school, pings_since_start, swath);
            }
        }
    }

    /// Adjacent beams of one ping, 3 to 35 % of the depth off the seabed, level or in an arch.
    fn burst(&self, random: Random, pings_since_start: u64, swath: &mut Swath) {
        if pings_since_start >= random.run(0, NEXT_PING) {
            return;
        }
        let first = random.between(1, 0.0, self.beams as f64) as u64;
        let length = random.run(2, NEXT_BEAM) * if random.chance(3, BAD_PINGS) { 10 } else { 1 };
        let side = if random.chance(4, DEEP_BURSTS) { -1.0 } else { 1.0 };
        // Low ones are the more common.
        let height = side * (0.03 + 0.32 * random.between(5, 0.0, 1.0).powi(2));
        let arch = if random.chance(6, 0.5) { 0.6 } else { 0.0 };
        for step in 0..length {
            let from_middle = (2 * step + 1) as f64 / length as f64 - 1.0;
            swath.raise(first + step, height * (1.0 - arch * from_middle * from_middle));
        }
    }

    /// A side lobe's echo: one to three beams, in most of 10 to 60 pings.
    fn streak(&self, random: Random, pings_since_start: f64, swath: &mut Swath) {
        let start = random.between(0, 0.0, BLOCK as f64);
        if !(start..start + random.between(1, 10.0, 60.0)).contains(&pings_since_start) {
            return;
        }
        let first = random.between(2, 0.0, self.beams as f64) as u64;
        let height = random.between(3, 0.05, 0.25);
        let of_ping = random.child(swath.ping);
        for beam in first..first + random.between(4, 1.0, 4.0) as u64 {
            if of_ping.chance(beam, 0.85) {
                swath.raise(beam, height * of_ping.child(beam).between(0, 0.95, 1.05));
            }
        }
    }

    /// Fish, 3 to 11 beams and pings across, that stop from 40 to 90 % of the beams. They are gone by the next line.
    fn school(&self, random: Random, pings_since_start: f64, swath: &mut Swath) {
        let radius = random.between(0, 1.5, 5.5);
        let along = pings_since_start - radius - random.between(1, 0.0, BLOCK as f64);
        if along.abs() >= radius {
            return;
        }
        let middle = random.between(2, 0.0, self.beams as f64);
        let half_width = (radius * radius - along * along).sqrt();
        let height = random.between(3, 0.1, 0.6);
        let density = random.between(4, 0.4, 0.9);
        let of_ping = random.child(swath.ping);
        for beam in (middle - half_width).ceil() as u64..=(middle + half_width) as u64 {
            if of_ping.chance(beam, density) {
                swath.raise(beam, height + of_ping.child(beam).between(0, -0.02, 0.02));
            }
        }
    }
}
