//! Horizontal transforms, through PROJ.

mod crs;
mod envelope;
mod operation;
mod patch;
mod transform;

pub use crs::{Crs, VerticalCrs, s100_reference};
pub use envelope::{check_zone, geographic_bounds};
pub use operation::{Operation, TransformUsed};
pub use transform::Transformers;
