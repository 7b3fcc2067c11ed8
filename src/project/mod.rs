//! Many surveys to many datasets: the project file, the plan, shards, editions and the state on disk.

mod build;
mod cells;
mod edition;
mod file;
mod footprint;
mod index;
mod make;
mod plan;
mod polygons;
mod scan;
mod shard;
mod slurm;
mod state;
mod survey;
mod tables;

pub use build::{BuildJob, BuildSummary, Failure, build};
pub use index::{Built, built};
pub use shard::Shard;
pub use slurm::slurm_script;
