//! The uncertainty model for soundings that state none, and its description for the user.

use std::fmt::{self, Display};
use std::path::PathBuf;

use leadline_algorithms::propagation::{Model, Sonar};
use serde::Serialize;

use crate::system::lossy_if_any;

/// The model as one job uses it.
#[derive(Debug)]
pub struct Modelling {
    pub model: Model,
    /// The values to use where a file does not describe its sonar.
    pub sonar: Sonar,
    /// False where the user assumes that uncertainty instead.
    pub gives_tvu: bool,
    pub gives_thu: bool,
    pub account: UncertaintyModel,
}

/// The figures from which soundings' uncertainty was modelled.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UncertaintyModel {
    /// What was modelled: `TVU`, `THU` or both.
    pub modelled: Vec<&'static str>,
    /// The vessel file. Without one, every figure is a default.
    #[serde(serialize_with = "lossy_if_any")]
    pub vessel: Option<PathBuf>,
    /// The vessel's figures that apply with the job's reduction.
    pub figures: Vec<VesselFigure>,
}

/// One of a vessel's figures.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct VesselFigure {
    /// Its key in a vessel file.
    pub key: &'static str,
    /// Its value.
    pub value: f64,
    /// The value's unit.
    pub unit: &'static str,
    /// Whether the vessel file left it out.
    pub is_default: bool,
}

impl UncertaintyModel {
    /// Whether no figure comes from the user's vessel file. A figure of 0 is ignored, because it stands for an
    /// uncertainty that the reduction adds itself.
    pub(crate) fn is_by_default(&self) -> bool {
        self.figures.iter().all(|figure| figure.is_default || figure.value == 0.0)
    }
}

impl Display for UncertaintyModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} modelled from ", self.modelled.join(" and "))?;
        match self.vessel.as_ref().filter(|_| !self.is_by_default()) {
            Some(path) => write!(f, "the figures in {}", path.display()),
            None => f.write_str("default figures"),
        }
    }
}

impl Display for VesselFigure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.key, self.value, self.unit)
    }
}
