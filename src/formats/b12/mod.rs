//! Crowd-sourced depths in the GeoJSON of IHO B-12, versions 2 and 3.
//!
//! The members that say what the depths mean may follow them, so the file is walked twice.

mod document;
mod feature;
mod metadata;
mod read;

pub use self::read::FORMAT;
