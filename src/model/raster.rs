use super::reading::Reading;
use super::{Bounds, Notice, QualityRecord, VerticalReference};
use crate::Result;

/// Where a rectangle of equal cells lies in its CRS.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    /// The south-west corner of the south-west cell.
    pub corner: (f64, f64),
    pub step: (f64, f64),
    pub columns: usize,
    pub rows: usize,
}

impl Frame {
    /// The frame whose south-west cell is centred on `node`, if the numbers can be those of a grid.
    pub fn from_node(node: (f64, f64), step: (f64, f64), columns: usize, rows: usize) -> Option<Self> {
        let frame = Self { corner: (node.0 - step.0 / 2.0, node.1 - step.1 / 2.0), step, columns, rows };
        let Bounds { west, south, east, north } = frame.bounds();
        let sane = [west, south, east, north].iter().all(|edge| edge.abs() < 1e9) && step.0 > 1e-9 && step.1 > 1e-9;
        (sane && columns > 0 && rows > 0).then_some(frame)
    }

    /// The position that lies so many cells from the corner.
    pub fn position(&self, column: f64, row: f64) -> (f64, f64) {
        (self.corner.0 + column * self.step.0, self.corner.1 + row * self.step.1)
    }

    pub fn len(&self) -> usize {
        self.columns * self.rows
    }

    /// The centre of a cell, counted row by row.
    #[inline]
    pub fn node(&self, index: usize) -> (f64, f64) {
        self.position((index % self.columns) as f64 + 0.5, (index / self.columns) as f64 + 0.5)
    }

    /// A position in cells from the corner.
    pub fn to_cells(self, x: f64, y: f64) -> (f64, f64) {
        ((x - self.corner.0) / self.step.0, (y - self.corner.1) / self.step.1)
    }

    /// The same, if the position lies within the frame, whichever way round the Earth its longitudes count.
    pub fn locate(&self, x: f64, y: f64, geographic: bool) -> Option<(f64, f64)> {
        let x = if geographic { self.corner.0 + (x - self.corner.0).rem_euclid(360.0) } else { x };
        let inside = |(column, row): &(f64, f64)| {
            (0.0..self.columns as f64).contains(column) && (0.0..self.rows as f64).contains(row)
        };
        Some(self.to_cells(x, y)).filter(inside)
    }

    pub fn bounds(&self) -> Bounds {
        let (east, north) = self.position(self.columns as f64, self.rows as f64);
        Bounds::new(self.corner.0, self.corner.1, east, north)
    }

    /// Some of its cells.
    pub fn part(&self, column: usize, row: usize, columns: usize, rows: usize) -> Self {
        Self { corner: self.position(column as f64, row as f64), step: self.step, columns, rows }
    }
}

/// Some cells of an existing grid, row by row from the south-west.
#[derive(Clone, Debug)]
pub struct Patch {
    pub frame: Frame,
    /// Metres, positive down; NaN where empty.
    pub depth: Vec<f32>,
    /// NaN where unknown. Empty if the file has none.
    pub uncertainty: Vec<f32>,
    /// The ID of each cell's record. Empty if the file has none.
    pub quality: Vec<u32>,
    /// Which of the description's references the depths are on.
    pub reference: usize,
}

/// What a grid file says of itself.
#[derive(Clone, Debug)]
pub struct RasterDescription {
    pub format: String,
    /// The CRS as a code or WKT, if it has one.
    pub crs: Option<String>,
    /// Its cells; for a grid of variable resolution, the coarse ones.
    pub frame: Frame,
    /// The size of its smallest cells.
    pub finest: (f64, f64),
    /// Whether it is an S-102 dataset, whose lattice a product may use unchanged.
    pub is_s102: bool,
    /// One for each of its coverages.
    pub references: Vec<VerticalReference>,
    pub records: Vec<QualityRecord>,
    /// The quality record for cells that have none of their own.
    pub general: QualityRecord,
    /// The cells whose depths a person has set, in its CRS.
    pub designated: Vec<Bounds>,
    pub details: Vec<(&'static str, String)>,
    pub notices: Vec<Notice>,
    pub reading: Reading,
}

impl RasterDescription {
    /// A grid with one coverage, that says nothing more of itself.
    pub fn new(format: impl Into<String>, frame: Frame) -> Self {
        Self {
            format: format.into(),
            crs: None,
            frame,
            finest: frame.step,
            is_s102: false,
            references: vec![VerticalReference::Unstated],
            records: Vec::new(),
            general: QualityRecord::default(),
            designated: Vec::new(),
            details: Vec::new(),
            notices: Vec::new(),
            reading: Reading::default(),
        }
    }
}

/// An existing grid, which can be read piece by piece from many threads.
pub trait Raster: Send + Sync {
    fn description(&self) -> &RasterDescription;

    fn pieces(&self) -> usize;

    /// A frame that covers the whole piece.
    fn frame(&self, piece: usize) -> Frame;

    fn read(&self, piece: usize) -> Result<Vec<Patch>>;
}
