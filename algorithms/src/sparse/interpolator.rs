//! Makes an estimator of a method that interpolates one node.

use super::calibration::{Calibrated, Calibration};
use super::layout::{Layout, reach};
use super::site::Site;
use super::sites::{Sites, sites_of};
use super::target::{Estimate, Target};
use crate::{Estimator, Node, SIGMAS_95, SettingError, Settings, Sounding, Spacing, UncertaintyType, Window};

/// The radius in cells where none is given or found.
const DEFAULT_RADIUS: f64 = 2.0;

/// The nearest sites in a neighbourhood: with the delegates round them, enough for the ten terms of a cubic.
const DEFAULT_NEIGHBOURS: f64 = 10.0;

/// Without a TVU, noise is known only from the closest pairs, and these share about half of their errors.
const SHARED_NOISE: f64 = 2.0;

/// A method that gives a depth to any node within its radius of a sounding.
pub trait Interpolator: Send + Sync + 'static {
    /// Whether soundings close together count as one.
    const MERGES: bool = true;

    /// The least that trials may scale its variance to. They lean on their own track, so they miss some of the
    /// differences between tracks that the model has seen.
    const LEAST_FACTOR: f64 = 0.5;

    /// What it keeps for a whole window.
    type Workspace: Default;

    /// The depth at a place, from some sites that lie within `support` metres of it.
    fn among(&self, near: &[&Site], support: f64, target: Target) -> Option<Estimate>;

    /// The depth at a node, from all the sites.
    fn at_node(&self, sites: &Sites, _workspace: &mut Self::Workspace, target: Target) -> Option<Estimate> {
        self.among(&sites.neighbourhood(target.at), sites.layout.support(), target)
    }

    /// Whether the user has stated its model of the bed, so that its variance is to be left as it is.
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

    /// The node of an estimate, whose model the trials near it have found to be out by `factor`.
    fn node(&self, estimate: Estimate, target: Target, factor: f64, spacing: Spacing) -> Node {
        let Target { nearest, roughness, .. } = target;
        let unstated_noise = if nearest.tvu > 0.0 { 0.0 } else { SHARED_NOISE * roughness.noise_of(nearest) };
        // Where soundings are merged, their scatter has shown how rough the cell is.
        let in_cell =
            roughness.within_cell(spacing) + if I::MERGES { 0.0 } else { roughness.about_plane_in_cell(spacing) };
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
            Calibration::new(&sites, |near, target| self.method.among(near, layout.support(), target));
        let mut nearest = sites.nearests();
        let node = |((column, row), is_sounded): ((i32, i32), bool)| {
            let at = layout.node(column, row);
            let nearest = nearest(column, row).filter(|site| is_sounded || site.square_from(at) <= radius * radius);
            let Some(nearest) = nearest else { return Node::EMPTY };

            let Calibrated { roughness, factor } = calibration.of(layout.block_of_cell(column, row));
            let target = Target { at, nearest, roughness };
            let estimate = self.method.at_node(&sites, &mut workspace, target);
            estimate.map_or(Node::EMPTY, |estimate| self.node(estimate, target, factor, layout.spacing))
        };
        extent.cells().zip(sounded).map(node).collect()
    }
}
