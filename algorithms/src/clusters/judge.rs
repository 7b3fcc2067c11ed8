//! Examines some cells: finds their bed, follows each cluster and gives it a verdict.

use super::bed::{Bed, beds};
use super::crest::{ClusterTop, Crest, Terrain, Tops};
use super::evidence::{Evidence, Inquiry};
use super::lone::contradiction;
use super::patches::{Patches, Spot};
use super::piece::{Disc, Piece, Seen};
use super::scales::{CLUSTER_CELLS, REACH_CELLS, lone_radius};
use super::sighting::Provenance;
use super::suspects::{Linker, Side, Suspect, Suspects};
use super::verdict::{Ground, Verdict, weigh};
use crate::{Extent, Sounding, Spacing, Window};

/// Fewer soundings than this, all barely off the bed, are its scatter.
const LOW_FEATURE_SOUNDINGS: usize = 4;

/// Tells features from noise.
#[derive(Clone, Copy, Debug)]
pub struct Judge {
    /// The fewest other soundings that must agree with one.
    pub least_support: usize,
    /// Whether what lies below the bed is judged too.
    pub judges_deep: bool,
}

/// What became of the soundings in some cells.
pub struct Examination<'a> {
    patches: Patches<'a>,
    provenance: &'a Provenance,
    beds: Vec<Option<Bed>>,
    /// Cell by cell, row by row.
    pub pieces: Vec<Piece>,
}

impl Judge {
    /// The least of [`reach`](Self::reach).
    pub const LEAST_REACH: i32 = REACH_CELLS;

    /// How far beyond a cell, in cells of this size, a sounding of this depth can bear on it.
    pub fn reach(depth: f64, spacing: Spacing, size: f64) -> f64 {
        (lone_radius(depth, spacing) / size - 1e-9).ceil().max(REACH_CELLS.into())
    }

    /// Judges all that lies in `cells`. `soundings` must hold everything within reach of them, and `around` those cells.
    pub fn examine<'a>(
        &self,
        window: &'a Window,
        cells: Extent,
        around: Extent,
        soundings: &'a [Sounding],
        provenance: &'a Provenance,
    ) -> Examination<'a> {
        let patches = Patches::new(window, around, soundings);
        let followed = cells.grown(CLUSTER_CELLS, CLUSTER_CELLS);
        let beds = beds(&patches, followed);
        let suspects = Suspects::find(&patches, &beds, followed, self.judges_deep);

        let mut hearing = Hearing {
            judge: self,
            patches: &patches,
            suspects: &suspects,
            provenance,
            linker: Linker::new(&patches, &suspects),
            inquiry: Inquiry::new(&patches, &beds, &suspects, provenance),
            members: Vec::new(),
            pieces: Vec::new(),
        };
        for (column, row) in cells.cells() {
            hearing.judge_clusters(column, row);
            hearing.judge_bedless(column, row, &beds);
        }
        let pieces = hearing.pieces;
        Examination { patches, provenance, beds, pieces }
    }
}

struct Hearing<'a> {
    judge: &'a Judge,
    patches: &'a Patches<'a>,
    suspects: &'a Suspects,
    provenance: &'a Provenance,
    linker: Linker<'a>,
    inquiry: Inquiry<'a>,
    members: Vec<Suspect>,
    pieces: Vec<Piece>,
}

impl Hearing<'_> {
    fn judge_clusters(&mut self, column: i32, row: i32) {
        let home = Spot::node(column, row);
        let earlier = self.linker.count();
        for seed in self.suspects.of_cell(column, row) {
            if self.linker.is_found_since(seed, earlier) {
                continue;
            }
            self.linker.follow(seed, &mut self.members);
            let is_marginal = self.members.iter().all(Suspect::is_marginal);
            if is_marginal && self.members.len() < LOW_FEATURE_SOUNDINGS {
                continue;
            }

            let evidence = self.inquiry.gather(&self.members, home, self.judge.least_support);
            // Only what stands above the bed can be a danger, so the size of a deep cluster does not protect it.
            let is_deep = self.members[0].side == Side::Deep;
            let weighed =
                if is_deep { Evidence { soundings: evidence.soundings.min(5), ..evidence } } else { evidence };
            let ground = weigh(&weighed, self.judge.least_support);
            let is_scatter =
                is_marginal && !matches!(ground, Ground::SeenByTwoLines | Ground::JoinsBed | Ground::VouchedFor);
            // A hole that may be real is no danger, and stays as it is.
            let is_hole = self.members[0].side == Side::Deep && ground.verdict() != Verdict::Noise;
            if !is_scatter && !is_hole {
                self.pieces.push(piece(&mut self.members, home, ground, evidence));
            }
        }
    }

    fn judge_bedless(&mut self, column: i32, row: i32, beds: &[Option<Bed>]) {
        let Some(parting) = self.patches.parting(column, row) else { return };
        let mut near = Vec::new();
        for patch in parting.patches().filter(|patch| beds[*patch].is_none()) {
            for point in self.patches.range(patch..patch + 1) {
                let index = self.patches.points[point].index;
                if let Some(flier) = contradiction(self.patches, point, self.judge.least_support, &mut near)
                    && (flier.side == Side::Shoal || self.judge.judges_deep)
                    && self.provenance.of(index).vouched_for == 0
                {
                    self.pieces.push(Piece {
                        members: vec![index],
                        side: flier.side,
                        ground: Ground::Alone,
                        evidence: flier.evidence,
                        joins: Vec::new(),
                        is_top: true,
                        whole: vec![index],
                    });
                }
            }
        }
    }
}

/// The piece of a cluster that lies in the home cell.
fn piece(cluster: &mut [Suspect], home: Spot, ground: Ground, evidence: Evidence) -> Piece {
    let side = cluster[0].side;
    cluster.sort_unstable_by(|a, b| side.height(a.depth).total_cmp(&side.height(b.depth)).then(a.index.cmp(&b.index)));
    let in_cell = |column: i32, row: i32| {
        cluster
            .iter()
            .filter(move |member| member.spot.column == column && member.spot.row == row)
            .map(|member| member.index)
    };
    let members: Vec<u32> = in_cell(home.column, home.row).collect();

    let mut joins = Vec::new();
    if members.len() < cluster.len() {
        let beside =
            Extent::cell(home.column, home.row).grown(1, 1).cells().filter(|cell| *cell != (home.column, home.row));
        joins.extend(beside.filter_map(|(column, row)| in_cell(column, row).next()));
    }
    let mut whole = Vec::new();
    let is_top = members[0] == cluster[0].index;
    if is_top || ground.verdict() == Verdict::Doubtful {
        whole.extend(cluster.iter().map(|member| member.index));
        whole.sort_unstable();
    }
    Piece { members, side, ground, evidence, joins, is_top, whole }
}

impl Examination<'_> {
    /// The soundings that are noise, as places in those given, in order.
    pub fn noise(&self) -> Vec<u32> {
        let noisy = self.pieces.iter().filter(|piece| piece.ground.verdict() == Verdict::Noise);
        let mut noise: Vec<u32> = noisy.flat_map(|piece| piece.members.iter().copied()).collect();
        noise.sort_unstable();
        noise
    }

    /// The shoalest noise above the bed in each cell that has any.
    pub fn shoalest_noise(&self) -> Vec<u32> {
        let sounding = |index: &u32| &self.patches.soundings[*index as usize];
        let noisy =
            self.pieces.iter().filter(|piece| piece.ground.verdict() == Verdict::Noise && piece.side == Side::Shoal);
        let tops: Vec<u32> = noisy.map(|piece| piece.members[0]).collect();
        let cells =
            tops.chunk_by(|a, b| sounding(a).column == sounding(b).column && sounding(a).row == sounding(b).row);
        cells
            .filter_map(|tops| tops.iter().copied().min_by(|a, b| sounding(a).depth.total_cmp(&sounding(b).depth)))
            .collect()
    }

    /// Gives `visit` the column, row and crest of each of `cells` that holds anything real. `node` gives
    /// the estimator's depth in a cell.
    pub fn each_crest(&self, cells: Extent, node: impl Fn(i32, i32) -> f64, mut visit: impl FnMut(i32, i32, Crest)) {
        let terrain = Terrain { patches: &self.patches, beds: &self.beds };
        let cell_of = |piece: &Piece| {
            let first = &self.patches.soundings[piece.members[0] as usize];
            (first.row, first.column)
        };
        let mut next = 0;
        for (column, row) in cells.cells() {
            next += self.pieces[next..].iter().take_while(|piece| cell_of(piece) < (row, column)).count();
            let count = self.pieces[next..].iter().take_while(|piece| cell_of(piece) == (row, column)).count();
            if let Some(tops) = self.tops(column, row, next..next + count) {
                visit(column, row, terrain.crest(&tops, node(column, row)));
            }
        }
    }

    /// `pieces` are the numbers of the cell's own.
    fn tops(&self, column: i32, row: i32, pieces: std::ops::Range<usize>) -> Option<Tops> {
        let mut noise: Vec<u32> = Vec::new();
        let mut kept: Option<(u32, usize)> = None;
        let depth = |index: u32| self.patches.soundings[index as usize].depth;
        for number in pieces {
            let piece = &self.pieces[number];
            if piece.ground.verdict() == Verdict::Noise {
                noise.extend(&piece.members);
            } else if kept.is_none_or(|(shoalest, _)| depth(piece.members[0]) < depth(shoalest)) {
                kept = Some((piece.members[0], number));
            }
        }
        noise.sort_unstable();

        let range = self.patches.range_of_cell(column, row);
        let mut points = range.clone().zip(&self.patches.points[range]);
        let mut of_all = None;
        let mut least = f32::INFINITY;
        for (point, found) in points.clone() {
            if found.depth < least && noise.binary_search(&found.index).is_err() {
                least = found.depth;
                of_all = Some(point);
            }
        }
        let of_clusters = kept.and_then(|(index, piece)| {
            Some(ClusterTop { point: points.find(|(_, found)| found.index == index)?.0, piece })
        });
        Some(Tops { node: Spot::node(column, row), of_all: of_all?, of_clusters })
    }

    /// The soundings round a piece, for a person to look at.
    pub fn view(&self, piece: &Piece) -> Vec<Seen> {
        piece.view(&self.patches, self.provenance)
    }

    /// The places that a decision on a piece must name.
    pub fn discs(&self, piece: &Piece) -> Vec<Disc> {
        piece.discs(&self.patches)
    }
}
