use std::collections::HashMap;

use crate::{SIGMAS_95, Sounding};

/// The depths that CUBE should expect, from an earlier survey, at nodes of the same lattice.
///
/// They enable the blunder filter, slope correction and the `predicted` rule.
#[derive(Clone, Debug, Default)]
pub struct PredictedSurface {
    nodes: HashMap<(i32, i32), Prediction>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Prediction {
    pub depth: f64,
    pub variance: f64,
}

impl PredictedSurface {
    /// Sets a node's expected depth and its uncertainty at 95 %.
    pub fn insert(&mut self, column: i32, row: i32, depth: f64, uncertainty: f64) {
        self.nodes.insert((column, row), Prediction { depth, variance: (uncertainty / SIGMAS_95).powi(2) });
    }

    pub(crate) fn at(&self, column: i32, row: i32) -> Option<Prediction> {
        self.nodes.get(&(column, row)).copied()
    }

    /// The depth under a sounding, interpolated bilinearly, if all four nodes round it have one.
    pub(crate) fn under(&self, sounding: &Sounding) -> Option<f64> {
        let lower = |cell: i32, offset: f32| if offset < 0.0 { cell - 1 } else { cell };
        let share = |offset: f32| if offset < 0.0 { 1.0 + f64::from(offset) } else { f64::from(offset) };
        let column = lower(sounding.column, sounding.east);
        let row = lower(sounding.row, sounding.north);
        let x = share(sounding.east);
        let y = share(sounding.north);

        let along = |row| Some(self.at(column, row)?.depth * (1.0 - x) + self.at(column + 1, row)?.depth * x);
        Some(along(row)? * (1.0 - y) + along(row + 1)? * y)
    }
}
