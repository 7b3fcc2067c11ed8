use std::path::Path;

use super::read;
use super::schema::BOUNDS;
use crate::model::{Bounds, Date, Lattice, ProductCrs, Raster};
use crate::{Error, Result, h5};

/// What an exchange catalogue repeats of a dataset.
pub struct Facts {
    pub crs: ProductCrs,
    pub issue_date: Date,
    pub degrees: Bounds,
    /// In metres: one size, or one for each axis in the order of the CRS.
    pub resolution: Vec<f64>,
    pub raster: Box<dyn Raster>,
}

impl Facts {
    pub fn read(path: &Path) -> Result<Self> {
        let file = h5::open(path)?;
        let raster = read::open(&file, path)?;
        let read = || {
            let (crs, frame) =
                (ProductCrs::from_epsg(h5::number(&file, "horizontalCRS")? as u32)?, raster.description().frame);
            let [west, south, east, north] = BOUNDS.map(|name| h5::number(&file, name));
            let spacing = Lattice { crs, anchor: frame.corner, step: frame.step }.spacing(frame.rows as i32 / 2);
            let sizes = if crs.is_geographic() { [spacing.y, spacing.x] } else { [spacing.x, spacing.y] };
            let mut resolution: Vec<f64> = sizes.map(|metres| (metres * 1000.0).round() / 1000.0).into();
            resolution.dedup();
            let (issue_date, degrees) =
                (h5::text(&file, "issueDate")?.parse().ok()?, Bounds::new(west?, south?, east?, north?));
            Some(Self { crs, issue_date, degrees, resolution, raster })
        };
        read().ok_or_else(|| Error::file(path, "has no usable CRS, issue date and bounding box"))
    }
}
