//! BAG: elevations at nodes, positive up, with row 0 in the south. Versions 1.4 to 2.0 are read, and 1.6 is written.

mod marks;
mod read;
mod read_metadata;
mod refinements;
mod write;
mod write_metadata;

pub use self::read::FORMAT;
pub use self::write::write;
