//! The plain types that the stages hand to each other.

mod batch;
mod crs;
mod date;
mod datum;
mod lattice;
mod product;
mod quality;
mod range;
mod raster;
mod surface;
mod unit;

pub use batch::{Batch, Reason, Rejections};
pub use crs::ProductCrs;
pub use date::{Date, tidy_date};
pub use datum::{VerticalDatum, VerticalReference};
pub use lattice::{Bounds, Lattice, Resolution};
pub use product::Product;
pub use quality::{Assessment, QualityRecord, Survey};
pub use range::Range;
pub use raster::{Frame, Patch, Raster, RasterDescription};
pub use surface::{Cell, DEPTH_RANGE, Surface, TileKey, Tiling, Totals};
pub use unit::{Confidence, Unit, Vertical};
pub(crate) use unit::{choose, non_negative};

/// What S-102 and BAG store for no value.
pub const FILL: f32 = 1_000_000.0;

/// WGS 84's semi-major axis in metres.
pub const EQUATORIAL_RADIUS: f64 = 6_378_137.0;

/// WGS 84's first eccentricity, squared.
pub const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_141_317e-3;

/// A name's letters and digits in lower case, for comparing spellings.
pub fn simplified(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
