use std::path::PathBuf;

use crate::Result;
use crate::model::{Date, Strictness};
use crate::plan::{BuildPlan, Shard};
use crate::system::resources::Resources;

/// Everything that [`build`](crate::build) needs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct BuildJob {
    /// The project file
    #[arg(value_name = "PROJECT.toml")]
    pub project: PathBuf,
    /// The folder for the datasets, their index and the build's state
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// Show which cells would be made, and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Make only one of N balanced parts; a plain build afterwards gathers them
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// The issue date of new editions [default: today, or SOURCE_DATE_EPOCH]
    #[arg(long, value_name = "YYYYMMDD")]
    pub issue_date: Option<Date>,
    /// What is done with doubts.
    #[command(flatten)]
    pub strictness: Strictness,
    /// Threads, memory and progress.
    #[command(flatten)]
    pub resources: Resources,
}

impl BuildJob {
    /// Refuses options that are wrong whatever the project.
    pub(crate) fn plan(&self) -> Result<BuildPlan> {
        self.resources.tile_shift()?;
        Ok(BuildPlan {
            dry_run: self.dry_run,
            shard: self.shard,
            issue_date: self.issue_date.map_or_else(Date::today, Ok)?,
            strictness: self.strictness.clone(),
        })
    }
}
