//! The tests for fliers and shoals, before and after an estimator has a part of a tile.

use leadline_algorithms::{Corroboration, Extent, Node, Shoal, Sounding, Spacing, Window};

use super::Estimated;

/// Which tests to make.
#[derive(Clone, Copy)]
pub struct Screen {
    pub corroboration: Corroboration,
    pub keep_shoals: bool,
    pub reject_fliers: bool,
}

/// A part's soundings in order, and where each file's end among them.
pub(super) struct Gathered {
    pub soundings: Vec<Sounding>,
    pub files: Vec<(usize, u32)>,
}

impl Gathered {
    fn sounding(&self, index: usize) -> (Sounding, u32) {
        (self.soundings[index], self.files[self.files.partition_point(|(end, _)| *end <= index)].1)
    }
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
        halo: (i32, i32),
        gathered: &mut Gathered,
        into: &mut Estimated,
    ) {
        if !self.reject_fliers {
            return;
        }
        let fliers = self.corroboration.fliers(window, part.grown(halo.0, halo.1), (0, 0), &gathered.soundings);
        for flier in &fliers {
            let (sounding, file) = gathered.sounding(flier.sounding);
            if part.contains(sounding.column, sounding.row) {
                into.fliers += 1;
                into.shoal_fliers.extend(flier.shoal.then_some((sounding, file)));
            }
        }
        gathered.files.iter_mut().for_each(|(end, _)| *end -= fliers.partition_point(|flier| flier.sounding < *end));
        let (mut indexes, mut fliers) = (0.., fliers.iter().peekable());
        gathered.soundings.retain(|_| {
            let index = indexes.next();
            fliers.next_if(|flier| Some(flier.sounding) == index).is_none()
        });
    }

    /// The shoals in `part`, each with its sounding and the number of its file.
    pub(super) fn shoals(
        &self,
        window: &Window,
        part: Extent,
        halo: (i32, i32),
        nodes: &[Node],
        gathered: &Gathered,
    ) -> Vec<(Shoal, (Sounding, u32))> {
        if !self.keep_shoals {
            return Vec::new();
        }
        let shoals = self.corroboration.shoals(window, part, halo, nodes, &gathered.soundings);
        shoals.into_iter().map(|shoal| (shoal, gathered.sounding(shoal.sounding))).collect()
    }
}
