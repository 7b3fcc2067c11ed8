//! Runs several methods on one survey, and scores each against a truth.

mod candidate;
mod job;
mod peak;
mod score;
mod truth;

pub use candidate::Candidate;
pub use job::{CompareJob, Comparison, compare};
pub use score::Score;
