//! The depth of the nearest sounding; of equally near ones, the shoalest.

use crate::sparse::{Interpolator, Roughness, Site, Sites, Sparse, node_between};
use crate::{Estimator, Node, SettingError, Settings};

struct Nearest;

pub(crate) fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
    settings.allow("nearest", &["--radius"])?;
    Sparse::build(Nearest, settings)
}

impl Interpolator for Nearest {
    const MERGES: bool = false;
    type Workspace = ();

    fn node(&self, _: &Sites, (): &mut (), at: [f64; 2], nearest: &Site, roughness: Roughness) -> Node {
        node_between(nearest.depth, roughness.apart(nearest, at), nearest, roughness)
    }
}
