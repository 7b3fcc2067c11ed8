//! Reads soundings from columns in memory.
//!
//! The names and first rows are written as text and given to the text reader, so both readers interpret a table in the
//! same way.

mod decode;
mod read;
mod table;

pub use self::read::open;
pub use self::table::{Numbers, SoundingTable};
