//! The height of chart datum above the ellipsoid, interpolated bilinearly in a grid.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cache::Cache;
use super::{Correction, Level};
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

/// The piece last used, with its first column and row.
type Recent = Option<(usize, usize, Arc<Vec<Patch>>)>;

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

    fn node(&self, column: usize, row: usize, recent: &mut Recent) -> Result<Level> {
        let within = |(west, south, patches): &(usize, usize, Arc<Vec<Patch>>)| {
            let (patch, column, row) = (patches.first()?, column.checked_sub(*west)?, row.checked_sub(*south)?);
            let index = row * patch.frame.columns + column;
            (column < patch.frame.columns && row < patch.frame.rows).then(|| Level {
                height: patch.depth[index].into(),
                uncertainty: patch.uncertainty.get(index).map_or(0.0, |value| value.max(0.0).into()),
            })
        };
        if let Some(level) = recent.as_ref().and_then(within) {
            return Ok(level);
        }
        let found = (self.pieces.range(..=row).next_back())
            .and_then(|(south, pieces)| Some((*south, pieces.range(..=column).next_back()?)));
        let Some((south, (&west, &piece))) = found else { return Ok(Level::NONE) };
        let frame = self.raster.frame(piece);
        let patches = self.cache.get(piece, || Ok((self.raster.read(piece)?, frame.columns * frame.rows * 8)))?;
        Ok(within(recent.insert((west, south, patches))).unwrap_or(Level::NONE))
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
            // The outer half of an edge cell has that cell's value.
            let between = |cells: f64, count: usize| {
                let nodes = (cells - 0.5).clamp(0.0, (count - 1) as f64);
                (nodes as usize, (nodes as usize + 1).min(count - 1), nodes.fract())
            };
            let ((west, east, across), (south, north, up)) =
                (between(column, self.frame.columns), between(row, self.frame.rows));
            let mut along = |row| {
                Ok::<_, crate::Error>(
                    self.node(west, row, &mut recent)?.toward(self.node(east, row, &mut recent)?, across),
                )
            };
            Ok(along(south)?.toward(along(north)?, up))
        };
        xs.iter().zip(ys).map(level).collect()
    }
}
