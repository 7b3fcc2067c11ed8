use std::collections::BTreeMap;
use std::path::PathBuf;

/// Why a depth is in the audit trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Corroborated,
    Sparse,
    Designated,
    Uncorroborated,
    RejectedFlier,
    DesignatedNotShoalest,
    DesignatedOutside,
    Trimmed,
}

impl Cause {
    /// The name in summaries and in the audit trail. These are JSON keys, so they never change.
    pub fn name(self) -> &'static str {
        match self {
            Self::Corroborated => "corroborated_shoal",
            Self::Sparse => "shoal_in_sparse_data",
            Self::Designated => "designated",
            Self::Uncorroborated => "uncorroborated_shoal",
            Self::RejectedFlier => "rejected_shoal_flier",
            Self::DesignatedNotShoalest => "designated_not_shoalest",
            Self::DesignatedOutside => "designated_outside",
            Self::Trimmed => "trimmed_island",
        }
    }

    /// Whether the depth went into the surface.
    pub fn is_override(self) -> bool {
        self <= Self::Designated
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
}

#[derive(Default)]
pub struct Audit {
    pub findings: Vec<Finding>,
    pub files: Vec<PathBuf>,
    counts: BTreeMap<Cause, u64>,
    /// Whether depths that were left out are only counted: uncleaned data can have millions.
    pub brief: bool,
}

impl Audit {
    pub fn add(&mut self, finding: Finding) {
        *self.counts.entry(finding.cause).or_default() += 1;
        if finding.cause.is_override() || !self.brief {
            self.findings.push(finding);
        }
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
        let key = |f: &Finding| (f.cause, f.row, f.column, [f.depth, f.east, f.north].map(f32::to_bits), f.file);
        self.findings.sort_by_key(key);
    }
}
