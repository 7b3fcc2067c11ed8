//! Runs several methods on one survey, and scores each against a truth.

mod cleaning;
mod foreign;
mod job;
mod noise;
mod run;
mod score;
mod truth;

pub use cleaning::CleaningScore;
pub use job::{Comparison, compare};
pub use score::Score;
