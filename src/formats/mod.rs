//! One folder a format, with its reader and its writer.
//!
//! A reader works in two steps. It opens a file and reports what the file states ([`stated::Stated`]). `ingest` settles
//! that with the user's flags, and starts the reader with the outcome ([`meaning::Meaning`]).

pub mod bag;
mod banded;
pub mod decisions;
mod esri_ascii;
pub mod foreign;
pub mod gauge;
mod geokeys;
pub mod geotiff;
mod gsf;
pub mod gtx;
pub mod guide;
mod heading;
mod hyd93;
pub mod input;
pub mod las;
pub mod meaning;
mod netcdf;
mod numeric;
pub mod prj;
pub mod reader;
mod s102;
pub mod s104;
pub mod stated;
pub mod text;
mod xml;

/// The formats of soundings, tried in order. Text comes last, since it takes nearly anything.
pub const SOUNDINGS: &[reader::SoundingFormat] = &[las::FORMAT, gsf::FORMAT, hyd93::FORMAT, text::FORMAT];

/// The formats of grids, tried in order.
pub const GRIDS: &[reader::GridFormat] =
    &[geotiff::FORMAT, bag::FORMAT, netcdf::FORMAT, s102::FORMAT, esri_ascii::FORMAT];
