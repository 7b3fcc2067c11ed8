//! An estimator that is written in Python.

use leadline::CustomMethod;
use leadline::algorithms::{Estimator, Node, Sounding, Spacing, UncertaintyType, Window};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::worker::Worker;

/// `Adapter` of `_estimator.py`.
#[derive(FromPyObject)]
pub struct Adapter {
    name: String,
    reach: f64,
    needs_tvu: bool,
    interpolates: bool,
    nodes: Py<PyAny>,
}

impl Adapter {
    pub fn into_method(self, worker: &Worker) -> CustomMethod {
        CustomMethod::new(self.name.clone(), InPython { adapter: self, worker: worker.clone() })
    }
}

struct InPython {
    adapter: Adapter,
    worker: Worker,
}

impl Estimator for InPython {
    fn reach(&self, _depth: f64, _thu: f64, _spacing: Spacing) -> f64 {
        self.adapter.reach
    }

    fn needs_tvu(&self) -> bool {
        self.adapter.needs_tvu
    }

    fn interpolates(&self) -> bool {
        self.adapter.interpolates
    }

    fn estimate(&self, window: &Window, soundings: &[Sounding]) -> Vec<Node> {
        let extent = window.extent();
        let mut is_supported = vec![false; extent.len()];
        let mut near = Vec::new();
        for sounding in soundings {
            let mut reaches_any = false;
            window.influence(sounding, self.adapter.reach, |node, _| {
                is_supported[node] = true;
                reaches_any = true;
            });
            near.extend(reaches_any.then_some(sounding));
        }

        let empty = || vec![Node::EMPTY; extent.len()];
        if near.is_empty() {
            return empty();
        }
        // A job that was left running may come here while the interpreter shuts down, when Python cannot be called.
        match Python::try_attach(|py| self.call(py, window, &near, is_supported)) {
            Some(Ok(nodes)) => return nodes,
            Some(Err(exception)) => self.worker.fail(exception),
            None => self.worker.stop(),
        }
        empty()
    }
}

impl InPython {
    fn call(
        &self,
        py: Python<'_>,
        window: &Window,
        soundings: &[&Sounding],
        is_supported: Vec<bool>,
    ) -> PyResult<Vec<Node>> {
        let extent = window.extent();
        let spacing = window.spacing(extent.south);
        let column = |one: &Sounding| one.column - extent.west;
        let row = |one: &Sounding| one.row - extent.south;
        let known = |uncertainty: f32| if uncertainty > 0.0 { uncertainty.into() } else { f64::NAN };
        let metres = |cell: i32, offset: f32, size: f64| (f64::from(cell) + 0.5 + f64::from(offset)) * size;
        let numbers =
            |of: &dyn Fn(&Sounding) -> f64| Vec::from_iter(soundings.iter().map(|one| of(one))).into_pyarray(py);
        let cells = |of: &dyn Fn(&Sounding) -> i32| {
            Vec::from_iter(soundings.iter().map(|one| of(one) as isize)).into_pyarray(py)
        };

        let tile = PyDict::new(py);
        tile.set_item("shape", (extent.rows(), extent.columns()))?;
        tile.set_item("cell_size", (spacing.x, spacing.y))?;
        tile.set_item("column", cells(&column))?;
        tile.set_item("row", cells(&row))?;
        tile.set_item("x", numbers(&|one| metres(column(one), one.east, spacing.x)))?;
        tile.set_item("y", numbers(&|one| metres(row(one), one.north, spacing.y)))?;
        tile.set_item("depth", numbers(&|one| one.depth))?;
        tile.set_item("tvu", numbers(&|one| known(one.tvu)))?;
        tile.set_item("thu", numbers(&|one| known(one.thu)))?;

        let nodes = self.adapter.nodes.bind(py).call((is_supported.into_pyarray(py),), Some(&tile))?;
        let (depths, uncertainties): (PyReadonlyArray1<f64>, PyReadonlyArray1<f64>) = nodes.extract()?;
        let node = |(depth, uncertainty): (&f64, &f64)| Node::new(*depth, *uncertainty, UncertaintyType::Unknown);
        Ok(depths.as_array().iter().zip(uncertainties.as_array()).map(node).collect())
    }
}
