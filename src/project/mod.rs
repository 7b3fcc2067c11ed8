//! Many surveys to many datasets: the project file, the plan, shards, editions and the state on disk.

mod build;
mod cells;
mod edition;
mod file;
mod footprint;
mod index;
mod make;
mod polygons;
mod recipe;
mod scan;
mod schedule;
mod series;
mod slurm;
mod state;
mod summary;
mod survey;
mod tables;
mod zones;

pub use build::build;
pub use index::{Built, built};
pub use slurm::slurm_script;
pub use summary::{BuildSummary, Failure};
