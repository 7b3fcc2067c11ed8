//! Clusters of soundings that stand off the seabed, and the items in which a person reviews them.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use leadline_algorithms::cleaning::{Evidence, LikelyCause, Rule, Side, Verdict};

use super::bounds::Bounds;
use super::code::Code;
use super::notice::Notice;

/// Small craft need this many metres of water, so a shoal in less is ranked as if it were in this much.
const LEAST_WATER: f32 = 2.0;

/// Which clusters are put on the review page.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Shown {
    #[default]
    None,
    Doubtful,
    /// Features and noise too, but for lone fliers, of which there may be millions.
    All,
}

impl Shown {
    pub fn includes(self, cluster: &Cluster) -> bool {
        match self {
            Self::None => false,
            Self::Doubtful => cluster.verdict() == Verdict::Doubtful,
            Self::All => {
                cluster.side == Side::Shoal && cluster.rule != Rule::TooFew && cluster.verdict() != Verdict::Seabed
            }
        }
    }
}

/// A cluster's shoalest sounding, or below the seabed its deepest.
#[derive(Clone, Copy, Debug)]
pub struct Top {
    /// In the product's CRS.
    pub x: f64,
    pub y: f64,
    pub depth: f64,
    /// As a place in the audit's files.
    pub file: u32,
    /// What tells its line from the others.
    pub line: u32,
    /// Its place in the input.
    pub record: u64,
}

#[derive(Clone, Debug)]
pub struct Cluster {
    pub top: Top,
    pub side: Side,
    pub rule: Rule,
    pub cause: LikelyCause,
    /// Whether it lies among noise that was dropped.
    pub is_among_noise: bool,
    /// For a very large cluster, that of the part round its top.
    pub evidence: Evidence,
    pub soundings: u64,
    /// In the product's CRS.
    pub bounds: Bounds,
    /// Its first and last sounding's places in the input.
    pub records: RangeInclusive<u64>,
    /// The place of its review item among all the items, if it has one.
    pub item: Option<u32>,
}

impl Cluster {
    pub fn verdict(&self) -> Verdict {
        self.rule.verdict()
    }

    /// The share of the water over the seabed that it takes up.
    fn danger(&self) -> f32 {
        self.evidence.height / self.evidence.seabed_depth.max(LEAST_WATER)
    }

    /// The doubtful come first, and within each verdict the most dangerous.
    pub fn by_urgency(&self, other: &Self) -> Ordering {
        let by_kind = (self.side, self.verdict()).cmp(&(other.side, other.verdict()));
        by_kind.then(other.danger().total_cmp(&self.danger())).then(self.top.record.cmp(&other.top.record))
    }
}

/// The doubt about some doubtful clusters, which `are_dropped` or stay. `advice` says where to see them.
pub fn doubtful_notice(clusters: &[&Cluster], are_dropped: bool, advice: &str) -> Option<Notice> {
    let Some(shoalest) =
        clusters.iter().map(|cluster| cluster.top).min_by(|one, other| one.depth.total_cmp(&other.depth))
    else {
        let message = "--drop-doubtful is not for navigation, though nothing was doubtful here";
        return are_dropped.then(|| Notice::new(Code::DOUBTFUL_DROPPED, message));
    };
    let items = clusters.iter().map(|cluster| cluster.item).collect::<BTreeSet<_>>().len();
    let (code, fate) = match are_dropped {
        true => (Code::DOUBTFUL_DROPPED, "were left out, so do not navigate by this surface"),
        false => (Code::DOUBTFUL_CLUSTERS, "were not rejected"),
    };
    // Only degrees are so small.
    let decimals = if shoalest.x.abs() <= 360.0 && shoalest.y.abs() <= 90.0 { 6 } else { 1 };
    let message = format!(
        "{} clusters in {items} review items may be features or noise, and {fate}; the shoalest is at {:.2} m, near \
         {:.decimals$}, {:.decimals$}. {advice}",
        clusters.len(),
        shoalest.depth,
        shoalest.x,
        shoalest.y
    );
    Some(Notice::new(code, message))
}

/// Clusters of one place or one event, which a person decides together.
#[derive(Clone, Debug)]
pub struct ReviewItem {
    /// Their places among all the clusters. The most dangerous comes first.
    pub clusters: Vec<u32>,
    pub verdict: Verdict,
    pub cause: LikelyCause,
    /// In the product's CRS.
    pub bounds: Bounds,
    /// The soundings round it. It is empty unless the item is on the review page.
    pub view: Vec<Seen>,
    /// What a decision on it must name; likewise.
    pub discs: Vec<Disc>,
}

/// A sounding in the view of an item.
#[derive(Clone, Copy, Debug)]
pub struct Seen {
    /// Metres east and north of the top of the item's first cluster.
    pub east: f32,
    pub north: f32,
    pub depth: f32,
    pub line: LineName,
    pub is_member: bool,
    /// Whether it is noise that is not of the item.
    pub is_noise: bool,
}

/// What a survey line is known by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LineName {
    Number(u32),
    /// The place of its file in the audit's files.
    File(u32),
}

/// Some soundings of an item, as a decision names them: all within `radius` metres that are no deeper than `depth`.
#[derive(Clone, Copy, Debug)]
pub struct Disc {
    /// In the product's CRS.
    pub x: f64,
    pub y: f64,
    pub radius: f32,
    pub depth: f32,
}

impl Disc {
    /// What a disc is widened and deepened by in metres, so that rounding in a file leaves out none of its soundings.
    pub const MARGIN: f32 = 0.02;
}
