//! The pieces of some grids in turn, each cut into windows of the product's cells.

use std::sync::Arc;

use leadline_algorithms::Extent;

use super::region::Region;
use super::sources;
use super::sources::SourceGrid;
use crate::geodesy::Transformers;
use crate::ingest::ReadOptions;
use crate::model::{Bounds, Frame, Lattice, Raster, Tiling, turn_toward};
use crate::system::resources::Progress;
use crate::{Error, Result};

/// A piece that covers more cells than these is worked on a window at a time.
const WINDOWS: Tiling = Tiling { shift: 9 };

/// The limit on the windows of one piece. At this limit, some thousands of source cells cover ten billion product
/// cells.
const MOST_WINDOWS: usize = 40_000;

/// Progress is reported in this many steps for each grid.
const STEPS: u64 = 1000;

/// A piece of a grid, and some of the product's cells that it may touch.
pub struct Task<'a> {
    pub grid: &'a SourceGrid,
    pub raster: Arc<dyn Raster>,
    pub piece: usize,
    pub window: Extent,
    pub region: Option<Region>,
    /// On a lattice in degrees, the approximate longitude of the piece for this window. A piece that crosses 180
    /// degrees has windows on both sides.
    pub longitude: Option<f64>,
    /// Whether this task counts the piece's rejected cells. Only one window of each piece does.
    pub counts_rejections: bool,
}

pub struct Pieces<'a> {
    grids: Vec<&'a SourceGrid>,
    reading: &'a ReadOptions,
    lattice: Lattice,
    limit: Option<Extent>,
    /// The grid that is being read, its file once that is open, and its next piece.
    grid: usize,
    raster: Option<Arc<dyn Raster>>,
    region: Option<Region>,
    piece: usize,
    /// The windows of the last piece that are not yet taken.
    waiting: Vec<Task<'a>>,
}

impl<'a> Pieces<'a> {
    pub fn new(grids: Vec<&'a SourceGrid>, reading: &'a ReadOptions, lattice: Lattice, limit: Option<Extent>) -> Self {
        Self { grids, reading, lattice, limit, grid: 0, raster: None, region: None, piece: 0, waiting: Vec::new() }
    }

    pub fn next(&mut self, transformers: &mut Transformers, progress: &Progress) -> Result<Option<Task<'a>>> {
        while self.waiting.is_empty()
            && let Some(&grid) = self.grids.get(self.grid)
        {
            let raster = match self.raster.take() {
                Some(raster) => raster,
                None => {
                    self.region = Region::of(grid, self.lattice, self.limit)?;
                    sources::open(&grid.path, self.reading)?.into()
                }
            };
            if self.piece == raster.pieces() {
                self.grid += 1;
                self.piece = 0;
                continue;
            }

            let done = self.grid as u64 * STEPS + self.piece as u64 * STEPS / raster.pieces() as u64;
            progress.report("reading", done, Some(self.grids.len() as u64 * STEPS));

            let too_large = || Error::file(&grid.path, "its cells are far too large for this cell size");
            for Cover { cells, longitude } in self.covers(grid, raster.frame(self.piece), transformers)? {
                for window in split(cells).ok_or_else(too_large)? {
                    let raster = Arc::clone(&raster);
                    let counts_rejections = self.waiting.is_empty();
                    let Self { piece, region, .. } = *self;
                    self.waiting.push(Task { grid, raster, piece, window, region, longitude, counts_rejections });
                }
            }
            self.raster = Some(raster);
            self.piece += 1;
        }
        Ok(self.waiting.pop())
    }

    /// The product's cells, within the limit, that a frame may overlap.
    fn covers(&self, grid: &SourceGrid, frame: Frame, transformers: &mut Transformers) -> Result<Vec<Cover>> {
        let parts = self.region.map_or(vec![frame.bounds()], |region| region.parts(frame.bounds()).collect());
        if parts.is_empty() {
            return Ok(Vec::new());
        }

        let (mut xs, mut ys): (Vec<f64>, Vec<f64>) = parts.iter().flat_map(|part| part.outline(16)).unzip();
        let transformer = transformers.between(&grid.crs, &self.lattice.crs.into())?;
        transformer.apply(&mut xs, &mut ys);
        let elsewhere =
            || Error::file(&grid.path, format!("lies in no place that {} can show; check its CRS", self.lattice.crs));
        if !self.lattice.crs.is_geographic() {
            let bounds = Bounds::round(xs.into_iter().zip(ys)).ok_or_else(elsewhere)?;
            return Ok(vec![Cover { cells: self.wanted(bounds), longitude: None }]);
        }

        let (middle, _) = transformer.point(frame.bounds().centre()).ok_or_else(elsewhere)?;
        let joined = xs.into_iter().map(|x| x + turn_toward(x, middle));
        let bounds = Bounds::round(joined.zip(ys)).ok_or_else(elsewhere)?;
        let world = Extent { south: i32::MIN, north: i32::MAX, ..self.lattice.cover(self.lattice.crs.area()) };
        let turned = |turn: f64| Cover {
            cells: self.wanted(bounds.moved_east(turn)).intersection(&world),
            longitude: Some(middle + turn),
        };
        Ok([-360.0, 0.0, 360.0].map(turned).into())
    }

    fn wanted(&self, bounds: Bounds) -> Extent {
        let cells = self.lattice.cover(bounds);
        // A frame's edges may bulge between the points of its outline.
        let cells = cells.grown(1 + (cells.rows() / 256) as i32, 1 + (cells.columns() / 256) as i32);
        self.limit.map_or(cells, |limit| cells.intersection(&limit))
    }
}

struct Cover {
    cells: Extent,
    /// As in [`Task`].
    longitude: Option<f64>,
}

/// Splits some cells into windows of a workable size; `None` if there would be too many.
fn split(cells: Extent) -> Option<Vec<Extent>> {
    match cells.len() {
        0 => Some(Vec::new()),
        count if count <= 2 << (2 * WINDOWS.shift) => Some(vec![cells]),
        _ if WINDOWS.covering(cells).len() > MOST_WINDOWS => None,
        _ => Some(WINDOWS.keys(cells).map(|key| WINDOWS.extent(key).intersection(&cells)).collect()),
    }
}
