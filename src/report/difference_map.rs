//! The map of how two surfaces differ.

use super::canvas::{Canvas, Limits};
use super::colours::DIFFERENCES;
use super::map::{Map, Scale};
use crate::Result;
use crate::model::{Lattice, Surface};

/// Pixels along the map's longer side.
const SIDE: usize = 1000;

/// The share of pixels that may lie beyond each end of the scale, and the scale's least limit in metres.
const TAIL: f64 = 0.005;
const LEAST_LIMIT: f32 = 0.1;

/// More rings than this would hide the map.
const MOST_RINGS: usize = 200;

/// A PNG in which each pixel shows the greatest change of its cells. `unit` is as for [`Canvas::new`].
pub fn difference_map(
    differences: &Surface,
    lattice: Lattice,
    unit: Option<f64>,
    title: String,
    marks: impl Iterator<Item = (f64, f64)>,
) -> Result<Vec<u8>> {
    let extent = differences.totals().extent;
    let mut canvas = Canvas::new(lattice.bounds(extent), lattice.step, unit, SIDE);
    differences.visit(extent, |column, row, cell| {
        // If two changes are equally great, the shoaling is shown, whatever the order of the tiles.
        let rank = if cell.depth < 0.0 { cell.depth.next_down() } else { -cell.depth };
        canvas.paint(lattice.node(column, row), lattice.step, rank, cell.depth);
    })?;

    let limit = canvas.range(TAIL).magnitude().max(LEAST_LIMIT);
    let scale = Scale::Ramp(DIFFERENCES, Limits { low: -limit, high: limit });
    // Empty cells are grey, because the middle of the scale is nearly white.
    let map =
        Map { no_data: Some([190; 3]), marks: marks.take(MOST_RINGS).collect(), ..Map::new(&canvas, title, scale) };
    Ok(map.draw().png())
}
