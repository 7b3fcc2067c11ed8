//! Crossline checks, which compare the depths of lines that overlap.
//!
//! `sample` keeps the soundings, `beam_angles` places them in their swaths, and `check` and `agreement` find the lines
//! that are out.

mod agreement;
mod beam_angles;
mod check;
mod sample;

pub use self::check::{AngleCheck, LineCheck};
pub use self::sample::{Overlaps};
