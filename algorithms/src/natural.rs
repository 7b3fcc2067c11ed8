//! Sibson's natural neighbour: each site counts for the area that the node's Voronoi cell takes from its own.

use spade::handles::FixedVertexHandle;
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

use crate::sparse::{Interpolator, Roughness, Site, Sites, Sparse, node_between, power};
use crate::{Estimator, Node, SettingError, Settings};

/// The variance midway between two sites is this share of c d^1.5: 2 - √2.
const BETWEEN: f64 = 2.0 - std::f64::consts::SQRT_2;

struct Natural;

type Mesh = DelaunayTriangulation<Site>;

#[derive(Default)]
struct Workspace {
    mesh: Option<Mesh>,
    weights: Vec<(FixedVertexHandle, f64)>,
}

impl HasPosition for Site {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(self.at.into())
    }
}

pub(crate) fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
    settings.allow("natural", &["--radius"])?;
    Sparse::build(Natural, settings)
}

impl Interpolator for Natural {
    type Workspace = Workspace;

    fn node(
        &self,
        sites: &Sites,
        Workspace { mesh, weights }: &mut Workspace,
        at: [f64; 2],
        nearest: &Site,
        roughness: Roughness,
    ) -> Node {
        let (mut mesh, local) =
            (&*mesh.get_or_insert_with(|| Mesh::bulk_load(sites.all.clone()).unwrap_or_default()), &mut None);
        mesh.natural_neighbor().get_weights(at.into(), weights);
        // Near the hull a neighbour can be very far off, and only those within the support are sure to be in the window.
        if weights.iter().any(|(site, _)| mesh.vertex(*site).data().square_from(at) > sites.support().powi(2)) {
            mesh = local
                .insert(Mesh::bulk_load(sites.within_support(at).into_iter().copied().collect()).unwrap_or_default());
            mesh.natural_neighbor().get_weights(at.into(), weights);
        }
        let mean = |value: &dyn Fn(&Site) -> f64| {
            weights.iter().map(|(site, weight)| weight * value(mesh.vertex(*site).data())).sum::<f64>()
        };
        let depth = nearest.depth + mean(&|site| site.depth - nearest.depth);
        if weights.is_empty() || !depth.is_finite() {
            // A sounding on the hull still has its own cell, though the node may lie just outside.
            let own = sites.holds(at, nearest);
            return if own {
                node_between(nearest.depth, roughness.apart(nearest, at), nearest, roughness)
            } else {
                Node::EMPTY
            };
        }
        node_between(depth, BETWEEN * roughness.scale * mean(&|site| power(site.square_from(at))), nearest, roughness)
    }
}
