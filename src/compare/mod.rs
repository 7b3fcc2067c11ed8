//! Runs several methods on one survey, and scores each against a truth.

mod cleaning;
mod external_grid;
mod job;
mod noise;
mod score;
mod trial_surface;
mod truth;

pub use cleaning::CleaningScore;
pub use job::{Comparison, compare};
pub use score::Score;
