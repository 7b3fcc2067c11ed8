//! Makes a build's state again from the sets that were issued.

use std::fs;
use std::path::Path;

use super::file::Project;
use super::issued::{self, IssuedEdition, IssuedEditions, IssuedSet, PendingRecord};
use super::stamps::digest;
use super::state::{Access, Edition, SheetState, State};
use crate::model::Bounds;
use crate::options::BuildJob;
use crate::s102::DatasetMetadata;
use crate::{Error, Result};

pub struct Restoration {
    state: State,
    /// The starts of the names of the project's datasets.
    prefixes: Vec<String>,
    sets: Vec<IssuedSet>,
}

impl Restoration {
    pub fn begin(job: &BuildJob) -> Result<Self> {
        let plan = job.plan()?;
        if plan.dry_run || plan.shard.is_some() {
            return Err(Error::usage("--restore changes the state, so it goes with neither --dry-run nor --shard"));
        }
        let project = Project::read(&job.project, &job.output, plan.report.as_deref())?;
        let state = State::open(&job.output, Access::Alone)?;
        state.begin()?;

        let prefixes = project.series.into_iter().map(|series| series.prefix).collect();
        Ok(Self { sets: issued::sets(&state)?, state, prefixes })
    }

    /// Whether a dataset belongs to this build. A set may also hold other builds' datasets, which this build must never
    /// cancel.
    fn is_own(&self, name: &str) -> bool {
        let is_here = self.state.dataset(name).exists() || self.state.withdrawn(name).exists();
        is_here || self.prefixes.iter().any(|prefix| name.starts_with(prefix))
    }

    /// Records a set. A set that holds only other builds' datasets is a mistake, and is refused.
    pub fn add(&mut self, set: &Path, place: String, catalogue: &[u8], mut editions: IssuedEditions) -> Result<()> {
        let has_datasets = !editions.is_empty();
        editions.retain(|name, _| self.is_own(name));
        if has_datasets && editions.is_empty() {
            return Err(Error::file(set, "holds no dataset of this project"));
        }
        let record = PendingRecord::new(&self.state, &self.sets, place, catalogue, editions)?;
        record.map_or(Ok(()), |record| record.add_to(&mut self.sets))
    }

    /// Gives each sheet its last edition. The next build checks whether that edition is still up to date.
    pub fn finish(self) -> Result<()> {
        let last = issued::latest_editions(&self.sets);
        for (name, issued_edition) in &last {
            let stored = self.state.sheet(name)?;
            if stored.edition.as_ref().is_none_or(|edition| edition.number <= issued_edition.edition) {
                let edition = Some(edition(issued_edition, &self.state.dataset(name)));
                let cancelled = issued_edition.cancelled && !self.state.dataset(name).exists();
                self.state.write_sheet(name, &SheetState { edition, cancelled, ..SheetState::default() })?;
            }
        }

        // Datasets that were made but never issued get a state too.
        for file in fs::read_dir(&self.state.output).map_err(Error::io(&self.state.output))?.flatten() {
            let file_name = file.file_name().to_string_lossy().into_owned();
            let Some(name) = file_name.strip_suffix(".H5") else { continue };
            if self.prefixes.iter().any(|prefix| name.starts_with(prefix)) && self.state.sheet(name)?.edition.is_none()
            {
                let edition = Some(edition(&unissued(&file.path())?, &file.path()));
                self.state.write_sheet(name, &SheetState { edition, ..SheetState::default() })?;
            }
        }
        Ok(())
    }
}

fn unissued(path: &Path) -> Result<IssuedEdition> {
    let issue = DatasetMetadata::read(path)?.issue;
    Ok(IssuedEdition {
        edition: 1,
        issue_date: issue.date.to_string(),
        issue_time: issue.time.map(|time| time.to_string()),
        sha256: digest(fs::read(path).map_err(Error::io(path))?),
        cancelled: false,
        countersigned: false,
    })
}

/// An edition as a set described it, with the dataset's CRS and bounds if its file is still in the folder.
fn edition(issued_edition: &IssuedEdition, dataset: &Path) -> Edition {
    let footprint = DatasetMetadata::read(dataset).ok().map(|facts| facts.footprint);
    Edition {
        number: issued_edition.edition,
        issue_date: issued_edition.issue_date.clone(),
        issue_time: issued_edition.issue_time.clone(),
        content: String::new(),
        sha256: issued_edition.sha256.clone(),
        epsg: footprint.as_ref().map_or(0, |footprint| footprint.crs.epsg()),
        bounds: footprint.map_or(Bounds::new(0.0, 0.0, 0.0, 0.0), |footprint| footprint.frame.bounds()),
        outline: Vec::new(),
        nodes: 0,
    }
}
