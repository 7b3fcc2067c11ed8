use std::collections::BTreeMap;
use std::path::PathBuf;

use leadline_algorithms::clusters::Verdict;

use super::cluster::{Cluster, ClusterPiece, PieceKey};
use super::decision::Decision;

/// The most clusters that keep the soundings round them: more than anyone reviews, in 25 MB.
const MOST_VIEWS: usize = 2000;

/// Why a depth is in the audit trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Corroborated,
    Sparse,
    Kept,
    Designated,
    Uncorroborated,
    RejectedFlier,
    DesignatedNotShoalest,
    DesignatedOutside,
    Trimmed,
    /// The rest are remarks: they account for a cell or a cluster, and are not counted.
    WithinUncertainty,
    NotKept,
    Cluster,
}

impl Cause {
    /// The name in summaries and in the audit trail. These are JSON keys, so they never change.
    pub fn name(self) -> &'static str {
        match self {
            Self::Corroborated => "corroborated_shoal",
            Self::Sparse => "shoal_in_sparse_data",
            Self::Kept => "kept_by_decision",
            Self::Designated => "designated",
            Self::Uncorroborated => "uncorroborated_shoal",
            Self::RejectedFlier => "rejected_shoal_flier",
            Self::DesignatedNotShoalest => "designated_not_shoalest",
            Self::DesignatedOutside => "designated_outside",
            Self::Trimmed => "trimmed_island",
            Self::WithinUncertainty => "shoal_within_uncertainty",
            Self::NotKept => "shoal_not_kept",
            Self::Cluster => "cluster",
        }
    }

    /// Whether the depth went into the surface.
    pub fn is_override(self) -> bool {
        self <= Self::Designated
    }

    pub fn is_remark(self) -> bool {
        self >= Self::WithinUncertainty
    }
}

/// A depth that overrode its node, or was left out of it.
#[derive(Clone, Copy, Debug)]
pub struct Finding {
    pub cause: Cause,
    pub column: i32,
    pub row: i32,
    /// Where in the cell it lies, in cells east and north of the node.
    pub east: f32,
    pub north: f32,
    pub depth: f32,
    /// The node's depth and uncertainty before; NaN if it had none.
    pub depth_before: f32,
    pub uncertainty_before: f32,
    pub after: f32,
    /// Its file's place in [`Audit::files`].
    pub file: Option<u32>,
    /// The piece of a cluster that it may belong to.
    pub piece: Option<PieceKey>,
    /// Once the pieces are joined, its cluster's place in [`Audit::clusters`].
    pub cluster: Option<u32>,
}

#[derive(Default)]
pub struct Audit {
    pub findings: Vec<Finding>,
    /// The most urgent first. Where the audit is brief, only the doubtful.
    pub clusters: Vec<Cluster>,
    /// The same, until the tiles are all done.
    pub pieces: Vec<ClusterPiece>,
    /// Those that the surface was made with, in its CRS.
    pub decisions: Vec<Decision>,
    /// Those of them that met no sounding.
    pub unmet: Vec<Decision>,
    /// How many pieces have a view.
    views: usize,
    pub files: Vec<PathBuf>,
    counts: BTreeMap<Cause, u64>,
    /// Whether soundings that were left out are only counted: uncleaned data can have millions.
    pub brief: bool,
}

impl Audit {
    pub fn add(&mut self, finding: Finding) {
        if !finding.cause.is_remark() {
            *self.counts.entry(finding.cause).or_default() += 1;
        }
        if finding.cause.is_override() || finding.cause == Cause::Trimmed || !self.brief {
            self.findings.push(finding);
        }
    }

    pub fn add_piece(&mut self, piece: ClusterPiece) {
        self.views += usize::from(!piece.cluster.view.is_empty());
        self.pieces.push(piece);
        if self.views > 2 * MOST_VIEWS {
            self.drop_least_urgent_views();
        }
    }

    /// Whichever tiles came first, the same views are left in the end.
    pub fn drop_least_urgent_views(&mut self) {
        let mut viewed: Vec<&mut ClusterPiece> =
            self.pieces.iter_mut().filter(|piece| !piece.cluster.view.is_empty()).collect();
        viewed.sort_by(|one, other| other.is_top.cmp(&one.is_top).then(one.cluster.by_urgency(&other.cluster)));
        self.views = viewed.len().min(MOST_VIEWS);
        for piece in viewed.into_iter().skip(MOST_VIEWS) {
            piece.cluster.view = Vec::new();
        }
    }

    pub fn doubtful(&self) -> impl Iterator<Item = &Cluster> {
        self.clusters.iter().filter(|cluster| cluster.verdict() == Verdict::Doubtful)
    }

    pub fn count(&self, cause: Cause) -> u64 {
        self.counts.get(&cause).copied().unwrap_or(0)
    }

    /// The counts of overrides, or of the depths left out.
    pub fn by_name(&self, overrides: bool) -> BTreeMap<String, u64> {
        let counts = self.counts.iter().filter(|(cause, _)| cause.is_override() == overrides);
        counts.map(|(cause, count)| (cause.name().into(), *count)).collect()
    }

    /// Puts the findings in an order that does not depend on the threads.
    pub fn sort(&mut self) {
        let key =
            |f: &Finding| (f.cause, f.row, f.column, [f.depth, f.east, f.north].map(f32::to_bits), f.file, f.cluster);
        self.findings.sort_by_key(key);
    }
}
