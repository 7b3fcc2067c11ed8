//! Joins the stages into jobs: what the commands and the library's users call.

mod designated;
mod estimator;
mod grid;
mod holdout;
mod info;
mod ledger;
mod mosaic;
mod options;
mod prepare;
mod reduction;
mod regrid;
mod render;
mod scan;
mod settings;
mod sink;
mod sources;
mod spool;
mod stage;
mod summary;
mod survey;

pub(crate) use designated::positions as designated_positions;
pub(crate) use estimator::{margin, reach};
pub use grid::{GridJob, grid};
pub(crate) use holdout::{Holdout, Withheld};
pub use info::{Info, InfoSounding, info};
pub(crate) use mosaic::regrid_sources;
pub(crate) use options::parse_scale;
pub use options::{CustomMethod, Gridding, Output, Review, Safety, Target};
pub use reduction::{Reduction, Separation};
pub use regrid::{RegridJob, regrid};
pub use render::{RenderJob, RenderSummary, render};
pub(crate) use scan::scan_soundings;
pub(crate) use sources::UNFIT;
pub(crate) use summary::lossy;
pub use summary::{DatasetSummary, GridSummary, RegridSummary};
pub(crate) use survey::{dated, empty_surface, grid_survey};
