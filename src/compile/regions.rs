//! Holes and islands of a surface: finding, filling and trimming them.

use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::{Extent, Region, Run, bridge, holes, islands};
use rayon::prelude::*;

use super::cells::interpolated;
use crate::model::{Audit, Cause, Cell, Finding, Lattice, Surface, TileKey, Tiling, as_decimal};
use crate::{Error, Result};

/// The widest gap that can be filled, in cells.
const WIDEST_GAP: f64 = 256.0;

/// The runs of cells that pass a test, sorted.
pub fn runs_of(surface: &Surface, test: fn(&Cell) -> bool) -> Result<Vec<Run>> {
    let band = |keys: &[TileKey]| {
        let mut runs: Vec<Run> = Vec::new();
        for key in keys {
            surface.visit(surface.tiling().extent(*key), |column, row, cell| match runs.last_mut() {
                _ if !test(cell) => {}
                Some(run) if (run.row, run.east) == (row, column) => run.east += 1,
                _ => runs.push(Run { row, west: column, east: column + 1 }),
            })?;
        }
        runs.sort_unstable();
        runs.dedup_by(|next, run| {
            let joins = (run.row, run.east) == (next.row, next.west);
            run.east = if joins { next.east } else { run.east };
            joins
        });
        Ok(runs)
    };
    Ok(surface.keys().par_chunk_by(|a, b| a.0 == b.0).map(band).collect::<Result<Vec<_>>>()?.concat())
}

/// Some regions' runs, cut at the edges of tiles, each with its region's number.
fn by_tile(regions: &[Region], tiling: Tiling) -> BTreeMap<TileKey, Vec<(usize, Extent)>> {
    let mut tiles = BTreeMap::<TileKey, Vec<_>>::new();
    for (number, run) in
        regions.iter().enumerate().flat_map(|(number, region)| region.0.iter().map(move |run| (number, run)))
    {
        let cells = Extent::new(run.west, run.row, run.east, run.row + 1);
        for key in tiling.keys(cells) {
            tiles.entry(key).or_default().push((number, cells.intersection(&tiling.extent(key))));
        }
    }
    tiles
}

/// Empties the detached groups of at most `largest` nodes, and gives the number of soundings in them.
pub fn trim_islands(surface: &Surface, largest: u64, audit: &mut Audit) -> Result<u64> {
    let islands = islands(&runs_of(surface, Cell::is_filled)?, largest);
    let (mut soundings, mut shoalest) = (0, vec![None::<Finding>; islands.len()]);
    for (key, runs) in by_tile(&islands, surface.tiling()) {
        surface.edit(key, |extent, cells| {
            for (island, (column, row)) in runs.iter().flat_map(|(island, run)| run.cells().map(|cell| (*island, cell)))
            {
                let Some(index) = extent.index(column, row) else { continue };
                let Cell { depth, uncertainty, soundings: held, .. } =
                    std::mem::replace(&mut cells[index], Cell::EMPTY);
                soundings += u64::from(held);
                if shoalest[island].is_none_or(|least| (depth, row, column) < (least.depth, least.row, least.column)) {
                    let (cause, before, after) = (Cause::Trimmed, (depth, uncertainty), f32::NAN);
                    shoalest[island] =
                        Some(Finding { cause, column, row, offset: (0.0, 0.0), depth, before, after, file: None });
                }
            }
        })?;
    }
    shoalest.into_iter().flatten().for_each(|finding| audit.add(finding));
    Ok(soundings)
}

/// Fills each enclosed hole that is nowhere wider than `width` metres.
pub fn fill_gaps(surface: &Surface, lattice: &Lattice, width: f64) -> Result<()> {
    let spacing = lattice.spacing(surface.totals().extent.south);
    if width / spacing.size() > WIDEST_GAP {
        return Err(Error::usage(format!("--fill-gaps is limited to {WIDEST_GAP} cells; use larger cells")));
    }
    let cells = |size: f64| (width / size + 1e-9) as i32;
    let mut holes = holes(&runs_of(surface, Cell::is_filled)?);
    holes.retain(|hole| !hole.holds_block(cells(spacing.x) + 1, cells(spacing.y) + 1));
    let (tiles, steps) = (by_tile(&holes, surface.tiling()), 2 * cells(spacing.size()) + 1);
    // The cells for a tile's holes; `None` where the hole is too wide after all, or holds land or soundings.
    let bridged = |key: TileKey, runs: &[(usize, Extent)]| {
        let around = surface.tiling().extent(key).grown(steps, steps);
        let known = surface.read(around)?;
        let at = |column: i32, row: i32| around.index(column, row).map(|index| &known[index]);
        let fill = |column: i32, row: i32| {
            let measured = |east, north| {
                let cell = at(column + east, row + north).filter(|cell| cell.is_measured())?;
                Some((as_decimal(cell.depth), as_decimal(cell.uncertainty.max(0.0))))
            };
            let found = at(column, row)?.is_blank().then(|| bridge(lattice.spacing(row), steps, measured))??;
            let quality = interpolated(at(column + found.nearest.0, row + found.nearest.1)?.quality);
            let mut cell = Cell { flags: Cell::INTERPOLATED, ..Cell::EMPTY };
            cell.set(found.depth, found.uncertainty, quality);
            (2.0 * found.distance <= width + spacing.x.max(spacing.y) + 1e-9).then_some(cell)
        };
        let cells = runs
            .iter()
            .flat_map(|(hole, run)| run.cells().map(|(column, row)| (*hole, column, row, fill(column, row))));
        Ok::<Vec<_>, Error>(cells.collect())
    };
    let refused = tiles.par_iter().map(|(key, runs)| {
        Ok(bridged(*key, runs)?.into_iter().filter(|(_, _, _, cell)| cell.is_none()).map(|(hole, ..)| hole).collect())
    });
    let refused: BTreeSet<usize> = refused.collect::<Result<Vec<BTreeSet<_>>>>()?.into_iter().flatten().collect();
    tiles.into_par_iter().try_for_each(|(key, mut runs)| {
        runs.retain(|(hole, _)| !refused.contains(hole));
        let filled = bridged(key, &runs)?;
        surface.edit(key, |extent, cells| {
            for (index, cell) in filled.iter().filter_map(|&(_, column, row, cell)| extent.index(column, row).zip(cell))
            {
                cells[index] = cell;
            }
        })
    })
}
