//! GeoTIFF, with the band names, units and attribute table that GDAL and BlueTopo add.

mod attribute_table;
mod image;
mod metadata;
mod raster;
mod read;
mod tiff_file;
mod write;

pub use self::read::{FORMAT, open};
pub use self::write::write;
