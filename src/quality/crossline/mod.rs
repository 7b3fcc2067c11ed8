//! Crossline checks, which compare the depths of lines that overlap.
//!
//! `sample` keeps a sample of the soundings, and `beam_angles` estimates their beam angles. `agreement` gives the
//! statistics of the differences, and `check` finds the lines that are in error.

mod agreement;
mod beam_angles;
mod check;
mod sample;

pub use self::check::{AngleCheck, LineCheck};
pub use self::sample::CrosslineSample;
