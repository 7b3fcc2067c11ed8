//! The file formats. Each has one folder, with its reader and its writer.
//!
//! A reader works in two steps. It opens a file and reports what the file states ([`stated::Stated`]). `ingest`
//! combines that with the user's flags, and starts the reader with the result ([`meaning::Meaning`]).

mod all;
mod b12;
pub mod bag;
mod banded;
pub mod columns;
pub mod decisions;
mod esri_ascii;
mod fbt;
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
mod kmall;
pub mod las;
pub mod meaning;
mod netcdf;
mod numeric;
pub mod prj;
pub mod reader;
mod s102;
pub mod s104;
mod sonar;
pub mod stated;
pub mod text;
pub mod vessel;
mod window;
pub mod wkt;
mod xml;

/// The formats of soundings, tried in order. Text comes last, since it takes nearly anything.
pub const SOUNDINGS: &[reader::SoundingFormat] =
    &[las::FORMAT, gsf::FORMAT, kmall::FORMAT, all::FORMAT, fbt::FORMAT, b12::FORMAT, hyd93::FORMAT, text::FORMAT];

/// The formats of grids, tried in order.
pub const GRIDS: &[reader::GridFormat] =
    &[geotiff::FORMAT, bag::FORMAT, netcdf::FORMAT, s102::FORMAT, esri_ascii::FORMAT];

/// Explains why a sonar file with these first bytes had no soundings. `None` if it is not a Kongsberg file.
pub fn why_no_pings(head: &[u8]) -> Option<&'static str> {
    let why = "is a Kongsberg file with no pings; give the .all or .kmall file that has the depths, or for MB-System's \
               own .mb57 and .mb59 their .fbt";
    [all::FORMAT, kmall::FORMAT].iter().any(|format| (format.recognise)(head)).then_some(why)
}
