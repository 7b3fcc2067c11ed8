//! LAS and LAZ 1.0 to 1.5.

mod classes;
mod compressed;
mod extra_bytes;
mod header;
mod points;
mod read;
mod source;
mod time;
mod write;

pub use self::classes::{NOISE_CLASSES, SEABED_CLASSES, UNASSIGNED_CLASSES};
pub use self::read::FORMAT;
pub use self::write::{Limits, Tags, Writer};
