//! The steps of cleaning, in their order.

use super::candidate::Candidate;
use super::cause::{self, DroppedNoise};
use super::evidence::{Evidence, Surroundings};
use super::quadtree::Quadtree;
use super::raw::RawSounding;
use super::seabed::{self, Outlier, Side};
use super::thresholds::OPAQUE_SHARE;
use super::verdict::{LikelyCause, Rule};
use super::{fragments, link, rules, side_lobes};

/// Sorts soundings into seabed, features, doubtful soundings and noise.
#[derive(Clone, Copy, Debug)]
pub struct Cleaner {
    /// The fewest other soundings that must agree with one.
    pub least_support: u32,
}

/// Soundings off the seabed that are linked in three dimensions.
#[derive(Clone, Debug)]
pub struct Cluster {
    /// Their places among the soundings given. The one farthest from the seabed comes first.
    pub members: Vec<u32>,
    /// Which side of the seabed they are on.
    pub side: Side,
    /// What gave them their verdict.
    pub rule: Rule,
    /// What they most look like.
    pub cause: LikelyCause,
    /// Whether they lie among noise that was dropped, and so may be what is left of one fault.
    pub is_among_noise: bool,
    /// What the rule was given.
    pub evidence: Evidence,
}

impl Cleaner {
    /// The clusters among some soundings. All the rest is seabed.
    ///
    /// The soundings must be in the order of their records, and their positions and depths must be finite.
    pub fn clean(&self, soundings: &[RawSounding]) -> Vec<Cluster> {
        if soundings.is_empty() {
            return Vec::new();
        }
        let tree = Quadtree::new(soundings);
        let outliers = seabed::outliers(&tree);
        let surroundings = Surroundings::new(soundings, &tree, &outliers);

        let mut candidates = Vec::new();
        for members in link::clusters(&tree, &outliers) {
            self.apply_rules(members, &surroundings, &mut candidates);
        }
        fragments::reconsider(&mut candidates, &surroundings);

        let dropped = DroppedNoise::new(&candidates, soundings.len());
        let cluster = |candidate: Candidate| {
            let fault = dropped.fault_round(&candidate, &surroundings);
            Cluster {
                members: candidate.members.iter().map(|member| member.point.index).collect(),
                side: candidate.side(),
                rule: candidate.rule,
                cause: fault.unwrap_or_else(|| cause::by_shape(&candidate)),
                is_among_noise: fault.is_some(),
                evidence: candidate.evidence,
            }
        };
        candidates.into_iter().map(cluster).collect()
    }

    fn apply_rules(&self, members: Vec<Outlier>, surroundings: &Surroundings, candidates: &mut Vec<Candidate>) {
        let evidence = surroundings.evidence(&members);
        let rule = match members[0].side {
            Side::Shoal => rules::above_seabed(&evidence, self.least_support),
            Side::Deep => rules::below_seabed(&evidence, self.least_support),
        };
        let Some(rule) = rule else { return };

        let mut candidate = Candidate { members, rule, evidence, has_arcs: false };
        match rule {
            Rule::Floats | Rule::TooSmall | Rule::OneRange
                if side_lobes::floats_on_arc(&candidate.members, &evidence, surroundings.soundings) =>
            {
                candidate.rule = Rule::NadirRange;
            }
            Rule::Solid | Rule::Unbroken | Rule::TooLowToMatter | Rule::Unconfirmed | Rule::Floats => {
                if let Some(is_on_arc) = side_lobes::on_rising_arcs(&candidate.members, surroundings.soundings) {
                    return self.take_out_arcs(candidate, &is_on_arc, surroundings, candidates);
                }
            }
            _ => {}
        }
        candidates.push(candidate);
    }

    /// An object may stand among a side lobe's arcs, so what is not on them is linked and looked at again.
    fn take_out_arcs(
        &self,
        whole: Candidate,
        is_on_arc: &[bool],
        surroundings: &Surroundings,
        candidates: &mut Vec<Candidate>,
    ) {
        let part = |wanted: bool| -> Vec<Outlier> {
            let marked = whole.members.iter().zip(is_on_arc);
            marked.filter(|(_, is_on_arc)| **is_on_arc == wanted).map(|(member, _)| *member).collect()
        };
        let members = part(true);
        let evidence = surroundings.evidence(&members);
        if evidence.solid_share >= OPAQUE_SHARE {
            let rule = rules::unless_too_low(Rule::Unconfirmed, &whole.evidence);
            return candidates.push(Candidate { rule, has_arcs: true, ..whole });
        }

        candidates.push(Candidate { members, rule: Rule::SideLobe, evidence, has_arcs: true });
        for rest in link::clusters(surroundings.tree, &part(false)) {
            self.apply_rules(rest, surroundings, candidates);
        }
    }
}
