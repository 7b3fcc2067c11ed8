//! Chooses the finest resolution that the density of a survey's soundings supports.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::order::{ENOUGH_SOUNDINGS, PASS_SHARE};
use crate::model::{Batch, Bounds, Lattice, Thinning, rarity};
use crate::{Error, Result};

/// The most cells of one size that are counted. A share near 95 % is then known to a tenth of a per cent.
const MOST_CELLS: u64 = 1 << 16;

/// The greatest depth of the first band, in metres. Each further band ends twice as deep, as NOAA's do.
const FIRST_BAND: f64 = 20.0;

/// How `--resolution auto` chose.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CellSizeChoice {
    /// The finest size, in metres, at which 95 % of the cells that are sounded have five soundings.
    pub chosen: f64,
    /// The figures for that size, and for the next finer and the next coarser size.
    pub sizes: Vec<CellSizeShare>,
    /// The figures for each band of depth.
    pub bands: Vec<DepthBand>,
}

/// How dense the soundings are at one cell size.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct CellSizeShare {
    /// In metres.
    pub cell_size: f64,
    /// The share of the sounded cells that have five soundings or more.
    pub share: f64,
}

/// How dense the soundings are between two depths.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DepthBand {
    /// Its least depth in metres. The first band also holds drying heights.
    pub from: f64,
    /// Its greatest depth in metres.
    pub to: f64,
    /// The share of its cells that have five soundings, at the size chosen.
    pub share: f64,
    /// The finest size that this band alone would support, if any.
    pub finest: Option<f64>,
}

#[derive(Default)]
struct SoundedCell {
    soundings: u64,
    depth_sum: f64,
}

/// Counts the soundings in a sample of one lattice's cells.
pub struct DensitySample {
    lattice: Lattice,
    bounds: Option<Bounds>,
    thinning: Thinning,
    cells: FxHashMap<[i32; 2], SoundedCell>,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    cells: u64,
    dense: u64,
}

impl Counts {
    fn share(self) -> f64 {
        self.dense as f64 / self.cells.max(1) as f64
    }
}

impl DensitySample {
    pub fn new(lattice: Lattice, bounds: Option<Bounds>) -> Self {
        Self { lattice, bounds, thinning: Thinning::new(MOST_CELLS), cells: FxHashMap::default() }
    }

    pub fn add(&mut self, batch: &Batch) {
        for ((&x, &y), depth) in batch.x.iter().zip(&batch.y).zip(&batch.depth) {
            let (column, row) = self.lattice.to_cells(x, y);
            let [column, row] = [column, row].map(|cells| cells.floor() as i32);
            let is_within = || (x + y).is_finite() && self.bounds.is_none_or(|all| all.contains(x, y));
            if !self.thinning.keeps(rarity(column, row)) || !is_within() {
                continue;
            }

            let cell = self.cells.entry([column, row]).or_default();
            cell.soundings += 1;
            cell.depth_sum += depth;
            if cell.soundings == 1 && self.thinning.add(rarity(column, row)) {
                self.cells.retain(|[column, row], _| self.thinning.keeps(rarity(*column, *row)));
            }
        }
    }

    fn cell_size(&self) -> f64 {
        self.lattice.step.0
    }

    /// The counts in one band of depth, or in all.
    fn counts(&self, band: Option<i32>) -> Counts {
        let mut counts = Counts::default();
        for cell in self.cells.values().filter(|cell| band.is_none_or(|band| cell.band() == band)) {
            counts.cells += 1;
            counts.dense += u64::from(cell.soundings >= ENOUGH_SOUNDINGS.into());
        }
        counts
    }

    fn size_share(&self) -> CellSizeShare {
        CellSizeShare { cell_size: self.cell_size(), share: self.counts(None).share() }
    }
}

impl SoundedCell {
    fn band(&self) -> i32 {
        let depth = self.depth_sum / self.soundings as f64;
        if depth < FIRST_BAND { 0 } else { (depth / FIRST_BAND).log2() as i32 + 1 }
    }
}

/// `samples` must be in order from the finest cells to the coarsest.
pub fn choose_cell_size(samples: &[DensitySample]) -> Result<CellSizeChoice> {
    let finest = |band: Option<i32>| samples.iter().position(|sample| sample.counts(band).share() >= PASS_SHARE);
    let Some(index) = finest(None) else {
        let best = samples.iter().map(DensitySample::size_share).max_by(|one, other| one.share.total_cmp(&other.share));
        let best = best.map(|best| format!(" (at best {:.1} %, at {} m)", 100.0 * best.share, best.cell_size));
        return Err(Error::Data(format!(
            "at none of S-102's cell sizes do 95 % of cells have five soundings{}; give --resolution in metres",
            best.unwrap_or_default()
        )));
    };

    let chosen = &samples[index];
    let mut bands = BTreeMap::new();
    for band in chosen.cells.values().map(SoundedCell::band) {
        bands.entry(band).or_insert_with(|| {
            let to = FIRST_BAND * 2f64.powi(band);
            DepthBand {
                from: if band == 0 { 0.0 } else { to / 2.0 },
                to,
                share: chosen.counts(Some(band)).share(),
                finest: finest(Some(band)).map(|index| samples[index].cell_size()),
            }
        });
    }
    Ok(CellSizeChoice {
        chosen: chosen.cell_size(),
        sizes: samples[index.saturating_sub(1)..samples.len().min(index + 2)]
            .iter()
            .map(DensitySample::size_share)
            .collect(),
        bands: bands.into_values().collect(),
    })
}
