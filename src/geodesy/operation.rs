//! PROJ's operations from one CRS to another.

use super::crs::Crs;
use super::proj::{OperationHandle, OperationKey, PROJ};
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
    pub(crate) ignores_shift_grids: bool,
}

impl std::fmt::Display for TransformUsed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let accuracy = self.accuracy.map_or("unknown".into(), |metres| format!("{metres} m"));
        write!(f, "{} by {}; accuracy {accuracy}", self.from, self.operation)
    }
}

/// A transformed point.
#[derive(Clone, Copy)]
pub(super) struct Transformed {
    pub point: (f64, f64),
    /// The number of the operation that gave it.
    pub operation: usize,
}

/// PROJ's transform from one CRS to another. PROJ may use different operations in different places.
pub struct Operation {
    /// `None` only while being dropped.
    handle: Option<OperationHandle>,
    from: String,
    has_shift_grids: bool,
    seen: Vec<TransformUsed>,
}

impl Operation {
    pub fn new(from: &Crs, to: &Crs) -> Result<Self> {
        let shift_grids = from.shift_grids.clone().or(to.shift_grids.clone());
        let has_shift_grids = shift_grids.is_some();
        let handle =
            lock(&PROJ).acquire(OperationKey { from: from.definition.clone(), to: to.definition.clone(), shift_grids });
        if handle.is_none() {
            return Err(Error::Data(format!("PROJ has no transform from {from} to {to}; check the input's CRS")));
        }
        Ok(Self { handle, from: from.to_string(), has_shift_grids, seen: Vec::new() })
    }

    pub(super) fn apply_and_identify(&mut self, point: (f64, f64)) -> Option<Transformed> {
        let mut proj = lock(&PROJ);
        let handle = self.handle.as_ref()?;
        let point = proj.apply(handle, point)?;
        if !handle.varies_by_place && !self.seen.is_empty() {
            return Some(Transformed { point, operation: 0 });
        }

        let info = proj.last_operation(handle);
        let steps = info.description.split(" + ").filter(|step| !step.starts_with("axis order change"));
        let operation =
            steps.collect::<Vec<_>>().join(" + ").replace(" (with axis order normalized for visualization)", "");
        let known = self.seen.iter().position(|seen| seen.operation == operation);
        let number = known.unwrap_or_else(|| {
            let ballpark = operation.to_lowercase().contains("ballpark");
            let accuracy = Some(info.accuracy).filter(|accuracy| *accuracy >= 0.0);
            let ignores_shift_grids = self.has_shift_grids && !info.uses_grid;
            self.seen.push(TransformUsed {
                from: self.from.clone(),
                operation,
                accuracy,
                ballpark,
                ignores_shift_grids,
            });
            self.seen.len() - 1
        });
        Some(Transformed { point, operation: number })
    }

    /// Transforms a point. Returns `None` if PROJ cannot.
    pub fn apply(&mut self, point: (f64, f64)) -> Option<(f64, f64)> {
        self.apply_and_identify(point).map(|transformed| transformed.point)
    }

    pub(super) fn details(&self, number: usize) -> &TransformUsed {
        &self.seen[number]
    }
}

impl Drop for Operation {
    fn drop(&mut self) {
        if let Some(handle) = self.handle.take() {
            lock(&PROJ).release(handle);
        }
    }
}
