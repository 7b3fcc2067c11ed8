//! Places soundings on the lattice and sorts out which tiles need them.

use std::ops;

use leadline_algorithms::{Extent, Sounding};
use rustc_hash::FxHashMap;

use super::Gridder;
use super::shares::Share;
use crate::model::{Batch, Lattice, Range, TileKey};
use crate::{Error, Result};

/// The most cells that a sounding may reach. Beyond it, the work for each is unreasonable.
const WIDEST_HALO: f64 = 1024.0;

/// A batch on the lattice, as runs of soundings that go to one tile.
pub struct Routed {
    pub(super) soundings: Vec<Sounding>,
    /// A run near a tile's edge is listed for its neighbours too.
    pub(super) runs: Vec<(TileKey, ops::Range<u32>)>,
    pub(super) source: u32,
    /// How many columns and rows away these soundings can matter.
    pub(super) halo: (i32, i32),
    /// The soundings outside the cells wanted, or off the lattice altogether.
    pub outside: u64,
}

impl Gridder<'_> {
    /// Routes a batch in the lattice's CRS. `source` numbers its file.
    pub fn route(&self, batch: &Batch, source: u32) -> Result<Routed> {
        Ok(self.route_placed(place(self.lattice, batch), self.halo(batch)?, source))
    }

    /// Routes what an existing grid gives the cells.
    pub fn route_shares(&self, shares: &[Share]) -> Routed {
        self.route_placed(bytemuck::pod_collect_to_vec(shares), (0, 0), 0)
    }

    fn route_placed(&self, mut soundings: Vec<Sounding>, halo: (i32, i32), source: u32) -> Routed {
        let near = self.limit.grown(halo.0, halo.1);
        let outside = soundings.iter().filter(|s| !self.limit.contains(s.column, s.row)).count() as u64;
        if outside > 0 {
            soundings.retain(|sounding| near.contains(sounding.column, sounding.row));
        }
        let wanted = self.tiling.covering(self.limit);
        let tiles_of = |s: &Sounding| {
            self.tiling.covering(Extent::new(
                s.column - halo.0,
                s.row - halo.1,
                s.column + halo.0 + 1,
                s.row + halo.1 + 1,
            ))
        };
        let (mut runs, mut start) = (Vec::new(), 0);
        while let Some(tiles) = soundings.get(start).map(tiles_of) {
            let end = start + 1 + soundings[start + 1..].iter().take_while(|next| tiles_of(next) == tiles).count();
            runs.extend(
                tiles.intersection(&wanted).cells().map(|(column, row)| ((row, column), start as u32..end as u32)),
            );
            start = end;
        }
        let mut routed = Routed { soundings, runs, source, halo, outside };
        if routed.runs.len() > routed.soundings.len() / 8 {
            routed.gather();
        }
        routed
    }

    /// A halo wide enough for every sounding of the batch. Estimators ignore any excess.
    fn halo(&self, batch: &Batch) -> Result<(i32, i32)> {
        let geographic = self.lattice.crs.is_geographic();
        let poleward =
            if geographic { self.lattice.to_cells(0.0, Range::of(&batch.y).magnitude()).1 as i32 } else { 0 };
        // Cells are narrowest toward the poles and shortest at the equator.
        let mut spacing = self.lattice.spacing(poleward);
        spacing.y = self.lattice.spacing(0).y;
        let depth = if self.fold().is_some() { 0.0 } else { Range::of(&batch.depth).magnitude() };
        let reach = match self.estimator.as_fold() {
            Some(_) => self.estimator.reach(0.0, 0.0, spacing),
            None => self.estimator.reach(depth, Range::of(&batch.thu).magnitude(), spacing),
        };
        let margin = f64::from(self.estimator.margin(spacing));
        let slack = if geographic && (reach + margin > 0.0 || self.screen.is_some()) { 1.0 } else { 0.0 };
        let cells = |size: f64| {
            let halo = if reach > 0.0 { (reach / size + 0.501).floor() } else { 0.0 } + margin;
            self.screen.map_or(halo, |screen| screen.widen(halo, depth, spacing, size)) + slack
        };
        match (cells(spacing.x), cells(spacing.y)) {
            (columns, rows) if columns.max(rows) <= WIDEST_HALO => Ok((columns as i32, rows as i32)),
            (columns, rows) => Err(Error::Data(format!(
                "a sounding would reach {} cells away, and the limit is {WIDEST_HALO}; use larger cells or a smaller radius",
                columns.max(rows)
            ))),
        }
    }
}

/// A batch's soundings on the lattice.
pub fn place(lattice: Lattice, batch: &Batch) -> Vec<Sounding> {
    let split = |cells: f64| {
        // NaN and the far beyond land in a cell that no limit holds.
        let cells = if cells.abs() < Lattice::LIMIT { cells } else { f64::from(i32::MAX) };
        let cell = cells as i32 - i32::from(cells < f64::from(cells as i32));
        (cell, (cells - f64::from(cell) - 0.5) as f32)
    };
    let place = |(index, ((&x, &y), &depth)): (usize, _)| {
        let (x, y) = lattice.to_cells(x, y);
        let ((column, east), (row, north)) = (split(x), split(y));
        let known = |column: &[f32]| column.get(index).copied().unwrap_or(0.0);
        Sounding { column, row, east, north, depth, tvu: known(&batch.tvu), thu: known(&batch.thu) }
    };
    batch.x.iter().zip(&batch.y).zip(&batch.depth).enumerate().map(place).collect()
}

impl Routed {
    /// Brings each tile's soundings together, in order: input that jumps about makes runs too short.
    fn gather(&mut self) {
        let mut slots = FxHashMap::default();
        let mut tiles: Vec<(TileKey, ops::Range<u32>)> = Vec::new();
        let mut slot_of = |(key, run): &(TileKey, ops::Range<u32>)| {
            let slot = *slots.entry(*key).or_insert(tiles.len());
            if slot == tiles.len() {
                tiles.push((*key, 0..0));
            }
            tiles[slot].1.end += run.end - run.start;
            slot
        };
        let slots: Vec<usize> = self.runs.iter().map(&mut slot_of).collect();
        let mut total = 0;
        for (_, range) in &mut tiles {
            (*range, total) = (total..total, total + range.end);
        }
        // A wide halo would multiply the soundings; as runs they are only referred to.
        if total as usize > 4 * self.soundings.len() {
            return;
        }
        let mut gathered = bytemuck::zeroed_vec(total as usize);
        for ((_, run), slot) in self.runs.iter().zip(slots) {
            for index in run.clone() {
                gathered[tiles[slot].1.end as usize] = self.soundings[index as usize];
                tiles[slot].1.end += 1;
            }
        }
        (self.soundings, self.runs) = (gathered, tiles);
    }
}
