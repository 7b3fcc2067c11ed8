//! The judging of features and noise, before and after an estimator has a part of a tile.

use leadline_algorithms::clusters::{
    Basis, Crest, Evidence, Examination, Ground, Judge, Piece, Provenance, Side, Verdict, significant,
};
use leadline_algorithms::{Extent, Node, Sounding, Spacing, Window};

use super::estimated::{CellCrest, Estimated, Raise, Sourced};
use super::halo::Halo;
use crate::model::{Cluster, ClusterPiece, PieceKey, Shown};

/// Deep bursts lie up to half the depth below the bed, and reach further than the bed that contradicts them.
const DEEPEST_NOISE: f64 = 1.5;

/// What is done with features and noise.
#[derive(Clone, Copy, Default)]
pub struct Screen {
    /// The fewest other soundings that must agree with one.
    pub least_support: usize,
    pub keep_shoals: bool,
    pub reject_fliers: bool,
    /// Whether every cluster is reported, and not only the doubtful.
    pub lists_all: bool,
    /// The clusters that come with the soundings round them.
    pub shown: Shown,
}

impl Screen {
    pub fn is_off(&self) -> bool {
        !self.keep_shoals && !self.reject_fliers
    }

    /// How many cells away, along an axis with cells of this size, the judge looks.
    pub fn reach(&self, depth: f64, spacing: Spacing, size: f64) -> f64 {
        if self.is_off() { 0.0 } else { Judge::reach(depth, spacing, size) }
    }

    /// The depth by which to reckon the estimator's reach for soundings of some depth.
    pub fn depth_for_reach(&self, depth: f64) -> f64 {
        if self.reject_fliers { DEEPEST_NOISE * depth } else { depth }
    }

    /// The halo in cells along an axis, from the one that the estimator needs.
    pub(super) fn widen(&self, halo: f64, depth: f64, spacing: Spacing, size: f64) -> f64 {
        let own = self.reach(depth, spacing, size);
        // A sounding that may be rejected from the estimator's halo is judged by neighbours beyond it.
        if self.reject_fliers { halo + own } else { halo.max(own) }
    }

    /// Judges the soundings that bear on `part`.
    pub(super) fn examine<'a>(
        &self,
        window: &'a Window,
        part: Extent,
        halo: Halo,
        soundings: &'a [Sounding],
        provenance: &'a Provenance,
    ) -> Screened<'a> {
        let beyond = |cells: i32| if self.reject_fliers { (cells - Judge::LEAST_REACH).max(0) } else { 0 };
        let judged = part.grown(beyond(halo.columns), beyond(halo.rows));
        let judge = Judge { least_support: self.least_support, judges_deep: self.reject_fliers };
        let examination = judge.examine(window, judged, halo.round(part), soundings, provenance);
        Screened { screen: *self, part, soundings, provenance, examination }
    }
}

/// A part of a tile whose soundings have been judged.
pub(super) struct Screened<'a> {
    screen: Screen,
    part: Extent,
    soundings: &'a [Sounding],
    provenance: &'a Provenance,
    examination: Examination<'a>,
}

impl Screened<'_> {
    /// The soundings without the noise, if any is rejected.
    pub fn without_noise(&self) -> Option<Vec<Sounding>> {
        let noise = Some(self.examination.noise()).filter(|noise| self.screen.reject_fliers && !noise.is_empty())?;
        let mut kept = Vec::with_capacity(self.soundings.len());
        let mut start = 0;
        for index in noise.into_iter().map(|index| index as usize) {
            kept.extend_from_slice(&self.soundings[start..index]);
            start = index + 1;
        }
        kept.extend_from_slice(&self.soundings[start..]);
        Some(kept)
    }

    /// Enters what was found in the part. `nodes` are those of `window`.
    pub fn report(&self, window: Extent, nodes: &[Node], into: &mut Estimated) {
        for piece in self.examination.pieces.iter().filter(|piece| self.is_own(piece.members[0])) {
            let verdict = piece.ground.verdict();
            if verdict == Verdict::Noise && self.screen.reject_fliers {
                into.fliers.extend(piece.members.iter().map(|index| self.soundings[*index as usize]));
                if piece.side == Side::Shoal {
                    into.shoal_fliers
                        .extend(piece.members.iter().map(|index| (self.sourced(*index), self.key(piece.members[0]))));
                }
            }
            if self.screen.lists_all || verdict == Verdict::Doubtful {
                into.pieces.push(self.listed(piece));
            }
        }
        if !self.screen.keep_shoals {
            return;
        }

        if !self.screen.reject_fliers {
            let own = self.examination.shoalest_noise().into_iter().filter(|index| self.is_own(*index));
            into.shoalest_noise.extend(own.map(|index| self.sourced(index)));
        }
        let node = |column, row| window.index(column, row).map_or(Node::EMPTY, |index| nodes[index]);
        let depth = |column, row| node(column, row).depth;
        self.examination.each_crest(self.part, depth, |column, row, crest| {
            self.enter_crest(column, row, crest, node(column, row), into)
        });
    }

    fn enter_crest(&self, column: i32, row: i32, crest: Crest, node: Node, into: &mut Estimated) {
        // Rounding only ever moves a node to the safe side.
        let is_covered = node.depth - node.uncertainty <= crest.covered;
        if crest.lift.is_none() && is_covered {
            return;
        }

        let raise = crest.lift.map(|lift| {
            let is_sparse = match lift.basis {
                Basis::Cluster(piece) => self.examination.pieces[piece].ground == Ground::TooSparse,
                basis => basis == Basis::Sparse,
            };
            let height = (node.depth - lift.depth) as f32;
            if lift.basis == Basis::Sparse && height >= significant(node.depth as f32) {
                into.pieces.push(self.listed(&unjudged(lift.sounding, height, node.depth as f32)));
            }
            Raise { source: self.sourced(lift.sounding), depth: lift.depth, doubt: lift.doubt, is_sparse }
        });
        into.crests.push(CellCrest { column, row, raise, covered: crest.covered });
    }

    fn is_own(&self, index: u32) -> bool {
        let sounding = &self.soundings[index as usize];
        self.part.contains(sounding.column, sounding.row)
    }

    fn sourced(&self, index: u32) -> Sourced {
        Sourced { sounding: self.soundings[index as usize], file: self.provenance.of(index).file }
    }

    fn key(&self, index: u32) -> PieceKey {
        PieceKey::of(&self.soundings[index as usize])
    }

    fn listed(&self, piece: &Piece) -> ClusterPiece {
        let top = self.sourced(piece.members[0]);
        let is_shown = piece.side == Side::Shoal && self.screen.shown.includes(piece.ground);
        let cluster = Cluster {
            top: top.sounding,
            file: top.file,
            side: piece.side,
            ground: piece.ground,
            evidence: piece.evidence,
            soundings: piece.members.len() as u64,
            cells: Extent::cell(top.sounding.column, top.sounding.row),
            discs: if is_shown { self.examination.discs(piece) } else { Vec::new() },
            // A doubtful piece may be all there is to show of a cluster whose top has another verdict.
            view: if is_shown && !piece.whole.is_empty() { self.examination.view(piece) } else { Vec::new() },
        };
        ClusterPiece {
            cluster,
            is_top: piece.is_top,
            joins: piece.joins.iter().map(|index| self.key(*index)).collect(),
        }
    }
}

/// A sounding that stands well above its node where there are too few to show a bed.
fn unjudged(index: u32, height: f32, bed_depth: f32) -> Piece {
    let evidence = Evidence { soundings: 1, witnesses: 1, lines: 1, height, bed_depth, ..Evidence::default() };
    Piece {
        members: vec![index],
        side: Side::Shoal,
        ground: Ground::TooSparse,
        evidence,
        joins: Vec::new(),
        is_top: true,
        whole: vec![index],
    }
}
