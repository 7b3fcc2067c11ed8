//! The plain types that the stages hand to each other.

mod audit;
mod batch;
mod code;
mod crs;
mod date;
mod datum;
mod lattice;
mod notice;
mod producer;
mod product;
mod quality;
mod range;
mod raster;
mod surface;
mod unit;
mod verdict;

pub use audit::{Audit, Cause, Finding};
pub use batch::{Batch, Reason, Rejections};
pub use code::{Code, NoticeSeverity};
pub use crs::ProductCrs;
pub use date::{Date, iso_time, tidy_date};
pub use datum::{VerticalDatum, VerticalReference};
pub use lattice::{Bounds, Lattice, Resolution};
pub use notice::{Notice, Strictness, once_for_all_files, warnings};
pub(crate) use producer::classification;
pub use producer::{NavigationPurpose, Producer};
pub use product::{Product, Sources};
pub use quality::{Assessment, QualityRecord, Survey};
pub use range::Range;
pub use raster::{Frame, Patch, Raster, RasterDescription};
pub use surface::{Cell, DEPTH_RANGE, Surface, TileKey, Tiling, Totals};
pub use unit::{Confidence, Unit, Vertical};
pub(crate) use unit::{choose, non_negative};
pub use verdict::{Defect, Defects, Rule, Severity};

/// What S-102 and BAG store for no value.
pub const FILL: f32 = 1_000_000.0;

/// WGS 84's semi-major axis in metres.
pub const EQUATORIAL_RADIUS: f64 = 6_378_137.0;

/// WGS 84's first eccentricity, squared.
pub const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_141_317e-3;

/// The whole centimetre that a single-precision value stands for, if it stands for one: 12.34, not 12.340000153.
#[inline]
pub fn as_decimal(value: f32) -> f64 {
    let centimetres = (f64::from(value) * 100.0 + 0.5f64.copysign(value.into())) as i64 as f64 / 100.0;
    if centimetres as f32 == value { centimetres } else { value.into() }
}

/// A name's letters and digits in lower case, for comparing spellings.
pub fn simplified(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
