use std::{fmt, str::FromStr};

use leadline_algorithms::{Extent, Spacing, Window};

use super::{ECCENTRICITY_SQUARED, EQUATORIAL_RADIUS, ProductCrs};
use crate::{Error, Result};

/// The size of a cell. Parses from `2`, `2m` or `0.1arcsec`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Resolution {
    /// For UTM and UPS.
    Metres(f64),
    /// For EPSG:4326.
    ArcSeconds(f64),
}

/// S-102 Table 11-1: the denominator of a chart scale, and its resolution in metres.
const SCALES: [(u32, f64); 11] = [
    (3_500_000, 900.0),
    (1_500_000, 450.0),
    (700_000, 210.0),
    (350_000, 105.0),
    (180_000, 54.0),
    (90_000, 27.0),
    (45_000, 13.0),
    (22_000, 6.0),
    (12_000, 3.0),
    (8_000, 2.0),
    (4_000, 1.0),
];

impl Resolution {
    /// The resolution for a chart at 1:`scale` by S-102 Table 11-1; between rows, the finer.
    pub fn for_scale(scale: u32) -> Self {
        Self::Metres(SCALES.iter().find(|row| row.0 <= scale).map_or(1.0, |row| row.1))
    }

    /// The size in metres; for an angle, the most that it can be.
    pub(crate) fn metres(self) -> f64 {
        match self {
            Self::Metres(metres) => metres,
            Self::ArcSeconds(seconds) => seconds * 31.1,
        }
    }

    /// The limits keep every cell on Earth within 31 bits.
    pub(crate) fn checked(self) -> Result<Self> {
        match self {
            Self::Metres(0.01..=100_000.0) | Self::ArcSeconds(0.001..=3600.0) => Ok(self),
            _ => Err(Error::usage("a cell size must be from 0.01 to 100000 metres, or from 0.001arcsec to 3600arcsec")),
        }
    }
}

impl FromStr for Resolution {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().parse().unwrap_or(f64::NAN);
        match text.strip_suffix("arcsec") {
            Some(seconds) => Self::ArcSeconds(number(seconds)),
            None => Self::Metres(number(text.strip_suffix('m').unwrap_or(text))),
        }
        .checked()
    }
}

impl fmt::Display for Resolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Metres(metres) => write!(f, "{metres} m"),
            Self::ArcSeconds(seconds) => write!(f, "{seconds} arcsec"),
        }
    }
}

/// A rectangle in a CRS's own units. Parses from `W,S,E,N`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Bounds {
    /// The least easting or longitude.
    pub west: f64,
    /// The least northing or latitude.
    pub south: f64,
    /// The greatest easting or longitude.
    pub east: f64,
    /// The greatest northing or latitude.
    pub north: f64,
}

impl Bounds {
    /// The rectangle with these limits.
    pub const fn new(west: f64, south: f64, east: f64, north: f64) -> Self {
        Self { west, south, east, north }
    }

    pub(crate) fn centre(&self) -> (f64, f64) {
        (self.west.midpoint(self.east), self.south.midpoint(self.north))
    }

    pub(crate) fn union(self, other: Self) -> Self {
        let (west, south) = (self.west.min(other.west), self.south.min(other.south));
        Self::new(west, south, self.east.max(other.east), self.north.max(other.north))
    }

    /// Degrees from west to east, across 180 if need be.
    fn width_in_degrees(self) -> f64 {
        self.east - self.west + if self.east < self.west { 360.0 } else { 0.0 }
    }

    /// Whether one box in degrees holds another, give or take `slack`.
    pub(crate) fn covers(self, inner: Self, slack: f64) -> bool {
        let (start, width) = ((inner.west - self.west + slack).rem_euclid(360.0) - slack, self.width_in_degrees());
        inner.south >= self.south - slack
            && inner.north <= self.north + slack
            && (start + inner.width_in_degrees() <= width + slack || width >= 360.0)
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self.west <= other.east && other.west <= self.east && self.south <= other.north && other.south <= self.north
    }

    /// The box round some points, if any is a place.
    pub(crate) fn round(points: impl IntoIterator<Item = (f64, f64)>) -> Option<Self> {
        let places = points.into_iter().filter(|(x, y)| (x + y).is_finite());
        places.map(|(x, y)| Self::new(x, y, x, y)).reduce(Self::union)
    }

    /// Points round the edge, anticlockwise from the south-west corner, `steps` to a side.
    pub(crate) fn outline(&self, steps: usize) -> Vec<(f64, f64)> {
        let corners =
            [(self.west, self.south), (self.east, self.south), (self.east, self.north), (self.west, self.north)];
        let side = |index: usize| {
            let (from, to) = (corners[index], corners[(index + 1) % 4]);
            (0..steps).map(move |step| {
                let share = step as f64 / steps as f64;
                (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
            })
        };
        (0..4).flat_map(side).collect()
    }

    /// West, south, east and north in single precision, each rounded away from the middle.
    pub(crate) fn rounded_outward(&self) -> [f32; 4] {
        let down = |value: f64| if f64::from(value as f32) > value { (value as f32).next_down() } else { value as f32 };
        [down(self.west), down(self.south), -down(-self.east), -down(-self.north)]
    }
}

impl FromStr for Bounds {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers: Vec<f64> = text.split(',').map(|part| part.trim().parse().unwrap_or(f64::NAN)).collect();
        match numbers[..] {
            [west, south, east, north] if west < east && south < north => Ok(Self::new(west, south, east, north)),
            _ => Err(Error::usage("give four numbers W,S,E,N, with west less than east and south less than north")),
        }
    }
}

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
        let low = |cells: f64| (cells + 1e-6).floor().clamp(-Self::LIMIT, Self::LIMIT) as i32;
        Extent::new(low(west), low(south), -low(-east), -low(-north))
    }

    /// The size in metres of the cells in a row.
    pub fn spacing(&self, row: i32) -> Spacing {
        if !self.crs.is_geographic() {
            return Spacing { x: self.step.0, y: self.step.1 };
        }
        let (sin, cos) = self.node(0, row).1.clamp(-89.999, 89.999).to_radians().sin_cos();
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
