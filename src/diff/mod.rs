//! Finds where and by how much two surfaces differ: the `diff` command.

mod changes;
mod datums;
mod input_grid;
mod job;
mod measure;
mod pairing;
mod results;
mod subtraction;
mod summary;

pub use self::changes::{Difference, changes, depth_of};
pub use self::subtraction::{DifferenceStatistics, Volumes};
pub use job::diff;
pub use summary::{ChangedPlace, DiffPart, DiffSummary};
