//! The height of chart datum above the ellipsoid, interpolated bilinearly in a grid.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cache::{Cache, Part};
use super::level::{Correction, Level};
use super::series::Bracket;
use crate::Result;
use crate::geodesy::Crs;
use crate::model::{Frame, Patch, Raster};

pub struct SeparationGrid {
    raster: Box<dyn Raster>,
    crs: Crs,
    frame: Frame,
    /// Each piece's number, by its first row and then its first column.
    pieces: BTreeMap<usize, BTreeMap<usize, usize>>,
    cache: Cache<Vec<Patch>>,
}

/// A piece of the grid that has been read.
struct Piece {
    /// Its first column and row.
    west: usize,
    south: usize,
    patches: Arc<Vec<Patch>>,
}

impl Piece {
    /// The level at a node of the whole grid, if that lies in this piece.
    fn level(&self, column: usize, row: usize) -> Option<Level> {
        let patch = self.patches.first()?;
        let column = column.checked_sub(self.west).filter(|column| *column < patch.frame.columns)?;
        let row = row.checked_sub(self.south).filter(|row| *row < patch.frame.rows)?;
        let index = row * patch.frame.columns + column;
        Some(Level {
            height: patch.depth[index].into(),
            uncertainty: patch.uncertainty.get(index).map_or(0.0, |value| value.max(0.0).into()),
        })
    }
}

/// The two nodes on either side of a position, which is given in cells along an axis of `count` nodes. The outer half
/// of an edge cell has that cell's value.
fn bracket_nodes(cells: f64, count: usize) -> Bracket {
    let nodes = (cells - 0.5).clamp(0.0, (count - 1) as f64);
    Bracket { before: nodes as usize, after: (nodes as usize + 1).min(count - 1), share: nodes.fract() }
}

impl SeparationGrid {
    /// The raster's "depths" are the separations as stored.
    pub fn new(raster: Box<dyn Raster>, crs: Crs) -> Self {
        let frame = raster.description().frame;
        let mut pieces = BTreeMap::<usize, BTreeMap<usize, usize>>::new();
        for piece in 0..raster.pieces() {
            let (column, row) = raster.frame(piece).corner;
            let (column, row) = frame.to_cells(column, row);
            pieces.entry(row.round() as usize).or_default().insert(column.round() as usize, piece);
        }
        Self { raster, crs, frame, pieces, cache: Cache::new() }
    }

    /// `recent` is the piece last used, in which the next node nearly always lies.
    fn node(&self, column: usize, row: usize, recent: &mut Option<Piece>) -> Result<Level> {
        if let Some(level) = recent.as_ref().and_then(|piece| piece.level(column, row)) {
            return Ok(level);
        }
        let Some((&south, in_row)) = self.pieces.range(..=row).next_back() else { return Ok(Level::NONE) };
        let Some((&west, &piece)) = in_row.range(..=column).next_back() else { return Ok(Level::NONE) };
        // A height and an uncertainty for each cell.
        let bytes = self.raster.frame(piece).len() * 2 * size_of::<f32>();
        let patches = self.cache.get(piece, || Ok(Part { value: self.raster.read(piece)?, bytes }))?;
        Ok(recent.insert(Piece { west, south, patches }).level(column, row).unwrap_or(Level::NONE))
    }
}

impl Correction for SeparationGrid {
    fn crs(&self) -> Option<&Crs> {
        Some(&self.crs)
    }

    fn span(&self) -> String {
        let bounds = self.frame.bounds();
        format!("within {:.4},{:.4},{:.4},{:.4} of {}", bounds.west, bounds.south, bounds.east, bounds.north, self.crs)
    }

    fn levels(&self, xs: &[f64], ys: &[f64], _times: &[f64]) -> Result<Vec<Level>> {
        let mut recent = None;
        let level = |(&x, &y): (&f64, &f64)| {
            let Some((column, row)) = self.frame.locate(x, y, self.crs.is_geographic()) else { return Ok(Level::NONE) };
            let across = bracket_nodes(column, self.frame.columns);
            let up = bracket_nodes(row, self.frame.rows);
            let mut along = |row| -> Result<Level> {
                let west = self.node(across.before, row, &mut recent)?;
                let east = self.node(across.after, row, &mut recent)?;
                Ok(west.interpolate(east, across.share))
            };
            Ok(along(up.before)?.interpolate(along(up.after)?, up.share))
        };
        xs.iter().zip(ys).map(level).collect()
    }
}
