//! The Generic Sensor Format, versions 1 to 3.
//!
//! A ping's scale factors also apply to later pings, so one thread splits the file into records and tracks the factors.
//! The arrays are then decoded, and the beams positioned, in parallel.

mod compression;
mod parameters;
mod ping;
mod read;
mod records;
mod uncertainty;

pub use self::read::FORMAT;
