//! Quality control: orders of survey, holidays, crossline checks and the choice of resolution.

mod crossline;
mod holidays;
mod order;
mod resolution;
mod shortfalls;

pub use self::crossline::{AngleCheck, CrosslineSample, LineCheck};
pub use self::order::{Check, QualityControl, control};
pub use self::resolution::{CellSizeChoice, CellSizeShare, DensitySample, DepthBand, choose_cell_size};
pub use self::shortfalls::{Shortfall, ShortfallKind, shortfalls};
