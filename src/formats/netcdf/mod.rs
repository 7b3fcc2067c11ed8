//! netCDF grids, classic and version 4, by the CF conventions or in GMT's old layout.

mod attributes;
mod axes;
mod classic;
mod dataset;
mod hdf;
mod read;
mod samples;

pub use self::read::FORMAT;
