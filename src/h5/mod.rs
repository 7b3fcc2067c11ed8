//! The HDF5 binding that S-102, S-104 and BAG share. Reading is lenient: any numeric width, either
//! kind of string, enumerations by number and members by name.

mod crash;
mod grid;
mod raw;
mod read;
mod write;

use std::path::Path;

pub use crash::report_hdf5_crashes;
pub use grid::{Block, Grid};
pub use read::{bytes, number, numbers, open, run_of_numbers, stored_type, text, texts, unwritten_value};
pub use write::{
    CHUNK, Column, create, deflate, finish, group, put, put_characters, put_enum, put_fixed_text, put_table, put_text,
    put_texts, raster, write_chunk,
};

/// The first bytes of an HDF5 file.
pub const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

/// For `map_err` while reading.
pub fn damaged(path: &Path) -> impl Fn(hdf5::Error) -> crate::Error {
    move |error| crate::Error::file(path, format!("is damaged or incomplete: {error}"))
}

/// For `map_err` while writing. HDF5's own text for a failed write is a page long.
pub fn unwritable(path: &Path) -> impl Fn(hdf5::Error) -> crate::Error {
    move |error| {
        let text = error.to_string();
        let reason = text.split_once("error message = '").and_then(|(_, rest)| rest.split('\'').next());
        crate::Error::io(path)(std::io::Error::other(format!("cannot be written: {}", reason.unwrap_or(&text))))
    }
}
