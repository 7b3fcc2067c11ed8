//! One surface less another on the same lattice, and what the differences add up to.

use std::collections::BTreeSet;
use std::sync::Mutex;

use rayon::prelude::*;
use serde::Serialize;

use crate::Result;
use crate::model::{Cell, Distribution, Range, Surface, TileKey, as_decimal};
use crate::system::lock;

/// Sums are kept in whole millionths, so that no order of adding changes them.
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
    /// The least: where the new surface is shoaler by most.
    pub min: f64,
    /// The fifth percentile, to the millimetre.
    pub percentile_5: f64,
    /// The median, likewise.
    pub median: f64,
    /// The 95th percentile, likewise.
    pub percentile_95: f64,
    /// The greatest.
    pub max: f64,
}

/// Cubic metres of seabed, where both surfaces have a depth.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Volumes {
    /// What has come, where the new surface is shoaler.
    pub fill: f64,
    /// What has gone, where it is deeper.
    pub cut: f64,
    /// The cut less the fill.
    pub net: f64,
    /// The square metres that were compared.
    pub area: f64,
}

#[derive(Clone)]
pub struct Sums {
    /// The nodes that both have.
    pub nodes: u64,
    pub only_old: u64,
    pub only_new: u64,
    /// Those that both have, and that are left out.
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
        let tidy = |metres: f64| (metres * MILLIONTHS).round() / MILLIONTHS;
        Some(DifferenceStatistics {
            mean: tidy(mean),
            standard_deviation: tidy((mean_square - mean * mean).max(0.0).sqrt()),
            rms: tidy(mean_square.sqrt()),
            min: tidy(self.range.min),
            percentile_5,
            median,
            percentile_95,
            max: tidy(self.range.max),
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

/// Enters the new depths less the old in a third surface, with their joint uncertainty, and adds them to `sums`.
/// `area` gives the square metres of a cell in a row.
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
