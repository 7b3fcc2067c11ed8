//! Makes an estimator of a method that interpolates one node.

use super::layout::{Layout, reach};
use super::sites::{Sites, sites_of};
use super::target::Target;
use crate::{Estimator, Node, SettingError, Settings, Sounding, Spacing, Window};

/// The radius in cells where none is given or found.
const DEFAULT_RADIUS: f64 = 2.0;

/// The nearest sites in a neighbourhood: with the delegates round them, enough for the ten terms of a cubic.
const DEFAULT_NEIGHBOURS: f64 = 10.0;

/// A method that gives a depth to any node within its radius of a sounding.
pub trait Interpolator: Send + Sync + 'static {
    /// Whether soundings close together count as one.
    const MERGES: bool = true;

    /// What it keeps for a whole window.
    type Workspace: Default;

    fn node(&self, sites: &Sites, workspace: &mut Self::Workspace, target: Target) -> Node;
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
        let mut roughness = sites.roughnesses();
        let mut nearest = sites.nearests();
        let node = |((column, row), is_sounded): ((i32, i32), bool)| {
            let at = layout.node(column, row);
            match nearest(column, row) {
                Some(nearest) if is_sounded || nearest.square_from(at) <= radius * radius => {
                    self.method.node(&sites, &mut workspace, Target { at, nearest, roughness: roughness(column, row) })
                }
                _ => Node::EMPTY,
            }
        };
        extent.cells().zip(sounded).map(node).collect()
    }
}
