//! Sibson's natural neighbour interpolation. A site's weight is the area that the node's Voronoi cell takes from the
//! site's Voronoi cell.

use crate::sparse::{Estimate, Interpolator, Mesh, Site, Sites, Sparse, Target, Weights, variogram_power};
use crate::{Estimator, SettingError, Settings};

/// The variance midway between two sites is this share of c d^1.5: 2 - √2.
const MIDWAY_VARIANCE: f64 = 2.0 - std::f64::consts::SQRT_2;

struct Natural;

#[derive(Default)]
struct Workspace {
    mesh: Option<Mesh>,
    weights: Weights,
}

pub(crate) fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
    settings.allow("natural", &["--radius"])?;
    Sparse::build(Natural, settings)
}

/// The depth that Sibson's weights give; `None` outside the hull.
fn weighted(mesh: &Mesh, weights: &Weights, target: Target) -> Option<Estimate> {
    let Target { at, nearest, roughness } = target;
    let mean = |value: &dyn Fn(&Site) -> f64| {
        weights.iter().map(|(site, weight)| weight * value(&mesh.site(*site))).sum::<f64>()
    };
    let depth = nearest.depth + mean(&|site| site.depth - nearest.depth);
    let variance = MIDWAY_VARIANCE * roughness.scale * mean(&|site| variogram_power(site.squared_distance(at)));
    (!weights.is_empty() && depth.is_finite()).then(|| target.estimate(depth, variance))
}

impl Interpolator for Natural {
    type Workspace = Workspace;

    fn interpolate(&self, near: &[&Site], _support: f64, target: Target) -> Option<Estimate> {
        let mesh = Mesh::new(near.iter().map(|site| **site));
        let mut weights = Weights::new();
        mesh.weigh(target.at, &mut weights);
        weighted(&mesh, &weights, target)
    }

    fn at_node(&self, sites: &Sites, Workspace { mesh, weights }: &mut Workspace, target: Target) -> Option<Estimate> {
        let at = target.at;
        let mut mesh = &*mesh.get_or_insert_with(|| Mesh::new(sites.all.iter().copied()));
        mesh.weigh(at, weights);

        // Near the hull a neighbour can be very far away, and only those within the support are sure to be in the
        // window.
        let local_mesh;
        let support = sites.layout.support();
        if weights.iter().any(|(site, _)| mesh.site(*site).squared_distance(at) > support.powi(2)) {
            local_mesh = Mesh::new(sites.within_support(at).into_iter().copied());
            mesh = &local_mesh;
            mesh.weigh(at, weights);
        }

        // A sounding on the hull still gives a depth to its own cell, even if the node lies just outside the hull.
        weighted(mesh, weights, target).or_else(|| sites.layout.holds(at, target.nearest).then(|| target.as_nearest()))
    }
}
