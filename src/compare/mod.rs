//! Runs several methods on one survey, and scores each against a truth.

mod job;
mod peak;
mod score;
mod truth;

pub use job::{Comparison, compare};
pub use score::Score;
