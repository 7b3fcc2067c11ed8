use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Serialize;

use super::change::Change;
use super::removed::RemovedShoals;
use crate::model::ChangeKind;
use crate::model::Notice;
use crate::system::lossy_if_any;

/// What [`build`](crate::build) did. Datasets are given by their file names.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct BuildSummary {
    /// The worst place of each kind that this build changed; `changes.geojson` lists them all.
    pub worst_changes: Vec<Change>,
    /// How many places of each kind it changed.
    pub changes: BTreeMap<ChangeKind, usize>,
    /// The datasets whose sources or settings have changed. Some may prove empty or unchanged.
    pub planned: Vec<String>,
    /// Why each of those is due, and why a dataset is newly cancelled. The words are for people, and may change.
    pub reasons: BTreeMap<String, Vec<String>>,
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
    /// The shoals that the products lack; `removed.geojson` lists them. A shard and a dry run do not check this.
    pub removed: RemovedShoals,
    /// The page that was written.
    #[serde(serialize_with = "lossy_if_any")]
    pub report: Option<PathBuf>,
    /// What a user should look into: the messages of the notices that are not accepted.
    pub warnings: Vec<String>,
    /// All the notices as values, including those that are accepted.
    pub notices: Vec<Notice>,
}

/// A fault, and the datasets that it kept from being made. Their last editions stay in place.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// The file, the place and the cause.
    pub error: String,
    /// Empty for a bad file whose place is unknown.
    pub datasets: Vec<String>,
}

impl BuildSummary {
    /// Records a fault, and the dataset that it kept from being made if that is known.
    pub(super) fn fail(&mut self, error: String, dataset: Option<String>) {
        let place = self.failed.iter().position(|known| known.error == error).unwrap_or(self.failed.len());
        if place == self.failed.len() {
            self.failed.push(Failure { error, datasets: Vec::new() });
        }
        let datasets = &mut self.failed[place].datasets;
        datasets.extend(dataset.filter(|dataset| !datasets.contains(dataset)));
    }

    /// Records changes, which must be sorted with the worst of each kind first.
    pub(super) fn record_changes(&mut self, changes: &[Change]) {
        for &kind in ChangeKind::ALL {
            let mut alike = changes.iter().filter(|change| change.kind == kind);
            self.changes.insert(kind, alike.clone().count());
            self.worst_changes.extend(alike.next().cloned());
        }
    }
}
