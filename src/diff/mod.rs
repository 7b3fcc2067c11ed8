//! Surfaces against surfaces: `diff`.

mod datums;
mod found;
mod job;
mod measure;
mod pairing;
mod sheet;
mod summary;

pub use job::diff;
pub use summary::{ChangedPlace, DiffPart, DiffSummary};
