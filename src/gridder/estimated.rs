//! The gridder's result for one tile.

use leadline_algorithms::{Extent, Node, Sounding};

use super::tally::Tally;
use crate::{Error, Result};

/// A sounding with the number of its file.
#[derive(Clone, Copy)]
pub struct SourcedSounding {
    pub sounding: Sounding,
    pub file: u32,
    /// The index of its cluster in the audit, if the audit lists that cluster.
    pub cluster: Option<u32>,
}

/// How a node must change to represent the least depth of the real soundings in its cell.
pub struct CellLeastDepth {
    pub column: i32,
    pub row: i32,
    pub depth_override: Option<DepthOverride>,
    /// The node's depth less its uncertainty must be no deeper than this.
    pub covered: f64,
}

/// A shoaler depth that replaces the estimator's at a node.
pub struct DepthOverride {
    /// The sounding that requires the override.
    pub source: SourcedSounding,
    pub depth: f64,
    /// The smallest uncertainty that the node may have, given the neighbouring soundings.
    pub min_uncertainty: f64,
    /// Whether there were too few neighbouring soundings to confirm the depth.
    pub is_sparse: bool,
}

/// The nodes and tallies of a whole tile, row by row from the south-west.
pub struct Estimated {
    pub extent: Extent,
    pub nodes: Vec<Node>,
    pub tallies: Vec<Tally>,
    /// Whether a node with no sounding in its cell is interpolated.
    pub interpolates: bool,
    /// Whether `least_depths` lists every cell whose node does not represent the least depth in it.
    pub keeps_shoals: bool,
    pub least_depths: Vec<CellLeastDepth>,
    /// The shoalest noise sounding in each cell. It is empty if noise was rejected before gridding.
    pub shoalest_noise: Vec<SourcedSounding>,
}

impl Estimated {
    pub(super) fn empty(extent: Extent, interpolates: bool) -> Self {
        Self {
            extent,
            nodes: vec![Node::EMPTY; extent.len()],
            tallies: vec![Tally::default(); extent.len()],
            interpolates,
            keeps_shoals: false,
            least_depths: Vec::new(),
            shoalest_noise: Vec::new(),
        }
    }

    /// Copies the cells of `part` from nodes and tallies that cover `from`.
    pub(super) fn take(&mut self, part: Extent, from: Extent, nodes: &[Node], tallies: &[Tally]) -> Result<()> {
        if nodes.len() != from.len() {
            return Err(Error::usage(format!(
                "the estimator gave {} nodes for a window of {}",
                nodes.len(),
                from.len()
            )));
        }
        for row in part.south..part.north {
            if let (Some(to), Some(source)) = (self.extent.index(part.west, row), from.index(part.west, row)) {
                self.nodes[to..][..part.columns()].copy_from_slice(&nodes[source..][..part.columns()]);
                self.tallies[to..][..part.columns()].copy_from_slice(&tallies[source..][..part.columns()]);
            }
        }
        Ok(())
    }
}
