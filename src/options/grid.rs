use std::path::PathBuf;

use super::gridding::Gridding;
use super::output::{ClusterReview, Output, Review};
use super::reduction::Reduction;
use super::safety::Safety;
use super::target::Target;
use crate::ingest::{ReadOptions, SoundingTable};
use crate::model::{FlagGroup, Setting, Shown, Strictness, Survey};
use crate::plan::{Delivery, Intake, Layout, LineRules, SurveyPlan};
use crate::system::resources::Resources;
use crate::{Error, Result};

/// Everything that [`grid`](crate::grid) needs. Start from [`GridJob::new`] and set what you want.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct GridJob {
    /// Files or folders of soundings (text, LAS, LAZ, GSF, .all, .kmall, .fbt or B-12 GeoJSON), or - for standard input
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// Soundings in memory, which follow those of the files. Each table is a line, as a file is.
    #[arg(skip)]
    pub tables: Vec<SoundingTable>,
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
    /// The page of review items.
    #[command(flatten)]
    pub clusters: ClusterReview,
    /// How to read the input.
    #[command(flatten)]
    pub read: ReadOptions,
    /// How raw depths come to chart datum.
    #[command(flatten)]
    pub reduction: Reduction,
    /// The quality record.
    #[command(flatten)]
    pub survey: Survey,
    /// What is done with doubts.
    #[command(flatten)]
    pub strictness: Strictness,
    /// Threads, memory and progress.
    #[command(flatten)]
    pub resources: Resources,
}

/// A [`GridJob`] that has been checked.
pub(crate) struct GridPlan {
    pub survey: SurveyPlan,
    pub layout: Layout,
    pub delivery: Delivery,
}

impl GridJob {
    /// A job from these inputs to this output, with every option at its default.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>, output: impl Into<PathBuf>) -> Self {
        let output = Output { path: output.into(), ..Output::default() };
        Self { inputs: inputs.into_iter().map(Into::into).collect(), output, ..Self::default() }
    }

    /// Refuses options that are wrong whatever the data.
    pub(crate) fn plan(&self) -> Result<GridPlan> {
        let layout = self.layout()?;
        let mut survey = self.survey_plan()?;
        if self.review.order.is_some() || self.review.report.is_some() {
            survey.line_check = Some(LineRules { order: self.review.order });
            survey.intake.needs_pings = true;
        }
        Ok(GridPlan {
            layout,
            survey,
            delivery: Delivery {
                review: self.clusters.page.clone(),
                ..self.output.delivery(&self.review, &self.strictness, self.settings())?
            },
        })
    }

    pub(crate) fn layout(&self) -> Result<Layout> {
        self.target.layout()
    }

    /// The part of the plan that holds on any lattice and for any output.
    pub(crate) fn survey_plan(&self) -> Result<SurveyPlan> {
        self.survey.check()?;
        self.read.parsed_crs()?;
        let lists_left_out = self.review.audit.is_some() || self.review.report.is_some();
        let cleaning = self.safety.cleaning(lists_left_out, self.clusters.shown()?);
        if !cleaning.is_on() && cleaning.shown != Shown::None {
            return Err(Error::usage(
                "--review shows what cleaning finds; give --safe, --keep-shoals or --reject-fliers",
            ));
        }

        Ok(SurveyPlan {
            intake: Intake {
                reading: self.read.clone(),
                datum: self.target.datum,
                corrections: self.reduction.corrections()?,
                assumed: self.gridding.assumed()?,
                allow_ballpark: self.target.allow_ballpark,
                needs_pings: cleaning.is_on(),
                first_crs: None,
            },
            decisions: self.safety.decisions.clone(),
            line_check: None,
            cleaning,
            estimation: self.gridding.estimation()?,
            finishing: self.safety.finishing()?,
            record: self.survey.clone(),
            lists_left_out,
            other_files: self.clone().files_mut().into_iter().map(std::mem::take).collect(),
        })
    }

    /// The files and folders that its flags name for reading, besides the survey's own.
    pub(crate) fn files_mut(&mut self) -> Vec<&mut PathBuf> {
        let groups =
            [self.reduction.files_mut(), self.read.files_mut(), self.safety.files_mut(), self.gridding.files_mut()];
        groups.into_iter().flatten().collect()
    }

    fn settings(&self) -> Vec<Setting> {
        let mut gridding = self.gridding.settings();
        gridding[0].value = self.gridding.method_name().into();
        let groups = [
            gridding,
            self.safety.settings(),
            self.reduction.settings(),
            self.target.settings(),
            self.read.settings(),
            self.strictness.settings(),
        ];
        groups.concat()
    }
}
