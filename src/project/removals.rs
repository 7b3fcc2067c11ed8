//! Checks a finished build for shoals that are gone: against its sources, its finer products and what it last issued.
//!
//! Each comparison is stored under a digest of all that it depends on, so a build that changes nothing reads no dataset.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::degrees::{self, joined};
use super::issued::{self, IssuedSet};
use super::resounding::ask_soundings;
use super::scanned_survey::ScannedSurvey;
use super::series::Series;
use super::stamps::digest;
use super::state::{SheetState, SheetStates, State};
use crate::geodesy::Transformers;
use crate::model::{Bounds, Code, Notice};
use crate::removal::{Comparison, Dataset, Nodes, Reference, Removal, merged, windows};
use crate::system::resources::Resources;
use crate::system::stop;
use crate::{Error, Result};

/// The results of the comparisons, by their digests. It is a cache.
const COMPARISONS: &str = "comparisons.json";

pub struct RemovalCheck<'a> {
    pub series: &'a [Series],
    pub surveys: &'a [ScannedSurvey<'a>],
    pub state: &'a State,
    pub sheets: &'a SheetStates,
    pub resources: &'a Resources,
}

pub struct Checked {
    pub removals: Vec<Removal>,
    /// About the comparisons that could not be made.
    pub notices: Vec<Notice>,
    /// Whether every dataset and survey could be read.
    pub is_complete: bool,
}

/// One sheet, and what it is compared with.
struct Task<'a> {
    reference: Reference,
    name: &'a str,
    sheet: &'a SheetState,
    /// For the issued edition, its SHA-256.
    issued: Option<String>,
    /// The current sheets that may lie under it, in the products that should show its depths.
    others: Vec<CurrentSheet<'a>>,
}

#[derive(Clone, Copy)]
struct CurrentSheet<'a> {
    name: &'a str,
    sheet: &'a SheetState,
    series: &'a Series,
    degrees: Bounds,
}

impl Task<'_> {
    fn digest(&self) -> String {
        let made_from =
            |sheet: &SheetState| serde_json::json!([sheet.edition.as_ref().map(|one| &one.sha256), sheet.basis]);
        let others: Vec<_> = self.others.iter().map(|other| made_from(other.sheet)).collect();
        digest(serde_json::json!([self.reference, self.name, made_from(self.sheet), self.issued, others]).to_string())
    }
}

/// A box in degrees round a sheet's last edition. One that was restored from a set may lie anywhere.
pub fn degrees_of(sheet: &SheetState) -> Bounds {
    let known = sheet.edition.as_ref().and_then(|edition| Bounds::round(joined(&edition.outline)));
    known.map_or(Bounds::new(-180.0, -90.0, 180.0, 90.0), |bounds| degrees::widened(bounds, 10.0))
}

impl<'a> RemovalCheck<'a> {
    /// A digest of all that the result depends on.
    pub fn digest(&self) -> Result<String> {
        Ok(digest(self.tasks(&issued::sets(self.state)?).iter().map(Task::digest).collect::<String>()))
    }

    pub fn run(&self) -> Result<Checked> {
        let sets = issued::sets(self.state)?;
        let mut stored: BTreeMap<String, Vec<Removal>> =
            self.state.read(COMPARISONS).ok().flatten().unwrap_or_default();
        let mut results = BTreeMap::new();
        let mut due = Vec::new();
        for task in self.tasks(&sets) {
            let digest = task.digest();
            match stored.remove(&digest) {
                Some(removals) => drop(results.insert(digest, removals)),
                None => due.push((digest, task)),
            }
        }

        let compared: Vec<_> = due.par_iter().map(|(_, task)| self.compare(task, &sets)).collect();
        stop::check()?;
        let mut notices = Vec::new();
        let mut fresh = BTreeMap::new();
        for ((digest, task), result) in due.into_iter().zip(compared) {
            match result {
                Ok(removals) => drop(fresh.insert(digest, removals)),
                Err(error) => notices.push(unchecked(task.name, &error)),
            }
        }

        let is_complete = ask_soundings(fresh.values_mut().flatten().collect(), self.surveys, self.resources)?;
        // An answer that a bad file kept from being found must be sought again by the next build.
        let incomplete = if is_complete { BTreeMap::new() } else { std::mem::take(&mut fresh) };
        results.extend(fresh);
        self.state.write(COMPARISONS, &results)?;
        results.extend(incomplete);
        self.state.forget_other_removals(self.sheets);
        let is_complete = is_complete && notices.is_empty();
        Ok(Checked { removals: merged(results.into_values().flatten().collect()), notices, is_complete })
    }

    fn series_of(&self, name: &str) -> Option<&'a Series> {
        self.series.iter().find(|series| name.starts_with(&series.prefix))
    }

    fn tasks(&self, sets: &[IssuedSet]) -> Vec<Task<'a>> {
        let as_current = |(name, sheet): (&'a String, &'a SheetState)| {
            sheet.current()?;
            Some(CurrentSheet { name, sheet, series: self.series_of(name)?, degrees: degrees_of(sheet) })
        };
        let current: Vec<CurrentSheet> = self.sheets.iter().filter_map(as_current).collect();
        let last_issued = issued::latest_editions(sets);

        let mut tasks = Vec::new();
        for (name, sheet) in self.sheets {
            let task = |reference, others| Task { reference, name, sheet, issued: None, others };
            let own = self.series_of(name);
            let under = |is_wanted: &dyn Fn(&Series) -> bool| -> Vec<CurrentSheet> {
                let degrees = degrees_of(sheet);
                let is_under = |other: &&CurrentSheet| is_wanted(other.series) && degrees::meet(other.degrees, degrees);
                current.iter().filter(is_under).copied().collect()
            };

            if sheet.removed.is_some() {
                tasks.push(task(Reference::Source, Vec::new()));
            }
            if let Some(own) = own.filter(|_| sheet.current().is_some()) {
                let is_coarser = |other: &Series| other.resolution.metres() > own.resolution.metres();
                if self.series.iter().any(is_coarser) {
                    tasks.push(task(Reference::FinerProduct, under(&is_coarser)));
                }
            }
            match issued::replaced_issue(self.state, name, sheet, &last_issued) {
                Some(sha256) => {
                    let others = under(&|other| own.is_none_or(|own| own.prefix == other.prefix));
                    tasks.push(Task { issued: Some(sha256), ..task(Reference::Issued, others) });
                }
                None => issued::forget_copy(self.state, name),
            }
        }
        tasks
    }

    fn compare(&self, task: &Task, sets: &[IssuedSet]) -> Result<Vec<Removal>> {
        stop::check()?;
        let Some(sha256) = &task.issued else {
            if let Some(name) = task.sheet.removed.as_ref().filter(|_| task.reference == Reference::Source) {
                return self.state.removals(name);
            }
            let finer = Dataset::open(&self.state.dataset(task.name), &task.sheet.owners)?;
            let mut removals = Vec::new();
            for product in task.others.chunk_by(|a, b| a.series.prefix == b.series.prefix) {
                removals.extend(self.compare_datasets(task.reference, &finer, &product[0].series.prefix, product)?);
            }
            return Ok(removals);
        };

        let issued = Dataset::open(&self.issued_file(task.name, sha256, sets)?, &BTreeMap::new())?;
        // The datasets of a product that the project no longer has are replaced by whatever the others show.
        let product = self.series_of(task.name).map_or(task.name, |series| &series.prefix);
        let removals = self.compare_datasets(task.reference, &issued, product, &task.others)?;
        Ok(removals.into_iter().map(|removal| Removal { issued: Some(sha256.clone()), ..removal }).collect())
    }

    /// The state's copy of an issued edition, or else the one in its set.
    fn issued_file(&self, name: &str, sha256: &str, sets: &[IssuedSet]) -> Result<PathBuf> {
        let in_set = |set: &IssuedSet| Path::new(&set.set).join(format!("S100_ROOT/S-102/DATASET_FILES/{name}.H5"));
        let mut places = [issued::copy_of(self.state, name)].into_iter().chain(sets.iter().rev().map(in_set));
        let is_it =
            |path: &PathBuf| std::fs::read(path).is_ok_and(|bytes| sha256.is_empty() || digest(bytes) == sha256);
        places.find(is_it).ok_or_else(|| {
            let copy = issued::copy_of(self.state, name);
            Error::Data(format!("its last issued edition is not at hand; copy that file to {}", copy.display()))
        })
    }

    fn compare_datasets(
        &self,
        reference: Reference,
        dataset: &Dataset,
        product: &str,
        others: &[CurrentSheet],
    ) -> Result<Vec<Removal>> {
        let mut transformers = Transformers::default();
        let mut removals = Vec::new();
        for window in windows(dataset.extent) {
            let found = dataset.read(window)?;
            let mut shown = Nodes::empty(found.lattice, found.extent);
            for other in others {
                shown.add_least_of(
                    &Dataset::open(&self.state.dataset(other.name), &other.sheet.owners)?,
                    &mut transformers,
                )?;
            }
            let comparison = Comparison { reference, product, found: &found, shown: &shown, surveys: &[] };
            removals.extend(comparison.removals(&mut transformers)?);
        }
        Ok(removals)
    }
}

fn unchecked(name: &str, error: &Error) -> Notice {
    Notice::new(Code::REMOVALS_UNCHECKED, format!("{name}.H5 could not be checked for removed shoals: {error}"))
}
