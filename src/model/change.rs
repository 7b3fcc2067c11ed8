//! The ways in which a node can change from one surface to the next.

use serde::{Deserialize, Serialize};

/// How a place differs from what it was. The kinds are in the order of their danger to a ship.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ChangeKind {
    /// It is shoaler.
    Shoaler,
    /// It is deeper.
    Deeper,
    /// It no longer has a depth.
    Withdrawn,
    /// It had no depth.
    Added,
}

impl ChangeKind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Shoaler, Self::Deeper, Self::Withdrawn, Self::Added];

    /// Its name in summaries.
    pub fn name(self) -> &'static str {
        match self {
            Self::Shoaler => "shoaler",
            Self::Deeper => "deeper",
            Self::Withdrawn => "withdrawn",
            Self::Added => "added",
        }
    }

    /// Ranks changes of one kind; a greater value is worse. It is the metres by which the depth moved or, if there is
    /// only one depth, that depth negated.
    pub(crate) fn severity(before: Option<f64>, after: Option<f64>) -> f64 {
        match (before, after) {
            (Some(before), Some(after)) => (after - before).abs(),
            _ => -before.or(after).unwrap_or(0.0),
        }
    }
}
