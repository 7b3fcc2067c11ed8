//! Holes and islands of a surface: finding, filling and trimming them.

use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::{Extent, Region, Run, Spacing, bridge, holes, islands};
use rayon::prelude::*;

use super::cells::interpolated;
use crate::model::{Audit, Cause, Cell, Finding, Lattice, Surface, TileKey, Tiling, as_decimal};
use crate::{Error, Result};

/// The widest gap that can be filled, in cells.
const WIDEST_GAP: f64 = 256.0;

/// A width that is a whole number of cells in decimal must count as one in binary too.
const ROUNDING: f64 = 1e-9;

/// The runs of cells that pass a test, sorted.
pub fn runs_of(surface: &Surface, test: fn(&Cell) -> bool) -> Result<Vec<Run>> {
    let keys = surface.keys();
    let bands = keys.par_chunk_by(|a, b| a.row == b.row).map(|band| runs_in_band(surface, band, test));
    Ok(bands.collect::<Result<Vec<_>>>()?.concat())
}

/// The same for one row of tiles.
pub fn runs_in_band(surface: &Surface, band: &[TileKey], test: fn(&Cell) -> bool) -> Result<Vec<Run>> {
    runs_within(surface, band.iter().map(|key| surface.tiling().extent(*key)), test)
}

/// The same within some extents that do not overlap.
pub fn runs_within(
    surface: &Surface,
    extents: impl IntoIterator<Item = Extent>,
    test: fn(&Cell) -> bool,
) -> Result<Vec<Run>> {
    let mut runs: Vec<Run> = Vec::new();
    for extent in extents {
        surface.visit(extent, |column, row, cell| {
            if test(cell) {
                extend_runs(&mut runs, column, row);
            }
        })?;
    }

    // Runs that a tile's edge cut are joined again.
    runs.sort_unstable();
    runs.dedup_by(|next, run| {
        let joins = run.row == next.row && run.east == next.west;
        if joins {
            run.east = next.east;
        }
        joins
    });
    Ok(runs)
}

/// Adds a cell to the last run if it lies at its end, or else starts a run.
#[inline]
pub fn extend_runs(runs: &mut Vec<Run>, column: i32, row: i32) {
    match runs.last_mut() {
        Some(run) if run.row == row && run.east == column => run.east += 1,
        _ => runs.push(Run { row, west: column, east: column + 1 }),
    }
}

/// The part of a region's run that lies in one tile.
struct Piece {
    /// The region's number.
    region: usize,
    cells: Extent,
}

fn by_tile(regions: &[Region], tiling: Tiling) -> BTreeMap<TileKey, Vec<Piece>> {
    let mut tiles = BTreeMap::<TileKey, Vec<Piece>>::new();
    for (region, Region(runs)) in regions.iter().enumerate() {
        for run in runs {
            let cells = Extent::new(run.west, run.row, run.east, run.row + 1);
            for key in tiling.keys(cells) {
                tiles.entry(key).or_default().push(Piece { region, cells: cells.intersection(&tiling.extent(key)) });
            }
        }
    }
    tiles
}

/// Empties the detached groups of at most `largest` nodes, and gives the number of soundings in them.
pub fn trim_islands(surface: &Surface, largest: u64, audit: &mut Audit) -> Result<u64> {
    let islands = islands(&runs_of(surface, Cell::is_filled)?, largest);
    let mut soundings = 0;
    let mut shoalest: Vec<Option<Finding>> = vec![None; islands.len()];
    for (key, pieces) in by_tile(&islands, surface.tiling()) {
        surface.edit(key, |extent, cells| {
            for piece in &pieces {
                for (column, row) in piece.cells.cells() {
                    let Some(index) = extent.index(column, row) else { continue };
                    let cell = std::mem::replace(&mut cells[index], Cell::EMPTY);
                    soundings += u64::from(cell.soundings);

                    let least = &mut shoalest[piece.region];
                    if least.is_none_or(|least| (cell.depth, row, column) < (least.depth, least.row, least.column)) {
                        *least = Some(trimmed(column, row, &cell));
                    }
                }
            }
        })?;
    }

    for finding in shoalest.into_iter().flatten() {
        audit.add(finding);
    }
    Ok(soundings)
}

fn trimmed(column: i32, row: i32, cell: &Cell) -> Finding {
    Finding {
        cause: Cause::Trimmed,
        column,
        row,
        east: 0.0,
        north: 0.0,
        depth: cell.depth,
        depth_before: cell.depth,
        uncertainty_before: cell.uncertainty,
        after: f32::NAN,
        file: None,
        cluster: None,
    }
}

/// Fills each enclosed hole that is nowhere wider than `width` metres.
pub fn fill_gaps(surface: &Surface, lattice: &Lattice, width: f64) -> Result<()> {
    let spacing = lattice.spacing(surface.totals().extent.south);
    if width / spacing.size() > WIDEST_GAP {
        return Err(Error::usage(format!("--fill-gaps is limited to {WIDEST_GAP} cells; use larger cells")));
    }
    let cells = |size: f64| (width / size + ROUNDING) as i32;
    let mut holes = holes(&runs_of(surface, Cell::is_filled)?);
    holes.retain(|hole| !hole.holds_block(cells(spacing.x) + 1, cells(spacing.y) + 1));
    let tiles = by_tile(&holes, surface.tiling());
    let filler = Filler { surface, lattice, spacing, width, steps: 2 * cells(spacing.size()) + 1 };

    // A hole is filled whole or not at all, so every tile is checked before any is changed.
    let refused: Result<Vec<BTreeSet<usize>>> =
        tiles.par_iter().map(|(key, pieces)| filler.refused(*key, pieces)).collect();
    let refused: BTreeSet<usize> = refused?.into_iter().flatten().collect();

    tiles.into_par_iter().try_for_each(|(key, mut pieces)| {
        pieces.retain(|piece| !refused.contains(&piece.region));
        filler.fill(key, &pieces)
    })
}

struct Filler<'a> {
    surface: &'a Surface,
    lattice: &'a Lattice,
    spacing: Spacing,
    /// The widest gap in metres.
    width: f64,
    /// How many cells away to search for the measured nodes round a gap.
    steps: i32,
}

impl Filler<'_> {
    /// Returns a function that interpolates the cell at a column and row of a tile. That function gives `None` where
    /// the hole is too wide after all, or holds land or soundings.
    fn interpolator(&self, key: TileKey) -> Result<impl Fn(i32, i32) -> Option<Cell>> {
        let around = self.surface.tiling().extent(key).grown(self.steps, self.steps);
        let known = self.surface.read(around)?;
        Ok(move |column: i32, row: i32| {
            let beside = |east: i32, north: i32| around.index(column + east, row + north).map(|index| &known[index]);
            if !beside(0, 0)?.is_blank() {
                return None;
            }

            let measured = |east, north| {
                let cell = beside(east, north).filter(|cell| cell.is_measured())?;
                Some((as_decimal(cell.depth), as_decimal(cell.uncertainty.max(0.0))))
            };
            let found = bridge(self.lattice.spacing(row), self.steps, measured)?;
            // The measured nodes lie half a cell beyond the gap's edges.
            if 2.0 * found.distance > self.width + self.spacing.x.max(self.spacing.y) + ROUNDING {
                return None;
            }

            let (east, north) = found.nearest;
            let mut cell = Cell { flags: Cell::INTERPOLATED, ..Cell::EMPTY };
            cell.set(found.depth, found.uncertainty, interpolated(beside(east, north)?.quality));
            Some(cell)
        })
    }

    /// The holes that have a cell in this tile which cannot be filled.
    fn refused(&self, key: TileKey, pieces: &[Piece]) -> Result<BTreeSet<usize>> {
        let interpolate = self.interpolator(key)?;
        let is_refused = |piece: &&Piece| piece.cells.cells().any(|(column, row)| interpolate(column, row).is_none());
        Ok(pieces.iter().filter(is_refused).map(|piece| piece.region).collect())
    }

    fn fill(&self, key: TileKey, pieces: &[Piece]) -> Result<()> {
        let interpolate = self.interpolator(key)?;
        self.surface.edit(key, |extent, cells| {
            for (column, row) in pieces.iter().flat_map(|piece| piece.cells.cells()) {
                if let Some((index, cell)) = extent.index(column, row).zip(interpolate(column, row)) {
                    cells[index] = cell;
                }
            }
        })
    }
}
