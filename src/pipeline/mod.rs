//! One short function a job, and the stages that those call in order.

mod blocks;
mod designated;
mod estimate;
mod finishing;
mod grid;
mod holdout;
mod info;
mod ledger;
mod mosaic;
mod pieces;
mod predicted;
mod prepare;
mod reduction;
mod regrid;
mod render;
mod scan;
mod sink;
mod sources;
mod spool;
mod stage;
mod summary;
mod survey;
mod workspace;

pub(crate) use designated::positions as designated_positions;
pub(crate) use finishing::{Gridded, dated};
pub use grid::grid;
pub(crate) use holdout::{HeldSounding, Holdout, Withheld};
pub use info::{Info, InfoSounding, info};
pub(crate) use mosaic::regrid_sources;
pub use regrid::regrid;
pub use render::{RenderSummary, render};
pub(crate) use scan::scan_soundings;
pub(crate) use sink::out_of_range_notice;
pub use summary::{DatasetSummary, GridSummary, RegridSummary};
pub(crate) use survey::grid_survey;
pub(crate) use workspace::{Workspace, empty_surface};
