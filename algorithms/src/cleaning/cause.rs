//! Says what a cluster most looks like. This only sorts the review: it never drops a sounding.

use super::candidate::Candidate;
use super::evidence::{Evidence, Surroundings};
use super::thresholds::{ELONGATION, FAULT_LINKS, FAULT_SOUNDINGS, LOOSE_SHARE, SOLID_SOUNDINGS};
use super::verdict::{LikelyCause, Rule, Verdict};

/// By its own shape. Anything that could be a built object is said to be one, since a person looks hardest at those.
pub fn by_shape(candidate: &Candidate) -> LikelyCause {
    let evidence = &candidate.evidence;
    let is_loose = evidence.unbroken_share.is_some_and(|share| share < LOOSE_SHARE) && !looks_built(evidence);
    match candidate.rule {
        _ if candidate.has_arcs => LikelyCause::SideLobes,
        Rule::NadirRange => LikelyCause::SideLobes,
        Rule::OneRange | Rule::TooSmall | Rule::Bubbles => LikelyCause::BadPings,
        Rule::TooFew | Rule::BelowSeabed => LikelyCause::Scatter,
        Rule::TooSparse => LikelyCause::SparseData,
        Rule::Unconfirmed if evidence.runs == 1 && evidence.is_at_one_range && evidence.length > evidence.thickness => {
            LikelyCause::BadPings
        }
        Rule::Floats if evidence.is_upright() && !is_loose => LikelyCause::Object,
        Rule::Floats if evidence.runs == 1 || evidence.is_ribbon() => LikelyCause::BadPings,
        Rule::Floats if is_loose => LikelyCause::Scatter,
        Rule::Unconfirmed if is_loose && evidence.solid_share < LOOSE_SHARE => LikelyCause::Scatter,
        Rule::Floats if !looks_built(evidence) && !evidence.rests_on_seabed() => LikelyCause::Scatter,
        _ => LikelyCause::Object,
    }
}

/// Whether it is a rod or a sheet.
fn looks_built(evidence: &Evidence) -> bool {
    let [long, wide, thick] = evidence.sizes;
    evidence.soundings >= SOLID_SOUNDINGS && (ELONGATION * wide <= long || 2.0 * ELONGATION * thick <= wide)
}

/// The noise that was dropped, for each sounding.
pub struct DroppedNoise(Vec<Option<LikelyCause>>);

impl DroppedNoise {
    pub fn new(candidates: &[Candidate], soundings: usize) -> Self {
        let mut causes = vec![None; soundings];
        for candidate in candidates.iter().filter(|candidate| candidate.rule.verdict() == Verdict::Noise) {
            let cause = by_shape(candidate);
            candidate.members.iter().for_each(|member| causes[member.point.index as usize] = Some(cause));
        }
        Self(causes)
    }

    /// The fault that a doubtful cluster is most likely the remains of, if it lies among more noise than it has soundings.
    pub fn fault_round(&self, candidate: &Candidate, surroundings: &Surroundings) -> Option<LikelyCause> {
        let evidence = &candidate.evidence;
        if candidate.rule.verdict() != Verdict::Doubtful || evidence.is_solid() || evidence.is_unbroken() {
            return None;
        }
        let peak = &candidate.members[0];
        let reach = FAULT_LINKS * peak.link();
        let mut all = 0;
        let mut of_side_lobes = 0;
        surroundings.tree.each_point(&peak.point, reach, |other| {
            if let Some(cause) =
                self.0[other.index as usize].filter(|_| (other.depth - peak.point.depth).abs() <= reach)
            {
                all += 1;
                of_side_lobes += u32::from(cause == LikelyCause::SideLobes);
            }
        });
        let cause = if 2 * of_side_lobes > all { LikelyCause::SideLobes } else { LikelyCause::Scatter };
        (all >= FAULT_SOUNDINGS.max(evidence.soundings)).then_some(cause)
    }
}
