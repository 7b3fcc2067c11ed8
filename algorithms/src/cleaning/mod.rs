//! Sorts soundings into seabed, features, doubtful soundings and noise.
//!
//! 1. A robust plane is fitted to the seabed round each small patch of soundings.
//! 2. The soundings that stand off it are linked, in three dimensions, into clusters.
//! 3. A few rules give each cluster its verdict. A cluster that no rule explains is doubtful.
//!
//! All lengths are in metres and follow from the soundings' spacing and depth. No grid has a part in it.

mod bubbles;
mod candidate;
mod cause;
mod cleaner;
mod evidence;
mod fragments;
mod link;
mod plane;
mod quadtree;
mod raw;
mod rules;
mod seabed;
mod shape;
mod side_lobes;
mod thresholds;
mod verdict;

pub use cleaner::{Cleaner, Cluster};
pub use evidence::Evidence;
pub(crate) use plane::{Plane, PlaneSums, Sample};
pub use raw::{RawSounding, UNKNOWN};
pub use seabed::Side;
pub use thresholds::{reach, significant};
pub use verdict::{LikelyCause, Rule, Verdict};
