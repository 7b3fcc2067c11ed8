//! What the gridder makes of a tile.

use leadline_algorithms::{Extent, Node, Shoal, Sounding};

use super::tally::Tally;
use crate::{Error, Result};

/// A sounding with the number of its file.
#[derive(Clone, Copy)]
pub struct Sourced {
    pub sounding: Sounding,
    pub file: u32,
}

/// A sounding that bears on its node.
pub struct FoundShoal {
    pub shoal: Shoal,
    pub source: Sourced,
}

/// The nodes and tallies of a whole tile, row by row from the south-west.
pub struct Estimated {
    pub extent: Extent,
    pub nodes: Vec<Node>,
    pub tallies: Vec<Tally>,
    /// Whether a node with no sounding in its cell is interpolated.
    pub interpolates: bool,
    pub shoals: Vec<FoundShoal>,
    /// How many soundings were rejected as fliers.
    pub fliers: u64,
    /// Those of them that are on the shoal side.
    pub shoal_fliers: Vec<Sourced>,
}

impl Estimated {
    pub(super) fn empty(extent: Extent, interpolates: bool) -> Self {
        Self {
            extent,
            nodes: vec![Node::EMPTY; extent.len()],
            tallies: vec![Tally::default(); extent.len()],
            interpolates,
            shoals: Vec::new(),
            fliers: 0,
            shoal_fliers: Vec::new(),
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
