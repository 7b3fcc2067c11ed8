//! The Generic Sensor Format, versions 1 to 3.
//!
//! Scale factors last from ping to ping, so records are framed and their factors followed in
//! order. The arrays are then decoded and the beams placed in parallel.

mod compression;
mod parameters;
mod ping;
mod read;
mod records;
mod uncertainty;

pub use self::read::FORMAT;
