//! What the gridder makes of a tile.

use leadline_algorithms::{Extent, Node, Sounding};

use super::tally::Tally;
use crate::{Error, Result};

/// A sounding with the number of its file.
#[derive(Clone, Copy)]
pub struct Sourced {
    pub sounding: Sounding,
    pub file: u32,
    /// Its cluster's place in the audit, if that lists it.
    pub cluster: Option<u32>,
}

/// What the shoalest real thing in a cell asks of its node.
pub struct CellCrest {
    pub column: i32,
    pub row: i32,
    pub raise: Option<Raise>,
    /// The node's depth less its uncertainty must be no deeper than this.
    pub covered: f64,
}

/// A depth for a node, in place of the estimator's.
pub struct Raise {
    /// The sounding that calls for it.
    pub source: Sourced,
    pub depth: f64,
    /// The least uncertainty that the soundings round it call for.
    pub doubt: f64,
    /// Whether there were too few of those to judge by.
    pub is_sparse: bool,
}

/// The nodes and tallies of a whole tile, row by row from the south-west.
pub struct Estimated {
    pub extent: Extent,
    pub nodes: Vec<Node>,
    pub tallies: Vec<Tally>,
    /// Whether a node with no sounding in its cell is interpolated.
    pub interpolates: bool,
    /// Whether `crests` has every cell whose node falls short of something real in it.
    pub keeps_shoals: bool,
    pub crests: Vec<CellCrest>,
    /// Where noise is not rejected, the shoalest in each cell.
    pub shoalest_noise: Vec<Sourced>,
}

impl Estimated {
    pub(super) fn empty(extent: Extent, interpolates: bool) -> Self {
        Self {
            extent,
            nodes: vec![Node::EMPTY; extent.len()],
            tallies: vec![Tally::default(); extent.len()],
            interpolates,
            keeps_shoals: false,
            crests: Vec::new(),
            shoalest_noise: Vec::new(),
        }
    }

    /// Takes the cells of `part` from results that cover `from`.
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
