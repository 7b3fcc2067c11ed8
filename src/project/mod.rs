//! Many surveys to many datasets: the project file, the plan, shards, editions and the state on disk.

mod basis;
mod batch;
#[cfg(test)]
mod broken_supersession;
mod build;
mod change;
mod degrees;
mod edition;
mod file;
mod footprint;
mod history;
mod index;
mod inputs;
mod issued;
mod notices;
mod overruled;
mod polygons;
mod portfolio;
mod recipe;
mod removals;
mod removed;
mod report;
mod resounding;
mod restore;
mod scan;
mod scanned_survey;
mod schedule;
mod seams;
mod series;
mod sheet;
mod slurm;
mod stamps;
mod state;
mod summary;
mod survey;
mod tables;

pub use build::build;
pub use change::Change;
pub use issued::{IssuedEdition, IssuedSet, PendingRecord};
pub use portfolio::{BuiltDataset, Portfolio};
pub use removed::{RemovedShoal, RemovedShoals};
pub use restore::Restoration;
pub use slurm::slurm_script;
pub use summary::{BuildSummary, Failure};
