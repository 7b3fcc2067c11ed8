//! Reads a survey's files as gridding would, in longitude and latitude, without gridding them.

use super::blocks::with_context;
use super::designated;
use super::estimate::read_decisions;
use super::ledger::Ledger;
use super::stage::OpenSurvey;
use super::workspace::Workspace;
use crate::Result;
use crate::geodesy::Crs;
use crate::ingest::{Context, Listed, Stream};
use crate::model::{Batch, Code, Decision, Notice, ProductCrs, Range, VerticalDatum};
use crate::plan::SurveyPlan;
use crate::system::resources::Resources;

/// What a scan found of one file.
pub struct Scan<T> {
    pub measures: T,
    pub ledger: Ledger,
    /// The datum that the soundings end on, if there are any.
    pub datum: Option<VerticalDatum>,
    pub notices: Vec<Notice>,
    /// For a file that gave no sounding, the notice that says so. This is not an error if the survey has other files.
    pub passed_over: Option<Notice>,
}

/// Measures each batch, and gathers the measures in order.
pub fn scan_soundings<T: Default + Send + Sync>(
    plan: &SurveyPlan,
    file: &Listed,
    measure: impl Fn(&Batch) -> T + Sync,
    gather: impl Fn(&mut T, &T) + Sync,
) -> Result<Scan<T>> {
    let files = std::slice::from_ref(file);
    let resources = Resources::default();
    with_context(&plan.intake, files, |context| {
        let mut survey = match OpenSurvey::new(&plan.intake, files, context) {
            Ok(survey) => survey,
            Err(error) => return scan_empty_file(file, context).ok_or(error),
        };

        let needs_tvu = plan.estimation.outline.needs_tvu();
        let stage = survey.preparer.stage(ProductCrs::WGS84, needs_tvu, Workspace::new(&resources));
        let mut measures = T::default();
        let gather = |all: &mut T, part: &T| {
            gather(all, part);
            Ok(())
        };
        stage.run(&mut survey.blocks, |_, batch| Ok(measure(batch)), std::slice::from_mut(&mut measures), gather)?;

        let ledger = stage.into_ledger();
        let passed_over = if ledger.used() == 0 { empty_file_notice(&ledger, file) } else { None };
        if passed_over.is_none() {
            ledger.check(&survey.blocks.name)?;
        }
        let notices = [survey.notices(), ledger_notices(&ledger, file)].concat();
        Ok(Scan { measures, ledger, datum: Some(survey.datum), notices, passed_over })
    })
}

/// The scan of a file that reads without error and holds no sounding; `None` for any other.
fn scan_empty_file<T: Default>(file: &Listed, context: &Context) -> Option<Scan<T>> {
    let mut stream = Stream::new(std::slice::from_ref(file), context);
    let mut ledger = Ledger::default();
    let mut bytes = Vec::new();
    let mut batch = Batch::default();
    while let Some(block) = stream.next_block(&mut bytes).ok()? {
        block.decode(&mut bytes, &mut batch).ok().filter(|()| batch.is_empty())?;
        ledger.enter(ledger.read, &batch, Range::default());
    }

    let passed_over = stream.skipped.pop().or_else(|| empty_file_notice(&ledger, file));
    Some(Scan { measures: T::default(), notices: ledger_notices(&ledger, file), ledger, datum: None, passed_over })
}

fn ledger_notices(ledger: &Ledger, file: &Listed) -> Vec<Notice> {
    let named = |notice: Notice| if notice.file.is_some() { notice } else { notice.in_file(&file.path) };
    ledger.notices("soundings").into_iter().map(named).collect()
}

fn empty_file_notice(ledger: &Ledger, file: &Listed) -> Option<Notice> {
    let why = ledger.check(&file.path.display().to_string()).err()?;
    Some(Notice::new(Code::FILE_WITHOUT_SOUNDINGS, why).with_file(&file.path))
}

/// What applies to a whole survey and is known once its first file is open.
pub struct SurveyBasics {
    pub crs: Crs,
    /// Its file of designated soundings, in longitude and latitude.
    pub designated: Batch,
    /// Its review decisions, in longitude and latitude.
    pub decisions: Vec<Decision>,
    pub notices: Vec<Notice>,
}

pub fn open_survey(plan: &SurveyPlan, first: &Listed) -> Result<SurveyBasics> {
    let files = std::slice::from_ref(first);
    with_context(&plan.intake, files, |context| {
        let survey = OpenSurvey::new(&plan.intake, files, context)?;
        let listing = match &plan.finishing.designated {
            Some(path) => designated::read(path, &survey, ProductCrs::WGS84, Workspace::new(&Resources::default()))?,
            None => designated::Listing::default(),
        };
        let decisions = plan.decisions.as_deref().map(|path| read_decisions(path, &survey, ProductCrs::WGS84));
        let decisions = decisions.transpose()?.map(|decisions| decisions.all).unwrap_or_default();
        Ok(SurveyBasics {
            crs: survey.crs()?.clone(),
            decisions,
            designated: listing.soundings,
            notices: listing.notices,
        })
    })
}
