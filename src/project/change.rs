use serde::{Deserialize, Serialize};

use crate::model::ChangeKind;

/// A place where a dataset differs from its last edition, as its worst node shows it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Change {
    /// How it differs.
    pub kind: ChangeKind,
    /// The dataset's file name.
    pub dataset: String,
    /// How many adjacent nodes differ in this way.
    pub nodes: u64,
    /// In degrees.
    pub longitude: f64,
    /// In degrees.
    pub latitude: f64,
    /// In the dataset's CRS.
    pub x: f64,
    /// In the dataset's CRS.
    pub y: f64,
    /// Metres, positive down.
    pub depth_before: Option<f64>,
    /// Metres, positive down.
    pub depth_after: Option<f64>,
    /// Metres deeper, where there are both depths.
    pub change: Option<f64>,
    /// The least depth in the whole place: now, or before if it is withdrawn.
    pub least_depth: f64,
    /// The survey that gave the depth.
    pub survey_before: Option<String>,
    /// The survey that gives it now.
    pub survey_after: Option<String>,
    /// The datum that the depth was on, by S-100's name.
    pub datum_before: Option<String>,
    /// The datum that it is on now.
    pub datum_after: Option<String>,
    /// The cause, for people. The words may change.
    pub why: String,
}

impl Change {
    /// For people: the depths, and the metres between them.
    pub fn depths(&self) -> String {
        let least = self.least_depth;
        let Some((before, after)) = self.depth_before.zip(self.depth_after) else {
            return format!("with a least depth of {least:.2} m");
        };
        let step = format!("by {:.2} m, from {before:.2} to {after:.2} m", (after - before).abs());
        if least < after && after < before { format!("{step}, with a least depth of {least:.2} m") } else { step }
    }
}

/// Sorts by kind, with the worst of each kind first.
pub fn sort_worst_first(changes: &mut [Change]) {
    let severity = |change: &Change| ChangeKind::severity(change.depth_before, change.depth_after);
    changes.sort_by(|a, b| a.kind.cmp(&b.kind).then(severity(b).total_cmp(&severity(a))));
}
