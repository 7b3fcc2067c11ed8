//! The depth of the nearest sounding; of equally near ones, the shoalest.

use crate::sparse::{Interpolator, Sites, Sparse, Target};
use crate::{Estimator, Node, SettingError, Settings};

struct Nearest;

pub(crate) fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
    settings.allow("nearest", &["--radius"])?;
    Sparse::build(Nearest, settings)
}

impl Interpolator for Nearest {
    const MERGES: bool = false;
    type Workspace = ();

    fn node(&self, _: &Sites, (): &mut (), target: Target) -> Node {
        target.nearest_node()
    }
}
