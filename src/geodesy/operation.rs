//! PROJ's operations from one CRS to another.

use super::crs::Crs;
use super::library::{Made, PROJ, Route};
use crate::system::lock;
use crate::{Error, Result};

/// A horizontal transform that was applied to some of the data.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct TransformUsed {
    /// The input's CRS.
    pub from: String,
    /// PROJ's name for the operation.
    pub operation: String,
    /// Its stated accuracy in metres, if it has one.
    pub accuracy: Option<f64>,
    /// Whether it ignores a difference of datums, for want of a known shift.
    pub ballpark: bool,
    /// Whether the user gave a folder of datum-shift grids, and it uses none of them.
    #[serde(skip)]
    pub(crate) passes_over_grids: bool,
}

impl std::fmt::Display for TransformUsed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let accuracy = self.accuracy.map_or("unknown".into(), |metres| format!("{metres} m"));
        write!(f, "{} by {}; accuracy {accuracy}", self.from, self.operation)
    }
}

/// A transformed point.
#[derive(Clone, Copy)]
pub(super) struct Moved {
    pub point: (f64, f64),
    /// The number of the operation that gave it.
    pub operation: usize,
}

/// PROJ's way from one CRS to another, which may differ from place to place.
pub struct Operation {
    /// `None` only while being dropped.
    made: Option<Made>,
    from: String,
    has_shift_grids: bool,
    met: Vec<TransformUsed>,
}

impl Operation {
    pub fn new(from: &Crs, to: &Crs) -> Result<Self> {
        let shift_grids = from.shift_grids.clone().or(to.shift_grids.clone());
        let has_shift_grids = shift_grids.is_some();
        let made = lock(&PROJ).make(Route { from: from.definition.clone(), to: to.definition.clone(), shift_grids });
        if made.is_none() {
            return Err(Error::Data(format!("PROJ has no transform from {from} to {to}; check the input's CRS")));
        }
        Ok(Self { made, from: from.to_string(), has_shift_grids, met: Vec::new() })
    }

    pub(super) fn apply_and_tell(&mut self, point: (f64, f64)) -> Option<Moved> {
        let mut library = lock(&PROJ);
        let made = self.made.as_ref()?;
        let point = library.apply(made, point)?;
        if !made.regional && !self.met.is_empty() {
            return Some(Moved { point, operation: 0 });
        }

        let info = library.account(made);
        let steps = info.description.split(" + ").filter(|step| !step.starts_with("axis order change"));
        let operation =
            steps.collect::<Vec<_>>().join(" + ").replace(" (with axis order normalized for visualization)", "");
        let known = self.met.iter().position(|met| met.operation == operation);
        let number = known.unwrap_or_else(|| {
            let ballpark = operation.to_lowercase().contains("ballpark");
            let accuracy = Some(info.accuracy).filter(|accuracy| *accuracy >= 0.0);
            let passes_over_grids = self.has_shift_grids && !info.uses_grid;
            self.met.push(TransformUsed { from: self.from.clone(), operation, accuracy, ballpark, passes_over_grids });
            self.met.len() - 1
        });
        Some(Moved { point, operation: number })
    }

    /// The transformed point, if PROJ can reach it.
    pub fn apply(&mut self, point: (f64, f64)) -> Option<(f64, f64)> {
        self.apply_and_tell(point).map(|moved| moved.point)
    }

    pub(super) fn met(&self, number: usize) -> &TransformUsed {
        &self.met[number]
    }
}

impl Drop for Operation {
    fn drop(&mut self) {
        if let Some(made) = self.made.take() {
            lock(&PROJ).keep(made);
        }
    }
}
