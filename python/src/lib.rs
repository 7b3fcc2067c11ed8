//! The native half of the Python package: arguments in, a library call, results out.
#![deny(unsafe_code)]

mod arrays;
mod clean;
mod estimator;
mod failure;
mod jobs;
mod read;
mod worker;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::clean::clean;
    #[pymodule_export]
    use crate::failure::Failure;
    #[pymodule_export]
    use crate::jobs::{flags, rename_flags, run};
    #[pymodule_export]
    use crate::read::read;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `leadline` program, which takes over the process's signals.
    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>, program: PathBuf) -> u8 {
        py.detach(|| leadline::run_program(arguments, &program))
    }
}
