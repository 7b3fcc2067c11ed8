//! What the five methods for sparse soundings share: sites, neighbourhoods and the uncertainty between them.

mod radius;
mod roughness;
mod sibson;
mod sites;

pub use self::radius::Occupancy;
pub(crate) use self::roughness::{Roughness, power};
pub(crate) use self::sibson::{Mesh, Weights};
pub(crate) use self::sites::{Site, Sites};
use crate::{Estimator, Node, SIGMAS_95, SettingError, Settings, Sounding, Spacing, UncertaintyType, Window};

/// Soundings up to this many radii away take part, so that a node between two lines sees both.
pub(crate) const SUPPORT: f64 = 2.0;

/// The share of its neighbourhood's range of depths by which a node may lie beyond that range.
const OVERSHOOT: f64 = 0.2;

/// The radius in cells where none is given or found.
const DEFAULT_RADIUS: f64 = 2.0;

/// A method that gives a depth to any node within its radius of a sounding.
pub(crate) trait Interpolator: Send + Sync + 'static {
    /// Whether soundings close together count as one.
    const MERGES: bool = true;

    /// What it keeps for a whole window.
    type Workspace: Default;

    fn node(
        &self,
        sites: &Sites,
        workspace: &mut Self::Workspace,
        at: [f64; 2],
        nearest: &Site,
        roughness: Roughness,
    ) -> Node;
}

pub(crate) struct Sparse<I> {
    method: I,
    radius: Option<f64>,
    neighbours: usize,
}

impl<I: Interpolator> Sparse<I> {
    pub fn build(method: I, settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
        let neighbours = settings.number("neighbours", 1.0..=200.0)?.unwrap_or(10.0) as usize;
        Ok(Box::new(Self { method, radius: settings.radius.map(|_| settings.radius()).transpose()?, neighbours }))
    }

    fn radius(&self, spacing: Spacing) -> f64 {
        self.radius.unwrap_or(DEFAULT_RADIUS * spacing.size())
    }
}

impl<I: Interpolator> Estimator for Sparse<I> {
    fn reach(&self, _depth: f64, _thu: f64, spacing: Spacing) -> f64 {
        Sites::reach(self.radius(spacing), spacing)
    }

    fn interpolates(&self) -> bool {
        true
    }

    fn estimate(&self, window: &Window, soundings: &[Sounding]) -> Vec<Node> {
        let (extent, radius) = (window.extent(), self.radius(window.typical_spacing()));
        let Some(sites) = Sites::new(window, soundings, radius, self.neighbours, I::MERGES) else {
            return vec![Node::EMPTY; extent.len()];
        };
        let (mut workspace, mut roughnesses, mut sounded) =
            (I::Workspace::default(), sites.roughnesses(), vec![false; extent.len()]);
        soundings
            .iter()
            .filter_map(|sounding| extent.index(sounding.column, sounding.row))
            .for_each(|cell| sounded[cell] = true);
        let mut nearest = sites.nearests();
        let node = |((column, row), sounded): ((i32, i32), bool)| {
            let at = sites.node(column, row);
            match nearest(column, row) {
                Some(nearest) if sounded || nearest.square_from(at) <= radius * radius => {
                    self.method.node(&sites, &mut workspace, at, nearest, roughnesses(column, row))
                }
                _ => Node::EMPTY,
            }
        };
        extent.cells().zip(sounded).map(node).collect()
    }
}

/// A node whose error, besides that of its soundings, has this variance. The TVU does not shrink with their number.
pub(crate) fn node_between(depth: f64, variance: f64, nearest: &Site, roughness: Roughness) -> Node {
    let kind = if nearest.tvu > 0.0 { UncertaintyType::Product } else { UncertaintyType::Unknown };
    Node::new(depth, SIGMAS_95 * (roughness.noise_of(nearest) + variance.max(0.0)).sqrt(), kind)
}

/// Where the weighted mean of some sites lies, from a node.
pub(crate) fn centre(near: &[&Site], weights: &[f64], at: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|axis| near.iter().zip(weights).map(|(site, weight)| weight * (site.at[axis] - at[axis])).sum())
}

/// The node that some weights give, with the error that such weights make on a bed of this roughness.
pub(crate) fn weighted_node(
    near: &[&Site],
    weights: &[f64],
    at: [f64; 2],
    nearest: &Site,
    roughness: Roughness,
) -> Node {
    let (mut offset, mut misfit, mut noise) = (0.0, 0.0, 0.0);
    for (index, (site, weight)) in near.iter().zip(weights).enumerate() {
        let others =
            near[..index].iter().zip(weights).map(|(other, weight)| weight * power(site.square_from(other.at)));
        offset += weight * (site.depth - nearest.depth);
        misfit += 2.0 * weight * (power(site.square_from(at)) - others.sum::<f64>());
        noise += weight * weight * roughness.noise_of(site);
    }
    // Weights that reach beyond the soundings magnify their noise.
    let magnified = (noise - roughness.noise_of(nearest)).max(0.0);
    let (least, most) = near
        .iter()
        .fold((nearest.depth, nearest.depth), |(least, most), site| (least.min(site.depth), most.max(site.depth)));
    let (free, room) = (nearest.depth + offset, OVERSHOOT * (most - least));
    let depth = free.max(least - room).min(most + room);
    let variance =
        roughness.scale * misfit + magnified + roughness.misplaced(centre(near, weights, at)) + (depth - free).powi(2);
    node_between(depth, variance, nearest, roughness)
}
