//! Vertical reduction: what must be added to a depth to bring it to chart datum.
//!
//! A correction is never extrapolated. Where it has no value it says so, and the sounding is rejected.

mod cache;
mod gauge;
mod level;
mod separation;
mod series;
mod water_levels;

pub use self::gauge::Gauge;
pub use self::level::{Correction, Level};
pub use self::separation::SeparationGrid;
pub use self::water_levels::{Coverage, Nodes, WaterLevels};
