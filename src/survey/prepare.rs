//! Readies a decoded batch for the gridder: its uncertainty, its datum and its CRS.

use std::path::Path;

use leadline_algorithms::Order;

use crate::geodesy::{Crs, Level, TransformUsed, Transformers};
use crate::ingest::Description;
use crate::model::{Batch, ProductCrs, Reason, VerticalDatum, VerticalReference};
use crate::plan::Assumed;
use crate::{Error, Result};

/// Gives soundings with no uncertainty the one that the user assumes, and counts those whose TVU it sets.
pub fn assume_uncertainty(batch: &mut Batch, assumed: Assumed) -> u64 {
    let fill = |column: &mut Vec<f32>, constant: Option<f64>, limit: fn(Order, f64) -> f64| {
        if constant.is_none() && assumed.order.is_none() {
            return 0;
        }
        column.resize(batch.depth.len(), 0.0);
        let mut filled = 0;
        for (value, &depth) in column.iter_mut().zip(&batch.depth).filter(|(value, _)| **value == 0.0) {
            *value = constant.or(assumed.order.map(|order| limit(order, depth))).unwrap_or(0.0) as f32;
            filled += 1;
        }
        filled
    };
    fill(&mut batch.thu, assumed.thu, Order::thu);
    fill(&mut batch.tvu, assumed.tvu, Order::tvu)
}

/// Adds each correction's uncertainty to the TVU in quadrature. A TVU that is unknown stays so.
pub fn add_uncertainty(batch: &mut Batch, offsets: &[Level]) {
    for (tvu, offset) in batch.tvu.iter_mut().zip(offsets).filter(|(tvu, _)| **tvu > 0.0) {
        *tvu = (f64::from(*tvu).powi(2) + offset.uncertainty.powi(2)).sqrt() as f32;
    }
}

/// Rejects the soundings that have no TVU. A file that has none at all is refused.
pub fn require_tvu(batch: &mut Batch, description: &Description) -> Result<()> {
    if batch.tvu.is_empty() && !batch.is_empty() {
        let cause = "has no TVU, which the method needs; give --tvu or --assume-order, or --vessel for .fbt";
        return Err(Error::file(&description.path, cause));
    }
    if batch.tvu.iter().fold(false, |any, tvu| any | (*tvu == 0.0)) {
        batch.reject(|batch, index| (batch.tvu[index] == 0.0).then_some(Reason::NoTvu));
    }
    Ok(())
}

/// The product's datum: the user's, or else the one that the first file declares.
pub fn product_datum(given: Option<VerticalDatum>, path: &Path, first: &VerticalReference) -> Result<VerticalDatum> {
    match (given, first) {
        (Some(datum), _) | (None, &VerticalReference::Datum(datum)) => Ok(datum),
        (None, _) => Err(Error::usage(format!(
            "{} does not name a vertical datum that S-102 allows; say with --datum which the depths are on (MLLW, LAT, MSL and others)",
            path.display()
        ))),
    }
}

/// The zone at the median of some positions.
pub fn zone_of(crs: &Crs, mut xs: Vec<f64>, mut ys: Vec<f64>) -> Result<ProductCrs> {
    if let Some(own) = crs.as_product().filter(|own| !own.is_geographic()) {
        return Ok(own);
    }
    let median = |values: &mut [f64]| *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1;
    let x = median(&mut xs);
    let y = median(&mut ys);
    match Transformers::default().between(crs, &ProductCrs::WGS84.into())?.point((x, y)) {
        Some((longitude, latitude)) if longitude.abs() <= 360.0 && latitude.abs() <= 90.0 => {
            Ok(ProductCrs::zone_at(longitude, latitude))
        }
        _ => Err(Error::Data(format!(
            "the position {x}, {y} is no place in {crs}; check --crs and the order of the columns"
        ))),
    }
}

/// Refuses a ballpark transform that the user has not accepted.
pub fn check_consent(used: &[TransformUsed], allow_ballpark: bool) -> Result<()> {
    match used.iter().find(|used| used.ballpark && !allow_ballpark) {
        Some(TransformUsed { from, operation, .. }) => Err(Error::Data(format!(
            "the only transform from {from} to WGS 84 at this place is a ballpark one ({operation}), which can be \
             hundreds of metres out; check --crs, or accept it with --allow-ballpark"
        ))),
        None => Ok(()),
    }
}
