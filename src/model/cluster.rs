//! Clusters of soundings that stand off the bed, as the audit trail and the review page have them.

use std::cmp::Ordering;

use leadline_algorithms::clusters::{Disc, Evidence, Ground, Seen, Side, Verdict};
use leadline_algorithms::{Extent, Sounding};

/// Which clusters are put before a person.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Shown {
    #[default]
    None,
    Doubtful,
    /// Features and noise too, but for lone fliers, of which there may be millions.
    All,
}

impl Shown {
    pub fn includes(self, ground: Ground) -> bool {
        match self {
            Self::None => false,
            Self::Doubtful => ground.verdict() == Verdict::Doubtful,
            Self::All => ground != Ground::Alone,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Cluster {
    /// Its shoalest sounding, or on the deep side its deepest.
    pub top: Sounding,
    /// That sounding's file, as a place in the audit's files.
    pub file: u32,
    pub side: Side,
    pub ground: Ground,
    /// For the part of it round its top.
    pub evidence: Evidence,
    pub soundings: u64,
    /// The cells that it lies in.
    pub cells: Extent,
    /// What a decision on it must name; empty unless it is shown.
    pub discs: Vec<Disc>,
    /// The soundings round its top; likewise.
    pub view: Vec<Seen>,
}

impl Cluster {
    pub fn verdict(&self) -> Verdict {
        self.ground.verdict()
    }

    pub fn key(&self) -> PieceKey {
        PieceKey::of(&self.top)
    }

    /// The share of the water over the bed that it takes up. The least water is that of a small craft.
    fn danger(&self) -> f32 {
        self.evidence.height / self.evidence.bed_depth.max(2.0)
    }

    /// The doubtful come first, and within each verdict the most dangerous.
    pub fn by_urgency(&self, other: &Self) -> Ordering {
        let by_kind = (self.side, self.verdict()).cmp(&(other.side, other.verdict()));
        by_kind.then(other.danger().total_cmp(&self.danger())).then(self.key().cmp(&other.key()))
    }
}

/// The part of a cluster that lies in one cell.
#[derive(Clone, Debug)]
pub struct ClusterPiece {
    pub cluster: Cluster,
    /// Whether nothing shoaler of the cluster lies within reach.
    pub is_top: bool,
    /// The same cluster's pieces in the cells beside it.
    pub joins: Vec<PieceKey>,
}

/// What tells a piece from all others, in whichever tile: the very place and depth of its top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PieceKey {
    row: i32,
    column: i32,
    bits: [u32; 3],
}

impl PieceKey {
    pub fn of(top: &Sounding) -> Self {
        Self { row: top.row, column: top.column, bits: [top.east, top.north, top.depth as f32].map(f32::to_bits) }
    }
}
