use std::{ops::RangeInclusive, str::FromStr, sync::Arc};

use crate::setting_error::{choose, invalid};
use crate::{Node, Order, PredictedSurface, SettingError, UncertaintyType};

/// How `mean` and `tpu` weight soundings by their distance from the node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weighting {
    /// Nearer soundings count for more.
    Distance,
    /// Distance plays no part.
    Uniform,
}

/// Which uncertainty a node reports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Uncertainty {
    /// The greater of the soundings' spread and their TVU, widened for the slope of the seabed.
    #[default]
    Product,
    /// The spread alone.
    StandardDeviation,
}

impl Uncertainty {
    /// A node from its soundings' spread and TVU, either of which may be NaN for unknown.
    pub(crate) fn node(self, depth: f64, spread: f64, spread_type: UncertaintyType, tvu: f64) -> Node {
        if self == Self::Product && tvu > 0.0 {
            Node { tvu: tvu as f32, ..Node::new(depth, tvu.max(spread), UncertaintyType::Product) }
        } else {
            Node::new(depth, spread, spread_type)
        }
    }
}

/// What a user may set on a method. A setting that the method does not have is an error.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The radius of influence in metres.
    pub radius: Option<f64>,
    /// The weighting; by distance unless set.
    pub weighting: Option<Weighting>,
    /// The uncertainty to report.
    pub uncertainty: Uncertainty,
    /// The survey's order, from which CUBE takes its `a` and `b`.
    pub order: Option<Order>,
    /// The depths that CUBE should expect.
    pub predicted: Option<Arc<PredictedSurface>>,
    /// The method's own parameters, as names and values.
    pub parameters: Vec<(String, String)>,
}

impl Settings {
    /// Refuses every setting given that is not among `known`.
    pub(crate) fn allow(&self, method: &'static str, known: &[&str]) -> Result<(), SettingError> {
        let general = [
            ("--radius", self.radius.is_some()),
            ("--weighting", self.weighting.is_some()),
            ("--predicted", self.predicted.is_some()),
        ];
        let mut given = (general.iter().filter(|(_, set)| *set).map(|(name, _)| *name))
            .chain(self.parameters.iter().map(|(name, _)| name.as_str()));
        match given.find(|name| !known.contains(name)) {
            Some(name) => {
                Err(SettingError::Unknown { method, name: name.into(), known: format!("it has {}", known.join(", ")) })
            }
            None => Ok(()),
        }
    }

    /// The radius, 0 if none was given.
    pub(crate) fn radius(&self) -> Result<f64, SettingError> {
        match self.radius.unwrap_or(0.0) {
            radius if radius >= 0.0 && radius.is_finite() => Ok(radius),
            radius => Err(invalid("the radius", &radius.to_string(), "zero or more metres")),
        }
    }

    fn parameter(&self, name: &str) -> Option<&str> {
        self.parameters.iter().rev().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// A numeric parameter, if given.
    pub(crate) fn number(&self, name: &str, range: RangeInclusive<f64>) -> Result<Option<f64>, SettingError> {
        let allowed = || format!("a number from {} to {}", range.start(), range.end());
        let parse = |text: &str| text.trim().parse().ok().filter(|value| range.contains(value));
        self.parameter(name).map(|text| parse(text).ok_or_else(|| invalid(name, text, &allowed()))).transpose()
    }

    /// A parameter with named values, if given.
    pub(crate) fn choice<T: Copy>(&self, name: &str, names: &[(&str, T)]) -> Result<Option<T>, SettingError> {
        self.parameter(name).map(|text| choose(name, text, names)).transpose()
    }
}

impl FromStr for Weighting {
    type Err = SettingError;

    fn from_str(text: &str) -> Result<Self, SettingError> {
        choose("the weighting", text, &[("distance", Self::Distance), ("uniform", Self::Uniform)])
    }
}

impl FromStr for Uncertainty {
    type Err = SettingError;

    fn from_str(text: &str) -> Result<Self, SettingError> {
        choose("the uncertainty", text, &[("product", Self::Product), ("stddev", Self::StandardDeviation)])
    }
}
