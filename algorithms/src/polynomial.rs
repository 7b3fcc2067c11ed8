//! A least-squares polynomial through a node's neighbourhood.

use crate::sparse::{Interpolator, Sites, Sparse, Target, offsets, trend_weights};
use crate::{Estimator, Node, SettingError, Settings};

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

    fn node(&self, sites: &Sites, (): &mut (), target: Target) -> Node {
        let near = sites.neighbourhood(target.at);
        target.weighted_node(&near, &trend_weights(&offsets(&near, target.at), self.degree))
    }
}
