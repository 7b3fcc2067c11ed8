//! Kongsberg's `.all` files.
//!
//! A ping holds no position, and the fixes on either side of its time may come before or after it in the file. So pings
//! wait in a queue until a later fix has been read, and are then decoded in parallel.

mod datagram;
mod depths;
mod queue;
mod read;
mod setup;
mod track;

pub use self::read::FORMAT;
