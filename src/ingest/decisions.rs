//! Reads a file of decisions, and settles its CRS.

use std::path::Path;

use super::options::ReadOptions;
use crate::formats::{decisions, prj};
use crate::geodesy::Crs;
use crate::model::{Decision, ProductCrs};
use crate::{Error, Result};

/// The decisions in a file, and the CRS that they are in: the file's own, else the user's, else the survey's.
pub fn read_decisions(path: &Path, options: &ReadOptions, survey_crs: &Crs) -> Result<(Vec<Decision>, Crs)> {
    let table = decisions::read(path)?;
    let own = match table.crs {
        Some(crs) => Some(crs),
        None => prj::beside(path, false)?,
    };
    let is_stated = own.is_some();
    let crs = own.or(options.parsed_crs()?).unwrap_or_else(|| survey_crs.clone());

    let could_be_degrees = table.decisions.iter().all(|decision| decision.x.abs() <= 360.0 && decision.y.abs() <= 90.0);
    if table.decisions.is_empty() || could_be_degrees == crs.is_geographic() {
        return Ok((table.decisions, crs));
    }
    // Lists of features are often in degrees, whatever the survey is in.
    if could_be_degrees && !is_stated && survey_crs.as_product().is_some() {
        return Ok((table.decisions, ProductCrs::WGS84.into()));
    }
    if could_be_degrees && is_stated && !table.in_degrees {
        return Ok((table.decisions, crs));
    }
    Err(Error::file(path, format!("its positions cannot be in {crs}; begin it with a line such as '# CRS: EPSG:4326'")))
}
