//! The HDF5 encoding of IHO S-102.

mod facts;
mod footprint;
mod read;
mod schema;
mod table;
mod validate;
mod write;

pub use facts::DatasetMetadata;
pub use footprint::{Footprint, Run};
pub use read::open;
pub use schema::{BOUNDS, name_fault, size_notice};
pub use table::to_json as record_to_json;
pub use validate::validate;
pub use write::write;
