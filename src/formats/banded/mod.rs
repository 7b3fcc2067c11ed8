//! What GeoTIFF, netCDF and ESRI ASCII share: named bands of numbers on a rectangle, with GDAL's sidecars.

mod attribute_table;
mod band;
mod metadata;
mod open;
mod raster;
mod roles;

pub use self::band::{Band, Samples, Transform, Visit};
pub use self::metadata::Metadata;
pub use self::open::Banded;
