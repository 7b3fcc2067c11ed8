use std::path::{Path, PathBuf};

use leadline_algorithms::UncertaintyType;

use super::holdout::Holdout;
use super::options::{Gridding, Output, Review, Safety, Target};
use super::reduction::Reduction;
use super::settings;
use super::sink::Sink;
use super::summary::GridSummary;
use super::survey::{Gridded, grid_survey};
use crate::ingest::{self, ReadOptions};
use crate::model::{Lattice, QualityRecord, Resolution, Survey, Totals, non_negative};
use crate::report::Account;
use crate::system::resources::Resources;
use crate::{Error, Result, compile};
use std::sync::Arc;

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
    /// Shoals, fliers and gaps.
    #[command(flatten)]
    pub safety: Safety,
    /// Quality control, the report and the audit trail.
    #[command(flatten)]
    pub review: Review,
    /// How to read the input.
    #[command(flatten)]
    pub read: ReadOptions,
    /// How raw depths come to chart datum.
    #[command(flatten)]
    pub reduction: Reduction,
    /// The quality record.
    #[command(flatten)]
    pub survey: Survey,
    /// Threads, memory and progress.
    #[command(flatten)]
    pub resources: Resources,
    #[arg(skip)]
    pub(crate) holdout: Option<Arc<Holdout>>,
}

impl GridJob {
    /// A job from these inputs to this output, with every option at its default.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>, output: impl Into<PathBuf>) -> Self {
        let output = Output { path: output.into(), ..Output::default() };
        Self { inputs: inputs.into_iter().map(Into::into).collect(), output, ..Self::default() }
    }
}

impl GridJob {
    /// Refuses options that are wrong whatever the data, and gives the cell size.
    pub(crate) fn check(&self) -> Result<Resolution> {
        let resolution =
            self.target.cell_size()?.ok_or_else(|| Error::usage("give the cell size with --resolution or --scale"))?;
        self.target.stated_crs().map(|crs| Lattice::new(crs, resolution)).transpose()?;
        self.survey.check()?;
        self.reduction.check()?;
        self.read.parsed_crs()?;
        non_negative(&[("--fill-gaps", self.safety.fill_gaps)])?;
        self.gridding.unplaced()?;
        Ok(resolution)
    }

    /// The files that it reads besides its inputs.
    pub(crate) fn other_files(&self) -> impl Iterator<Item = &Path> {
        self.reduction.files().chain(self.gridding.predicted.as_deref()).chain(self.safety.designated.as_deref())
    }
}

/// Grids soundings into one dataset. If it fails, nothing is written or replaced.
pub fn grid(job: &GridJob) -> Result<GridSummary> {
    let resolution = job.check()?;
    let mut files = ingest::list(&job.inputs)?;
    ingest::leave_out(&mut files, job.other_files());
    // An earlier output in an input folder is passed over as no survey, so only named files can clash.
    let named = files.iter().filter(|file| !file.found).map(|file| file.path.as_path());
    let sink = Sink::new(&job.output, &job.review, named.chain(job.other_files()))?;
    job.resources.install(|| {
        let Gridded { draft, ledger, spilled, radius, mut warnings } = grid_survey(job, &files, resolution, None)?;
        let product = draft.finish(sink.issue_date).map_err(|error| error.about(&ingest::name(&files)))?;
        let is_product = |record: &QualityRecord| record.uncertainty_type == Some(UncertaintyType::Product);
        let doubt = match () {
            () if ledger.assumed > 0 => Some("the TVU is assumed, not measured"),
            () if !product.sources.values().any(|(record, _)| is_product(record)) => {
                Some("the uncertainty holds no TVU")
            }
            () => None,
        };
        let summary = GridSummary {
            quality_control: job
                .review
                .order
                .map(|order| compile::control(&product.surfaces, order, [doubt, None]))
                .transpose()?,
            dataset: sink.write(&product, &job.resources.progress, &mut warnings)?,
            method: job.gridding.method_name().into(),
            radius,
            files: product.audit.files.len() - usize::from(job.safety.designated.is_some()),
            soundings_read: ledger.read,
            soundings_used: ledger.used(),
            rejected: ledger.rejected.by_name(),
            overrides: product.audit.by_name(true),
            left_out: product.audit.by_name(false),
            cells_with_shoaler_sounding: Totals::of(&product.surfaces).with_shoaler_sounding,
            transforms: ledger.transforms,
            spilled_bytes: spilled,
            warnings,
        };
        let account = Account {
            settings: settings::of_grid(job),
            soundings: Some((summary.soundings_read, &summary.rejected)),
            control: summary.quality_control.as_ref(),
            transforms: &summary.transforms,
            warnings: &summary.warnings,
        };
        sink.publish(&product, &account)?;
        Ok(summary)
    })
}
