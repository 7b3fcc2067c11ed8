//! A grid as numpy's arrays.

use std::ffi::OsString;

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::failure::raised;
use crate::jobs::parse;
use crate::worker::Worker;

/// Reads a grid. Its arrays are flat, and all else is JSON under `facts`.
#[pyfunction]
pub fn read(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<Bound<'_, PyDict>> {
    let job = parse(arguments).map_err(raised)?;
    let values = Worker::default().run(py, move || leadline::read(&job))?;

    let facts = serde_json::json!({
        "format": values.format,
        "crs": values.crs,
        "cell_size": values.cell_size,
        "quality_table": values.quality_table,
        "datums": values.datums,
        "notices": values.notices,
    });
    let grid = PyDict::new(py);
    grid.set_item("facts", facts.to_string())?;
    grid.set_item("x", values.x.into_pyarray(py))?;
    grid.set_item("y", values.y.into_pyarray(py))?;
    grid.set_item("depth", values.depth.into_pyarray(py))?;
    grid.set_item("uncertainty", values.uncertainty.into_pyarray(py))?;
    grid.set_item("quality", values.quality.into_pyarray(py))?;
    grid.set_item("datum", values.datum.into_pyarray(py))?;
    Ok(grid)
}
