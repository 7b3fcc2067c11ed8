//! Converts the HDF5 library's errors to Leadline's.

use std::path::Path;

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
