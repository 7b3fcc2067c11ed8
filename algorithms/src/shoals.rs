//! The [judge](crate::clusters) for soundings whose lines and pings are unknown, one sounding at a time.

use crate::clusters::{self, Basis, Examination, Ground, Judge, Provenance, Side, is_far_shoaler};
use crate::{Extent, Node, Sounding, Spacing, Window};

/// What became of a sounding that is shoaler than its node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
pub struct Flier {
    /// Its place in the soundings given.
    pub sounding: usize,
    /// Whether it is shoaler than they are.
    pub shoal: bool,
}

/// The tests for shoals and fliers.
#[derive(Clone, Copy, Debug)]
pub struct Corroboration {
    /// The fewest other soundings that must agree with one.
    pub least_support: usize,
}

impl Corroboration {
    /// How far beyond a cell, in metres, lie the soundings that decide on those within it.
    pub fn reach(&self, depth: f64, spacing: Spacing) -> f64 {
        let along = |size: f64| Judge::reach(depth, spacing, size) * size;
        along(spacing.x).max(along(spacing.y))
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
        let judge = Judge { least_support: self.least_support, judges_deep: false };
        let provenance = Provenance::default();
        let examination = judge.examine(window, cells, cells.grown(halo.0, halo.1), soundings, &provenance);

        let cell_of = |sounding: &Sounding| window.extent().index(sounding.column, sounding.row);
        let mut depths: Vec<f64> = nodes.iter().map(|node| node.depth).collect();
        let mut shoals = taken(&examination, window, cells, &depths);
        for shoal in &shoals {
            if let Some(cell) = cell_of(&soundings[shoal.sounding]) {
                depths[cell] = shoal.depth;
            }
        }

        for index in examination.shoalest_noise() {
            let sounding = &soundings[index as usize];
            if cell_of(sounding)
                .is_some_and(|cell| depths[cell].is_nan() || is_far_shoaler(sounding.depth, sounding.tvu, depths[cell]))
            {
                let verdict = Verdict::Uncorroborated;
                shoals.push(Shoal { sounding: index as usize, verdict, depth: sounding.depth, disagreement: 0.0 });
            }
        }
        shoals
    }

    /// The soundings in `cells` that dense neighbours contradict, in order. `halo` is the reach in cells.
    pub fn fliers(&self, window: &Window, cells: Extent, halo: (i32, i32), soundings: &[Sounding]) -> Vec<Flier> {
        let judge = Judge { least_support: self.least_support, judges_deep: true };
        let provenance = Provenance::default();
        let examination = judge.examine(window, cells, cells.grown(halo.0, halo.1), soundings, &provenance);

        let mut fliers = Vec::new();
        for piece in examination.pieces.iter().filter(|piece| piece.ground.verdict() == clusters::Verdict::Noise) {
            let shoal = piece.side == Side::Shoal;
            fliers.extend(piece.members.iter().map(|index| Flier { sounding: *index as usize, shoal }));
        }
        fliers.sort_unstable_by_key(|flier| flier.sounding);
        fliers
    }
}

/// The soundings that nodes of these depths should take.
fn taken(examination: &Examination, window: &Window, cells: Extent, depths: &[f64]) -> Vec<Shoal> {
    let node = |column, row| window.extent().index(column, row).map_or(f64::NAN, |cell| depths[cell]);
    let mut shoals = Vec::new();
    examination.each_crest(cells.intersection(&window.extent()), node, |_, _, crest| {
        let Some(lift) = crest.lift else { return };
        let is_sparse = match lift.basis {
            Basis::Cluster(piece) => examination.pieces[piece].ground == Ground::TooSparse,
            basis => basis == Basis::Sparse,
        };
        let verdict = if is_sparse { Verdict::Sparse } else { Verdict::Corroborated };
        shoals.push(Shoal { sounding: lift.sounding as usize, verdict, depth: lift.depth, disagreement: lift.doubt });
    });
    shoals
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
