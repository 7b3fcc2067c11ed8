//! The thin-plate spline: the surface of least curvature through a node's neighbourhood.

use nalgebra::{DMatrix, DVector};

use crate::sparse::{Estimate, Interpolator, Point, Site, Sparse, Target, is_stable, offsets, trend_weights};
use crate::{Estimator, SettingError, Settings};

struct Spline;

pub(crate) fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
    settings.allow("spline", &["--radius", "neighbours"])?;
    Sparse::build(Spline, settings)
}

/// The thin-plate kernel r² ln r, apart from a constant factor.
fn kernel(from: Point, to: Point) -> f64 {
    let square = (from[0] - to[0]).powi(2) + (from[1] - to[1]).powi(2);
    if square > 0.0 { square * square.ln() } else { 0.0 }
}

/// The sites' weights, or `None` if they are unstable.
fn spline_weights(offsets: &[Point]) -> Option<Vec<f64>> {
    let count = offsets.len();
    // The spline is the sum of one kernel for each site, and the three terms of a plane.
    let term = |point: Point, index: usize| match offsets.get(index) {
        Some(site) => kernel(point, *site),
        None => [1.0, point[0], point[1]][index - count],
    };
    let mut system = DMatrix::zeros(count + 3, count + 3);
    for (row, site) in offsets.iter().enumerate() {
        for column in row..count + 3 {
            system[(row, column)] = term(*site, column);
            system[(column, row)] = system[(row, column)];
        }
    }
    let solved = system.lu().solve(&DVector::from_fn(count + 3, |index, _| term([0.0, 0.0], index)))?;
    Some(solved.as_slice()[..count].to_vec()).filter(|weights| is_stable(weights))
}

impl Interpolator for Spline {
    type Workspace = ();

    fn interpolate(&self, near: &[&Site], _support: f64, target: Target) -> Option<Estimate> {
        let offsets = offsets(near, target.at);
        // The spline must pass through a site that lies on the node, and a fitted plane would not.
        let fallback_degree = if target.nearest.squared_distance(target.at) == 0.0 { 0 } else { 1 };
        let weights = spline_weights(&offsets).unwrap_or_else(|| trend_weights(&offsets, fallback_degree));
        Some(target.weighted(near, &weights))
    }
}
