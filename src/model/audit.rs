use std::collections::BTreeMap;
use std::path::PathBuf;

use leadline_algorithms::cleaning::Verdict;

use super::cluster::{Cluster, ReviewItem};
use super::decision::Decision;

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
    /// This cause and those after it are remarks. They explain a cell or a cluster, and are not counted.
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
    /// The index of its file in [`Audit::files`].
    pub file: Option<u32>,
    /// The index of its cluster in [`Audit::clusters`].
    pub cluster: Option<u32>,
}

#[derive(Default)]
pub struct Audit {
    pub findings: Vec<Finding>,
    /// The most urgent come first. A brief audit has only the doubtful clusters.
    pub clusters: Vec<Cluster>,
    /// The doubtful first, and among them the most dangerous.
    pub items: Vec<ReviewItem>,
    /// Whether the doubtful clusters were left out of the surface.
    pub drops_doubtful: bool,
    /// The decisions that the surface was made with, in its CRS.
    pub decisions: Vec<Decision>,
    /// The decisions that matched no sounding.
    pub unmet: Vec<Decision>,
    pub files: Vec<PathBuf>,
    counts: BTreeMap<Cause, u64>,
    /// Whether soundings that were left out are only counted: uncleaned data can have millions.
    pub brief: bool,
}

impl Audit {
    pub fn new(files: Vec<PathBuf>, clusters: Vec<Cluster>, items: Vec<ReviewItem>, brief: bool) -> Self {
        Self { files, clusters, items, brief, ..Self::default() }
    }

    pub fn add(&mut self, finding: Finding) {
        if !finding.cause.is_remark() {
            *self.counts.entry(finding.cause).or_default() += 1;
        }
        if finding.cause.is_override() || finding.cause == Cause::Trimmed || !self.brief {
            self.findings.push(finding);
        }
    }

    /// Counts shoal fliers that were dropped, where the audit is too brief to list them.
    pub fn count_unlisted_fliers(&mut self, count: u64) {
        if count > 0 {
            *self.counts.entry(Cause::RejectedFlier).or_default() += count;
        }
    }

    /// Forgets the clusters that are not wanted, and the items that have no others. The rest are numbered again.
    pub fn retain_clusters(&mut self, is_wanted: impl Fn(&Cluster) -> bool) {
        let numbers = new_numbers(self.clusters.iter().map(&is_wanted));
        self.clusters.retain(is_wanted);
        for finding in &mut self.findings {
            finding.cluster = finding.cluster.and_then(|cluster| numbers[cluster as usize]);
        }
        for item in &mut self.items {
            let first = item.clusters[0];
            item.clusters = item.clusters.iter().filter_map(|cluster| numbers[*cluster as usize]).collect();
            // A view is measured from its item's first cluster.
            if numbers[first as usize].is_none() {
                item.view.clear();
            }
        }

        let numbers = new_numbers(self.items.iter().map(|item| !item.clusters.is_empty()));
        self.items.retain(|item| !item.clusters.is_empty());
        for cluster in &mut self.clusters {
            cluster.item = cluster.item.and_then(|item| numbers[item as usize]);
        }
    }

    /// How many review items a person must decide.
    pub fn review_items(&self) -> usize {
        self.items.iter().filter(|item| item.verdict == Verdict::Doubtful).count()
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

/// The new index of each element after filtering; `None` for an element that is removed.
fn new_numbers(stays: impl Iterator<Item = bool>) -> Vec<Option<u32>> {
    let mut numbers = 0..;
    stays.map(|stays| if stays { numbers.next() } else { None }).collect()
}
