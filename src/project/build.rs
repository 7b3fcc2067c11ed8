use std::collections::{BTreeMap, BTreeSet};

use super::cells::dataset_name;
use super::edition::{Outcome, cancel, commit};
use super::file::Project;
use super::index;
use super::make::Batch;
use super::scan::scan;
use super::schedule::{Planned, Schedule};
use super::series::display_scales;
use super::state::{Access, CellState, State, stamp};
use super::summary::BuildSummary;
use crate::Result;
use crate::model::{Code, Notice, Strictness, Totals, warnings};
use crate::options::BuildJob;
use crate::pipeline::out_of_range_notice;
use crate::plan::BuildPlan;
use crate::system::resources::Resources;

/// The most cells gridded together. Fewer would read a large file more often; more would lose more to a kill.
const BATCH_CELLS: usize = 64;

/// Brings a folder of datasets up to date with a project.
///
/// A bad source is no error here: it is listed in [`BuildSummary::failed`], and the other cells are made.
pub fn build(job: &BuildJob) -> Result<BuildSummary> {
    let project = Project::read(&job.project, &job.output)?;
    let plan = job.plan()?;
    let state = State::open(&job.output, access(&plan))?;

    job.resources.install(|| {
        let scanned = scan(&project, &state, &plan, &job.resources)?;
        let schedule = Schedule::new(&project, &scanned, plan.issue_date)?;
        let mut run = Run {
            project: &project,
            schedule: &schedule,
            state: &state,
            plan: &plan,
            strictness: plan.strictness.accepting(&project.accept),
            resources: &job.resources,
            summary: BuildSummary::default(),
        };
        run.notice([project.notices.clone(), schedule.notices.clone()].concat())?;
        for fault in scanned.iter().flatten().filter_map(|file| file.fault.clone()) {
            run.summary.fail(fault, None);
        }

        let due = run.due()?;
        if !plan.dry_run {
            run.make_all(&due);
        }
        if plan.shard.is_none() {
            run.gather()?;
        }
        Ok(run.into_summary())
    })
}

fn access(plan: &BuildPlan) -> Access {
    if plan.dry_run {
        Access::ReadOnly
    } else if plan.shard.is_some() {
        Access::WithOtherShards
    } else {
        Access::Alone
    }
}

struct Run<'a> {
    project: &'a Project,
    schedule: &'a Schedule<'a>,
    state: &'a State,
    plan: &'a BuildPlan,
    strictness: Strictness,
    resources: &'a Resources,
    summary: BuildSummary,
}

impl<'a> Run<'a> {
    /// Enters some notices, unless the build is strict and one is a doubt.
    fn notice(&mut self, mut notices: Vec<Notice>) -> Result<()> {
        self.strictness.settle(&mut notices)?;
        self.summary.notices.extend(notices);
        Ok(())
    }

    /// This run's cells whose sources, settings or datasets have changed.
    fn due(&mut self) -> Result<Vec<&'a Planned<'a>>> {
        let known = self.state.cells()?;
        let all = &self.schedule.cells[..];
        let own = self.plan.shard.map_or(all, |shard| shard.part(all, |planned| planned.weight));

        let mut due = Vec::new();
        for planned in own {
            let name = &planned.cell.name;
            let is_current =
                |cell: &&CellState| cell.inputs == planned.inputs && cell.stamp == stamp(&self.state.dataset(name));
            if let Some(fault) = &planned.fault {
                self.summary.fail(fault.clone(), Some(dataset_name(name)));
            } else if let Some(cell) = known.get(name).filter(is_current) {
                self.summary.unchanged += usize::from(!cell.stamp.is_empty());
            } else {
                self.summary.planned.push(dataset_name(name));
                due.push(planned);
            }
        }
        Ok(due)
    }

    fn make_all(&mut self, due: &[&Planned]) {
        let are_alike =
            |a: &&Planned, b: &&Planned| a.cell.lattice == b.cell.lattice && std::ptr::eq(a.series, b.series);
        let mut done = 0;
        for cells in due.chunk_by(are_alike).flat_map(|cells| cells.chunks(BATCH_CELLS)) {
            self.resources.progress.report("building", done, Some(due.len() as u64));
            self.make(cells);
            done += cells.len() as u64;
        }
    }

    /// Makes some cells together or, if a source fails, by halves until only those that need it are left.
    fn make(&mut self, cells: &[&Planned]) {
        match (Batch::grid(self.project, self.schedule, cells, &self.strictness, self.resources), cells) {
            (Ok(batch), _) => {
                for planned in cells {
                    if let Err(error) = self.issue(&batch, planned) {
                        self.summary.fail(error.to_string(), Some(dataset_name(&planned.cell.name)));
                    }
                }
                self.summary.notices.extend(batch.notices);
            }
            (Err(error), [only]) => self.summary.fail(error.to_string(), Some(dataset_name(&only.cell.name))),
            (Err(_), _) => {
                for half in cells.chunks(cells.len().div_ceil(2)) {
                    self.make(half);
                }
            }
        }
    }

    /// Composes a cell from its surveys, and puts its dataset in place.
    fn issue(&mut self, batch: &Batch, planned: &Planned) -> Result<()> {
        let dataset = dataset_name(&planned.cell.name);
        let made = batch.compose(planned)?;
        let emptied = out_of_range_notice(&Totals::of(&made.draft.surfaces));
        self.notice(emptied.into_iter().map(|notice| notice.about(&dataset)).collect())?;

        match commit(self.state, planned, made, self.plan.issue_date)? {
            Outcome::Written => self.summary.written.push(dataset),
            Outcome::Unchanged => self.summary.unchanged += 1,
            Outcome::Empty => {}
        }
        Ok(())
    }

    /// Cancels the cells that nothing touches any more, and writes the index.
    fn gather(&mut self) -> Result<()> {
        let mut cells = self.state.cells()?;
        // A bad file whose place is unknown may be all that some cell has.
        if self.summary.failed.iter().all(|failure| !failure.datasets.is_empty()) {
            self.cancel_untouched(&mut cells)?;
        }
        let cancelled = cells.iter().filter(|(_, cell)| cell.cancelled);
        self.summary.cancelled = cancelled.map(|(name, _)| dataset_name(name)).collect();
        self.summary.deeper_places = cells.values().map(|cell| cell.deeper.len()).sum();

        if !self.plan.dry_run {
            let faults: Vec<&str> = self.summary.failed.iter().map(|failure| failure.error.as_str()).collect();
            index::write_scales(self.state, &display_scales(&self.project.series))?;
            index::write(self.state, &cells, &self.project.producer, &faults)?;
        }

        let current = cells.values().filter(|cell| !cell.cancelled);
        let unconverted: BTreeSet<&String> = current.flat_map(|cell| &cell.unconverted).collect();
        let notice = |name: &String| {
            let notice = Notice::new(
                Code::DATUM_UNCONVERTED,
                "its datasets are NOT fit for navigation, since it has no separation",
            );
            match self.project.surveys.iter().find(|survey| survey.name == *name) {
                Some(survey) => survey.own(notice),
                None => notice.about(name),
            }
        };
        self.notice(unconverted.into_iter().map(notice).collect())
    }

    fn cancel_untouched(&self, cells: &mut BTreeMap<String, CellState>) -> Result<()> {
        let touched: BTreeSet<&String> = self.schedule.cells.iter().map(|planned| &planned.cell.name).collect();
        for (name, cell) in cells {
            if touched.contains(name) || cell.edition.is_none() || cell.cancelled {
                continue;
            }
            if !self.plan.dry_run {
                cancel(self.state, name, cell.clone(), "")?;
            }
            cell.cancelled = true;
            cell.deeper.clear();
        }
        Ok(())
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
