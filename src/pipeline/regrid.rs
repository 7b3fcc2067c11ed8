use std::path::PathBuf;

use leadline_algorithms::{Method, Order};

use super::mosaic::regrid_sources;
use super::options::{Output, Review, Target};
use super::reduction::{Reduction, Separation};
use super::settings;
use super::sink::Sink;
use super::summary::RegridSummary;
use super::survey::Gridded;
use crate::gridder::Blend;
use crate::ingest::{self, ReadOptions};
use crate::model::{Confidence, Lattice, Survey, Unit, Vertical, choose, non_negative};
use crate::report::Account;
use crate::system::resources::Resources;
use crate::{Error, Result, compile};

/// Everything that [`regrid`] needs. Start from [`RegridJob::new`] and set what you want.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct RegridJob {
    /// Files or folders of grids: BAG, GeoTIFF or S-102
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// Where the dataset goes.
    #[command(flatten)]
    pub output: Output,
    /// The grid to make. With no cell size, an S-102 keeps its own lattice.
    #[command(flatten)]
    pub target: Target,
    /// shoalest, or mean or tpu weighted by area
    #[arg(long, value_name = "NAME", default_value_t, help_heading = "Method")]
    pub method: Method,
    /// Give cells with no uncertainty the TVU of an S-44 order: exclusive, special, 1a, 1b or 2
    #[arg(long, value_name = "ORDER", help_heading = "Method")]
    pub assume_order: Option<Order>,
    /// The uncertainty at 95 % of cells that have none
    #[arg(long, value_name = "METRES", help_heading = "Method")]
    pub tvu: Option<f64>,
    /// The CRS of input that names none: an EPSG code, WKT, a PROJ string or a .prj file
    #[arg(long, value_name = "CRS", help_heading = "Reading")]
    pub crs: Option<String>,
    /// Whether a GeoTIFF that does not say holds depth (positive down) or elevation (positive up)
    #[arg(long, value_name = "SIGN", help_heading = "Reading")]
    pub z: Option<Vertical>,
    /// A GeoTIFF's vertical unit: m, ft, us-ft or fathom [default: the file's, else m]
    #[arg(long, value_name = "UNIT", help_heading = "Reading")]
    pub units: Option<Unit>,
    /// The confidence level of a BAG's or GeoTIFF's uncertainty: 95, or 68 for 1 sigma [default: 95]
    #[arg(long, value_name = "PERCENT", help_heading = "Reading")]
    pub input_confidence: Option<Confidence>,
    /// The height of chart datum above the input's datum: a GeoTIFF or GTX grid, or a constant
    #[arg(long, value_name = "FILE|METRES", allow_negative_numbers = true, help_heading = "Reading")]
    pub separation: Option<Separation>,
    /// The separation's uncertainty at 95 %, where its file states none or less
    #[arg(long, value_name = "METRES", help_heading = "Reading")]
    pub separation_uncertainty: Option<f64>,
    /// Quality control and the report.
    #[command(flatten)]
    pub review: Review,
    /// Facts that take the place of those in every source's quality records.
    #[command(flatten)]
    pub survey: Survey,
    /// Threads, memory and progress.
    #[command(flatten)]
    pub resources: Resources,
}

impl RegridJob {
    /// A job from these inputs to this output, with every option at its default.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>, output: impl Into<PathBuf>) -> Self {
        let output = Output { path: output.into(), ..Output::default() };
        Self { inputs: inputs.into_iter().map(Into::into).collect(), output, ..Self::default() }
    }

    pub(crate) fn read_options(&self) -> ReadOptions {
        let &Self { z, units, input_confidence, .. } = self;
        ReadOptions { crs: self.crs.clone(), z, units, input_confidence, ..ReadOptions::default() }
    }

    pub(super) fn reduction(&self) -> Reduction {
        let (separation, separation_uncertainty) = (self.separation.clone(), self.separation_uncertainty);
        Reduction { separation, separation_uncertainty, ..Reduction::default() }
    }

    pub(crate) fn blend(&self) -> Result<Blend> {
        choose(self.method.name(), &[("shoalest", Blend::Shoalest), ("mean", Blend::Mean), ("tpu", Blend::Tpu)])
            .map_err(|error| Error::usage(format!("the method for grids: {error}")))
    }
}

/// Regrids existing grids into one dataset. If it fails, nothing is written or replaced.
pub fn regrid(job: &RegridJob) -> Result<RegridSummary> {
    let (resolution, reduction) = (job.target.cell_size()?, job.reduction());
    job.target.stated_crs().zip(resolution).map(|(crs, resolution)| Lattice::new(crs, resolution)).transpose()?;
    job.blend()?;
    job.survey.check()?;
    reduction.check()?;
    non_negative(&[("--tvu", job.tvu)])?;
    let mut files = ingest::list(&job.inputs)?;
    // An earlier output in an input folder would otherwise be a source of its own replacement.
    ingest::leave_out(&mut files, reduction.files().chain([job.output.path.as_path()]));
    let sink =
        Sink::new(&job.output, &job.review, files.iter().map(|file| file.path.as_path()).chain(reduction.files()))?;
    job.resources.install(|| {
        let Gridded { draft, ledger, spilled, mut warnings, .. } = regrid_sources(job, &files, None)?;
        let product = draft.finish(sink.issue_date).map_err(|error| error.about(&ingest::name(&files)))?;
        let doubts =
            [(ledger.assumed > 0).then_some("the TVU is assumed, not measured"), Some("grids hold no soundings")];
        let summary = RegridSummary {
            quality_control: job
                .review
                .order
                .map(|order| compile::control(&product.surfaces, order, doubts))
                .transpose()?,
            dataset: sink.write(&product, &job.resources.progress, &mut warnings)?,
            method: job.method.to_string(),
            files: product.audit.files.len(),
            transforms: ledger.transforms,
            spilled_bytes: spilled,
            warnings,
        };
        let account = Account {
            settings: settings::of_regrid(job),
            soundings: None,
            control: summary.quality_control.as_ref(),
            transforms: &summary.transforms,
            warnings: &summary.warnings,
        };
        sink.publish(&product, &account)?;
        Ok(summary)
    })
}
