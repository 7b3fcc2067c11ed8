//! Widens the uncertainty of the nodes that lie on slopes.

use leadline_algorithms::{Estimator, Extent, OnSlope, Relief, Situation, UncertaintyType};
use rayon::prelude::*;

use super::cells::quality;
use crate::Result;
use crate::model::{Cell, Lattice, Surface, TileKey, as_decimal};

/// How many nodes away the slope is measured.
pub const SLOPE_MARGIN: i32 = 1;

/// In metres. Depths are stored to the centimetre, so even a level seabed has steps of this size, which are ignored.
const LEAST_WIDENING: f64 = 0.01;

/// Allows for the slope at every node, if the estimator's uncertainty calls for it.
pub fn allow_for_slopes(surface: &Surface, lattice: &Lattice, estimator: &dyn Estimator) -> Result<()> {
    let Some(rule) = estimator.on_slope() else { return Ok(()) };
    let slopes = Slopes { surface, lattice, estimator, rule };
    // No depth changes, so the tiles can be processed in any order.
    surface.keys().into_par_iter().with_max_len(4).try_for_each(|key| slopes.widen_tile(key))
}

struct Slopes<'a> {
    surface: &'a Surface,
    lattice: &'a Lattice,
    estimator: &'a dyn Estimator,
    rule: OnSlope,
}

/// The depths and sounding counts of a tile's cells and of the cells that border it.
struct Surroundings {
    extent: Extent,
    /// NaN for none.
    depths: Vec<f32>,
    soundings: Vec<u32>,
}

impl Surroundings {
    fn read(surface: &Surface, tile: Extent) -> Result<Self> {
        let extent = tile.grown(SLOPE_MARGIN, SLOPE_MARGIN);
        let mut depths = vec![f32::NAN; extent.len()];
        let mut soundings = vec![0; extent.len()];
        surface.visit(extent, |column, row, cell| {
            if let Some(index) = extent.index(column, row) {
                depths[index] = cell.depth;
                soundings[index] = cell.soundings;
            }
        })?;
        Ok(Self { extent, depths, soundings })
    }

    /// The values of one of the tile's cells and its eight neighbours.
    #[inline(always)]
    fn neighbourhood<T: Copy>(&self, values: &[T], column: i32, row: i32) -> [[T; 3]; 3] {
        let columns = self.extent.columns();
        let first = (row - 1 - self.extent.south) as usize * columns + (column - 1 - self.extent.west) as usize;
        let three = |start: usize| [values[start], values[start + 1], values[start + 2]];
        [three(first), three(first + columns), three(first + 2 * columns)]
    }

    #[inline(always)]
    fn fullness(&self, column: i32, row: i32) -> f64 {
        let soundings = self.neighbourhood(&self.soundings, column, row);
        let most = soundings.as_flattened().iter().copied().fold(0, u32::max);
        if most == 0 { 1.0 } else { f64::from(soundings[1][1]) / f64::from(most) }
    }
}

impl Slopes<'_> {
    fn widen_tile(&self, key: TileKey) -> Result<()> {
        let tile = self.surface.tiling().extent(key);
        let surroundings = Surroundings::read(self.surface, tile)?;
        let mut cells = self.surface.read(tile)?;

        let mut has_changed = false;
        for (row, cells) in (tile.south..).zip(cells.chunks_exact_mut(tile.columns())) {
            let spacing = self.lattice.spacing(row);
            // An undetermined uncertainty stays so: the slope says nothing of the sounding's own error.
            for (column, cell) in (tile.west..).zip(cells).filter(|(_, cell)| !cell.uncertainty.is_nan()) {
                let situation = Situation {
                    relief: Relief::among(surroundings.neighbourhood(&surroundings.depths, column, row), spacing),
                    spacing,
                    radius: self.estimator.reach(cell.depth.abs().into(), 0.0, spacing),
                    fullness: surroundings.fullness(column, row),
                };
                let uncertainty = f64::from(cell.uncertainty);
                let widened = self.rule.widen(uncertainty, cell.tvu.into(), &situation);
                if widened > uncertainty + LEAST_WIDENING {
                    widen(cell, widened);
                    has_changed = true;
                }
            }
        }

        if has_changed { self.surface.insert(key, &cells) } else { Ok(()) }
    }
}

/// Sets a wider uncertainty. One that came from a TVU is still S-102's product uncertainty, which is modelled. Any
/// other is no longer the soundings' standard deviation, and S-102 has no type for it, so its type becomes unknown.
fn widen(cell: &mut Cell, uncertainty: f64) {
    let is_product = cell.quality == quality(UncertaintyType::Product);
    let quality = if is_product { cell.quality } else { quality(UncertaintyType::Unknown) };
    cell.set(as_decimal(cell.depth), uncertainty, quality);
}
