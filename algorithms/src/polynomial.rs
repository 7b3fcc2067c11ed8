//! A least-squares polynomial through a node's neighbourhood.

use nalgebra::{DMatrix, DVector};

use crate::sparse::{Interpolator, Roughness, Site, Sites, Sparse, weighted_node};
use crate::{Estimator, Node, SettingError, Settings};

/// The most that the weights may add up to without their signs. Beyond it the soundings do not hold
/// the surface, as along a single track, and it could swing anywhere.
pub(crate) const STEADY: f64 = 5.0;

struct Polynomial {
    degree: usize,
}

pub(crate) fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
    settings.allow("polynomial", &["--radius", "degree", "neighbours"])?;
    Sparse::build(
        Polynomial { degree: settings.choice("degree", &[("1", 1), ("2", 2), ("3", 3)])?.unwrap_or(2) },
        settings,
    )
}

pub(crate) fn is_steady(weights: &[f64]) -> bool {
    weights.iter().map(|weight| weight.abs()).sum::<f64>() <= STEADY && (weights.iter().sum::<f64>() - 1.0).abs() < 1e-6
}

/// The sites' offsets from a node, in units of the farthest.
pub(crate) fn offsets(near: &[&Site], at: [f64; 2]) -> Vec<[f64; 2]> {
    let farthest = near.iter().map(|site| site.square_from(at)).fold(1e-12, f64::max).sqrt();
    near.iter().map(|site| [(site.at[0] - at[0]) / farthest, (site.at[1] - at[1]) / farthest]).collect()
}

/// The weights of the highest degree, up to `degree`, that the sites hold steady.
pub(crate) fn trend_weights(offsets: &[[f64; 2]], degree: usize) -> Vec<f64> {
    let fit = |degree: usize| {
        let powers: Vec<(i32, i32)> =
            (0..=degree as i32).flat_map(|total| (0..=total).map(move |north| (total - north, north))).collect();
        let terms = DMatrix::from_fn(offsets.len(), powers.len(), |site, term| {
            offsets[site][0].powi(powers[term].0) * offsets[site][1].powi(powers[term].1)
        });
        // The trace of damping leaves a direction level if the sites say nothing of it.
        let mut normal = terms.tr_mul(&terms);
        (1..powers.len()).for_each(|term| normal[(term, term)] += 1e-11);
        let at_node = DVector::from_fn(powers.len(), |term, _| f64::from(term == 0));
        let weights: Vec<f64> = (&terms * normal.cholesky()?.solve(&at_node)).data.into();
        (offsets.len() >= powers.len() && is_steady(&weights)).then_some(weights)
    };
    (1..=degree).rev().find_map(fit).unwrap_or_else(|| {
        let weight = |[east, north]: &[f64; 2]| 1.0 / (east * east + north * north + 1e-18);
        let total: f64 = offsets.iter().map(weight).sum();
        offsets.iter().map(|offset| weight(offset) / total).collect()
    })
}

impl Interpolator for Polynomial {
    type Workspace = ();

    fn node(&self, sites: &Sites, (): &mut (), at: [f64; 2], nearest: &Site, roughness: Roughness) -> Node {
        let near = sites.neighbourhood(at);
        weighted_node(&near, &trend_weights(&offsets(&near, at), self.degree), at, nearest, roughness)
    }
}
