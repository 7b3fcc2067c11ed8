//! Soundings sorted into patches: cells, or equal parts of those that are large and crowded.
//!
//! How a cell is parted depends on its own soundings alone, so every tile parts it alike.

use std::ops::Range;

use super::scales::significant;
use crate::{Extent, Sounding, Window};

/// The fewest soundings that a patch of a parted cell should hold: enough to show its scatter.
const PATCH_SOUNDINGS: f32 = 20.0;

/// The narrowest patch, as a share of the significant size. In smaller ones a fish would pass for the bed.
const NARROWEST: f32 = 0.6;

/// A sounding in its patch.
#[derive(Clone, Copy, Default)]
pub struct Point {
    /// In cells from its node.
    pub east: f32,
    pub north: f32,
    pub depth: f32,
    /// Its place in the soundings given.
    pub index: u32,
}

/// A place on the lattice: a cell, and how many cells from its node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub column: i32,
    pub row: i32,
    pub east: f32,
    pub north: f32,
}

/// A cell's size in metres.
#[derive(Clone, Copy)]
pub struct Scale {
    pub x: f32,
    pub y: f32,
}

/// Metres east and north.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Offset {
    pub east: f32,
    pub north: f32,
}

impl Offset {
    #[inline]
    pub fn square(self) -> f32 {
        self.east * self.east + self.north * self.north
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self { east: self.east + other.east, north: self.north + other.north }
    }
}

impl Spot {
    #[inline]
    pub fn node(column: i32, row: i32) -> Self {
        Self { column, row, east: 0.0, north: 0.0 }
    }

    #[inline]
    pub fn of(sounding: &Sounding) -> Self {
        Self { column: sounding.column, row: sounding.row, east: sounding.east, north: sounding.north }
    }

    /// The spot so many metres away.
    #[inline]
    pub fn moved(self, by: Offset, scale: Scale) -> Self {
        let east = self.east + by.east / scale.x;
        let north = self.north + by.north / scale.y;
        let columns = (east + 0.5).floor();
        let rows = (north + 0.5).floor();
        Self {
            column: self.column + columns as i32,
            row: self.row + rows as i32,
            east: east - columns,
            north: north - rows,
        }
    }

    #[inline]
    pub fn to(self, other: Self, scale: Scale) -> Offset {
        Offset {
            east: ((other.column - self.column) as f32 + (other.east - self.east)) * scale.x,
            north: ((other.row - self.row) as f32 + (other.north - self.north)) * scale.y,
        }
    }
}

/// A cell's patches, which are numbered row by row.
#[derive(Clone, Copy, Default)]
pub struct Parting {
    pub first: u32,
    /// Patches along a side.
    pub parts: u32,
}

impl Parting {
    /// Which of the parts along an axis holds an offset from the node.
    #[inline]
    pub fn part(self, offset: f32) -> u32 {
        (((offset + 0.5) * self.parts as f32) as u32).min(self.parts - 1)
    }

    #[inline]
    pub fn patch(self, east: f32, north: f32) -> usize {
        if self.parts == 1 {
            return self.first as usize;
        }
        (self.first + self.part(north) * self.parts + self.part(east)) as usize
    }

    pub fn patches(self) -> Range<usize> {
        self.first as usize..(self.first + self.parts * self.parts) as usize
    }
}

pub struct Patches<'a> {
    pub soundings: &'a [Sounding],
    pub window: &'a Window,
    pub cells: Extent,
    partings: Vec<Parting>,
    /// Where each patch begins in `points`, and where the last ends.
    starts: Vec<u32>,
    /// Within a patch, in the order given.
    pub points: Vec<Point>,
}

/// What decides how a cell is parted.
#[derive(Clone, Copy, Default)]
struct Census {
    count: u32,
    last_depth: f32,
}

impl<'a> Patches<'a> {
    /// Sorts the soundings that lie in `cells`.
    pub fn new(window: &'a Window, cells: Extent, soundings: &'a [Sounding]) -> Self {
        // One more cell, and so one more patch, takes those that lie outside.
        let outside = cells.len();
        let mut census = vec![Census::default(); outside + 1];
        let count_in_cell = |sounding: &Sounding| {
            let cell = cells.index(sounding.column, sounding.row).unwrap_or(outside);
            census[cell] = Census { count: census[cell].count + 1, last_depth: sounding.depth as f32 };
            cell as u32
        };
        let mut homes: Vec<u32> = soundings.iter().map(count_in_cell).collect();

        let partings = part(window, cells, &census);
        let patches = partings[outside].first as usize + 1;
        let mut starts = vec![0u32; patches + 2];
        if patches == census.len() {
            for (start, cell) in starts[2..].iter_mut().zip(&census) {
                *start = cell.count;
            }
        } else {
            for (home, sounding) in homes.iter_mut().zip(soundings) {
                *home = partings[*home as usize].patch(sounding.east, sounding.north) as u32;
                starts[*home as usize + 2] += 1;
            }
        }
        for patch in 1..starts.len() {
            starts[patch] += starts[patch - 1];
        }

        let mut points = vec![Point::default(); soundings.len()];
        for (index, (sounding, home)) in (0..).zip(soundings.iter().zip(homes)) {
            let next = &mut starts[home as usize + 1];
            points[*next as usize] =
                Point { east: sounding.east, north: sounding.north, depth: sounding.depth as f32, index };
            *next += 1;
        }
        starts.truncate(patches);
        Self { soundings, window, cells, partings, starts, points }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn scale(&self, row: i32) -> Scale {
        let spacing = self.window.spacing(row);
        Scale { x: spacing.x as f32, y: spacing.y as f32 }
    }

    #[inline]
    pub fn parting(&self, column: i32, row: i32) -> Option<Parting> {
        self.cells.index(column, row).map(|cell| self.partings[cell])
    }

    /// Where the points of some patches lie in `points`.
    #[inline]
    pub fn range(&self, patches: Range<usize>) -> Range<usize> {
        self.starts[patches.start] as usize..self.starts[patches.end] as usize
    }

    #[inline]
    pub fn of_patch(&self, patch: usize) -> &[Point] {
        &self.points[self.range(patch..patch + 1)]
    }

    /// Where a cell's points lie in `points`.
    #[inline]
    pub fn range_of_cell(&self, column: i32, row: i32) -> Range<usize> {
        self.parting(column, row).map_or(0..0, |parting| self.range(parting.patches()))
    }

    pub fn sounding(&self, point: usize) -> &'a Sounding {
        &self.soundings[self.points[point].index as usize]
    }
}

/// The parting of each cell, and of the one for what lies outside.
fn part(window: &Window, cells: Extent, census: &[Census]) -> Vec<Parting> {
    let mut partings = Vec::with_capacity(census.len());
    let mut first = 0;
    for ((_, row), cell) in cells.cells().zip(census) {
        let mut parts = 1;
        if cell.count as f32 >= 4.0 * PATCH_SOUNDINGS {
            let by_count = (cell.count as f32 / PATCH_SOUNDINGS).sqrt();
            let by_size = window.spacing(row).size() as f32 / (NARROWEST * significant(cell.last_depth));
            parts = (by_count.min(by_size) as u32).max(1);
        }
        partings.push(Parting { first, parts });
        first += parts * parts;
    }
    partings.push(Parting { first, parts: 1 });
    partings
}
