//! Quality control: orders of survey, holidays, crossline checks and the choice of resolution.

mod holidays;
mod order;
mod resolution;
mod shortfalls;
mod crossline;

pub use self::order::{Check, QualityControl, control};
pub use self::resolution::{CellSizeChoice, CellSizeShare, Census, DepthBand, choose_cell_size};
pub use self::shortfalls::{Lapse, LapseKind, lapses};
pub use self::crossline::{AngleCheck, LineCheck, Overlaps};
