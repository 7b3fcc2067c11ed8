//! One short function for each command, which calls the stages in their order and writes the outputs.

mod clean;
mod cleaned_file;
mod grid;
mod info;
mod read;
mod regrid;
mod render;
mod sink;
mod summary;

pub use self::clean::{CleanSummary, clean};
pub use self::cleaned_file::{CleanedSoundings, VerdictCounts};
pub use self::grid::{grid, why_tvu_is_unknown};
pub use self::info::{Info, InfoSounding, info};
pub use self::read::{GridValues, read};
pub use self::regrid::regrid;
pub use self::render::{RenderSummary, render};
pub use self::sink::out_of_range_notice;
pub use self::summary::{DatasetSummary, GridSummary, RegridSummary};
