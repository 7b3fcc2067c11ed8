//! The HDF5 encoding of IHO S-102.

mod name;
mod read;
mod schema;
mod table;
mod write;

pub use name::name_fault;
pub use read::open;
pub use table::to_json as record_to_json;
pub use write::write;
