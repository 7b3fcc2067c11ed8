//! The depth of the nearest sounding; of equally near ones, the shoalest.

use crate::sparse::{Estimate, Interpolator, Site, Sites, Sparse, Target};
use crate::{Estimator, SettingError, Settings};

struct Nearest;

pub(crate) fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
    settings.allow("nearest", &["--radius"])?;
    Sparse::build(Nearest, settings)
}

impl Interpolator for Nearest {
    const MERGES: bool = false;
    // In cross-validation this method always predicts a sounding from the same track, so the trials must not lower its
    // variance.
    const LEAST_FACTOR: f64 = 1.0;
    type Workspace = ();

    fn interpolate(&self, _near: &[&Site], _support: f64, target: Target) -> Option<Estimate> {
        Some(target.as_nearest())
    }

    fn at_node(&self, _sites: &Sites, (): &mut (), target: Target) -> Option<Estimate> {
        Some(target.as_nearest())
    }
}
