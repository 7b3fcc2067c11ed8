//! Places soundings on the lattice and sorts out which tiles need them.

use std::ops;

use leadline_algorithms::{Extent, Sounding};

use super::Gridder;
use super::shares::Share;
use crate::model::{Batch, Lattice, Range, TileKey};
use crate::system::vector::vectorised;
use crate::{Error, Result};

/// The most cells that a sounding may reach. Beyond it, the work for each is unreasonable.
const WIDEST_HALO: f64 = 1024.0;

type Run = (TileKey, ops::Range<u32>);

/// A batch on the lattice, as runs of soundings that go to one tile.
pub struct Routed {
    pub(super) soundings: Vec<Sounding>,
    /// A run near a tile's edge is listed for its neighbours too.
    pub(super) runs: Vec<Run>,
    /// Whether the soundings jump about, so that their nodes will not be in the cache.
    pub(super) scattered: bool,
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
        let cells = vectorised(
            #[inline(always)]
            || {
                soundings
                    .iter()
                    .fold(Extent::EMPTY, |all, one| all.union(&Extent::new(one.column, one.row, one.column, one.row)))
            },
        );
        let (mut cells, mut outside) =
            (Extent { east: cells.east.saturating_add(1), north: cells.north.saturating_add(1), ..cells }, 0);
        if self.limit.union(&cells) != self.limit {
            let near = self.limit.grown(halo.0, halo.1);
            outside = soundings.iter().filter(|one| !self.limit.contains(one.column, one.row)).count() as u64;
            soundings.retain(|one| near.contains(one.column, one.row));
            cells = cells.intersection(&near);
        }
        let (wanted, shift) = (self.tiling.covering(self.limit), self.tiling.shift);
        let tiles_of = |one: &Sounding| self.tiling.covering(Extent::cell(one.column, one.row).grown(halo.0, halo.1));
        let touched = if soundings.is_empty() {
            Extent::EMPTY
        } else {
            self.tiling.covering(cells.grown(halo.0, halo.1)).intersection(&wanted)
        };
        // A wide halo would multiply the soundings, and scattered tiles the table.
        let may_gather = touched.len() <= 1 << 16 && halo.0.max(halo.1) < 1 << shift.saturating_sub(1);
        let (mut runs, mut start) = (Vec::new(), 0);
        while let Some(tiles) = soundings.get(start).map(tiles_of) {
            // The first of the columns or rows whose soundings go to the same tiles, and their number.
            let alike = |first: i32, end: i32, halo: i32| {
                let low = ((first << shift) + halo).max(((end - 1) << shift) - halo);
                (low, (((first + 1) << shift) + halo).min((end << shift) - halo).abs_diff(low))
            };
            let ((west, columns), (south, rows)) =
                (alike(tiles.west, tiles.east, halo.0), alike(tiles.south, tiles.north, halo.1));
            let is_alike = |one: &&Sounding| {
                ((one.column.wrapping_sub(west) as u32) < columns) & ((one.row.wrapping_sub(south) as u32) < rows)
            };
            let end = start + 1 + soundings[start + 1..].iter().take_while(is_alike).count();
            runs.extend(
                tiles.intersection(&wanted).cells().map(|(column, row)| ((row, column), start as u32..end as u32)),
            );
            start = end;
            if may_gather && runs.len() > 64 + start / 3 {
                let (soundings, runs) = gather(&soundings, touched, halo == (0, 0), tiles_of);
                return Routed { soundings, runs, source, halo, outside, scattered: true };
            }
        }
        Routed { soundings, runs, source, halo, outside, scattered: false }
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
    const GROUP: usize = 64;
    /// Added to a whole number, this leaves it in the low bits, which vector instructions can take.
    const TO_BITS: f64 = 6_755_399_441_055_744.0;
    let on_axis = |along: f64| {
        // NaN and the far beyond land in a cell that no limit holds.
        let along = if along.abs() < Lattice::LIMIT { along } else { f64::from(i32::MAX) };
        ((along.floor() + TO_BITS).to_bits() as u32, ((along - along.floor() - 0.5) as f32).to_bits())
    };
    let pair = |first: u32, second: u32| match cfg!(target_endian = "little") {
        true => u64::from(first) | u64::from(second) << 32,
        false => u64::from(second) | u64::from(first) << 32,
    };
    let mut soundings = Vec::with_capacity(batch.len());
    vectorised(
        #[inline(always)]
        || {
            // A sounding is built as four words, since the compiler can interleave only columns of one type.
            let mut words = [[0u64; 4]; GROUP];
            for start in (0..batch.len()).step_by(GROUP) {
                let count = GROUP.min(batch.len() - start);
                let [xs, ys, depths] = [&batch.x, &batch.y, &batch.depth].map(|column| &column[start..][..count]);
                let [tvus, thus] = [&batch.tvu, &batch.thu]
                    .map(|column| &column.get(start..start + count).unwrap_or(&[0.0; GROUP])[..count]);
                for index in 0..count {
                    let (x, y) = lattice.to_cells(xs[index], ys[index]);
                    let ((column, east), (row, north)) = (on_axis(x), on_axis(y));
                    let tpu = pair(tvus[index].to_bits(), thus[index].to_bits());
                    words[index] = [pair(column, row), pair(east, north), depths[index].to_bits(), tpu];
                }
                soundings.extend_from_slice(bytemuck::cast_slice(&words[..count]));
            }
        },
    );
    soundings
}

/// Brings each tile's soundings together, in order: input that jumps about makes runs too short.
fn gather(
    soundings: &[Sounding],
    touched: Extent,
    single: bool,
    tiles_of: impl Fn(&Sounding) -> Extent,
) -> (Vec<Sounding>, Vec<Run>) {
    let mut claims: Vec<(u32, u32)> = Vec::with_capacity(soundings.len());
    let slot = |(column, row): (i32, i32)| {
        (row - touched.south) as u32 * touched.columns() as u32 + (column - touched.west) as u32
    };
    match single {
        true => claims
            .extend((0..).zip(soundings).map(|(index, one)| (slot((tiles_of(one).west, tiles_of(one).south)), index))),
        false => (0..).zip(soundings).for_each(|(index, one)| {
            tiles_of(one).intersection(&touched).cells().for_each(|tile| claims.push((slot(tile), index)))
        }),
    }
    let (mut next, mut runs, mut total, mut order) = (vec![0; touched.len()], Vec::new(), 0, vec![0; claims.len()]);
    claims.iter().for_each(|(slot, _)| next[*slot as usize] += 1);
    for ((column, row), next) in touched.cells().zip(&mut next).filter(|(_, count)| **count > 0) {
        runs.push(((row, column), total..total + *next));
        (*next, total) = (total, total + *next);
    }
    for (slot, index) in claims {
        order[next[slot as usize] as usize] = index;
        next[slot as usize] += 1;
    }
    (order.into_iter().map(|index| soundings[index as usize]).collect(), runs)
}
