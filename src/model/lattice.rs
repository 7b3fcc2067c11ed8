use leadline_algorithms::{Extent, Spacing, Window};

use super::{Bounds, ECCENTRICITY_SQUARED, EQUATORIAL_RADIUS, Frame, ProductCrs, Resolution};
use crate::{Error, Result};

/// The cells of a product. A cell owns its west and south edges, and has its node at the centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice {
    pub crs: ProductCrs,
    /// The south-west corner of cell (0, 0): zero, unless the lattice is another dataset's.
    pub anchor: (f64, f64),
    /// A cell's width and height in the CRS's units.
    pub step: (f64, f64),
}

impl Lattice {
    /// No column or row number lies farther from zero.
    pub const LIMIT: f64 = 2.0e9;

    pub fn new(crs: ProductCrs, resolution: Resolution) -> Result<Self> {
        let step = match (resolution.checked()?, crs.is_geographic()) {
            (Resolution::Metres(metres), false) => metres,
            (Resolution::ArcSeconds(seconds), true) => seconds / 3600.0,
            (_, true) => {
                return Err(Error::usage("EPSG:4326 needs a cell size in angle, such as --resolution 0.1arcsec"));
            }
            (_, false) => {
                return Err(Error::usage(format!("{crs} needs a cell size in metres, such as --resolution 2")));
            }
        };
        Ok(Self { crs, anchor: (0.0, 0.0), step: (step, step) })
    }

    /// A position in cells from the anchor.
    ///
    /// The nudge of a few last bits puts a point that is on an edge in decimal, such as 0.3 with
    /// cells of 0.1, into the cell that owns the edge.
    #[inline(always)]
    pub fn to_cells(self, x: f64, y: f64) -> (f64, f64) {
        let nudged = |cells: f64| cells + cells.abs() * 1e-15;
        (nudged((x - self.anchor.0) * self.step.0.recip()), nudged((y - self.anchor.1) * self.step.1.recip()))
    }

    /// The column and row of the cell that holds a position.
    pub fn cell_at(self, x: f64, y: f64) -> (i32, i32) {
        let (column, row) = self.to_cells(x, y);
        (column.floor() as i32, row.floor() as i32)
    }

    /// The position that lies so many cells from the anchor.
    pub fn position(&self, column: f64, row: f64) -> (f64, f64) {
        (self.anchor.0 + column * self.step.0, self.anchor.1 + row * self.step.1)
    }

    pub fn node(&self, column: i32, row: i32) -> (f64, f64) {
        self.position(f64::from(column) + 0.5, f64::from(row) + 0.5)
    }

    /// The outer edges of some cells.
    pub fn bounds(&self, extent: Extent) -> Bounds {
        let (west, south) = self.position(extent.west.into(), extent.south.into());
        let (east, north) = self.position(extent.east.into(), extent.north.into());
        Bounds { west, south, east, north }
    }

    /// The fewest cells that cover a rectangle.
    pub fn cover(&self, bounds: Bounds) -> Extent {
        let (west, south) = self.to_cells(bounds.west, bounds.south);
        let (east, north) = self.to_cells(bounds.east, bounds.north);
        // An edge within a millionth of a cell of the lattice's is on it.
        let low = |cells: f64| (cells + 1e-6).floor().clamp(-Self::LIMIT, Self::LIMIT) as i32;
        Extent::new(low(west), low(south), -low(-east), -low(-north))
    }

    /// Whether the cells of a frame in the same CRS coincide with the lattice's, to a millionth of a cell.
    pub fn holds(&self, frame: Frame) -> bool {
        let bounds = frame.bounds();
        let cells = self.cover(bounds);
        cells.columns() == frame.columns
            && cells.rows() == frame.rows
            && (self.step.0 / frame.step.0 - 1.0).abs().max((self.step.1 / frame.step.1 - 1.0).abs()) < 1e-9
    }

    /// The size in metres of the cells in a row.
    pub fn spacing(&self, row: i32) -> Spacing {
        if !self.crs.is_geographic() {
            return Spacing { x: self.step.0, y: self.step.1 };
        }
        let (_, latitude) = self.node(0, row);
        // On the pole itself a cell would have no width.
        let (sin, cos) = latitude.clamp(-89.999, 89.999).to_radians().sin_cos();
        let w = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
        let prime_vertical = EQUATORIAL_RADIUS / w.sqrt();
        let meridian = prime_vertical * (1.0 - ECCENTRICITY_SQUARED) / w;
        Spacing { x: prime_vertical * cos * self.step.0.to_radians(), y: meridian * self.step.1.to_radians() }
    }

    /// A window for an estimator whose soundings lie up to `halo` rows outside it.
    pub fn window(&self, extent: Extent, halo: i32) -> Window {
        if self.crs.is_geographic() {
            Window::by_row(extent, halo, |row| self.spacing(row))
        } else {
            Window::new(extent, self.spacing(0))
        }
    }
}
