//! Tables of text: XYZ, CSV and their many dialects.
//!
//! The layout is detected once, from the first lines. Each row is then read by the first of three parsers that accepts
//! it. `simd` reads rows that differ from an earlier one only in their digits, `fast` reads rows of simple cells, and
//! the general parser in `row` reads everything else.

mod batch;
mod chunks;
pub mod columns;
mod decode;
pub(super) mod detect;
mod fast;
pub(super) mod ids;
pub(super) mod layout;
pub(super) mod line_numbers;
pub(super) mod lines;
pub(super) mod notation;
pub mod number;
mod read;
pub(super) mod row;
#[cfg(target_arch = "x86_64")]
mod shape;
#[cfg(target_arch = "x86_64")]
mod simd;
pub mod split;
pub(super) mod table;
pub mod time;
pub(super) mod time_format;
pub(super) mod titles;
mod write;

pub use self::read::{FORMAT, first_row};
pub use self::write::{Writer, nearest};
