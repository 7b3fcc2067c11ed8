//! Soundings sorted into squares, to find those of a cell and those nearest to one of them.
//!
//! A counting sort takes a tenth of the time that a k-d tree takes to build, and only about one
//! sounding in a hundred is ever asked about.

use std::ops::Range;

use super::scale::search_radius;
use crate::{Extent, Sounding, Window};

/// The neighbours that are asked.
pub const NEIGHBOURS: usize = 16;

#[derive(Clone, Copy)]
pub struct Neighbour {
    pub index: usize,
    /// Metres east and north of the node of the cell in question.
    pub offset: (f64, f64),
    /// The square of its distance from the sounding in question.
    pub square: f64,
}

/// The soundings that a bin should hold.
const BIN_SOUNDINGS: f64 = 6.0;

pub struct Bins<'a> {
    pub soundings: &'a [Sounding],
    pub window: &'a Window,
    pub cells: Extent,
    /// Bins along a cell's side. It changes the speed, never the answers.
    parts: usize,
    /// Where each bin begins in `order`, row by row.
    starts: Vec<u32>,
    order: Vec<u32>,
}

impl<'a> Bins<'a> {
    pub fn new(window: &'a Window, cells: Extent, soundings: &'a [Sounding]) -> Self {
        let parts = ((soundings.len() as f64 / cells.len() as f64 / BIN_SOUNDINGS).sqrt() as usize).clamp(1, 256);
        let outside = cells.len() * parts * parts;
        let mut bins = Self { soundings, window, cells, parts, starts: Vec::new(), order: Vec::new() };
        let number = |sounding: &Sounding| match cells.contains(sounding.column, sounding.row) {
            true => bins.place(sounding).1 * bins.width() + bins.place(sounding).0,
            false => outside,
        } as u32;
        let numbers: Vec<u32> = soundings.iter().map(number).collect();
        let (mut starts, mut order) = (vec![0u32; outside + 3], vec![0; soundings.len()]);
        numbers.iter().for_each(|&number| starts[number as usize + 2] += 1);
        (1..starts.len()).for_each(|bin| starts[bin] += starts[bin - 1]);
        for (index, number) in (0..).zip(numbers) {
            let next = &mut starts[number as usize + 1];
            order[*next as usize] = index;
            *next += 1;
        }
        (bins.starts, bins.order) = (starts, order);
        bins
    }

    #[inline(always)]
    fn width(&self) -> usize {
        self.cells.columns() * self.parts
    }

    #[inline(always)]
    fn place(&self, sounding: &Sounding) -> (usize, usize) {
        let along = |cell: i32, offset: f32| {
            cell as usize * self.parts + (((offset + 0.5) * self.parts as f32) as u32 as usize).min(self.parts - 1)
        };
        (
            along(sounding.column - self.cells.west, sounding.east),
            along(sounding.row - self.cells.south, sounding.north),
        )
    }

    fn within(&self, columns: Range<usize>, rows: Range<usize>) -> impl Iterator<Item = usize> {
        let run = move |row: usize| {
            let [start, end] = [columns.start, columns.end].map(|column| self.starts[row * self.width() + column]);
            &self.order[start as usize..end as usize]
        };
        rows.flat_map(run).map(|&index| index as usize)
    }

    /// The soundings of a cell, in their defined order.
    pub fn of_cell(&self, column: i32, row: i32, into: &mut Vec<&'a Sounding>) {
        let span = |cell: i32| cell as usize * self.parts..(cell as usize + 1) * self.parts;
        into.clear();
        let indexes = self.within(span(column - self.cells.west), span(row - self.cells.south));
        into.extend(indexes.map(|index| &self.soundings[index]));
        into.sort_unstable_by_key(|sounding| std::ptr::from_ref(*sounding));
    }

    /// Metres east and north from the node of one sounding's cell to another sounding.
    #[inline(always)]
    pub fn offset(&self, home: &Sounding, other: &Sounding) -> (f64, f64) {
        let spacing = self.window.spacing(home.row);
        let east = f64::from(other.column - home.column) + f64::from(other.east);
        (east * spacing.x, (f64::from(other.row - home.row) + f64::from(other.north)) * spacing.y)
    }

    /// A sounding's nearest neighbours within the search radius, nearest first.
    pub fn neighbours(&self, index: usize, near: &mut Vec<Neighbour>) {
        let home = &self.soundings[index];
        let (spacing, place, own) = (self.window.spacing(home.row), self.place(home), self.offset(home, home));
        let (radius, bin) = (search_radius(home.depth, spacing), spacing.size() / self.parts as f64);
        let mut rings = 1;
        loop {
            // Only so far is every direction searched.
            let certain = radius.min((rings as f64 - 0.001) * bin);
            let span = |at: usize, count: usize| at.saturating_sub(rings)..(at + rings + 1).min(count);
            near.clear();
            self.within(span(place.0, self.width()), span(place.1, self.cells.rows() * self.parts)).for_each(|other| {
                let offset = self.offset(home, &self.soundings[other]);
                let square = (offset.0 - own.0).powi(2) + (offset.1 - own.1).powi(2);
                // A sounding is only sure to be in the window within its own radius. One given twice is no support.
                if square <= certain * certain
                    && square <= search_radius(self.soundings[other].depth, spacing).powi(2)
                    && (square > 0.0 || self.soundings[other].depth != home.depth)
                {
                    near.push(Neighbour { index: other, offset, square });
                }
            });
            if near.len() >= NEIGHBOURS || certain == radius {
                break;
            }
            rings *= 2;
        }
        let order = |near: &Neighbour| (near.square.to_bits(), near.index);
        if near.len() > NEIGHBOURS {
            near.select_nth_unstable_by_key(NEIGHBOURS, order);
            near.truncate(NEIGHBOURS);
        }
        near.sort_unstable_by_key(order);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Spacing;

    #[test]
    fn neighbours_are_those_that_a_full_search_finds() {
        let (cells, scatter) = (Extent::new(0, 0, 6, 6), |n: u32, step: f64| (f64::from(n) * step).fract() * 6.0);
        let window = Window::new(cells, Spacing::square(1.5));
        for count in [40, 400, 4000] {
            let soundings: Vec<_> =
                (0..count).map(|n| Sounding::at(scatter(n, 0.7549), scatter(n, 0.5698), 9.0)).collect();
            let (bins, mut near) = (Bins::new(&window, cells, &soundings), Vec::new());
            for (index, home) in soundings.iter().enumerate().step_by(7) {
                let own = bins.offset(home, home);
                let square = |other: &Sounding| {
                    (bins.offset(home, other).0 - own.0).powi(2) + (bins.offset(home, other).1 - own.1).powi(2)
                };
                let mut all: Vec<f64> =
                    soundings.iter().map(square).filter(|square| *square > 0.0 && *square <= 1.0).collect();
                all.sort_by(f64::total_cmp);
                all.truncate(NEIGHBOURS);
                bins.neighbours(index, &mut near);
                assert_eq!(near.iter().map(|near| near.square).collect::<Vec<_>>(), all);
            }
        }
    }
}
