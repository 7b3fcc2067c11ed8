//! What a job reports. The fields' names are the keys of `--json`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Serialize;

use crate::geodesy::TransformUsed;
use crate::model::{Bounds, Notice, Product, ProductCrs, Range, Reading, Totals, UncertaintyModel, VerticalDatum};
use crate::quality::{CellSizeChoice, LineCheck, QualityControl};
use crate::system::lossy;

/// A dataset that was written.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DatasetSummary {
    /// Its file.
    #[serde(serialize_with = "lossy")]
    pub output: PathBuf,
    /// The file's size.
    pub bytes: u64,
    /// Its horizontal CRS.
    pub crs: ProductCrs,
    /// Its vertical datums, the root's first.
    pub datums: Vec<VerticalDatum>,
    /// A cell's width and height in the CRS's units.
    pub cell_size: [f64; 2],
    /// Cells from west to east.
    pub columns: usize,
    /// Cells from south to north.
    pub rows: usize,
    /// The outer edges of the cells.
    pub bounds: Bounds,
    /// The nodes that have a depth.
    pub nodes: u64,
    /// The nodes left empty because S-102 cannot hold their depth.
    pub nodes_out_of_range: u64,
    /// The nodes whose depth is interpolated.
    pub nodes_interpolated: u64,
    /// The least and greatest depth.
    pub depth: Option<Range>,
    /// The least and greatest uncertainty, if any node has one.
    pub uncertainty: Option<Range>,
    /// The rows of the featureAttributeTable.
    pub quality_records: usize,
}

impl DatasetSummary {
    pub(crate) fn new(product: &Product, totals: &Totals, output: PathBuf, bytes: u64) -> Self {
        Self {
            output,
            bytes,
            crs: product.lattice.crs,
            datums: product.datums(),
            cell_size: product.lattice.step.into(),
            columns: product.extent.columns(),
            rows: product.extent.rows(),
            bounds: product.lattice.bounds(product.extent),
            nodes: totals.filled,
            nodes_out_of_range: totals.out_of_range,
            nodes_interpolated: totals.interpolated,
            depth: totals.depth.as_stored(),
            uncertainty: totals.uncertainty.as_stored(),
            quality_records: product.sources.len(),
        }
    }
}

/// What [`grid`](crate::grid) did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GridSummary {
    /// The dataset.
    #[serde(flatten)]
    pub dataset: DatasetSummary,
    /// The method's name.
    pub method: String,
    /// Its radius in metres, if it has one: as given, or as found from the data.
    pub radius: Option<f64>,
    /// The files read.
    pub files: usize,
    /// Every sounding in them: those used and those rejected.
    pub soundings_read: u64,
    /// Those that lie in the grid's cells.
    pub soundings_used: u64,
    /// The others, counted by reason.
    pub rejected: BTreeMap<String, u64>,
    /// The nodes set by a kept shoal or a designated sounding, counted by reason.
    pub overrides: BTreeMap<String, u64>,
    /// The shoal soundings that were looked at and left out, counted by reason.
    pub left_out: BTreeMap<String, u64>,
    /// The clusters that may be features or noise.
    pub doubtful_clusters: u64,
    /// The items that those clusters make, which wait for a person.
    pub review_items: u64,
    /// The cells that hold a sounding shoaler than their depth by more than twice its TVU.
    pub cells_with_shoaler_sounding: u64,
    /// How the cell size was chosen, if it was not given.
    pub cell_size_choice: Option<CellSizeChoice>,
    /// With an order or a report, how each line agrees with those that it overlaps.
    pub lines: Vec<LineCheck>,
    /// How the surface meets the order asked for.
    pub quality_control: Option<QualityControl>,
    /// The figures from which the soundings' uncertainty was modelled, if any was.
    pub uncertainty_model: Option<UncertaintyModel>,
    /// How the files were understood, and what was assumed of them.
    pub readings: Vec<Reading>,
    /// The least and the most that a water level, a separation and a draft added to the depths, in metres.
    pub depth_correction: Option<Range>,
    /// The horizontal transforms applied.
    pub transforms: Vec<TransformUsed>,
    /// What went to disk for want of memory.
    pub spilled_bytes: u64,
    /// What a user should look into: the messages of the notices that are not accepted.
    pub warnings: Vec<String>,
    /// The same as values, with those that are accepted.
    pub notices: Vec<Notice>,
}

/// What [`regrid`](crate::regrid) did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RegridSummary {
    /// The dataset.
    #[serde(flatten)]
    pub dataset: DatasetSummary,
    /// The method's name.
    pub method: String,
    /// The files read.
    pub files: usize,
    /// How the surface meets the order asked for.
    pub quality_control: Option<QualityControl>,
    /// How the files were understood, and what was assumed of them.
    pub readings: Vec<Reading>,
    /// The least and the most that a water level, a separation and a draft added to the depths, in metres.
    pub depth_correction: Option<Range>,
    /// The horizontal transforms applied.
    pub transforms: Vec<TransformUsed>,
    /// What went to disk for want of memory.
    pub spilled_bytes: u64,
    /// What a user should look into: the messages of the notices that are not accepted.
    pub warnings: Vec<String>,
    /// The same as values, with those that are accepted.
    pub notices: Vec<Notice>,
}
