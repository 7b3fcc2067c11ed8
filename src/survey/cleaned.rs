//! A survey whose soundings have their verdicts, and are held to be read once more.

use std::path::PathBuf;
use std::sync::Mutex;

use leadline_algorithms::cleaning::{Rule, Side, Verdict};

use super::blocks::with_context;
use super::estimate::read_decisions;
use super::hold::{Notes, hold};
use super::ledger::Ledger;
use super::stage::OpenSurvey;
use super::workspace::Workspace;
use crate::Result;
use crate::cleaning::{self, Cleaned, Label, Labels, Request, SurveyOutline};
use crate::formats::las::Limits;
use crate::ingest::{Listed, Store};
use crate::model::{Batch, Notice, ProductCrs, Reason, Shown};
use crate::plan::CleanPlan;
use crate::system::resources::Resources;
use crate::system::{lock, unshare};

/// No place on Earth lies so many metres from a CRS's zero.
const FARTHEST: f64 = 1e8;

/// What a survey's soundings have, taken together.
#[derive(Clone, Copy, Default)]
pub struct Contents {
    pub limits: Limits,
    pub has_tpu: bool,
    pub has_times: bool,
}

pub struct CleanedSurvey {
    store: Store,
    pub cleaned: Cleaned,
    pub crs: ProductCrs,
    pub contents: Contents,
    pub files: Vec<PathBuf>,
    pub ledger: Ledger,
    pub notices: Vec<Notice>,
}

/// Some soundings, each with its label unless it is seabed.
pub struct CleanedBatch<'a> {
    pub file: u32,
    pub soundings: &'a mut Batch,
    pub labels: &'a [Option<Label>],
}

pub fn clean_survey(plan: &CleanPlan, files: &[Listed], resources: &Resources) -> Result<CleanedSurvey> {
    with_context(&plan.intake, files, |context| {
        let mut survey = OpenSurvey::new(&plan.intake, files, context)?;
        let crs = survey.product_crs(plan.crs)?;
        let decisions = plan.decisions.as_deref().map(|path| read_decisions(path, &survey, crs)).transpose()?;
        let stage = survey.preparer.stage(crs, false, Workspace::new(resources));

        let contents = Mutex::new(Contents::default());
        let mut notes = Notes { outline: Some(SurveyOutline::new(crs)), ..Notes::default() };
        let store = hold(&stage, &mut survey.blocks, &mut notes, resources, |_, batch| {
            stage.reject(Reason::Stray, leave_out_misplaced(batch));
            decisions.iter().for_each(|decisions| decisions.mark(batch));
            lock(&contents).add(batch);
            Ok(())
        })?;
        let mut ledger = stage.into_ledger();
        ledger.readings = survey.readings();
        ledger.check(&survey.blocks.name)?;

        let mut notices = [survey.notices(), ledger.notices("soundings")].concat();
        if let (Some(decisions), Some(path)) = (&decisions, &plan.decisions) {
            notices.extend(decisions.unmet(None).map(|notice| notice.in_file(path)));
        }
        let request = Request {
            least_support: plan.least_support,
            lists_all: false,
            shown: Shown::None,
            cleaned: None,
            listed: None,
        };
        let cleaned = notes.outline.map(|outline| cleaning::clean(&store, outline, request, resources)).transpose()?;
        let files = survey.blocks.stream.opened.iter().map(|file| file.path.clone()).collect();
        let contents = unshare(contents);
        Ok(CleanedSurvey { store, cleaned: cleaned.unwrap_or_default(), crs, contents, files, ledger, notices })
    })
}

/// Takes out the soundings that have no place in the product's CRS, and counts them.
fn leave_out_misplaced(batch: &mut Batch) -> u64 {
    let before = batch.len();
    let is_placed = |batch: &Batch, index: usize| batch.x[index].abs() + batch.y[index].abs() < FARTHEST;
    batch.reject(|batch, index| (!is_placed(batch, index)).then_some(Reason::Stray));
    (before - batch.len()) as u64
}

impl Contents {
    fn add(&mut self, batch: &Batch) {
        self.limits = self.limits.union(Limits::of(batch));
        self.has_tpu |= batch.tvu.iter().chain(&batch.thu).any(|uncertainty| *uncertainty > 0.0);
        self.has_times |= batch.time.iter().any(|time| time.is_finite());
    }
}

impl CleanedSurvey {
    /// Gives every batch to `work` in parallel, and the results to `consume` in the order of the input.
    pub fn drain<T: Send + Sync>(
        self,
        work: impl Fn(CleanedBatch) -> T + Sync,
        consume: impl FnMut(&T) -> Result<()> + Send,
    ) -> Result<()> {
        let labels = &self.cleaned.labels;
        self.store.drain(
            |block, soundings| {
                let labels = labels_with_decisions(labels, block.first_record, soundings);
                Ok(work(CleanedBatch { file: block.file, soundings, labels: &labels }))
            },
            &mut [consume],
            |consume, result| consume(result),
        )
    }
}

/// A person's word holds for a sounding even where it does not stand off the seabed.
fn labels_with_decisions(labels: &Labels, first_record: u64, batch: &Batch) -> Vec<Option<Label>> {
    let label = |(index, label): (usize, Option<&Label>)| {
        let is_set = |column: &[bool]| column.get(index) == Some(&true);
        let by_person =
            |rule| Label { record: first_record + index as u64, cluster: Label::UNLISTED, rule, side: Side::Shoal };
        if is_set(&batch.dropped) {
            Some(by_person(Rule::RejectedByPerson))
        } else if is_set(&batch.kept) || is_set(&batch.designated) {
            Some(by_person(Rule::KeptByPerson))
        } else {
            label.copied()
        }
    };
    labels.of_each(first_record, batch.len()).into_iter().enumerate().map(label).collect()
}

impl CleanedBatch<'_> {
    pub fn verdict(&self, index: usize) -> Verdict {
        self.labels[index].map(|label| label.verdict()).unwrap_or_default()
    }
}
