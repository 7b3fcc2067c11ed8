//! Tables of text: XYZ, CSV and their many dialects.
//!
//! The layout is worked out once from the first lines. A row is then read by its shape if one like it has been
//! met, else by a fast way that takes only clean cells, and whatever that refuses goes the plain way.

pub(super) mod clock;
pub mod columns;
mod decode;
mod enter;
pub(super) mod evidence;
mod fast;
pub(super) mod layout;
pub(super) mod lines;
pub(super) mod notation;
pub mod number;
pub(super) mod origin;
pub(super) mod position;
mod read;
pub(super) mod row;
#[cfg(target_arch = "x86_64")]
mod shape;
#[cfg(target_arch = "x86_64")]
mod shapes;
pub(super) mod split;
mod stretches;
pub(super) mod table;
pub mod time;
pub(super) mod titles;
mod write;

pub use self::read::{FORMAT, first_row};
pub use self::write::{Writer, nearest};
