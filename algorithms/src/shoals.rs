//! [Cleaning](crate::cleaning) for soundings that are already on a lattice, and whose lines and pings are unknown.
//!
//! Leadline itself does not use this. It is kept for programs that were written against earlier releases.
#![allow(deprecated)]

use crate::cleaning::{self, Cleaner, Cluster, RawSounding, Rule, Side};
use crate::least_depth::{Basis, Cells, is_far_shoaler};
use crate::{Extent, Node, Sounding, Spacing, Window};

/// What became of a sounding that is shoaler than its node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[deprecated(since = "0.3.0", note = "use `leadline::clean`, which also knows lines and pings")]
pub enum Verdict {
    /// Its neighbours bear it out, and the node takes it.
    Corroborated,
    /// It has too few neighbours to judge by, so the node takes it.
    Sparse,
    /// It is far shoaler than the node, and its neighbours contradict it.
    Uncorroborated,
}

/// A sounding that bears on its node.
#[derive(Clone, Copy, Debug)]
#[deprecated(since = "0.3.0", note = "use `leadline::clean`, which also knows lines and pings")]
pub struct Shoal {
    /// Its place in the soundings given.
    pub sounding: usize,
    /// What became of it.
    pub verdict: Verdict,
    /// The depth that it gives the node.
    pub depth: f64,
    /// How far the soundings round it scatter in depth, at 95 %; 0 where that is unknown.
    pub disagreement: f64,
}

/// A sounding that its neighbours contradict.
#[derive(Clone, Copy, Debug)]
#[deprecated(since = "0.3.0", note = "use `leadline::clean`, which also knows lines and pings")]
pub struct Flier {
    /// Its place in the soundings given.
    pub sounding: usize,
    /// Whether it is shoaler than they are.
    pub shoal: bool,
}

/// The tests for shoals and fliers.
#[derive(Clone, Copy, Debug)]
#[deprecated(since = "0.3.0", note = "use `leadline::clean`, which also knows lines and pings")]
pub struct Corroboration {
    /// The fewest other soundings that must agree with one.
    pub least_support: usize,
}

impl Corroboration {
    /// How far beyond a cell, in metres, lie the soundings that decide on those within it.
    pub fn reach(&self, depth: f64, spacing: Spacing) -> f64 {
        cleaning::reach(depth).max(spacing.x).max(spacing.y)
    }

    /// For each cell of `cells`, the sounding that its node should take, and the shoalest that it
    /// should not. `nodes` are those of the window, and `halo` is the soundings' reach in cells.
    pub fn shoals(
        &self,
        window: &Window,
        cells: Extent,
        halo: (i32, i32),
        nodes: &[Node],
        soundings: &[Sounding],
    ) -> Vec<Shoal> {
        let mut verdicts = vec![cleaning::Verdict::Seabed; soundings.len()];
        let mut is_sparse = vec![false; soundings.len()];
        for cluster in self.clusters(window, cells.grown(halo.0, halo.1), soundings) {
            for member in cluster.members {
                verdicts[member as usize] = cluster.rule.verdict_for_nodes();
                is_sparse[member as usize] = cluster.rule == Rule::TooSparse;
            }
        }

        let cell_of = |column: i32, row: i32| window.extent().index(column, row).expect("it is in the window");
        let sorted = Cells::new(window, cells.intersection(&window.extent()), soundings, &verdicts);
        let mut depths: Vec<f64> = nodes.iter().map(|node| node.depth).collect();
        let mut shoals = Vec::new();
        for least in sorted.least_depths(|column, row| nodes[cell_of(column, row)]) {
            let Some(lift) = least.lift else { continue };
            let is_sparse = lift.basis == Basis::Sparse || is_sparse[lift.sounding];
            let verdict = if is_sparse { Verdict::Sparse } else { Verdict::Corroborated };
            shoals.push(Shoal { sounding: lift.sounding, verdict, depth: lift.depth, disagreement: lift.uncertainty });
            depths[cell_of(least.column, least.row)] = lift.depth;
        }

        for sounding in sorted.shoalest_noise() {
            let Sounding { column, row, depth, tvu, .. } = soundings[sounding];
            let node = depths[cell_of(column, row)];
            if node.is_nan() || is_far_shoaler(depth, tvu, node) {
                shoals.push(Shoal { sounding, verdict: Verdict::Uncorroborated, depth, disagreement: 0.0 });
            }
        }
        shoals
    }

    /// The soundings in `cells` that dense neighbours contradict, in order. `halo` is the reach in cells.
    pub fn fliers(&self, window: &Window, cells: Extent, halo: (i32, i32), soundings: &[Sounding]) -> Vec<Flier> {
        let mut fliers = Vec::new();
        for cluster in self.clusters(window, cells.grown(halo.0, halo.1), soundings) {
            if cluster.rule.verdict() == cleaning::Verdict::Noise {
                let shoal = cluster.side == Side::Shoal;
                fliers.extend(cluster.members.iter().map(|member| Flier { sounding: *member as usize, shoal }));
            }
        }
        fliers.retain(|flier| cells.contains(soundings[flier.sounding].column, soundings[flier.sounding].row));
        fliers.sort_unstable_by_key(|flier| flier.sounding);
        fliers
    }

    /// The clusters of the soundings in some cells. Their members are places among all the soundings.
    fn clusters(&self, window: &Window, cells: Extent, soundings: &[Sounding]) -> Vec<Cluster> {
        let spacing = window.typical_spacing();
        let along = |cell: i32, offset: f32| f64::from(cell) + 0.5 + f64::from(offset);
        let mut raw = Vec::new();
        for (record, sounding) in (0..).zip(soundings).filter(|(_, one)| cells.contains(one.column, one.row)) {
            let x = along(sounding.column, sounding.east) * spacing.x;
            let y = along(sounding.row, sounding.north) * spacing.y;
            if (x + y + sounding.depth).is_finite() {
                raw.push(RawSounding::at(x, y, sounding.depth as f32, record));
            }
        }

        let mut clusters = Cleaner { least_support: self.least_support as u32 }.clean(&raw);
        for member in clusters.iter_mut().flat_map(|cluster| &mut cluster.members) {
            *member = raw[*member as usize].record as u32;
        }
        clusters
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_taken_and_a_flier_is_not() {
        // A level bed at 20 m, with a block of sixteen soundings in one cell and a flier in another.
        let place = |number: i32| (f64::from(number) + 0.5) / 8.0;
        let mut soundings = Vec::new();
        for (column, row) in Extent::new(0, 0, 64, 64).cells() {
            let is_on_block = (18..22).contains(&column) && (18..22).contains(&row);
            let depth = if is_on_block {
                17.0
            } else if (column, row) == (44, 44) {
                12.0
            } else {
                20.0
            };
            soundings.push(Sounding::at(place(column), place(row), depth));
        }
        let cells = Extent::new(0, 0, 8, 8);
        let window = Window::new(cells, Spacing::square(2.0));
        let nodes = vec![Node::new(20.0, 0.3, crate::UncertaintyType::Product); cells.len()];
        let tests = Corroboration { least_support: 2 };

        let shoals = tests.shoals(&window, cells, (3, 3), &nodes, &soundings);
        let found: Vec<_> = shoals.iter().map(|shoal| (shoal.verdict, shoal.depth)).collect();
        assert_eq!(found, [(Verdict::Corroborated, 17.0), (Verdict::Uncorroborated, 12.0)]);

        let fliers = tests.fliers(&window, cells, (3, 3), &soundings);
        assert_eq!(
            fliers.iter().map(|flier| (flier.sounding, flier.shoal)).collect::<Vec<_>>(),
            [(44 * 64 + 44, true)]
        );
    }
}
