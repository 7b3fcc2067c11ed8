//! The tests for fliers and shoals, before and after an estimator has a part of a tile.

use leadline_algorithms::{Corroboration, Extent, Node, Spacing, Window};

use super::estimated::{Estimated, FoundShoal};
use super::gathered::Gathered;
use super::halo::Halo;

/// Which tests to make.
#[derive(Clone, Copy)]
pub struct Screen {
    pub corroboration: Corroboration,
    pub keep_shoals: bool,
    pub reject_fliers: bool,
}

impl Screen {
    pub fn is_off(&self) -> bool {
        !self.keep_shoals && !self.reject_fliers
    }

    /// The halo in cells along an axis, from the one that the estimator needs and the size of a cell.
    pub(super) fn widen(&self, halo: f64, depth: f64, spacing: Spacing, size: f64) -> f64 {
        let own = (self.corroboration.reach(depth, spacing) / size - 1e-9).ceil();
        // A sounding in the halo is judged by neighbours beyond it.
        (if self.keep_shoals { halo.max(own) } else { halo }) + if self.reject_fliers { own } else { 0.0 }
    }

    /// Removes the fliers, and notes those that lie in `part`.
    pub(super) fn reject(
        &self,
        window: &Window,
        part: Extent,
        halo: Halo,
        gathered: &mut Gathered,
        into: &mut Estimated,
    ) {
        if !self.reject_fliers {
            return;
        }
        let fliers = self.corroboration.fliers(window, halo.round(part), (0, 0), &gathered.soundings);
        for flier in &fliers {
            let source = gathered.sourced(flier.sounding);
            if part.contains(source.sounding.column, source.sounding.row) {
                into.fliers += 1;
                if flier.shoal {
                    into.shoal_fliers.push(source);
                }
            }
        }

        let indexes: Vec<usize> = fliers.iter().map(|flier| flier.sounding).collect();
        gathered.remove(&indexes);
    }

    /// The shoals in `part`.
    pub(super) fn shoals(
        &self,
        window: &Window,
        part: Extent,
        halo: Halo,
        nodes: &[Node],
        gathered: &Gathered,
    ) -> Vec<FoundShoal> {
        if !self.keep_shoals {
            return Vec::new();
        }
        let shoals = self.corroboration.shoals(window, part, (halo.columns, halo.rows), nodes, &gathered.soundings);
        shoals.into_iter().map(|shoal| FoundShoal { shoal, source: gathered.sourced(shoal.sounding) }).collect()
    }
}
