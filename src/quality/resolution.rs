//! The cell size that a survey's soundings are dense enough for.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::order::{ENOUGH_SOUNDINGS, PASS_SHARE};
use crate::model::{Batch, Bounds, Lattice, Thinning, rarity};
use crate::{Error, Result};

/// The most cells of one size that are counted. A share near 95 % is then known to a tenth of a per cent.
const MOST_CELLS: u64 = 1 << 16;

/// The foot of the first band of depths, in metres. Each further band ends twice as deep, as NOAA's do.
const FIRST_BAND: f64 = 20.0;

/// How `--resolution auto` chose.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CellSizeChoice {
    /// The finest size, in metres, at which 95 % of the cells that are sounded have five soundings.
    pub chosen: f64,
    /// The figures for that size and those beside it.
    pub sizes: Vec<CellSizeShare>,
    /// The same for each band of depth alone.
    pub bands: Vec<DepthBand>,
}

/// How dense the soundings are at one cell size.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct CellSizeShare {
    /// In metres.
    pub cell_size: f64,
    /// The share of the cells that are sounded that have five soundings.
    pub share: f64,
}

/// How dense the soundings are between two depths.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DepthBand {
    /// Its least depth in metres. The first band also holds what dries.
    pub from: f64,
    /// Its greatest.
    pub to: f64,
    /// The share of its cells that have five soundings, at the size chosen.
    pub share: f64,
    /// The finest size that it would bear alone, if any.
    pub finest: Option<f64>,
}

#[derive(Default)]
struct Sounded {
    soundings: u64,
    depths: f64,
}

/// Counts the soundings in a sample of one lattice's cells.
pub struct Census {
    lattice: Lattice,
    bounds: Option<Bounds>,
    thinning: Thinning,
    cells: FxHashMap<[i32; 2], Sounded>,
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

impl Census {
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
            cell.depths += depth;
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

    fn figure(&self) -> CellSizeShare {
        CellSizeShare { cell_size: self.cell_size(), share: self.counts(None).share() }
    }
}

impl Sounded {
    fn band(&self) -> i32 {
        let depth = self.depths / self.soundings as f64;
        if depth < FIRST_BAND { 0 } else { (depth / FIRST_BAND).log2() as i32 + 1 }
    }
}

/// `censuses` run from the finest cells to the coarsest.
pub fn choose_cell_size(censuses: &[Census]) -> Result<CellSizeChoice> {
    let finest = |band: Option<i32>| censuses.iter().position(|census| census.counts(band).share() >= PASS_SHARE);
    let Some(place) = finest(None) else {
        let best = censuses.iter().map(Census::figure).max_by(|one, other| one.share.total_cmp(&other.share));
        let best = best.map(|best| format!(" (at best {:.1} %, at {} m)", 100.0 * best.share, best.cell_size));
        return Err(Error::Data(format!(
            "at none of S-102's cell sizes do 95 % of cells have five soundings{}; give --resolution in metres",
            best.unwrap_or_default()
        )));
    };

    let chosen = &censuses[place];
    let mut bands = BTreeMap::new();
    for band in chosen.cells.values().map(Sounded::band) {
        bands.entry(band).or_insert_with(|| {
            let to = FIRST_BAND * 2f64.powi(band);
            DepthBand {
                from: if band == 0 { 0.0 } else { to / 2.0 },
                to,
                share: chosen.counts(Some(band)).share(),
                finest: finest(Some(band)).map(|place| censuses[place].cell_size()),
            }
        });
    }
    Ok(CellSizeChoice {
        chosen: chosen.cell_size(),
        sizes: censuses[place.saturating_sub(1)..censuses.len().min(place + 2)].iter().map(Census::figure).collect(),
        bands: bands.into_values().collect(),
    })
}
