//! Crowd-sourced depths in the GeoJSON of IHO B-12, versions 2 and 3.
//!
//! The metadata may come after the depths, so the file is read twice.

mod document;
mod feature;
mod metadata;
mod read;

pub use self::read::FORMAT;
