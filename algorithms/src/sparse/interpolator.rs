//! Turns a method that interpolates one node into an [`Estimator`].

use super::calibration::{Calibrated, Calibration};
use super::layout::{Layout, reach};
use super::site::Site;
use super::sites::{Sites, sites_of};
use super::target::{Estimate, Target};
use crate::{Estimator, Node, SIGMAS_95, SettingError, Settings, Sounding, Spacing, UncertaintyType, Window};

/// The radius in cells where none is given or found.
const DEFAULT_RADIUS: f64 = 2.0;

/// How many of the nearest sites a neighbourhood has. With the representatives of the blocks round them, they are
/// enough for the ten terms of a cubic.
const DEFAULT_NEIGHBOURS: f64 = 10.0;

/// Without a TVU, noise is known only from the closest pairs, and these share about half of their errors.
const SHARED_NOISE: f64 = 2.0;

/// A method that gives a depth to any node within its radius of a sounding.
pub trait Interpolator: Send + Sync + 'static {
    /// Whether soundings close together count as one.
    const MERGES: bool = true;

    /// The least factor by which trials may scale the variance. A trial relies mostly on its own track, so it misses
    /// some of the differences between tracks that the model includes.
    const LEAST_FACTOR: f64 = 0.5;

    /// The data that the method reuses across a whole window.
    type Workspace: Default;

    /// The depth at a place, from some sites that lie within `support` metres of it.
    fn interpolate(&self, near: &[&Site], support: f64, target: Target) -> Option<Estimate>;

    /// The depth at a node, from all the sites.
    fn at_node(&self, sites: &Sites, _workspace: &mut Self::Workspace, target: Target) -> Option<Estimate> {
        self.interpolate(&sites.neighbourhood(target.at), sites.layout.support(), target)
    }

    /// Whether the user has given the method's model of the seabed. If so, its variance is not calibrated.
    fn has_stated_model(&self) -> bool {
        false
    }
}

pub struct Sparse<I> {
    method: I,
    radius: Option<f64>,
    neighbours: usize,
}

impl<I: Interpolator> Sparse<I> {
    pub fn build(method: I, settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
        let neighbours = settings.number("neighbours", 1.0..=200.0)?.unwrap_or(DEFAULT_NEIGHBOURS) as usize;
        let radius = settings.radius.map(|_| settings.radius()).transpose()?;
        Ok(Box::new(Self { method, radius, neighbours }))
    }

    fn radius(&self, spacing: Spacing) -> f64 {
        self.radius.unwrap_or(DEFAULT_RADIUS * spacing.size())
    }

    /// Makes a node from an estimate. `factor` is what the nearby trials say its variance must be multiplied by.
    fn node(&self, estimate: Estimate, target: Target, factor: f64, spacing: Spacing) -> Node {
        let Target { nearest, roughness, .. } = target;
        let unstated_noise = if nearest.tvu > 0.0 { 0.0 } else { SHARED_NOISE * roughness.noise_variance(nearest) };
        // Where soundings are merged, their scatter has shown how rough the cell is.
        let in_cell = roughness.variance_in_cell(spacing)
            + if I::MERGES { 0.0 } else { roughness.residual_variance_in_cell(spacing) };
        let variance = if self.method.has_stated_model() {
            estimate.variance
        } else {
            factor.max(I::LEAST_FACTOR) * (estimate.variance + unstated_noise) + in_cell
        };

        // Errors of tide and draft are the same for neighbouring soundings, and do not average out.
        let uncertainty = (SIGMAS_95 * variance.sqrt()).max(nearest.tvu);
        // S-102 has no type for an error of interpolation.
        Node::new(estimate.depth, if uncertainty > 0.0 { uncertainty } else { f64::NAN }, UncertaintyType::Unknown)
    }
}

impl<I: Interpolator> Estimator for Sparse<I> {
    fn reach(&self, _depth: f64, _thu: f64, spacing: Spacing) -> f64 {
        reach(self.radius(spacing), spacing)
    }

    fn interpolates(&self) -> bool {
        true
    }

    fn estimate(&self, window: &Window, soundings: &[Sounding]) -> Vec<Node> {
        let extent = window.extent();
        let radius = self.radius(window.typical_spacing());
        let layout = Layout::new(window, radius);
        let Some(sites) = Sites::new(layout, extent, sites_of(&layout, soundings, I::MERGES), self.neighbours) else {
            return vec![Node::EMPTY; extent.len()];
        };

        let mut sounded = vec![false; extent.len()];
        for cell in soundings.iter().filter_map(|sounding| extent.index(sounding.column, sounding.row)) {
            sounded[cell] = true;
        }

        let mut workspace = I::Workspace::default();
        let mut calibration =
            Calibration::new(&sites, |near, target| self.method.interpolate(near, layout.support(), target));
        let mut nearest = sites.nearest_finder();
        let node = |((column, row), is_sounded): ((i32, i32), bool)| {
            let at = layout.node(column, row);
            let nearest =
                nearest(column, row).filter(|site| is_sounded || site.squared_distance(at) <= radius * radius);
            let Some(nearest) = nearest else { return Node::EMPTY };

            let Calibrated { roughness, factor } = calibration.of(layout.block_of_cell(column, row));
            let target = Target { at, nearest, roughness };
            let estimate = self.method.at_node(&sites, &mut workspace, target);
            estimate.map_or(Node::EMPTY, |estimate| self.node(estimate, target, factor, layout.spacing))
        };
        extent.cells().zip(sounded).map(node).collect()
    }
}
