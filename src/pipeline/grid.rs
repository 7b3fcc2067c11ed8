use std::path::PathBuf;

use super::options::{Gridding, Output, Target};
use super::sink::Sink;
use super::summary::GridSummary;
use super::survey::{check_method, grid_survey};
use crate::ingest::{self, ReadOptions};
use crate::model::{Lattice, Survey};
use crate::system::output::check_distinct;
use crate::system::resources::Resources;
use crate::{Error, Result, compile};

/// Everything that [`grid`] needs. Start from [`GridJob::new`] and set what you want.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct GridJob {
    /// Files or folders of soundings (text, LAS, LAZ or GSF), or - for standard input
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// Where the dataset goes.
    #[command(flatten)]
    pub output: Output,
    /// The grid to make.
    #[command(flatten)]
    pub target: Target,
    /// How soundings become depths.
    #[command(flatten)]
    pub gridding: Gridding,
    /// How to read the input.
    #[command(flatten)]
    pub read: ReadOptions,
    /// The quality record.
    #[command(flatten)]
    pub survey: Survey,
    /// Threads, memory and progress.
    #[command(flatten)]
    pub resources: Resources,
}

impl GridJob {
    /// A job from these inputs to this output, with every option at its default.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>, output: impl Into<PathBuf>) -> Self {
        let output = Output { path: output.into(), ..Output::default() };
        Self { inputs: inputs.into_iter().map(Into::into).collect(), output, ..Self::default() }
    }
}

/// Grids soundings into one dataset. If it fails, nothing is written or replaced.
pub fn grid(job: &GridJob) -> Result<GridSummary> {
    let resolution =
        job.target.cell_size()?.ok_or_else(|| Error::usage("give the cell size with --resolution or --scale"))?;
    job.target.stated_crs().map(|crs| Lattice::new(crs, resolution)).transpose()?;
    job.survey.check()?;
    check_method(job)?;
    let files = ingest::list(&job.inputs)?;
    // An earlier output in an input folder is passed over as a grid, so only named files can clash.
    let named = files.iter().filter(|file| !file.found).map(|file| file.path.as_path());
    check_distinct(&[&job.output.path], named.chain(job.gridding.predicted.as_deref()))?;
    let sink = Sink::new(&job.output)?;
    job.resources.install(|| {
        let gridded = grid_survey(job, &files, resolution)?;
        let (ledger, mut warnings) = (gridded.ledger, gridded.warnings);
        let product =
            compile::product(gridded.surface, gridded.lattice, gridded.extent, gridded.sources, sink.issue_date)
                .map_err(|error| error.about(&ingest::name(&files)))?;
        Ok(GridSummary {
            dataset: sink.write(&product, &job.resources.progress, &mut warnings)?,
            method: job.gridding.method.to_string(),
            files: gridded.files.len(),
            soundings_read: ledger.read,
            soundings_used: ledger.used(),
            rejected: ledger.rejected.by_name(),
            transforms: ledger.transforms,
            spilled_bytes: gridded.spilled,
            warnings,
        })
    })
}
