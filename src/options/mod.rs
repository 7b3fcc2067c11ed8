//! The public jobs and their flags. A field's documentation is also the program's help. Each job is
//! checked once, here, and resolved into a [plan](crate::plan).

mod build;
mod candidate;
mod clean;
mod compare;
mod diff;
mod grid;
mod gridding;
mod messages;
mod output;
mod read;
mod reduction;
mod regrid;
mod render;
mod safety;
mod target;

pub use build::BuildJob;
pub use candidate::Candidate;
pub use clean::CleanJob;
pub use compare::CompareJob;
pub(crate) use compare::Trial;
pub use diff::DiffJob;
pub use grid::GridJob;
pub use gridding::{CustomMethod, Gridding};
pub use messages::{parser_message, rename_flags};
pub use output::{ClusterReview, Output, Review};
pub use read::ReadJob;
pub use reduction::{Reduction, Separation};
pub use regrid::RegridJob;
pub use render::RenderJob;
pub use safety::Safety;
pub use target::{Target, parse_scale};
