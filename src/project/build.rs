use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::sync::Mutex;

use rayon::prelude::*;

use super::cells::dataset_name;
use super::change::{Change, sort_worst_first};
use super::edition::{Outcome, Press};
use super::file::Project;
use super::known::KnownSurvey;
use super::make::{Batch, Waiting};
use super::portfolio::{FAULTS, NOTICES, PRODUCER, SCALES};
use super::review::Review;
use super::scan::scan;
use super::schedule::{Planned, Schedule};
use super::series::display_scales;
use super::state::{Access, CellState, Cells, Remark, State};
use super::summary::BuildSummary;
use super::{index, issued, notices};
use crate::supersession::Answers;
use crate::model::{Code, Notice, Strictness, warnings};
use crate::options::BuildJob;
use crate::plan::BuildPlan;
use crate::system::output::Pending;
use crate::system::{lock, stop};
use crate::{Error, Result};

/// The most cells gridded together. Fewer would read a large file more often; more would lose more to a kill.
const BATCH_CELLS: usize = 64;

/// The most cells that are composed and written at the same time. Each uses several threads itself.
const CELLS_AT_ONCE: usize = 8;

/// The file with the number of the last build that changed a dataset and had no fault.
const ROUND: &str = "round.json";

/// Brings a folder of datasets up to date with a project.
///
/// A bad source is no error here: it is listed in [`BuildSummary::failed`], and the other cells are made.
pub fn build(job: &BuildJob) -> Result<BuildSummary> {
    let plan = job.plan()?;
    let (project, state) = open(job, &plan)?;
    let report = Pending::optional(&plan.report, true)?;

    job.resources.install(|| {
        let known = state.cells()?;
        let scanned = scan(&project, &state, &known, &plan, &job.resources)?;
        let schedule = Schedule::new(&project, &scanned, plan.issue_date)?;
        let press = Press {
            state: &state,
            issued: &issued::last_words(&issued::sets(&state)?),
            today: plan.issue_date,
            redate: plan.redate,
            reissue: plan.reissue,
            round: state.read::<u64>(ROUND)?.unwrap_or(0) + 1,
            resources: &job.resources,
        };
        let mut run = Run {
            project: &project,
            schedule: &schedule,
            press: &press,
            plan: &plan,
            strictness: plan.strictness.accepting(&project.accept),
            summary: BuildSummary::default(),
        };

        let due = run.due(known)?;
        if !plan.dry_run {
            run.make_all(&due);
        }
        // The build is then left unfinished, as by a kill, and has no faults to record.
        stop::check()?;
        if plan.shard.is_none() {
            let cells = run.gather()?;
            if let Some(report) = report {
                run.report(&cells, report)?;
            }
        }
        Ok(run.into_summary())
    })
}

/// A folder whose project is refused is out of date, so it is marked before the project is read. But none is made.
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

/// Those of the last build that changed any dataset, the worst first.
fn latest_changes(cells: &Cells) -> Vec<Change> {
    let latest = cells.values().map(|cell| cell.round).max();
    let mut changes: Vec<Change> =
        cells.values().filter(|cell| Some(cell.round) == latest).flat_map(|cell| cell.changes.clone()).collect();
    sort_worst_first(&mut changes);
    changes
}

/// What came of a cell, and what it drew.
struct Issued {
    outcome: Outcome,
    notices: Vec<Notice>,
}

struct Run<'a> {
    project: &'a Project,
    schedule: &'a Schedule<'a>,
    press: &'a Press<'a>,
    plan: &'a BuildPlan,
    strictness: Strictness,
    summary: BuildSummary,
}

impl<'a> Run<'a> {
    fn fail(&mut self, error: &str, cell: Option<&str>) {
        self.summary.fail(self.project.in_keys(error), cell.map(dataset_name));
    }

    /// This run's cells whose sources, settings or datasets have changed. A strict build ends here, before it
    /// writes anything, if the surveys or the other cells have a doubt.
    fn due(&mut self, mut known: Cells) -> Result<Vec<&'a Planned<'a>>> {
        let held = self.enter_faults(&known);
        let all = &self.schedule.cells[..];
        let own = self.plan.shard.map_or(all, |shard| shard.part(all, |planned| planned.weight));

        let mut due = Vec::new();
        let mut kept = Cells::new();
        for planned in own {
            let name = &planned.cell.name;
            let cell = known.remove(name).unwrap_or_default();
            let reasons = self.press.reasons(name, &cell, &planned.basis);
            if let Some(fault) = &planned.fault {
                self.fail(fault, Some(name));
            } else if held.contains(name) {
                continue;
            } else if reasons.is_empty() {
                self.summary.unchanged += usize::from(cell.current().is_some());
                kept.insert(name.clone(), cell);
            } else {
                self.summary.planned.push(dataset_name(name));
                self.summary.reasons.insert(dataset_name(name), reasons.into_iter().map(|one| one.words).collect());
                due.push(planned);
            }
        }

        self.summary.notices = self.notices(&kept);
        self.strictness.settle(&mut self.summary.notices)?;
        Ok(due)
    }

    /// Enters each bad file and survey, and gives the cells that were last made from them. Those must stay as
    /// they are, even where the footprints no longer say so.
    fn enter_faults(&mut self, cells: &Cells) -> BTreeSet<String> {
        let mut held = BTreeSet::new();
        for known in &self.schedule.surveys {
            let names = known.survey.files.iter().map(|file| Some(file.name.as_str()));
            let faults = names.zip(known.files.iter().map(|file| &file.fault)).chain([(None, &known.fault)]);
            for (file, fault) in faults {
                let Some(fault) = fault else { continue };
                self.fail(fault, None);
                for (name, _) in cells.iter().filter(|(_, cell)| cell.basis.has(&known.survey.key, file)) {
                    self.fail(fault, Some(name));
                    held.insert(name.clone());
                }
            }
        }
        held
    }

    /// All that the project, its surveys and these cells have drawn, whenever they were made.
    fn notices(&self, cells: &Cells) -> Vec<Notice> {
        let mut remarks: Vec<Remark> = self.schedule.surveys.iter().flat_map(KnownSurvey::remarks).collect();
        let general = self.project.notices.iter().cloned().chain(cells.iter().filter_map(|cell| self.backdated(cell)));
        remarks.extend(general.map(|notice| Remark { survey: None, notice }));
        notices::shown(self.project, remarks.iter().chain(cells.values().flat_map(|cell| &cell.notices)))
    }

    fn backdated(&self, (name, cell): (&String, &CellState)) -> Option<Notice> {
        let date = &cell.current()?.issue_date;
        let issued = &self.press.issued.get(name)?.issue_date;
        let message = format!(
            "is dated {date}, before its last issue of {issued}. If {date} is a slip, build with --redate; if {issued} \
             was, package with --accept {}",
            Code::EDITION_BACKDATED
        );
        (date < issued).then(|| Notice::new(Code::EDITION_BACKDATED, message).about(dataset_name(name)))
    }

    fn make_all(&mut self, due: &[&'a Planned<'a>]) {
        let are_alike =
            |a: &&Planned, b: &&Planned| a.cell.lattice == b.cell.lattice && std::ptr::eq(a.series, b.series);
        let mut done = 0;
        for cells in due.chunk_by(are_alike).flat_map(|cells| cells.chunks(BATCH_CELLS)) {
            self.press.resources.progress.report("building", done, Some(due.len() as u64));
            self.make(cells);
            done += cells.len() as u64;
        }
    }

    /// Makes some cells together or, if a source fails, by halves until only those that need it are left.
    fn make(&mut self, cells: &[&'a Planned<'a>]) {
        let mut left = cells;
        match (self.try_to_make(&mut left), left) {
            (Ok(()) | Err(Error::Stopped), _) => {}
            (Err(error), [only]) => self.fail(&error.to_string(), Some(&only.cell.name)),
            (Err(_), _) => {
                for half in left.chunks(left.len().div_ceil(2)) {
                    self.make(half);
                }
            }
        }
    }

    /// Takes cells from the front as they are done.
    fn try_to_make(&mut self, cells: &mut &[&'a Planned<'a>]) -> Result<()> {
        let batch = Batch::grid(&self.schedule.surveys, cells, self.press.resources)?;
        while !cells.is_empty() {
            let mut rest = *cells;
            let group = batch.next_group(&mut rest)?;
            let answers = batch.answer(&group)?;
            let _locks = self
                .plan
                .shard
                .map(|_| self.press.state.lock_cells(group.iter().map(|one| &one.planned.cell.name)))
                .transpose()?;
            for (Waiting { planned, .. }, issued) in group.iter().zip(self.issue_all(&batch, &group, &answers)) {
                self.enter(planned, issued);
            }
            *cells = rest;
        }
        Ok(())
    }

    /// Issues some cells, several at once, and gives what came of each.
    fn issue_all(&self, batch: &Batch, group: &[Waiting], answers: &[Answers]) -> Vec<Result<Issued>> {
        let at_once = rayon::current_num_threads().min(CELLS_AT_ONCE).min(group.len());
        let press = Press { resources: &self.press.resources.divided(at_once), ..*self.press };
        let waiting = Mutex::new(group.iter().zip(answers).enumerate());
        let issue_some = |_| {
            let taken = std::iter::from_fn(|| lock(&waiting).next());
            taken
                .map(|(number, (cell, answers))| (number, self.issue(&press, batch, cell.planned, answers)))
                .collect::<Vec<_>>()
        };
        let issued: BTreeMap<_, _> = (0..at_once).into_par_iter().flat_map_iter(issue_some).collect();
        issued.into_values().collect()
    }

    /// Composes a cell from its surveys, and puts its dataset in place.
    fn issue(&self, press: &Press, batch: &Batch, planned: &Planned, answers: &Answers) -> Result<Issued> {
        let made = batch.compose(planned, answers)?;
        let mut notices = notices::shown(self.project, &made.notices);
        self.strictness.settle(&mut notices)?;
        Ok(Issued { notices, outcome: press.commit(planned, made)? })
    }

    fn enter(&mut self, planned: &Planned, issued: Result<Issued>) {
        let name = &planned.cell.name;
        let Issued { notices, outcome } = match issued {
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

    /// Cancels the cells that nothing touches any more, and tells what the folder now holds.
    fn gather(&mut self) -> Result<Cells> {
        let state = self.press.state;
        let mut cells = state.cells()?;
        // A bad file whose place is unknown may be all that some cell has.
        if self.summary.failed.iter().all(|failure| !failure.datasets.is_empty()) {
            self.withdraw_untouched(&mut cells)?;
        }
        let cancelled = cells.iter().filter(|(_, cell)| cell.cancelled);
        self.summary.cancelled = cancelled.map(|(name, _)| dataset_name(name)).collect();
        self.summary.deeper_places = cells.values().map(|cell| cell.deeper.len()).sum();
        if self.plan.dry_run {
            return Ok(cells);
        }

        let changes = latest_changes(&cells);
        let has_changed = cells.values().any(|cell| cell.round == self.press.round);
        self.summary.enter_changes(if has_changed { &changes } else { &[] });
        index::write_index(state, &cells)?;
        index::write_places(state, &cells, &changes)?;

        self.summary.notices = self.notices(&cells);
        self.strictness.settle(&mut self.summary.notices)?;
        let faults: Vec<&str> = self.summary.failed.iter().map(|failure| failure.error.as_str()).collect();
        state.keep(FAULTS, &faults)?;
        state.keep(NOTICES, &self.summary.notices)?;
        state.keep(SCALES, &display_scales(&self.project.series))?;
        state.keep(PRODUCER, &self.project.producer)?;

        // Until the faults are mended, the changes add up.
        if has_changed && faults.is_empty() {
            state.keep(ROUND, &self.press.round)?;
        }
        if faults.is_empty() || !self.strictness.strict {
            state.finish()?;
        }
        Ok(cells)
    }

    fn withdraw_untouched(&mut self, cells: &mut Cells) -> Result<()> {
        let planned = self.schedule.cells.iter().map(|planned| dataset_name(&planned.cell.name));
        let failed = self.summary.failed.iter().flat_map(|failure| failure.datasets.clone());
        let spared: BTreeSet<String> = planned.chain(failed).collect();

        for (name, cell) in cells.iter_mut().filter(|(name, _)| !spared.contains(&dataset_name(name))) {
            if cell.current().is_some() {
                self.summary.reasons.insert(dataset_name(name), vec!["no survey touches it any more".into()]);
            }
            if self.plan.dry_run {
                cell.cancelled = cell.edition.is_some();
                cell.deeper.clear();
            } else if cell.current().is_some() || cell.basis.is_known() {
                *cell = self.press.withdraw(name, cell.clone())?;
            }
        }
        Ok(())
    }

    fn report(&mut self, cells: &Cells, file: Pending) -> Result<()> {
        let Self { project, schedule, press, .. } = *self;
        let review =
            Review { project, schedule, press, cells, changes: &latest_changes(cells), summary: &self.summary };
        let page = review.page()?;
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
