//! GeoTIFF, with the band names, units and attribute table that GDAL and BlueTopo add.

mod codec;
mod image;
mod read;
mod tags;
mod tiff_file;
mod write;

pub use self::read::{FORMAT, why_a_picture};
pub use self::write::{write, write_difference};
