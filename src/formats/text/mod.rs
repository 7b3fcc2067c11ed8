//! Tables of text: XYZ, CSV and their many dialects.
//!
//! The layout is worked out once from the first lines. Rows are then read by a fast path that takes
//! only clean decimals, and whatever it refuses goes to the plain path.

pub(super) mod clock;
pub mod columns;
mod decode;
mod evidence;
mod fast;
mod layout;
pub(super) mod lines;
pub mod number;
mod origin;
mod read;
pub(super) mod row;
#[cfg(target_arch = "x86_64")]
mod shapes;
pub(super) mod split;
pub(super) mod table;
pub mod time;
pub(super) mod titles;
mod write;

pub use self::read::{FORMAT, first_row};
pub use self::write::{Writer, nearest};
