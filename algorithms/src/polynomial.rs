//! A least-squares polynomial through a node's neighbourhood.

use crate::sparse::{Estimate, Interpolator, Site, Sparse, Target, offsets, trend_weights};
use crate::{Estimator, SettingError, Settings};

struct Polynomial {
    degree: usize,
}

pub(crate) fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
    settings.allow("polynomial", &["--radius", "degree", "neighbours"])?;
    let degree = settings.choice("degree", &[("1", 1), ("2", 2), ("3", 3)])?.unwrap_or(2);
    Sparse::build(Polynomial { degree }, settings)
}

impl Interpolator for Polynomial {
    type Workspace = ();

    fn interpolate(&self, near: &[&Site], _support: f64, target: Target) -> Option<Estimate> {
        Some(target.weighted(near, &trend_weights(&offsets(near, target.at), self.degree)))
    }
}
