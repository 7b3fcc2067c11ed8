//! The HDF5 binding that S-102, S-104 and BAG share. Reading is lenient: any numeric width, either
//! kind of string, enumerations by number and members by name.

mod crash;
mod errors;
mod grid;
mod raw;
mod read;
mod write;

pub use crash::report_hdf5_crashes;
pub use errors::{damaged, unwritable};
pub use grid::{Block, Grid};
pub use raw::attribute_names;
pub use read::{bytes, number, numbers, open, run_of_numbers, stored_type, text, texts, unwritten_value};
pub use write::{
    CHUNK, Column, create, deflate, finish, group, put, put_characters, put_enum, put_fixed_text, put_table, put_text,
    put_texts, raster, write_chunk,
};

/// The first bytes of an HDF5 file.
pub const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
