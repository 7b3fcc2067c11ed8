//! A cluster whose verdict may still change.

use super::evidence::Evidence;
use super::seabed::{Outlier, Side};
use super::thresholds::{ELONGATION, SOLID_SOUNDINGS};
use super::verdict::{LikelyCause, Rule};

pub struct Draft {
    /// The one farthest from the seabed comes first.
    pub members: Vec<Outlier>,
    pub rule: Rule,
    pub evidence: Evidence,
    /// Whether it has a side lobe's arcs.
    pub has_arcs: bool,
}

impl Draft {
    pub fn side(&self) -> Side {
        self.members[0].side
    }

    /// Anything that could be a built object is said to be one, since a person looks hardest at those.
    pub fn likely_cause(&self) -> LikelyCause {
        let [long, wide, thick] = self.evidence.sizes;
        let is_rod_or_sheet = ELONGATION * wide <= long || 2.0 * ELONGATION * thick <= wide;
        let looks_built = is_rod_or_sheet && self.evidence.soundings >= SOLID_SOUNDINGS;
        match self.rule {
            _ if self.has_arcs => LikelyCause::SideLobes,
            Rule::NadirRange => LikelyCause::SideLobes,
            Rule::OneRange | Rule::TooSmall | Rule::Bubbles => LikelyCause::BadPings,
            Rule::TooFew | Rule::BelowSeabed => LikelyCause::Scatter,
            Rule::TooSparse => LikelyCause::SparseData,
            Rule::Floats if self.evidence.is_upright() || self.evidence.rests_on_seabed() => LikelyCause::Object,
            Rule::Floats if self.evidence.runs == 1 || self.evidence.is_ribbon() => LikelyCause::BadPings,
            Rule::Floats if !looks_built => LikelyCause::Scatter,
            _ => LikelyCause::Object,
        }
    }
}
