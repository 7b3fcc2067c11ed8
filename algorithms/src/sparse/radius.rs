//! A radius that suits the data: wide enough to bridge its lines, and no wider.

use std::collections::{BTreeMap, BTreeSet};

use crate::Sounding;

/// The widest radius found, as a power of two of cells.
const WIDEST: usize = 8;

/// Which cells hold a sounding, at a bit each.
#[derive(Default)]
pub struct Occupancy(BTreeMap<(i32, i32), u64>);

impl Occupancy {
    /// Notes the cells of some soundings.
    pub fn add(&mut self, soundings: &[Sounding]) {
        let square = |sounding: &Sounding| (sounding.column >> 3, sounding.row >> 3);
        for run in soundings.chunk_by(|a, b| square(a) == square(b)) {
            *self.0.entry(square(&run[0])).or_default() |=
                run.iter().fold(0, |bits, one| bits | 1 << ((one.row & 7) * 8 + (one.column & 7)));
        }
    }

    /// The radius in cells.
    ///
    /// Doubling the size of squares leaves a quarter as many in use where soundings fill an area, half
    /// as many along lines, and as many among scattered points. The radius is the size at which they
    /// begin to fill an area or, on a lone track, twice that at which they begin to form a line.
    pub fn radius(&self) -> f64 {
        let within = |size: u32, block: u64| {
            let corners = (0..64).filter(move |bit| bit % size == 0 && bit / 8 % size == 0);
            self.0.values().map(|bits| corners.clone().filter(|bit| bits & block << bit != 0).count()).sum::<usize>()
        };
        let mut counts = vec![within(1, 1), within(2, 0x0303), within(4, 0x0f0f_0f0f)];
        let mut squares: BTreeSet<(i32, i32)> = self.0.keys().copied().collect();
        while counts.len() < WIDEST + 2 {
            counts.push(squares.len());
            squares = squares.into_iter().map(|(column, row)| (column >> 1, row >> 1)).collect();
        }
        let first =
            |least: f64| counts.windows(2).position(|pair| pair[0] as f64 >= least * pair[1] as f64 && pair[0] >= 8);
        let level = first(2.75).or(first(1.5).map(|level| level + 1)).or(first(1.1)).unwrap_or(1);
        f64::from(1 << level.clamp(1, WIDEST))
    }
}
