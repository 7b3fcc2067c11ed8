//! Writes a product as BAG or GeoTIFF: the archive, and the way into a GIS. Both hold elevations, positive up.

mod bag;
mod bag_metadata;
mod geotiff;
mod tiff_file;

pub use bag::write as write_bag;
pub use geotiff::write as write_geotiff;
