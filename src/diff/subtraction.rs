//! Subtracts one surface from another on the same lattice, and gives the statistics and volumes.

use std::collections::BTreeSet;
use std::sync::Mutex;

use rayon::prelude::*;
use serde::Serialize;

use crate::Result;
use crate::model::{Cell, Distribution, Range, Surface, TileKey, as_decimal};
use crate::system::lock;

/// Sums are kept in whole millionths, so that they do not depend on the order of addition.
const MILLIONTHS: f64 = 1e6;

/// The differences in metres where both surfaces have a depth, positive where the new one is deeper.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DifferenceStatistics {
    /// Their mean.
    pub mean: f64,
    /// Their standard deviation.
    pub standard_deviation: f64,
    /// The root of their mean square.
    pub rms: f64,
    /// The least difference, where the new surface has shoaled most.
    pub min: f64,
    /// The fifth percentile, to the millimetre.
    pub percentile_5: f64,
    /// The median, to the millimetre.
    pub median: f64,
    /// The 95th percentile, to the millimetre.
    pub percentile_95: f64,
    /// The greatest difference.
    pub max: f64,
}

/// Cubic metres of seabed, where both surfaces have a depth.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Volumes {
    /// The volume gained, where the new surface is shoaler.
    pub fill: f64,
    /// The volume lost, where the new surface is deeper.
    pub cut: f64,
    /// The cut minus the fill.
    pub net: f64,
    /// The square metres that were compared.
    pub area: f64,
}

#[derive(Clone)]
pub struct Sums {
    /// The nodes that both surfaces have.
    pub nodes: u64,
    pub only_old: u64,
    pub only_new: u64,
    /// The nodes that both surfaces have, but that are left out because one covers only part of the cell.
    pub partly_covered: u64,
    differences: i128,
    squares: i128,
    fill: i128,
    cut: i128,
    area: i128,
    range: Range,
    millimetres: Distribution,
}

impl Default for Sums {
    fn default() -> Self {
        Self {
            nodes: 0,
            only_old: 0,
            only_new: 0,
            partly_covered: 0,
            differences: 0,
            squares: 0,
            fill: 0,
            cut: 0,
            area: 0,
            range: Range::default(),
            millimetres: Distribution::with_steps(1000),
        }
    }
}

impl Sums {
    fn add(&mut self, difference: f64, area: f64) {
        let whole = |value: f64| i128::from((value * MILLIONTHS).round() as i64);
        self.nodes += 1;
        self.differences += whole(difference);
        self.squares += whole(difference) * whole(difference);
        self.fill += whole((-difference).max(0.0) * area);
        self.cut += whole(difference.max(0.0) * area);
        self.area += whole(area);
        self.range.add(difference);
        self.millimetres.add(difference);
    }

    pub fn merge(&mut self, other: &Self) {
        self.nodes += other.nodes;
        self.only_old += other.only_old;
        self.only_new += other.only_new;
        self.partly_covered += other.partly_covered;
        self.differences += other.differences;
        self.squares += other.squares;
        self.fill += other.fill;
        self.cut += other.cut;
        self.area += other.area;
        self.range = self.range.union(other.range);
        self.millimetres.merge(&other.millimetres);
    }

    /// `None` if the surfaces have no node in common.
    pub fn statistics(&self) -> Option<DifferenceStatistics> {
        let [percentile_5, median, percentile_95] = self.millimetres.percentiles([5, 50, 95])?;
        let mean = self.differences as f64 / MILLIONTHS / self.nodes as f64;
        let mean_square = self.squares as f64 / MILLIONTHS.powi(2) / self.nodes as f64;
        let rounded = |metres: f64| (metres * MILLIONTHS).round() / MILLIONTHS;
        Some(DifferenceStatistics {
            mean: rounded(mean),
            standard_deviation: rounded((mean_square - mean * mean).max(0.0).sqrt()),
            rms: rounded(mean_square.sqrt()),
            min: rounded(self.range.min),
            percentile_5,
            median,
            percentile_95,
            max: rounded(self.range.max),
        })
    }

    pub fn volumes(&self) -> Volumes {
        let units = |sum: i128| sum as f64 / MILLIONTHS;
        Volumes {
            fill: units(self.fill),
            cut: units(self.cut),
            net: units(self.cut - self.fill),
            area: units(self.area),
        }
    }
}

/// Writes the new depths minus the old to `into`, with their combined uncertainty, and adds them to `sums`. `area`
/// gives the square metres of a cell in a row.
pub fn subtract(
    old: &Surface,
    new: &Surface,
    area: impl Fn(i32) -> f64 + Sync,
    into: &Surface,
    sums: &mut Sums,
) -> Result<()> {
    let sums = Mutex::new(sums);
    let keys: BTreeSet<TileKey> = old.keys().into_iter().chain(new.keys()).collect();
    keys.into_par_iter().try_for_each(|key| {
        let tile = old.tiling().extent(key);
        let pairs = old.read(tile)?.into_iter().zip(new.read(tile)?);
        let mut own = Sums::default();
        into.edit(key, |_, cells| {
            for (((_, row), (before, after)), cell) in tile.cells().zip(pairs).zip(cells) {
                if before.is_filled() && after.is_filled() {
                    let difference = as_decimal(after.depth) - as_decimal(before.depth);
                    own.add(difference, area(row));
                    let uncertainty = before.uncertainty.hypot(after.uncertainty);
                    *cell = Cell { depth: difference as f32, uncertainty, ..Cell::EMPTY };
                } else {
                    own.only_old += u64::from(before.is_filled());
                    own.only_new += u64::from(after.is_filled());
                }
            }
        })?;
        lock(&sums).merge(&own);
        Ok(())
    })
}
