//! Horizontal transforms, through PROJ, and vertical reduction.

mod crs;
mod envelope;
mod operation;
mod patch;
mod proj;
mod proj_files;
mod transform;
mod vertical;
mod vertical_crs;

pub use crs::Crs;
pub use envelope::{check_zone, geographic_bounds, kilometres_outside, prepare_bounds};
pub use operation::{Operation, TransformUsed};
pub use transform::{Transformer, Transformers};
pub use vertical::{Correction, Coverage, Gauge, Level, Nodes, SeparationGrid, WaterLevels};
pub use vertical_crs::{VerticalCrs, epsg_datum, epsg_unit, s100_reference};
