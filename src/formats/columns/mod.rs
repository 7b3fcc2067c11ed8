//! Columns in memory.
//!
//! Their names and first rows are written out and understood as a table of text is, so the two cannot come to differ.

mod decode;
mod read;
mod table;

pub use self::read::open;
pub use self::table::{Numbers, SoundingTable};
