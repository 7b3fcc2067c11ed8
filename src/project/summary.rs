use serde::Serialize;

use crate::model::Notice;

/// What [`build`](crate::build) did. Datasets are given by their file names.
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
    /// What a user should look into: the messages of the notices that are not accepted.
    pub warnings: Vec<String>,
    /// The same as values, with those that are accepted.
    pub notices: Vec<Notice>,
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
    /// Enters a fault, and the dataset that it kept from being made if that is known.
    pub(super) fn fail(&mut self, error: String, dataset: Option<String>) {
        match self.failed.iter_mut().find(|known| known.error == error) {
            Some(known) => known.datasets.extend(dataset),
            None => self.failed.push(Failure { error, datasets: dataset.into_iter().collect() }),
        }
    }
}
