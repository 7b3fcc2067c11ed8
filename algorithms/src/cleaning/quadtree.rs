//! Sorts soundings into squares whose size follows their spacing.
//!
//! The squares' sides are powers of two, and their edges lie on multiples of their sides. So a place gets the same
//! squares whichever part of a survey is given.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::raw::RawSounding;
use super::thresholds::{BLOCK_SOUNDINGS, FEWEST_TO_DIVIDE, NARROWEST_BLOCK, widest_block};

/// A block is divided into this many patches each way.
pub const PATCHES_ACROSS: usize = 4;

/// The place of a sounding.
#[derive(Clone, Copy, Default)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub depth: f32,
    /// Its place among the soundings given.
    pub index: u32,
}

impl Point {
    /// The square of the distance in plan.
    #[inline]
    pub fn plan_square(&self, other: &Self) -> f32 {
        let east = (self.x - other.x) as f32;
        let north = (self.y - other.y) as f32;
        east * east + north * north
    }

    #[inline]
    pub fn distance_square(&self, other: &Self) -> f32 {
        self.plan_square(other) + (self.depth - other.depth).powi(2)
    }
}

/// A square that holds at least one sounding.
#[derive(Clone)]
pub struct Square {
    pub west: f64,
    pub south: f64,
    pub side: f64,
    pub points: Range<usize>,
    /// The squares that it is divided into. A patch has none.
    pub parts: Range<usize>,
}

impl Square {
    pub fn centre(&self) -> Point {
        Point { x: self.west + self.side / 2.0, y: self.south + self.side / 2.0, ..Point::default() }
    }

    /// Its column and row among the squares of its size.
    fn place(&self) -> [i64; 2] {
        [self.west, self.south].map(|edge| (edge / self.side) as i64)
    }

    #[inline]
    fn is_within(&self, reach: f64, of: &Point) -> bool {
        (self.west <= of.x + reach)
            & (of.x - reach < self.west + self.side)
            & (self.south <= of.y + reach)
            & (of.y - reach < self.south + self.side)
    }
}

pub struct Quadtree {
    /// Those of each square lie together.
    pub points: Vec<Point>,
    /// The first holds all the others.
    pub squares: Vec<Square>,
    /// The squares that are divided into patches.
    pub blocks: Vec<usize>,
}

impl Quadtree {
    /// There must be at least one sounding, and all must have finite positions.
    pub fn new(soundings: &[RawSounding]) -> Self {
        let point = |(index, one): (u32, &RawSounding)| Point { x: one.x, y: one.y, depth: one.depth, index };
        let points: Vec<Point> = (0..).zip(soundings).map(point).collect();
        let mut tree = Self { squares: vec![root(&points)], points, blocks: Vec::new() };

        let mut scratch = vec![Point::default(); soundings.len()];
        let mut level: Vec<usize> = tree.divide(0, 2, &mut scratch).collect();
        while !level.is_empty() {
            let crowded = tree.crowded(&level);
            for square in std::mem::take(&mut level) {
                if tree.is_block(&tree.squares[square], &crowded) {
                    tree.divide(square, PATCHES_ACROSS, &mut scratch);
                    tree.blocks.push(square);
                } else {
                    level.extend(tree.divide(square, 2, &mut scratch));
                }
            }
        }
        tree
    }

    /// The places of the squares that hold too many soundings for a block, and of the squares round them. Without
    /// those, a large square with only the edge of a swath in it would be one block.
    fn crowded(&self, level: &[usize]) -> FxHashSet<[i64; 2]> {
        let mut crowded = FxHashSet::default();
        for square in level.iter().map(|square| &self.squares[*square]) {
            if square.points.len() > BLOCK_SOUNDINGS {
                let [column, row] = square.place();
                crowded.extend((0..9).map(|step| [column + step % 3 - 1, row + step / 3 - 1]));
            }
        }
        crowded
    }

    fn is_block(&self, square: &Square, crowded: &FxHashSet<[i64; 2]>) -> bool {
        let points = &self.points[square.points.clone()];
        let mean_depth = || points.iter().map(|point| f64::from(point.depth)).sum::<f64>() / points.len() as f64;
        let is_too_wide = || points.len() >= FEWEST_TO_DIVIDE && square.side > widest_block(mean_depth());
        square.side <= NARROWEST_BLOCK || !(crowded.contains(&square.place()) || is_too_wide())
    }

    /// Divides a square into so many parts each way, by a counting sort, and gives the numbers of the parts.
    fn divide(&mut self, number: usize, across: usize, scratch: &mut [Point]) -> Range<usize> {
        let square = self.squares[number].clone();
        let side = square.side / across as f64;
        let step = |offset: f64| ((offset * side.recip()) as u32 as usize).min(across - 1);
        let part_of = |point: &Point| step(point.y - square.south) * across + step(point.x - square.west);
        let points = &mut self.points[square.points.clone()];

        let mut next = [0; PATCHES_ACROSS * PATCHES_ACROSS];
        for point in points.iter() {
            next[part_of(point)] += 1;
        }
        let first_part = self.squares.len();
        let mut start = 0;
        for (part, next) in next.iter_mut().enumerate().filter(|(_, count)| **count > 0) {
            let count = std::mem::replace(next, start);
            let first = square.points.start + start;
            self.squares.push(Square {
                west: square.west + side * (part % across) as f64,
                south: square.south + side * (part / across) as f64,
                side,
                points: first..first + count,
                parts: 0..0,
            });
            start += count;
        }

        let parts = first_part..self.squares.len();
        if parts.len() > 1 {
            for point in points.iter() {
                let next = &mut next[part_of(point)];
                scratch[*next] = *point;
                *next += 1;
            }
            points.copy_from_slice(&scratch[..points.len()]);
        }
        self.squares[number].parts = parts.clone();
        parts
    }

    /// Gives `visit` the number of each patch that comes within `reach` of a place, east to west and north to south.
    pub fn each_patch(&self, centre: &Point, reach: f64, visit: &mut impl FnMut(usize)) {
        self.each_patch_of(0, centre, reach, visit);
    }

    fn each_patch_of(&self, square: usize, centre: &Point, reach: f64, visit: &mut impl FnMut(usize)) {
        for part in self.squares[square].parts.clone().filter(|part| self.squares[*part].is_within(reach, centre)) {
            if self.squares[part].parts.is_empty() {
                visit(part);
            } else {
                self.each_patch_of(part, centre, reach, visit);
            }
        }
    }

    /// Gives `visit` each point within `radius` of a place in plan.
    pub fn each_point(&self, centre: &Point, radius: f32, mut visit: impl FnMut(&Point)) {
        self.each_patch(centre, radius.into(), &mut |patch| {
            let points = &self.points[self.squares[patch].points.clone()];
            points.iter().filter(|point| point.plan_square(centre) <= radius * radius).for_each(&mut visit);
        });
    }
}

/// A square that holds all the points, and whose quarters have their edges on multiples of their sides.
fn root(points: &[Point]) -> Square {
    let mut low = [f64::INFINITY; 2];
    let mut high = [f64::NEG_INFINITY; 2];
    for point in points {
        for (axis, along) in [point.x, point.y].into_iter().enumerate() {
            low[axis] = if along < low[axis] { along } else { low[axis] };
            high[axis] = if along > high[axis] { along } else { high[axis] };
        }
    }
    let size = (high[0] - low[0]).max(high[1] - low[1]).max(widest_block(0.0));
    let quarter = (size as u64 + 1).next_power_of_two() as f64;
    let [west, south] = low.map(|along| (along / quarter).floor() * quarter);
    Square { west, south, side: 2.0 * quarter, points: 0..points.len(), parts: 0..0 }
}
