//! The library's errors as an exception, which `_errors.py` sorts into classes.

use std::io::ErrorKind;

use leadline::Error;
use pyo3::prelude::*;

pyo3::create_exception!(
    leadline._native,
    Failure,
    pyo3::exceptions::PyException,
    "A kind, a message, a path and the system's number."
);

pub fn raised(error: Error) -> PyErr {
    let (kind, path) = match &error {
        Error::Usage(_) => ("usage", None),
        Error::File { path, .. } => ("data", Some(path)),
        Error::Io { path, source } if source.kind() == ErrorKind::NotFound => ("missing", Some(path)),
        Error::Io { path, .. } => ("system", Some(path)),
        _ => ("data", None),
    };
    let number = if let Error::Io { source, .. } = &error { source.raw_os_error() } else { None };
    Failure::new_err((kind, error.to_string(), path.cloned(), number))
}
