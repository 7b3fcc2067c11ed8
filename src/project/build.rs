use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::Serialize;

use super::edition::{Outcome, cancel, commit};
use super::file::Project;
use super::index;
use super::make::Batch;
use super::plan::{Plan, Planned};
use super::scan::scan;
use super::shard::Shard;
use super::state::{Access, State, stamp};
use crate::Result;
use crate::model::{Date, Totals};
use crate::pipeline::UNFIT;
use crate::system::resources::Resources;

/// The most cells gridded together. Fewer would read a large file more often; more would lose more to a kill.
const BATCH_CELLS: usize = 64;

/// Everything that [`build`] needs.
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
    /// Show which cells would be made, and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Make only one of N balanced parts; a plain build afterwards gathers them
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// The issue date of new editions [default: today, or SOURCE_DATE_EPOCH]
    #[arg(long, value_name = "YYYYMMDD")]
    pub issue_date: Option<Date>,
    /// Threads, memory and progress.
    #[command(flatten)]
    pub resources: Resources,
}

/// What [`build`] did. Datasets are given by their file names.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct BuildSummary {
    /// The cells whose sources or settings have changed. Some may prove empty or unchanged.
    pub planned: Vec<String>,
    /// The datasets written.
    pub written: Vec<String>,
    /// How many stay as they are.
    pub unchanged: usize,
    /// The datasets that no longer have data, and should be cancelled.
    pub cancelled: Vec<String>,
    /// What could not be done. The build as a whole has failed if there is any.
    pub failed: Vec<Failure>,
    /// The places where a survey replaced a notably shoaler one; `deeper.geojson` lists them.
    pub deeper_places: usize,
    /// What a user should look into.
    pub warnings: Vec<String>,
}

/// A fault, and the cells that it kept from being made. Their last editions stay in place.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// The file, the place and the cause.
    pub error: String,
    /// Empty for a bad file whose place is unknown.
    pub datasets: Vec<String>,
}

impl BuildSummary {
    fn fail(&mut self, error: String, planned: Option<&Planned>) {
        let place = self.failed.iter().position(|known| known.error == error).unwrap_or_else(|| {
            self.failed.push(Failure { error, datasets: Vec::new() });
            self.failed.len() - 1
        });
        self.failed[place].datasets.extend(planned.map(|planned| file_name(&planned.cell.name)));
    }
}

fn file_name(cell: &str) -> String {
    format!("{cell}.H5")
}

/// Brings a folder of datasets up to date with a project.
///
/// A bad source is no error here: it is listed in [`BuildSummary::failed`], and the other cells are made.
pub fn build(job: &BuildJob) -> Result<BuildSummary> {
    let (project, today) = (Project::read(&job.project, &job.output)?, job.issue_date.map_or_else(Date::today, Ok)?);
    job.resources.tile_shift()?;
    let access = if job.dry_run {
        Access::ReadOnly
    } else if job.shard.is_some() {
        Access::WithOtherShards
    } else {
        Access::Alone
    };
    let state = State::open(&job.output, access)?;
    job.resources.install(|| {
        let scanned = scan(&project, &state, job)?;
        let (plan, known) = (Plan::new(&project, &scanned, today)?, state.cells()?);
        let mut summary =
            BuildSummary { warnings: [&project.warnings[..], &plan.warnings].concat(), ..BuildSummary::default() };
        scanned.iter().flatten().filter_map(|file| file.fault.clone()).for_each(|fault| summary.fail(fault, None));
        let mut due: Vec<&Planned> = Vec::new();
        for planned in job.shard.map_or(&plan.cells[..], |shard| shard.part(&plan.cells, |planned| planned.weight)) {
            let name = &planned.cell.name;
            match known
                .get(name)
                .filter(|cell| cell.inputs == planned.inputs && cell.stamp == stamp(&state.dataset(name)))
            {
                _ if planned.fault.is_some() => summary.fail(planned.fault.clone().unwrap_or_default(), Some(planned)),
                Some(cell) => summary.unchanged += usize::from(!cell.stamp.is_empty()),
                None => due.push(planned),
            }
        }
        summary.planned = due.iter().map(|planned| file_name(&planned.cell.name)).collect();
        let run = Run { project: &project, plan: &plan, state: &state, job, today };
        let alike = |a: &&Planned, b: &&Planned| a.cell.lattice == b.cell.lattice && std::ptr::eq(a.series, b.series);
        let mut done = 0;
        for cells in due.chunk_by(alike).flat_map(|cells| cells.chunks(BATCH_CELLS)).filter(|_| !job.dry_run) {
            job.resources.progress.report("building", done, Some(due.len() as u64));
            run.make(cells, &mut summary);
            done += cells.len() as u64;
        }
        if job.shard.is_none() {
            run.gather(&mut summary)?;
        }
        [&mut summary.planned, &mut summary.written, &mut summary.warnings].into_iter().for_each(|list| list.sort());
        summary.warnings.dedup();
        Ok(summary)
    })
}

struct Run<'a> {
    project: &'a Project,
    plan: &'a Plan<'a>,
    state: &'a State,
    job: &'a BuildJob,
    today: Date,
}

impl Run<'_> {
    /// Makes some cells together or, if a source fails, by halves until only those that need it are left.
    fn make(&self, cells: &[&Planned], summary: &mut BuildSummary) {
        let batch = match (Batch::grid(self.project, self.plan, cells, &self.job.resources), cells) {
            (Ok(batch), _) => batch,
            (Err(error), [only]) => return summary.fail(error.to_string(), Some(only)),
            (Err(_), _) => return cells.chunks(cells.len().div_ceil(2)).for_each(|half| self.make(half, summary)),
        };
        for planned in cells {
            let made = batch.compose(planned);
            let emptied =
                made.iter().map(|made| Totals::of(&made.draft.surfaces).out_of_range).find(|count| *count > 0);
            summary.warnings.extend(emptied.map(|count| {
                format!(
                    "{}: {count} nodes lie outside S-102's range of depths and are left empty",
                    file_name(&planned.cell.name)
                )
            }));
            match made.and_then(|made| commit(self.state, planned, made, self.today)) {
                Ok(Outcome::Written) => summary.written.push(file_name(&planned.cell.name)),
                Ok(Outcome::Unchanged) => summary.unchanged += 1,
                Ok(Outcome::Empty) => {}
                Err(error) => summary.fail(error.to_string(), Some(planned)),
            }
        }
        summary.warnings.extend(batch.warnings);
    }

    /// Cancels the cells that nothing touches any more, and writes the index.
    fn gather(&self, summary: &mut BuildSummary) -> Result<()> {
        let planned: BTreeSet<&String> = self.plan.cells.iter().map(|planned| &planned.cell.name).collect();
        // A bad file whose place is unknown may be all that some cell has.
        let certain = summary.failed.iter().all(|failure| !failure.datasets.is_empty());
        let mut cells = self.state.cells()?;
        for (name, cell) in cells
            .iter_mut()
            .filter(|(name, cell)| certain && !planned.contains(name) && cell.edition.is_some() && !cell.cancelled)
        {
            if !self.job.dry_run {
                cancel(self.state, name, cell.clone(), "")?;
            }
            (cell.cancelled, cell.deeper) = (true, Vec::new());
        }
        summary.cancelled = cells.iter().filter(|(_, cell)| cell.cancelled).map(|(name, _)| file_name(name)).collect();
        summary.deeper_places = cells.values().map(|cell| cell.deeper.len()).sum();
        let unconverted = cells.values().filter(|cell| !cell.cancelled).flat_map(|cell| &cell.unconverted);
        summary
            .warnings
            .extend(unconverted.map(|name| format!("{name}: its datasets are {UNFIT}, since it has no separation")));
        let faults: Vec<&str> = summary.failed.iter().map(|failure| failure.error.as_str()).collect();
        if self.job.dry_run { Ok(()) } else { index::write(self.state, &cells, &self.project.producer, &faults) }
    }
}
