//! A radius that suits the data: wide enough to bridge its lines, and no wider.

use std::collections::{BTreeMap, BTreeSet};

use crate::Sounding;

/// The widest radius that can be chosen is 2 to this power, in cells.
const WIDEST: usize = 8;

/// How many times fewer squares are in use when their size doubles: 4 where soundings fill an area, 2 along
/// lines and 1 among scattered points. Each limit leaves room for the ragged edges of a survey.
const FILLS_AREA: f64 = 2.75;
const FORMS_LINES: f64 = 1.5;
const BEGINS_TO_JOIN: f64 = 1.1;

/// With fewer squares than this, the ratio depends too much on chance.
const FEWEST_SQUARES: usize = 8;

/// A square of cells whose side is a power of two, counted in its own size.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Square {
    column: i32,
    row: i32,
}

/// Which cells hold a sounding, at a bit each.
#[derive(Default)]
pub struct Occupancy(BTreeMap<Square, u64>);

impl Occupancy {
    /// Notes the cells of some soundings.
    pub fn add(&mut self, soundings: &[Sounding]) {
        let square = |sounding: &Sounding| Square { column: sounding.column >> 3, row: sounding.row >> 3 };
        let bit = |sounding: &Sounding| 1 << ((sounding.row & 7) * 8 + (sounding.column & 7));
        for run in soundings.chunk_by(|a, b| square(a) == square(b)) {
            *self.0.entry(square(&run[0])).or_default() |= run.iter().fold(0, |bits, one| bits | bit(one));
        }
    }

    /// The radius in cells.
    ///
    /// Doubling the size of squares leaves a quarter as many in use where soundings fill an area, half
    /// as many along lines, and as many among scattered points. The radius is the size at which they
    /// begin to fill an area or, on a lone track, twice that at which they begin to form a line.
    pub fn radius(&self) -> f64 {
        let counts = self.squares_in_use();
        let first = |ratio: f64| {
            counts.windows(2).position(|pair| pair[0] as f64 >= ratio * pair[1] as f64 && pair[0] >= FEWEST_SQUARES)
        };
        let level = first(FILLS_AREA).or(first(FORMS_LINES).map(|level| level + 1)).or(first(BEGINS_TO_JOIN));
        f64::from(1 << level.unwrap_or(1).clamp(1, WIDEST))
    }

    /// How many squares of 1, 2, 4 and so on cells a side hold a sounding.
    fn squares_in_use(&self) -> Vec<usize> {
        // `mask` has the bits of the south-west square of that size.
        let within_words = |size: u32, mask: u64| {
            let corners = (0..64).filter(move |bit| bit % size == 0 && bit / 8 % size == 0);
            self.0.values().map(|bits| corners.clone().filter(|bit| bits & mask << bit != 0).count()).sum::<usize>()
        };
        let mut counts = vec![within_words(1, 1), within_words(2, 0x0303), within_words(4, 0x0f0f_0f0f)];

        let mut squares: BTreeSet<Square> = self.0.keys().copied().collect();
        while counts.len() < WIDEST + 2 {
            counts.push(squares.len());
            squares =
                squares.iter().map(|square| Square { column: square.column >> 1, row: square.row >> 1 }).collect();
        }
        counts
    }
}
