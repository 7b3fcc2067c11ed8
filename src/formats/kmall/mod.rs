//! Kongsberg's `.kmall` files. Each `#MRZ` datagram is one fan of a ping, with its own position.

mod datagram;
mod fan;
mod parts;
mod read;

pub use self::read::FORMAT;
