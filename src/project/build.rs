use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::PathBuf;
use std::sync::Mutex;

use rayon::prelude::*;

use super::batch::{Batch, PendingSheet};
use super::change::{Change, sort_worst_first};
use super::edition::{Outcome, Publisher};
use super::file::Project;
use super::portfolio::{FAULTS, NOTICES, PRODUCER, REMOVALS, SCALES};
use super::removals::{RemovalCheck, degrees_of};
use super::removed::{RemovedShoal, RemovedShoals};
use super::report::BuildReport;
use super::scan::scan;
use super::scanned_survey::ScannedSurvey;
use super::schedule::{PlannedSheet, Schedule};
use super::series::display_scales;
use super::sheet::dataset_name;
use super::stamps::{digest, stamp};
use super::state::{Access, REMOVED, SheetState, SheetStates, State, SurveyNotice};
use super::summary::BuildSummary;
use super::{degrees, index, issued, notices, overruled};
use crate::model::{Code, Notice, Strictness, warnings};
use crate::options::BuildJob;
use crate::plan::BuildPlan;
use crate::removal::Removal;
use crate::supersession::SpotsBySurvey;
use crate::system::output::Pending;
use crate::system::{lock, stop};
use crate::{Error, Result};

/// The most sheets that are gridded together. With fewer, a large file is read more often. With more, more work is lost
/// if the build is killed.
const BATCH_SHEETS: usize = 64;

/// The most sheets that are combined and written at the same time. Each uses several threads itself.
const SHEETS_AT_ONCE: usize = 8;

/// The file with the number of the last build that changed a dataset and had no fault.
const BUILD_NUMBER: &str = "round.json";

/// The file with the [`LastCheck`]. It is a cache.
const LAST_CHECK: &str = "checked.json";

/// The result of the last check for removed shoals, which a build that changes nothing repeats.
#[derive(serde::Serialize, serde::Deserialize)]
struct LastCheck {
    /// A digest of the comparisons and the approvals. It is empty if the check was incomplete.
    inputs: String,
    /// Those of the two lists that it wrote.
    stamps: [String; 2],
    removed: RemovedShoals,
}

/// Brings a folder of datasets up to date with a project.
///
/// A bad source is not an error here: it is listed in [`BuildSummary::failed`], and the other datasets are made.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let output = folder.path().join("portfolio");
/// let mut job = leadline::BuildJob::default();
/// job.project = "sample_surveys/project.toml".into();
/// job.output = output;
/// assert!(!leadline::build(&job)?.written.is_empty());
///
/// // Nothing has changed, so a second build writes nothing.
/// assert!(leadline::build(&job)?.written.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn build(job: &BuildJob) -> Result<BuildSummary> {
    let plan = job.plan()?;
    let (project, state) = open(job, &plan)?;
    let report = Pending::optional(&plan.report, true)?;

    job.resources.install(|| {
        let stored = state.sheets()?;
        let scanned = scan(&project, &state, &stored, &plan, &job.resources)?;
        let schedule = Schedule::new(&project, &scanned, plan.issue_date)?;
        let publisher = Publisher {
            state: &state,
            issued: &issued::latest_editions(&issued::sets(&state)?),
            today: plan.issue_date,
            redate: plan.redate,
            reissue: plan.reissue,
            round: state.read::<u64>(BUILD_NUMBER)?.unwrap_or(0) + 1,
            resources: &job.resources,
        };
        let mut run = Run {
            project: &project,
            schedule: &schedule,
            publisher: &publisher,
            plan: &plan,
            strictness: plan.strictness.accepting(&project.accept),
            summary: BuildSummary::default(),
            removals: Vec::new(),
        };

        let due = run.due(stored)?;
        if !plan.dry_run {
            run.make_all(&due);
        }
        // A stopped build is left unfinished, as if it was killed, and records no faults.
        stop::check()?;
        if plan.shard.is_none() {
            let sheets = run.gather()?;
            if let Some(report) = report {
                run.report(&sheets, report)?;
            }
        }
        Ok(run.into_summary())
    })
}

/// Reads the project and opens the state. If the project is refused, an existing build is out of date, so it is marked
/// unfinished first. A new folder is made only after the project is accepted.
fn open(job: &BuildJob, plan: &BuildPlan) -> Result<(Project, State)> {
    let access = if plan.dry_run {
        Access::ReadOnly
    } else if plan.shard.is_some() {
        Access::WithOtherShards
    } else {
        Access::Alone
    };
    let begin = || {
        let state = State::open(&job.output, access)?;
        state.begin().map(|()| state)
    };

    let earlier = State::is_build(&job.output).then(begin).transpose()?;
    let project = Project::read(&job.project, &job.output, plan.report.as_deref())?;
    Ok((project, earlier.map_or_else(begin, Ok)?))
}

/// The changes of the last build that changed any dataset, the worst first.
fn latest_changes(sheets: &SheetStates) -> Vec<Change> {
    let latest = sheets.values().map(|sheet| sheet.round).max();
    let mut changes: Vec<Change> =
        sheets.values().filter(|sheet| Some(sheet.round) == latest).flat_map(|sheet| sheet.changes.clone()).collect();
    sort_worst_first(&mut changes);
    changes
}

/// What happened to a sheet, and the notices about it.
struct SheetResult {
    outcome: Outcome,
    notices: Vec<Notice>,
}

struct Run<'a> {
    project: &'a Project,
    schedule: &'a Schedule<'a>,
    publisher: &'a Publisher<'a>,
    plan: &'a BuildPlan,
    strictness: Strictness,
    summary: BuildSummary,
    /// The shoals that are gone, once the sheets have been gathered.
    removals: Vec<Removal>,
}

impl<'a> Run<'a> {
    fn fail(&mut self, error: &str, sheet: Option<&str>) {
        self.summary.fail(self.project.in_keys(error), sheet.map(dataset_name));
    }

    /// Finds this run's sheets whose sources, settings or datasets have changed. A strict build ends here, before it
    /// writes anything, if there is a doubt about the surveys or the other sheets.
    fn due(&mut self, mut stored: SheetStates) -> Result<Vec<&'a PlannedSheet<'a>>> {
        let blocked = self.record_faults(&stored);
        let all = &self.schedule.sheets[..];
        let own = self.plan.shard.map_or(all, |shard| shard.part(all, |planned| planned.weight));

        let mut due = Vec::new();
        let mut kept = SheetStates::new();
        for planned in own {
            let name = &planned.sheet.name;
            let sheet = stored.remove(name).unwrap_or_default();
            let reasons = self.publisher.reasons(name, &sheet, &planned.basis);
            if let Some(fault) = &planned.fault {
                self.fail(fault, Some(name));
            } else if blocked.contains(name) {
                continue;
            } else if reasons.is_empty() {
                self.summary.unchanged += usize::from(sheet.current().is_some());
                kept.insert(name.clone(), sheet);
            } else {
                self.summary.planned.push(dataset_name(name));
                self.summary.reasons.insert(dataset_name(name), reasons.into_iter().map(|one| one.text).collect());
                due.push(planned);
            }
        }

        self.summary.notices = self.notices(&kept);
        self.strictness.settle(&mut self.summary.notices)?;
        Ok(due)
    }

    /// Records each bad file and survey, and returns the sheets that were last made from them. Those datasets must stay
    /// as they are, even if the footprints no longer touch them.
    fn record_faults(&mut self, sheets: &SheetStates) -> BTreeSet<String> {
        let mut blocked = BTreeSet::new();
        for scanned in &self.schedule.surveys {
            let names = scanned.survey.files.iter().map(|file| Some(file.name.as_str()));
            let faults = names.zip(scanned.files.iter().map(|file| &file.fault)).chain([(None, &scanned.fault)]);
            for (file, fault) in faults {
                let Some(fault) = fault else { continue };
                self.fail(fault, None);
                for (name, _) in sheets.iter().filter(|(_, sheet)| sheet.basis.has(&scanned.survey.key, file)) {
                    self.fail(fault, Some(name));
                    blocked.insert(name.clone());
                }
            }
        }
        blocked
    }

    /// All notices about the project, its surveys and these sheets, including those from earlier builds.
    fn notices(&self, sheets: &SheetStates) -> Vec<Notice> {
        let mut survey_notices: Vec<SurveyNotice> =
            self.schedule.surveys.iter().flat_map(ScannedSurvey::survey_notices).collect();
        let general =
            self.project.notices.iter().cloned().chain(sheets.iter().filter_map(|sheet| self.backdated(sheet)));
        survey_notices.extend(general.map(|notice| SurveyNotice { survey: None, notice }));
        notices::shown(self.project, survey_notices.iter().chain(sheets.values().flat_map(|sheet| &sheet.notices)))
    }

    fn backdated(&self, (name, sheet): (&String, &SheetState)) -> Option<Notice> {
        let date = &sheet.current()?.issue_date;
        let issued = &self.publisher.issued.get(name)?.issue_date;
        let message = format!(
            "is dated {date}, before its last issue of {issued}. If {date} is a slip, build with --redate; if {issued} \
             was, package with --accept {}",
            Code::EDITION_BACKDATED
        );
        (date < issued).then(|| Notice::new(Code::EDITION_BACKDATED, message).about(dataset_name(name)))
    }

    fn make_all(&mut self, due: &[&'a PlannedSheet<'a>]) {
        let can_share_batch = |a: &&PlannedSheet, b: &&PlannedSheet| {
            a.sheet.lattice == b.sheet.lattice && std::ptr::eq(a.series, b.series)
        };
        let mut done = 0;
        for sheets in due.chunk_by(can_share_batch).flat_map(|sheets| sheets.chunks(BATCH_SHEETS)) {
            self.publisher.resources.progress.report("building", done, Some(due.len() as u64));
            self.make(sheets);
            done += sheets.len() as u64;
        }
    }

    /// Makes some sheets together. If a source fails, the sheets are halved repeatedly, so that only those that need
    /// the source fail.
    fn make(&mut self, sheets: &[&'a PlannedSheet<'a>]) {
        let mut left = sheets;
        match (self.try_to_make(&mut left), left) {
            (Ok(()) | Err(Error::Stopped), _) => {}
            (Err(error), [only]) => self.fail(&error.to_string(), Some(&only.sheet.name)),
            (Err(_), _) => {
                for half in left.chunks(left.len().div_ceil(2)) {
                    self.make(half);
                }
            }
        }
    }

    /// Removes sheets from the front of the slice as they are done.
    fn try_to_make(&mut self, sheets: &mut &[&'a PlannedSheet<'a>]) -> Result<()> {
        let batch = Batch::grid(&self.schedule.surveys, sheets, self.publisher.resources)?;
        while !sheets.is_empty() {
            let mut rest = *sheets;
            let group = batch.next_group(&mut rest)?;
            let spots_by_survey = batch.read_spots(&group)?;
            let _locks = self
                .plan
                .shard
                .map(|_| self.publisher.state.lock_sheets(group.iter().map(|one| &one.planned.sheet.name)))
                .transpose()?;
            for (PendingSheet { planned, .. }, issued) in
                group.iter().zip(self.issue_all(&batch, &group, &spots_by_survey))
            {
                self.record_result(planned, issued);
            }
            *sheets = rest;
        }
        Ok(())
    }

    /// Issues several sheets in parallel, and returns the result of each.
    fn issue_all(
        &self,
        batch: &Batch,
        group: &[PendingSheet],
        spots_by_survey: &[SpotsBySurvey],
    ) -> Vec<Result<SheetResult>> {
        let at_once = rayon::current_num_threads().min(SHEETS_AT_ONCE).min(group.len());
        let publisher = Publisher { resources: &self.publisher.resources.divided(at_once), ..*self.publisher };
        let waiting = Mutex::new(group.iter().zip(spots_by_survey).enumerate());
        let issue_some = |_| {
            let taken = std::iter::from_fn(|| lock(&waiting).next());
            taken
                .map(|(number, (sheet, spots_by_survey))| {
                    (number, self.issue(&publisher, batch, sheet.planned, spots_by_survey))
                })
                .collect::<Vec<_>>()
        };
        let issued: BTreeMap<_, _> = (0..at_once).into_par_iter().flat_map_iter(issue_some).collect();
        issued.into_values().collect()
    }

    /// Combines a sheet's surveys, and puts its dataset in place.
    fn issue(
        &self,
        publisher: &Publisher,
        batch: &Batch,
        planned: &PlannedSheet,
        spots_by_survey: &SpotsBySurvey,
    ) -> Result<SheetResult> {
        let made = batch.combine(planned, spots_by_survey)?;
        let mut notices = notices::shown(self.project, &made.notices);
        self.strictness.settle(&mut notices)?;
        Ok(SheetResult { notices, outcome: publisher.commit(planned, made)? })
    }

    fn record_result(&mut self, planned: &PlannedSheet, issued: Result<SheetResult>) {
        let name = &planned.sheet.name;
        let SheetResult { notices, outcome } = match issued {
            Ok(issued) => issued,
            Err(error) => return self.fail(&error.to_string(), Some(name)),
        };
        self.summary.notices.extend(notices);
        match outcome {
            Outcome::Written => self.summary.written.push(dataset_name(name)),
            Outcome::Unchanged => self.summary.unchanged += 1,
            Outcome::Empty => {}
        }
    }

    /// Cancels the datasets that no survey touches any more, and records what the folder now holds.
    fn gather(&mut self) -> Result<SheetStates> {
        let state = self.publisher.state;
        let mut sheets = state.sheets()?;
        // A bad file whose position is unknown may be a sheet's only source, so nothing is cancelled then.
        if self.summary.failed.iter().all(|failure| !failure.datasets.is_empty()) {
            self.withdraw_untouched(&mut sheets)?;
        }
        let cancelled = sheets.iter().filter(|(_, sheet)| sheet.cancelled);
        self.summary.cancelled = cancelled.map(|(name, _)| dataset_name(name)).collect();
        self.summary.deeper_places = sheets.values().map(|sheet| sheet.deeper.len()).sum();
        if self.plan.dry_run {
            return Ok(sheets);
        }

        let changes = latest_changes(&sheets);
        let has_changed = sheets.values().any(|sheet| sheet.round == self.publisher.round);
        self.summary.record_changes(if has_changed { &changes } else { &[] });
        index::write_index(state, &sheets)?;
        index::write_places(state, &sheets, &changes)?;

        self.summary.notices = self.notices(&sheets);
        self.summary.notices.extend(notices::shown(self.project, &overruled::notices(self.project, &sheets)));
        self.check_removals(&sheets)?;
        self.strictness.settle(&mut self.summary.notices)?;
        let faults: Vec<&str> = self.summary.failed.iter().map(|failure| failure.error.as_str()).collect();
        state.write(FAULTS, &faults)?;
        state.write(NOTICES, &self.summary.notices)?;
        state.write(SCALES, &display_scales(&self.project.series))?;
        state.write(PRODUCER, &self.project.producer)?;

        // The build number stays the same until the faults are corrected, so the changes accumulate.
        if has_changed && faults.is_empty() {
            state.write(BUILD_NUMBER, &self.publisher.round)?;
        }
        if faults.is_empty() || !self.strictness.strict {
            state.finish()?;
        }
        Ok(sheets)
    }

    /// Lists the shoals that the products lack, and draws a doubt for those that need an approval and have none.
    fn check_removals(&mut self, sheets: &SheetStates) -> Result<()> {
        let Publisher { state, resources, .. } = *self.publisher;
        let check =
            RemovalCheck { series: &self.project.series, surveys: &self.schedule.surveys, state, sheets, resources };
        let inputs = digest(serde_json::json!([check.digest()?, self.project.approvals]).to_string());
        let stamps = || [state.output.join(REMOVED), state.path(REMOVALS)].map(|path| stamp(&path));
        let last = state.read::<LastCheck>(LAST_CHECK).ok().flatten();

        let mut unchecked = Vec::new();
        match last.filter(|last| last.inputs == inputs && last.stamps == stamps() && self.plan.report.is_none()) {
            Some(last) => self.summary.removed = last.removed,
            None => {
                let checked = check.run()?;
                let shoals: Vec<RemovedShoal> =
                    checked.removals.iter().map(|one| RemovedShoal::new(one, &self.project.approvals)).collect();
                index::write_removed(state, &shoals)?;
                state.write(REMOVALS, &shoals)?;
                self.summary.removed = RemovedShoals::of(&shoals);

                let inputs = if checked.is_complete { inputs } else { String::new() };
                state.write(
                    LAST_CHECK,
                    &LastCheck { inputs, stamps: stamps(), removed: self.summary.removed.clone() },
                )?;
                self.removals = checked.removals;
                unchecked = checked.notices;
            }
        }

        let found = self.summary.removed.notice().into_iter().chain(unchecked);
        let found: Vec<SurveyNotice> = found.map(|notice| SurveyNotice { survey: None, notice }).collect();
        self.summary.notices.extend(notices::shown(self.project, &found));
        Ok(())
    }

    /// The current datasets of a sheet's product that lie at its place, and are to stay.
    fn in_place_of(&self, name: &str, sheets: &SheetStates, retained: &BTreeSet<String>) -> Vec<PathBuf> {
        let Some(series) = self.project.series.iter().find(|series| name.starts_with(&series.prefix)) else {
            return Vec::new();
        };
        let place = degrees_of(&sheets[name]);
        let lies_there = |(other, sheet): &(&String, &SheetState)| {
            let stays = sheet.current().is_some() && retained.contains(&dataset_name(other));
            stays && other.starts_with(&series.prefix) && degrees::meet(degrees_of(sheet), place)
        };
        sheets.iter().filter(lies_there).map(|(other, _)| self.publisher.state.dataset(other)).collect()
    }

    fn withdraw_untouched(&mut self, sheets: &mut SheetStates) -> Result<()> {
        let planned = self.schedule.sheets.iter().map(|planned| dataset_name(&planned.sheet.name));
        let failed = self.summary.failed.iter().flat_map(|failure| failure.datasets.clone());
        let retained: BTreeSet<String> = planned.chain(failed).collect();

        let untouched: Vec<String> =
            sheets.keys().filter(|name| !retained.contains(&dataset_name(name))).cloned().collect();
        for name in &untouched {
            let mut sheet = sheets[name].clone();
            if sheet.current().is_some() {
                self.summary.reasons.insert(dataset_name(name), vec!["no survey touches it any more".into()]);
            }
            if self.plan.dry_run {
                sheet.cancelled = sheet.edition.is_some();
                sheet.deeper.clear();
            } else if sheet.current().is_some() || sheet.basis.is_known() {
                sheet = self.publisher.withdraw(name, sheet, &self.in_place_of(name, sheets, &retained))?;
            }
            sheets.insert(name.clone(), sheet);
        }
        Ok(())
    }

    fn report(&mut self, sheets: &SheetStates, file: Pending) -> Result<()> {
        let Self { project, schedule, publisher, .. } = *self;
        let build_report = BuildReport {
            project,
            schedule,
            publisher,
            sheets,
            changes: &latest_changes(sheets),
            removals: &self.removals,
            summary: &self.summary,
        };
        let page = build_report.page()?;
        file.write(|out| out.write_all(page.as_bytes()))?;
        self.summary.report = Some(file.destination().into());
        file.publish()
    }

    fn into_summary(self) -> BuildSummary {
        let mut summary = self.summary;
        summary.planned.sort();
        summary.written.sort();
        summary.notices.sort_by(|a, b| a.message.cmp(&b.message));
        summary.notices.dedup();
        summary.warnings = warnings(&summary.notices);
        summary
    }
}
