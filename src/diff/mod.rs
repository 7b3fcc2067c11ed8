//! Surfaces against surfaces: `diff`.

mod changes;
mod subtraction;
mod datums;
mod found;
mod job;
mod measure;
mod pairing;
mod sheet;
mod summary;

pub use job::diff;
pub use summary::{ChangedPlace, DiffPart, DiffSummary};
pub use self::changes::{Difference, changes, depth_of};
pub use self::subtraction::{DifferenceStatistics, Volumes};
