use leadline_algorithms::{Estimator, Extent, Fold};

use super::write_queue::WriteQueue;
use crate::model::{Lattice, Tiling};
use crate::system::spill::Spill;

/// The settings and storage that routing, filling and estimating share.
pub(super) struct Setup<'a> {
    pub estimator: &'a dyn Estimator,
    pub keeps_shoals: bool,
    pub lattice: Lattice,
    /// The cells wanted. Soundings outside still count at the nodes that they reach.
    pub limit: Extent,
    pub tiling: Tiling,
    pub spill: Spill,
    pub write_queue: WriteQueue,
}

impl Setup<'_> {
    /// The estimator as a fold, unless the soundings themselves are needed.
    pub fn fold(&self) -> Option<&dyn Fold> {
        self.estimator.as_fold().filter(|_| !self.keeps_shoals)
    }
}
