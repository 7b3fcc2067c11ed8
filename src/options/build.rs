use std::path::PathBuf;

use crate::model::{Date, Strictness};
use crate::plan::{BuildPlan, Shard};
use crate::system::resources::Resources;
use crate::{Error, Result};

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
    /// Show which cells would be made and why, and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Make only one of N balanced parts; a plain build afterwards gathers them
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// The issue date of new editions [default: today, or SOURCE_DATE_EPOCH]
    #[arg(long, value_name = "YYYYMMDD")]
    pub issue_date: Option<Date>,
    /// Give the issue date to every edition that no set holds yet, and make a new edition of any dated after it
    #[arg(long)]
    pub redate: bool,
    /// Make a new edition of every dataset that a set holds, even if it is unchanged
    #[arg(long)]
    pub reissue: bool,
    /// Write a page with the cells, the changes and each survey's checks [default: report.html in the folder]
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<Option<PathBuf>>,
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
            redate: self.redate,
            reissue: self.reissue,
            report: self.report_path()?,
            strictness: self.strictness.clone(),
        })
    }

    fn report_path(&self) -> Result<Option<PathBuf>> {
        let Some(named) = &self.report else { return Ok(None) };
        if self.dry_run || self.shard.is_some() {
            return Err(Error::usage("--report is for a whole build; leave out --dry-run and --shard"));
        }

        // Each build replaces the page, so a slip must not be able to name anything else.
        let path = named.clone().unwrap_or_else(|| self.output.join("report.html"));
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if extension != "html" && extension != "htm" {
            return Err(Error::usage("name the report .html"));
        }
        Ok(Some(path))
    }
}
