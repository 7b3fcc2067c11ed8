//! Horizontal transforms, through PROJ, and vertical reduction.

mod crs;
mod envelope;
mod library;
mod operation;
mod patch;
mod transform;
mod vertical;

pub use crs::{Crs, VerticalCrs, s100_reference};
pub use envelope::{check_zone, geographic_bounds};
pub use operation::{Operation, TransformUsed};
pub use transform::{Transformer, Transformers};
pub use vertical::{Correction, Coverage, Gauge, Level, Nodes, SeparationGrid, WaterLevels};
