//! PROJ's operations from one CRS to another.

use proj::Proj;

use super::Crs;
use super::library::{Made, PROJ, keep};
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
    met: Vec<TransformUsed>,
}

impl Operation {
    pub fn new(from: &Crs, to: &Crs) -> Result<Self> {
        let mut spares = lock(&PROJ);
        let definitions = [from, to].map(|crs| crs.definition.clone());
        let of = |made: Made| Self { made: Some(made), from: from.to_string(), met: Vec::new() };
        if let Some(spare) = spares.iter().position(|spare| spare.definitions == definitions) {
            return Ok(of(spares.remove(spare)));
        }
        let proj = Proj::new_known_crs(&from.definition, &to.definition, None).ok();
        let Some((id, proj)) = proj.and_then(|proj| Some((proj.proj_info().id?, proj))) else {
            return Err(Error::Data(format!("PROJ has no transform from {from} to {to}; check the input's CRS")));
        };
        Ok(of(Made { definitions, proj, regional: id == "unknown" }))
    }

    pub(super) fn apply_and_tell(&mut self, point: (f64, f64)) -> Option<Moved> {
        let _alone = lock(&PROJ);
        let Made { proj, regional, .. } = self.made.as_ref()?;
        let point = proj.convert(point).ok().filter(|(x, y): &(f64, f64)| x.is_finite() && y.is_finite())?;
        if !regional && !self.met.is_empty() {
            return Some(Moved { point, operation: 0 });
        }
        let info = proj.proj_info();
        let description = info.description.unwrap_or_default();
        let steps = description.split(" + ").filter(|step| !step.starts_with("axis order change"));
        let operation =
            steps.collect::<Vec<_>>().join(" + ").replace(" (with axis order normalized for visualization)", "");
        let known = self.met.iter().position(|met| met.operation == operation);
        let number = known.unwrap_or_else(|| {
            let ballpark = operation.to_lowercase().contains("ballpark");
            let accuracy = Some(info.accuracy).filter(|accuracy| *accuracy >= 0.0);
            self.met.push(TransformUsed { from: self.from.clone(), operation, accuracy, ballpark });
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
            keep(&mut lock(&PROJ), made);
        }
    }
}
