//! Finds which tiles need which soundings.

use std::ops;

use leadline_algorithms::{Extent, Sounding};

use super::halo::Halo;
use super::marks::Marks;
use super::setup::Setup;
use super::shoals::SLOPE_CELLS;
use crate::model::{Batch, Range, TileKey, Tiling};
use crate::system::vector::vectorised;
use crate::{Error, Result};

/// The most cells that a sounding may reach. Beyond it, the work for each is unreasonable.
const WIDEST_HALO: f64 = 2048.0;

/// The most tiles that a batch is sorted among: a counter for each must stay in the cache.
const MOST_GATHERED_TILES: usize = 1 << 16;

/// A batch is sorted by tile if its runs are shorter than this on average, since sorting then costs less. The first
/// `FIRST_RUNS` runs are too few to decide by.
const SHORTEST_RUN: usize = 3;
const FIRST_RUNS: usize = 64;

/// Consecutive soundings that go to one tile.
pub(super) struct Run {
    pub tile: TileKey,
    pub soundings: ops::Range<u32>,
}

/// A batch on the lattice, as runs of soundings that go to one tile.
pub struct Routed {
    pub(super) soundings: Vec<Sounding>,
    /// A run near a tile's edge is listed for its neighbours too.
    pub(super) runs: Vec<Run>,
    /// Whether consecutive soundings lie far apart, so that their nodes will not be in the cache.
    pub(super) scattered: bool,
    /// Empty unless shoals are kept.
    pub(super) marks: Marks,
    pub(super) halo: Halo,
    /// The soundings outside the cells wanted, or off the lattice altogether.
    pub outside: u64,
}

/// A halo wide enough for every sounding of the batch. Estimators ignore any excess.
pub(super) fn halo_for(setup: &Setup, batch: &Batch) -> Result<Halo> {
    let Setup { estimator, lattice, keeps_shoals, .. } = setup;
    let geographic = lattice.crs.is_geographic();
    let (_, poleward) = if geographic { lattice.to_cells(0.0, Range::of(&batch.y).magnitude()) } else { (0.0, 0.0) };
    // Cells are narrowest toward the poles and shortest at the equator.
    let mut spacing = lattice.spacing(poleward as i32);
    spacing.y = lattice.spacing(0).y;

    let reach = match estimator.as_fold() {
        Some(_) => estimator.reach(0.0, 0.0, spacing),
        None => estimator.reach(Range::of(&batch.depth).magnitude(), Range::of(&batch.thu).magnitude(), spacing),
    };
    let margin = f64::from(estimator.margin(spacing));
    // Cells in degrees change their size from row to row.
    let slack = if geographic && reach + margin > 0.0 { 1.0 } else { 0.0 };
    let cells = |size: f64| {
        // A sounding lies up to half a cell from its node, and a little more once rounded.
        let halo = if reach > 0.0 { (reach / size + 0.501).floor() } else { 0.0 } + margin;
        (halo + slack).max(if *keeps_shoals { SLOPE_CELLS } else { 0.0 })
    };

    let columns = cells(spacing.x);
    let rows = cells(spacing.y);
    if columns.max(rows) <= WIDEST_HALO {
        return Ok(Halo { columns: columns as i32, rows: rows as i32 });
    }
    Err(Error::Data(format!(
        "a sounding would reach {} cells away, and the limit is {WIDEST_HALO}; use larger cells or a smaller radius",
        columns.max(rows)
    )))
}

/// Routes soundings that are on the lattice.
pub(super) fn route(setup: &Setup, mut soundings: Vec<Sounding>, mut marks: Marks, halo: Halo) -> Routed {
    let Setup { limit, tiling, .. } = *setup;
    let mut cells = cells_of(&soundings);
    let mut outside = 0;
    if limit.union(&cells) != limit {
        let near = halo.around(limit);
        outside = soundings.iter().filter(|one| !limit.contains(one.column, one.row)).count() as u64;
        let is_near = |one: &Sounding| near.contains(one.column, one.row);
        marks = marks.select((0..).zip(&soundings).filter(|(_, one)| is_near(one)).map(|(place, _)| place));
        soundings.retain(is_near);
        cells = cells.intersection(&near);
    }

    let touched = if soundings.is_empty() {
        Extent::EMPTY
    } else {
        tiling.covering(halo.around(cells)).intersection(&tiling.covering(limit))
    };
    let router = Router { tiling, halo, touched };
    if let Some(runs) = router.runs_in_input_order(&soundings) {
        return Routed { soundings, runs, marks, halo, outside, scattered: false };
    }
    let (order, runs) = router.gather(&soundings);
    let marks = marks.select(order.iter().copied());
    let soundings = order.into_iter().map(|index| soundings[index as usize]).collect();
    Routed { soundings, runs, marks, halo, outside, scattered: true }
}

/// The smallest extent that holds some soundings.
fn cells_of(soundings: &[Sounding]) -> Extent {
    // One is added only at the end, since a sounding off the lattice is in the very last cell.
    let corner = |one: &Sounding| Extent::new(one.column, one.row, one.column, one.row);
    let corners = vectorised(
        #[inline(always)]
        || soundings.iter().fold(Extent::EMPTY, |all, one| all.union(&corner(one))),
    );
    Extent { east: corners.east.saturating_add(1), north: corners.north.saturating_add(1), ..corners }
}

/// The columns, or the rows, whose soundings all go to the same tiles.
struct Band {
    first: i32,
    width: u32,
}

impl Band {
    #[inline(always)]
    fn new(tiles: ops::Range<i32>, shift: u32, halo: i32) -> Self {
        let first = ((tiles.start << shift) + halo).max(((tiles.end - 1) << shift) - halo);
        let end = (((tiles.start + 1) << shift) + halo).min((tiles.end << shift) - halo);
        Self { first, width: end.abs_diff(first) }
    }

    #[inline(always)]
    fn holds(&self, cell: i32) -> bool {
        (cell.wrapping_sub(self.first) as u32) < self.width
    }
}

/// A sounding, and one tile that needs it.
struct Assignment {
    /// The tile's index among the tiles that the batch touches.
    tile: u32,
    sounding: u32,
}

struct Router {
    tiling: Tiling,
    halo: Halo,
    /// The wanted tiles that the batch reaches, in columns and rows of tiles.
    touched: Extent,
}

impl Router {
    #[inline(always)]
    fn tiles_of(&self, sounding: &Sounding) -> Extent {
        self.tiling.covering(self.halo.around(Extent::cell(sounding.column, sounding.row)))
    }

    /// The runs in the order of the input; `None` if they are so short that it is faster to sort by tile.
    fn runs_in_input_order(&self, soundings: &[Sounding]) -> Option<Vec<Run>> {
        let shift = self.tiling.shift;
        // Sorting copies a sounding for each of its tiles, which is too costly with a halo of half a tile.
        let may_gather = self.touched.len() <= MOST_GATHERED_TILES && self.halo.widest() < 1 << shift.saturating_sub(1);

        let mut runs = Vec::new();
        let mut start = 0;
        while let Some(first) = soundings.get(start) {
            let tiles = self.tiles_of(first);
            let columns = Band::new(tiles.west..tiles.east, shift, self.halo.columns);
            let rows = Band::new(tiles.south..tiles.north, shift, self.halo.rows);
            let is_alike = |one: &&Sounding| columns.holds(one.column) & rows.holds(one.row);
            let end = start + 1 + soundings[start + 1..].iter().take_while(is_alike).count();
            for (column, row) in tiles.intersection(&self.touched).cells() {
                runs.push(Run { tile: TileKey { row, column }, soundings: start as u32..end as u32 });
            }

            start = end;
            if may_gather && runs.len() > FIRST_RUNS + start / SHORTEST_RUN {
                return None;
            }
        }
        Some(runs)
    }

    fn assignments(&self, soundings: &[Sounding]) -> Vec<Assignment> {
        let touched = self.touched;
        let place = |column: i32, row: i32| {
            (row - touched.south) as u32 * touched.columns() as u32 + (column - touched.west) as u32
        };

        let mut assignments = Vec::with_capacity(soundings.len());
        if self.halo == Halo::NONE {
            assignments.extend((0..).zip(soundings).map(|(sounding, one)| {
                let key = self.tiling.key(one.column, one.row);
                Assignment { tile: place(key.column, key.row), sounding }
            }));
            return assignments;
        }
        for (sounding, one) in (0..).zip(soundings) {
            let tiles = self.tiles_of(one).intersection(&touched);
            for row in tiles.south..tiles.north {
                for column in tiles.west..tiles.east {
                    assignments.push(Assignment { tile: place(column, row), sounding });
                }
            }
        }
        assignments
    }

    /// The order that brings each tile's soundings together, by a counting sort, and their runs in it.
    fn gather(&self, soundings: &[Sounding]) -> (Vec<u32>, Vec<Run>) {
        let assignments = self.assignments(soundings);
        let mut counts = vec![0u32; self.touched.len()];
        for assignment in &assignments {
            counts[assignment.tile as usize] += 1;
        }

        // Each count becomes the place of its tile's next sounding.
        let mut next = counts;
        let mut runs = Vec::new();
        let mut total = 0;
        for ((column, row), next) in self.touched.cells().zip(&mut next).filter(|(_, count)| **count > 0) {
            let count = std::mem::replace(next, total);
            runs.push(Run { tile: TileKey { row, column }, soundings: total..total + count });
            total += count;
        }

        let mut order = vec![0; assignments.len()];
        for assignment in assignments {
            let next = &mut next[assignment.tile as usize];
            order[*next as usize] = assignment.sounding;
            *next += 1;
        }
        (order, runs)
    }
}
