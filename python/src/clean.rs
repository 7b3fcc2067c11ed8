//! Soundings and their verdicts as numpy's arrays.

use std::ffi::OsString;

use clap::Args;
use leadline::CleanJob;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::Table;
use crate::failure::raised;
use crate::jobs::{parse_with, without_files};
use crate::worker::Worker;

const VERDICTS: [&str; 4] = ["seabed", "feature", "doubtful", "noise"];

/// Cleans soundings, and gives their columns. `verdict` has places in `verdicts`, and `summary` is JSON.
#[pyfunction]
pub fn clean<'py>(py: Python<'py>, arguments: Vec<OsString>, tables: Vec<Table<'py>>) -> PyResult<Bound<'py, PyDict>> {
    let augment =
        |command| without_files(CleanJob::augment_args(command)).mut_arg("output", |output| output.required(false));
    let mut job: CleanJob = parse_with(augment, arguments).map_err(raised)?;
    job.tables = tables.into_iter().map(Table::into_soundings).collect::<PyResult<_>>()?;
    let mut summary = Worker::default().run(py, move || leadline::clean(&job))?;
    let soundings = summary.soundings.take().unwrap_or_default();

    let numbers = |column: Vec<Option<u32>>| column.into_iter().map(|number| number.map_or(f64::NAN, f64::from));
    let place = |verdict: &&str| VERDICTS.iter().position(|known| known == verdict).unwrap_or(0) as u8;
    let columns = PyDict::new(py);
    columns.set_item("x", soundings.x.into_pyarray(py))?;
    columns.set_item("y", soundings.y.into_pyarray(py))?;
    columns.set_item("depth", soundings.depth.into_pyarray(py))?;
    columns.set_item("tvu", soundings.tvu.into_pyarray(py))?;
    columns.set_item("thu", soundings.thu.into_pyarray(py))?;
    columns.set_item("time", soundings.time.into_pyarray(py))?;
    columns.set_item("line", soundings.line.into_pyarray(py))?;
    columns.set_item("ping", numbers(soundings.ping).collect::<Vec<_>>().into_pyarray(py))?;
    columns.set_item("beam", numbers(soundings.beam).collect::<Vec<_>>().into_pyarray(py))?;
    columns.set_item("verdict", soundings.verdict.iter().map(place).collect::<Vec<_>>().into_pyarray(py))?;
    columns.set_item("verdicts", VERDICTS)?;
    columns.set_item("summary", serde_json::json!(summary).to_string())?;
    Ok(columns)
}
