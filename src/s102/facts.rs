//! Reads the metadata that packaging and validation need from a dataset.

use std::path::Path;

use super::footprint::Footprint;
use super::read;
use super::schema::BOUNDS;
use crate::model::{Bounds, Frame, Issue, Lattice, ProductCrs};
use crate::{Error, Result, h5};

/// The metadata of a dataset that an exchange catalogue repeats.
pub struct DatasetMetadata {
    /// The edition of S-102, such as `3.0.0`.
    pub edition: String,
    pub issue: Issue,
    pub degrees: Bounds,
    /// In metres: one size, or one for each axis in the order of the CRS.
    pub resolution: Vec<f64>,
    pub footprint: Footprint,
}

impl DatasetMetadata {
    pub fn read(path: &Path) -> Result<Self> {
        let file = h5::open(path)?;
        let raster = read::open(&file, path)?;
        let lacks = |name: &str| Error::file(path, format!("has no usable {name}"));

        let crs = h5::number(&file, "horizontalCRS").and_then(|code| ProductCrs::from_epsg(code as u32));
        let crs = crs.ok_or_else(|| lacks("horizontalCRS"))?;
        let date = h5::text(&file, "issueDate").and_then(|text| text.parse().ok());
        let time = h5::text(&file, "issueTime").and_then(|text| text.parse().ok());
        let [west, south, east, north] = BOUNDS.map(|name| h5::number(&file, name).ok_or_else(|| lacks(name)));

        Ok(Self {
            edition: read::edition(&file),
            issue: Issue { date: date.ok_or_else(|| lacks("issueDate"))?, time },
            degrees: Bounds::new(west?, south?, east?, north?),
            resolution: resolution(crs, raster.description().frame),
            footprint: Footprint::read(&*raster, crs)?,
        })
    }
}

/// The resolution in the middle of the grid, in metres, rounded to the millimetre.
fn resolution(crs: ProductCrs, frame: Frame) -> Vec<f64> {
    let spacing = Lattice { crs, anchor: frame.corner, step: frame.step }.spacing(frame.rows as i32 / 2);
    let sizes = if crs.is_geographic() { [spacing.y, spacing.x] } else { [spacing.x, spacing.y] };
    let mut resolution: Vec<f64> = sizes.map(|metres| (metres * 1000.0).round() / 1000.0).into();
    resolution.dedup();
    resolution
}
