//! Joins the stages into jobs: what the commands and the library's users call.

mod designated;
mod estimator;
mod grid;
mod info;
mod ledger;
mod mosaic;
mod options;
mod prepare;
mod reduction;
mod regrid;
mod render;
mod settings;
mod sink;
mod sources;
mod stage;
mod summary;
mod survey;

pub use grid::{GridJob, grid};
pub use info::{Info, InfoSounding, info};
pub use options::{Gridding, Output, Review, Safety, Target};
pub use reduction::{Reduction, Separation};
pub use regrid::{RegridJob, regrid};
pub use render::{RenderJob, RenderSummary, render};
pub use summary::{DatasetSummary, GridSummary, RegridSummary};
