//! Where a window's nodes and blocks lie, in metres from an origin that no tiling changes.

use super::site::{Point, Site};
use crate::{Extent, Sounding, Spacing, Window};

/// Soundings up to this many radii away take part, so that a node between two lines sees both.
const SUPPORT: f64 = 2.0;

/// A node is calibrated by the trials within this many radii, which reach the lines on both sides of it. The range is
/// never less than `FEWEST_TRIAL_BLOCKS` blocks.
const TRIAL_RANGE: f64 = 1.5;
const FEWEST_TRIAL_BLOCKS: f64 = 2.0;

/// A square of cells that share a roughness and a calibration. For distant nodes, one site represents the whole block.
#[derive(Clone, Copy)]
pub struct Block {
    pub column: i32,
    pub row: i32,
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub spacing: Spacing,
    /// How far from a sounding, in metres, nodes get a depth.
    pub radius: f64,
    /// Blocks are `1 << block_shift` cells a side.
    pub block_shift: u32,
    origin_column: i32,
    origin_row: i32,
}

/// Blocks are a quarter to half a radius wide, at least two cells, and at most the largest tile.
fn block_shift(radius: f64, spacing: Spacing) -> u32 {
    ((radius / spacing.x.max(spacing.y) / 2.0) as u32).clamp(2, 256).ilog2()
}

/// The greatest distance at which a sounding affects a node. It never shrinks as cells grow, so a survey's largest
/// cells give an upper bound.
pub fn reach(radius: f64, spacing: Spacing) -> f64 {
    /// Cells in degrees differ a little in size within a window.
    const MARGIN: f64 = 1.01;

    let widest_block = (radius / 2.0).max(2.0 * spacing.x.max(spacing.y));
    // From anywhere in a node's block to anywhere in a trial's.
    let to_trial = (TRIAL_RANGE * radius).max(FEWEST_TRIAL_BLOCKS * widest_block) + widest_block;
    // From there to a representative site, whose choice depends on every site in its block.
    let to_sounding = (SUPPORT * radius).max(widest_block) + widest_block;
    MARGIN * (to_trial + to_sounding)
}

impl Layout {
    pub fn new(window: &Window, radius: f64) -> Self {
        let spacing = window.typical_spacing();
        let (origin_column, origin_row) = window.anchor();
        Self { spacing, radius, block_shift: block_shift(radius, spacing), origin_column, origin_row }
    }

    /// A sounding's position in cells from the origin.
    pub fn in_cells(&self, sounding: &Sounding) -> [f64; 2] {
        let along = |cell: i32, offset: f32| f64::from(cell) + 0.5 + f64::from(offset);
        [
            along(sounding.column - self.origin_column, sounding.east),
            along(sounding.row - self.origin_row, sounding.north),
        ]
    }

    #[inline]
    pub fn node(&self, column: i32, row: i32) -> Point {
        [
            (f64::from(column - self.origin_column) + 0.5) * self.spacing.x,
            (f64::from(row - self.origin_row) + 0.5) * self.spacing.y,
        ]
    }

    /// Whether a site lies in a node's own cell.
    pub fn holds(&self, node: Point, site: &Site) -> bool {
        let [east, north] = site.offset_from(node);
        east.abs() <= self.spacing.x / 2.0 && north.abs() <= self.spacing.y / 2.0
    }

    /// The support: the greatest distance from a node at which sites are used. It always covers the node's own cell.
    pub fn support(&self) -> f64 {
        (SUPPORT * self.radius).max(self.block_side())
    }

    /// A block's longer side in metres.
    pub fn block_side(&self) -> f64 {
        let [width, height] = self.block_size();
        width.max(height)
    }

    /// The blocks whose trials calibrate `block`.
    pub fn trial_blocks(&self, block: Block) -> Extent {
        let [columns, rows] =
            self.block_size().map(|side| (TRIAL_RANGE * self.radius / side).max(FEWEST_TRIAL_BLOCKS) as i32);
        Extent::cell(block.column, block.row).grown(columns, rows)
    }

    fn block_size(&self) -> [f64; 2] {
        [self.spacing.x, self.spacing.y].map(|metres| metres * f64::from(1 << self.block_shift))
    }

    pub fn block_at(&self, [east, north]: Point) -> Block {
        let [width, height] = self.block_size();
        Block { column: (east / width).floor() as i32, row: (north / height).floor() as i32 }
    }

    pub fn block_of_cell(&self, column: i32, row: i32) -> Block {
        Block {
            column: (column - self.origin_column) >> self.block_shift,
            row: (row - self.origin_row) >> self.block_shift,
        }
    }

    pub fn middle(&self, block: Block) -> Point {
        let [width, height] = self.block_size();
        [(f64::from(block.column) + 0.5) * width, (f64::from(block.row) + 0.5) * height]
    }

    /// The blocks within `margin` metres of a rectangle.
    pub fn blocks_round(&self, south_west: Point, north_east: Point, margin: f64) -> Extent {
        let first = self.block_at(south_west.map(|metres| metres - margin));
        let last = self.block_at(north_east.map(|metres| metres + margin));
        Extent::new(first.column, first.row, last.column + 1, last.row + 1)
    }
}
