//! A cluster whose verdict may still change.

use super::evidence::Evidence;
use super::seabed::{Outlier, Side};
use super::verdict::Rule;

pub struct Candidate {
    /// The one farthest from the seabed comes first.
    pub members: Vec<Outlier>,
    pub rule: Rule,
    pub evidence: Evidence,
    /// Whether it has a side lobe's arcs.
    pub has_arcs: bool,
}

impl Candidate {
    pub fn side(&self) -> Side {
        self.members[0].side
    }
}
