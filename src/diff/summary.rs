//! What `diff` reports. The fields' names are the keys of `--json`.

use std::collections::BTreeMap;

use serde::Serialize;

use super::subtraction::{DifferenceStatistics, Volumes};
use crate::model::Notice;

/// What [`diff`](crate::diff) found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DiffSummary {
    /// The figures at the finest cell size, over all zones.
    #[serde(flatten)]
    pub whole: DiffPart,
    /// The same for each product and zone, where two portfolios have several.
    pub parts: Vec<DiffPart>,
    /// What both surfaces are on.
    pub datums: Vec<String>,
    /// The places where the new surface is shoaler beyond the uncertainties, the greatest change first.
    pub shoaler: Vec<ChangedPlace>,
    /// Those where it is deeper.
    pub deeper: Vec<ChangedPlace>,
    /// Those where only the old surface has depths, the shoalest first.
    pub withdrawn: Vec<ChangedPlace>,
    /// Those where only the new one has.
    pub added: Vec<ChangedPlace>,
    /// How many places there are of each kind. A list holds the worst 10,000 of each part.
    pub places: BTreeMap<String, u64>,
    /// What a user should look into: the messages of the notices that are not accepted.
    pub warnings: Vec<String>,
    /// The same as values, with those that are accepted.
    pub notices: Vec<Notice>,
}

/// How two surfaces differ on one lattice.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DiffPart {
    /// The lattice's CRS.
    pub crs: String,
    /// A cell's width and height in the CRS's units.
    pub cell_size: [f64; 2],
    /// Whether either surface had to be brought to it.
    pub resampled: bool,
    /// The nodes at which both have a depth, and that the statistics and volumes are of.
    pub nodes: u64,
    /// Those at which only the old one has.
    pub nodes_only_old: u64,
    /// Those at which only the new one has.
    pub nodes_only_new: u64,
    /// Those that both have, but that one covers only in part. They count for places, and for nothing else.
    pub nodes_partly_covered: u64,
    /// `None` if they have no node in common.
    pub statistics: Option<DifferenceStatistics>,
    /// What has come and gone.
    pub volumes: Volumes,
}

/// Changed nodes that touch, told by the one that changed most.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ChangedPlace {
    /// That node's easting or longitude, in the CRS of its part.
    pub x: f64,
    /// Its northing or latitude.
    pub y: f64,
    /// Its longitude in WGS 84.
    pub longitude: f64,
    /// Its latitude.
    pub latitude: f64,
    /// Its depth in the old surface.
    pub before: Option<f64>,
    /// Its depth in the new one.
    pub after: Option<f64>,
    /// The second less the first.
    pub difference: Option<f64>,
    /// The place's least depth: in the new surface, unless it is withdrawn.
    pub least_depth: f64,
    /// Its nodes.
    pub nodes: u64,
    /// Its square metres.
    pub area: f64,
    /// Which of the summary's parts it is in, from 0.
    pub part: usize,
}
