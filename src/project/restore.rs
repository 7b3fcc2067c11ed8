//! Makes a build's state again from the sets that were issued.

use std::fs;
use std::path::Path;

use super::file::Project;
use super::issued::{self, IssuedSet, LastWords, Word};
use super::stamps::digest;
use super::state::{Access, CellState, Edition, State};
use crate::model::Bounds;
use crate::options::BuildJob;
use crate::s102::Facts;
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

    /// A set may also hold other builds' datasets, which this one must not come to cancel.
    fn is_own(&self, name: &str) -> bool {
        let is_here = self.state.dataset(name).exists() || self.state.withdrawn(name).exists();
        is_here || self.prefixes.iter().any(|prefix| name.starts_with(prefix))
    }

    /// Enters a set in the record. One with none of this build's datasets is a slip.
    pub fn add(&mut self, set: &Path, place: String, catalogue: &[u8], mut words: LastWords) -> Result<()> {
        let has_datasets = !words.is_empty();
        words.retain(|name, _| self.is_own(name));
        if has_datasets && words.is_empty() {
            return Err(Error::file(set, "holds no dataset of this project"));
        }
        issued::note(&self.state, &mut self.sets, place, catalogue, words)
    }

    /// Gives each cell its last edition. The next build finds whether that is still what the cell should hold.
    pub fn finish(self) -> Result<()> {
        let last = issued::last_words(&self.sets);
        for (name, word) in &last {
            let known = self.state.cell(name)?;
            if known.edition.as_ref().is_none_or(|edition| edition.number <= word.edition) {
                let edition = Some(edition(word, &self.state.dataset(name)));
                let cancelled = word.cancelled && !self.state.dataset(name).exists();
                self.state.keep_cell(name, &CellState { edition, cancelled, ..CellState::default() })?;
            }
        }

        // Those that were made and never issued.
        for file in fs::read_dir(&self.state.output).map_err(Error::io(&self.state.output))?.flatten() {
            let file_name = file.file_name().to_string_lossy().into_owned();
            let Some(name) = file_name.strip_suffix(".H5") else { continue };
            if self.prefixes.iter().any(|prefix| name.starts_with(prefix)) && self.state.cell(name)?.edition.is_none() {
                let edition = Some(edition(&unissued(&file.path())?, &file.path()));
                self.state.keep_cell(name, &CellState { edition, ..CellState::default() })?;
            }
        }
        Ok(())
    }
}

fn unissued(path: &Path) -> Result<Word> {
    let issue = Facts::read(path)?.issue;
    Ok(Word {
        edition: 1,
        issue_date: issue.date.to_string(),
        issue_time: issue.time.map(|time| time.to_string()),
        sha256: digest(fs::read(path).map_err(Error::io(path))?),
        cancelled: false,
        countersigned: false,
    })
}

/// What a set said of an edition, with the place of the dataset if that is still in the folder.
fn edition(word: &Word, dataset: &Path) -> Edition {
    let footprint = Facts::read(dataset).ok().map(|facts| facts.footprint);
    Edition {
        number: word.edition,
        issue_date: word.issue_date.clone(),
        issue_time: word.issue_time.clone(),
        content: String::new(),
        sha256: word.sha256.clone(),
        epsg: footprint.as_ref().map_or(0, |footprint| footprint.crs.epsg()),
        bounds: footprint.map_or(Bounds::new(0.0, 0.0, 0.0, 0.0), |footprint| footprint.frame.bounds()),
        outline: Vec::new(),
        nodes: 0,
    }
}
