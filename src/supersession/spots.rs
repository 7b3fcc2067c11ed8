//! Records where a survey has sounded within some nodes. A spot is a part of a node, about a metre across.

use leadline_algorithms::Extent;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Bounds, Lattice, TileKey, Tiling};

/// In metres. This is about the accuracy of a sounding's position.
const SPOT_SIZE: f64 = 1.0;

/// The most spots along a node.
const MAX_SPOTS_ACROSS: i32 = 64;

/// The most spots in the unresolved nodes of one [`SpotGrid`]. This limits memory to about 100 MB for each survey.
const MAX_SPOTS: usize = 1 << 24;

/// Spots are stored in blocks of 8 by 8, so that sparse soundings need little room.
const BLOCKS: Tiling = Tiling { shift: 3 };

/// A spot is cut into so many parts along its side, to tell how far apart soundings lie when they are closer than spots.
const PARTS: i64 = 4;

/// The bit of the first part in each row of a spot's parts.
const FIRST_OF_EACH_ROW: u16 = 0x1111;

/// The widest gap, in spots from its middle, that is bridged where nodes are too small to show the spacing.
const MIN_REACH: i32 = 3;

/// In a survey without full coverage, a sounding covers at most this many metres round it, or this share of the depth
/// if that is more. That is the size of feature that Order 1a must find.
const COVERED_METRES: f64 = 2.0;
const COVERED_SHARE: f64 = 0.1;

/// A sounding covers the seabed within this share of its depth. An outer beam of one degree is about twice as wide.
const FOOTPRINT: f64 = 0.025;

/// In spots.
const SPACING_SLACK: f64 = 0.2;

/// A grid cell that overlaps a spot by no more than this share of the spot only touches its edge, and does not count.
const EDGE_TOLERANCE: f64 = 1e-3;

/// A node by its column and row.
pub type Node = (i32, i32);

/// Whether a node is no larger than a spot.
pub fn is_one_spot(lattice: &Lattice) -> bool {
    spots_across(lattice) == 1
}

fn spots_across(lattice: &Lattice) -> i32 {
    ((lattice.spacing(0).y / SPOT_SIZE - 1e-9).ceil() as i32).clamp(1, MAX_SPOTS_ACROSS)
}

/// The unresolved nodes, divided into spots.
pub struct SpotGrid {
    lattice: Lattice,
    across: i32,
    /// Those nodes and their neighbours.
    nodes: FxHashSet<Node>,
    extent: Extent,
}

impl SpotGrid {
    pub fn new(lattice: Lattice, unresolved: &[Node]) -> Self {
        let affordable = (MAX_SPOTS / unresolved.len().max(1)).isqrt().max(1);
        let across = spots_across(&lattice).min(affordable as i32);
        let mut grid = Self { lattice, across, nodes: FxHashSet::default(), extent: Extent::EMPTY };

        let margin = grid.margin();
        for &(column, row) in unresolved {
            let around = Extent::cell(column, row).grown(margin, margin);
            grid.nodes.extend(around.cells());
            grid.extent = grid.extent.union(&around);
        }
        grid
    }

    /// How many nodes away a sounding can affect a spot.
    fn margin(&self) -> i32 {
        (MIN_REACH + self.across - 1) / self.across
    }

    /// The box round its nodes.
    pub fn bounds(&self) -> Bounds {
        self.lattice.bounds(self.extent)
    }

    /// The most bytes that one survey's [`Spots`] can take.
    pub fn size(&self) -> usize {
        self.nodes.len() * (self.across * self.across) as usize * (size_of::<f32>() + size_of::<u16>())
    }

    fn spots_of(&self, nodes: Extent) -> Extent {
        let across = self.across;
        Extent::new(nodes.west * across, nodes.south * across, nodes.east * across, nodes.north * across)
    }
}

/// The least depth that a survey found in each spot of a [`SpotGrid`].
pub struct Spots<'a> {
    grid: &'a SpotGrid,
    blocks: FxHashMap<TileKey, Block>,
}

struct Block {
    least_depths: [f32; 64],
    /// A bit for each part of a spot that has a depth.
    parts: [u16; 64],
}

/// A spot that has a depth.
pub struct Spot {
    column: i32,
    row: i32,
    /// Its middle, in the lattice's CRS.
    pub position: (f64, f64),
    pub depth: f32,
}

impl<'a> Spots<'a> {
    pub fn new(grid: &'a SpotGrid) -> Self {
        Self { grid, blocks: FxHashMap::default() }
    }

    /// Adds a depth that covers a box: a single position for a sounding, or one cell of a grid.
    pub fn add(&mut self, bounds: Bounds, depth: f32) {
        let grid = self.grid;
        let across = f64::from(grid.across);
        let (west, south) = grid.lattice.to_cells(bounds.west, bounds.south);
        let (east, north) = grid.lattice.to_cells(bounds.east, bounds.north);

        let in_parts = |low: f64, high: f64| {
            let slack = EDGE_TOLERANCE.min((high - low) * across / 4.0);
            [low * across + slack, high * across - slack].map(|spots| (spots * PARTS as f64).floor() as i64)
        };
        let [eastward, northward] = [in_parts(west, east), in_parts(south, north)];
        let spot = |part: i64| part.div_euclid(PARTS).clamp(i32::MIN.into(), i64::from(i32::MAX) - 1) as i32;
        let spots = Extent::new(spot(eastward[0]), spot(northward[0]), spot(eastward[1]) + 1, spot(northward[1]) + 1);

        for (column, row) in spots.intersection(&grid.spots_of(grid.extent)).cells() {
            if grid.nodes.contains(&(column.div_euclid(grid.across), row.div_euclid(grid.across))) {
                let empty = || Block { least_depths: [f32::NAN; 64], parts: [0; 64] };
                let block = self.blocks.entry(BLOCKS.key(column, row)).or_insert_with(empty);
                let index = index_in_block(column, row);
                block.least_depths[index] = block.least_depths[index].min(depth);
                block.parts[index] |=
                    (parts_within(eastward, column, 1) * FIRST_OF_EACH_ROW) & parts_within(northward, row, PARTS);
            }
        }
    }

    /// Gives `visit` the column, the row, the least depth and the number of sounded parts of each spot that has a depth.
    fn visit(&self, spots: Extent, mut visit: impl FnMut(i32, i32, f32, u32)) {
        for key in BLOCKS.keys(spots) {
            let Some(block) = self.blocks.get(&key) else { continue };
            for (column, row) in BLOCKS.extent(key).intersection(&spots).cells() {
                let index = index_in_block(column, row);
                if !block.least_depths[index].is_nan() {
                    visit(column, row, block.least_depths[index], block.parts[index].count_ones());
                }
            }
        }
    }

    /// The spots of a node that have a depth.
    pub fn within(&self, (column, row): Node) -> Vec<Spot> {
        let SpotGrid { lattice, across, .. } = self.grid;
        let middle = |spot: i32| (f64::from(spot) + 0.5) / f64::from(*across);

        let mut spots = Vec::new();
        self.visit(self.grid.spots_of(Extent::cell(column, row)), |column, row, depth, _| {
            spots.push(Spot { column, row, position: lattice.position(middle(column), middle(row)), depth });
        });
        spots
    }

    /// Finds which parts of a node the survey covered, in water of the given depth.
    pub fn coverage(&self, (column, row): Node, depth: f64, has_full_coverage: bool) -> Coverage {
        let grid = self.grid;
        let margin = grid.margin();
        let nodes = Extent::cell(column, row).grown(margin, margin);
        let mut coverage = Coverage::new(grid.spots_of(nodes));
        self.visit(coverage.window, |column, row, _, parts| coverage.mark(column, row, parts));
        coverage.accumulate();

        // The node with the most parts gives the spacing, because nodes on the survey's edge are only partly sounded.
        let counts = nodes.cells().map(|(column, row)| coverage.count(grid.spots_of(Extent::cell(column, row))));
        let spacing = f64::from(grid.across) / f64::from(counts.max().unwrap_or(0).max(1)).sqrt();
        let spot_size = grid.lattice.spacing(row).y / f64::from(grid.across);
        let max_covered =
            if has_full_coverage { f64::INFINITY } else { COVERED_METRES.max(COVERED_SHARE * depth) / spot_size };

        coverage.near = (spacing / 2.0).min(max_covered).max(FOOTPRINT * depth / spot_size) as i32;
        // Scattered soundings leave gaps by chance, but seldom any that reach twice their spacing from a spot.
        // A holiday or an edge makes the spacing look a little wider than it is.
        coverage.far = (2.0 * spacing - SPACING_SLACK).ceil().min(2.0 * max_covered) as i32;
        coverage
    }
}

fn index_in_block(column: i32, row: i32) -> usize {
    ((row & 7) * 8 + (column & 7)) as usize
}

/// A run of so many set bits for each of a spot's parts, along one axis, that lies from a first part to a last.
fn parts_within(span: [i64; 2], spot: i32, bits: i64) -> u16 {
    let [first, last] = span.map(|part| (part - i64::from(spot) * PARTS).clamp(0, PARTS - 1));
    ((1u32 << (bits * (last + 1))) - (1 << (bits * first))) as u16
}

/// Tells which spots a survey has sounded.
pub struct Coverage {
    window: Extent,
    /// A summed-area table: for each corner of the window's spots, how many parts to its south-west are sounded.
    sums: Vec<u32>,
    /// A spot is covered if a sounding lies within this many spots of it.
    near: i32,
    /// A spot is also covered if soundings lie within this many spots on every side of it.
    far: i32,
}

impl Coverage {
    fn new(window: Extent) -> Self {
        Self { window, sums: vec![0; (window.columns() + 1) * (window.rows() + 1)], near: 0, far: 0 }
    }

    fn corner(&self, column: i32, row: i32) -> usize {
        (row - self.window.south) as usize * (self.window.columns() + 1) + (column - self.window.west) as usize
    }

    fn mark(&mut self, column: i32, row: i32, parts: u32) {
        let corner = self.corner(column + 1, row + 1);
        self.sums[corner] = parts;
    }

    fn accumulate(&mut self) {
        let width = self.window.columns() + 1;
        for (column, row) in self.window.cells() {
            let here = self.corner(column + 1, row + 1);
            self.sums[here] += self.sums[here - 1] + self.sums[here - width] - self.sums[here - width - 1];
        }
    }

    fn count(&self, spots: Extent) -> u32 {
        let Extent { west, south, east, north } = spots.intersection(&self.window);
        let sum = |column, row| self.sums[self.corner(column, row)];
        sum(east, north) + sum(west, south) - sum(west, north) - sum(east, south)
    }

    pub fn holds(&self, spot: &Spot) -> bool {
        let own = Extent::cell(spot.column, spot.row);
        if self.count(own.grown(self.near, self.near)) > 0 {
            return true;
        }
        let corners = [(-1, -1), (-1, 1), (1, -1), (1, 1)];
        corners.into_iter().all(|(east, north)| {
            let corner = Extent::cell(spot.column + east * self.far, spot.row + north * self.far);
            self.count(own.union(&corner)) > 0
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{ProductCrs, Resolution};

    /// The metre squares of the 16 m node at zero that a survey with soundings in these squares has not sounded.
    fn missed(has_sounding: impl Fn(i32, i32) -> bool, has_full_coverage: bool) -> Vec<(i32, i32)> {
        let lattice = Lattice::new(ProductCrs::from_epsg(32619).unwrap(), Resolution::Metres(16.0)).unwrap();
        let grid = SpotGrid::new(lattice, &[(0, 0)]);
        let mut survey = Spots::new(&grid);
        for (x, y) in Extent::new(-16, -16, 32, 32).cells().filter(|&(x, y)| has_sounding(x, y)) {
            let (x, y) = (f64::from(x) + 0.5, f64::from(y) + 0.5);
            survey.add(Bounds::new(x, y, x, y), 12.0);
        }
        let mut everywhere = Spots::new(&grid);
        everywhere.add(Bounds::new(0.0, 0.0, 16.0, 16.0), 7.0);

        let coverage = survey.coverage((0, 0), 12.0, has_full_coverage);
        let missed = everywhere.within((0, 0)).into_iter().filter(|spot| !coverage.holds(spot));
        missed.map(|spot| (spot.column, spot.row)).collect()
    }

    #[test]
    fn nothing_is_sounded_beyond_a_dense_survey_or_in_its_holidays() {
        assert_eq!(missed(|x, _| x < 10, true).len(), 6 * 16);
        assert_eq!(missed(|x, y| !Extent::new(4, 4, 8, 8).contains(x, y), true).len(), 16);
        assert_eq!(missed(|x, y| (x, y) != (5, 5), true), []);
    }

    #[test]
    fn thinned_soundings_cover_the_seabed_between_them_only_with_full_coverage() {
        let every = |step: i32| move |x: i32, y: i32| x % step == 0 && y % step == 0;
        assert_eq!(missed(every(4), false), []);
        assert_eq!(missed(every(16), true), []);
        assert!(missed(every(16), false).contains(&(8, 8)));
    }

    #[test]
    fn a_deep_sounding_covers_its_footprint() {
        let lattice = Lattice::new(ProductCrs::from_epsg(32619).unwrap(), Resolution::Metres(50.0)).unwrap();
        let grid = SpotGrid::new(lattice, &[(0, 0)]);
        let mut new = Spots::new(&grid);
        new.add(Bounds::new(0.0, 0.0, 5.0, 50.0), 0.0);
        let mut old = Spots::new(&grid);
        old.add(Bounds::new(40.0, 9.0, 40.0, 9.0), 0.0);

        let holds = |depth: f64| new.coverage((0, 0), depth, true).holds(&old.within((0, 0))[0]);
        assert_eq!([holds(1000.0), holds(2000.0)], [false, true]);
    }

    #[test]
    fn a_single_line_covers_only_its_track() {
        let missed = missed(|_, y| y == 3, false);
        assert!(missed.contains(&(8, 6)) && !missed.contains(&(8, 4)));
    }
}
