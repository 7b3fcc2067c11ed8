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
    /// The vertical datums of both surfaces.
    pub datums: Vec<String>,
    /// The places where the new surface is shoaler beyond the uncertainties, the greatest change first.
    pub shoaler: Vec<ChangedPlace>,
    /// The places where it is deeper.
    pub deeper: Vec<ChangedPlace>,
    /// The places where only the old surface has depths, the shoalest first.
    pub withdrawn: Vec<ChangedPlace>,
    /// The places where only the new surface has depths.
    pub added: Vec<ChangedPlace>,
    /// How many places there are of each kind. A list holds the worst 10,000 of each part.
    pub places: BTreeMap<String, u64>,
    /// What a user should look into: the messages of the notices that are not accepted.
    pub warnings: Vec<String>,
    /// All notices as structured values, including those that are accepted.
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
    /// Whether either surface was resampled to this lattice.
    pub resampled: bool,
    /// The nodes at which both surfaces have a depth. The statistics and volumes use these.
    pub nodes: u64,
    /// The nodes at which only the old surface has a depth.
    pub nodes_only_old: u64,
    /// The nodes at which only the new surface has a depth.
    pub nodes_only_new: u64,
    /// The nodes whose cell one surface covers only in part. They are used only to find changed places.
    pub nodes_partly_covered: u64,
    /// `None` if they have no node in common.
    pub statistics: Option<DifferenceStatistics>,
    /// The volumes of cut and fill.
    pub volumes: Volumes,
}

/// A group of changed nodes that touch, described by the node that changed most.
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
    /// The new depth minus the old.
    pub difference: Option<f64>,
    /// The place's least depth: in the new surface, unless it is withdrawn.
    pub least_depth: f64,
    /// The number of nodes in the place.
    pub nodes: u64,
    /// The place's area in square metres.
    pub area: f64,
    /// Which of the summary's parts it is in, from 0.
    pub part: usize,
}
