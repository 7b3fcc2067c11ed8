//! Joins the stages into jobs: what the commands and the library's users call.

mod grid;
mod info;
mod ledger;
mod options;
mod prepare;
mod sink;
mod summary;
mod survey;

pub use grid::{GridJob, grid};
pub use info::{Info, InfoSounding, info};
pub use options::{Gridding, Output, Target};
pub use summary::{DatasetSummary, GridSummary};
