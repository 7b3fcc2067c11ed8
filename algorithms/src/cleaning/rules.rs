//! From a cluster's evidence to its verdict.

use super::evidence::Evidence;
use super::shape::EVEN_SPREAD;
use super::thresholds::{
    CONFIRMED_SHARE, DENSE_LINK, EDGE_SOUNDINGS, ELONGATION, FLOATING_ROOM, LEVEL_SOUNDINGS, NEIGHBOURS_A_SOUNDING,
    RANGE_NOISE, SMALL_LENGTH, SOLID_PINGS, SOLID_SHARE, SOLID_SOUNDINGS, STRAIGHTER, UNBROKEN_PINGS, UNBROKEN_SHARE,
    WORTH_REVIEW, significant,
};
use super::verdict::{Rule, Verdict};

/// The rule for a cluster above the seabed; `None` if it is only a rough place of the seabed itself.
///
/// `least_support` is the fewest other soundings that must agree with one. What speaks for an object is asked first.
pub fn above_seabed(evidence: &Evidence, least_support: u32) -> Option<Rule> {
    let rule = if evidence.is_kept {
        Rule::KeptByPerson
    } else if evidence.soundings <= least_support {
        few_soundings(evidence, least_support)?
    } else if evidence.level_neighbours >= LEVEL_SOUNDINGS {
        Rule::LevelWithSeabed
    } else if evidence.is_seen_by_two_lines() {
        Rule::SeenByTwoLines
    } else if evidence.is_solid() && evidence.rests_on_seabed() && !evidence.is_ribbon() {
        Rule::Solid
    } else if evidence.is_unbroken() && evidence.joins_seabed && !evidence.is_ribbon() {
        Rule::Unbroken
    } else if evidence.floats_in_one_ping() && evidence.length <= SMALL_LENGTH.max(evidence.link) {
        Rule::TooSmall
    } else if evidence.floats_in_one_ping() && evidence.is_at_one_range && !evidence.is_straight() {
        Rule::OneRange
    } else if evidence.joins_seabed {
        Rule::Unconfirmed
    } else {
        Rule::Floats
    };
    Some(unless_too_low(rule, evidence))
}

/// The rule for a cluster below the seabed; `None` if it may be a real hole. To drop one endangers no ship.
pub fn below_seabed(evidence: &Evidence, least_support: u32) -> Option<Rule> {
    if evidence.is_kept {
        None
    } else if evidence.soundings <= least_support {
        // A beam that runs on too far can land beyond the swath, where it has no neighbours.
        let is_in_dense_survey = evidence.link <= DENSE_LINK * significant(evidence.seabed_depth);
        let rule = few_soundings(evidence, least_support)?;
        (rule == Rule::TooFew || is_in_dense_survey).then_some(Rule::TooFew)
    } else {
        let is_in_one_ping = evidence.runs == 1 && evidence.room_across.is_finite();
        let has_seabed_over_it = evidence.solid_share < SOLID_SHARE;
        let is_foot_of_wall = evidence.level_neighbours > 0;
        let is_no_hole = (is_in_one_ping || has_seabed_over_it) && !is_foot_of_wall;
        (is_no_hole || !evidence.touches_seabed).then_some(Rule::BelowSeabed)
    }
}

fn few_soundings(evidence: &Evidence, least_support: u32) -> Option<Rule> {
    if evidence.soundings + evidence.supporters > least_support {
        return None;
    }
    let is_closely_sounded = evidence.neighbours >= NEIGHBOURS_A_SOUNDING * evidence.soundings.min(2);
    Some(if is_closely_sounded { Rule::TooFew } else { Rule::TooSparse })
}

/// A low cluster stays in the surface like any doubtful one, but nobody is asked about it.
pub fn unless_too_low(rule: Rule, evidence: &Evidence) -> Rule {
    let is_low = evidence.height < WORTH_REVIEW * significant(evidence.seabed_depth);
    if is_low && rule.verdict() == Verdict::Doubtful { Rule::TooLowToMatter } else { rule }
}

impl Evidence {
    fn is_seen_by_two_lines(&self) -> bool {
        self.confirmed_share >= CONFIRMED_SHARE
    }

    pub(super) fn is_solid(&self) -> bool {
        // In a small cluster, most soundings are at its edge and have the seabed beside them.
        let least_share = SOLID_SHARE.min(1.0 - EDGE_SOUNDINGS / (self.soundings as f32).sqrt());
        self.solid_share >= least_share && self.soundings >= SOLID_SOUNDINGS && self.ping_count() >= SOLID_PINGS
    }

    pub(super) fn is_unbroken(&self) -> bool {
        self.unbroken_share.is_some_and(|share| share >= UNBROKEN_SHARE) && self.ping_count() >= UNBROKEN_PINGS
    }

    /// From above, the beams find only the top of a block. It rests on the seabed if it is wider than it is high.
    pub(super) fn rests_on_seabed(&self) -> bool {
        self.joins_seabed || self.clearance <= self.width + self.link / 4.0
    }

    /// Long and narrow along a few pings. Bad pings are solid too, and can slope down to the seabed.
    pub(super) fn is_ribbon(&self) -> bool {
        let pings = self.ping_count() as f32;
        self.length >= ELONGATION * self.width && self.soundings as f32 >= ELONGATION * pings * pings
    }

    /// Taller than it is long, as a pile is.
    pub(super) fn is_upright(&self) -> bool {
        self.thickness > self.length && !self.is_at_one_range
    }

    /// Whether a straight line fits it clearly better than an arc round the sonar does, as it fits a cable.
    fn is_straight(&self) -> bool {
        self.range_scatter > STRAIGHTER * (EVEN_SPREAD * self.sizes[1]).max(RANGE_NOISE)
    }

    fn floats_in_one_ping(&self) -> bool {
        let floats = !self.joins_seabed && self.clearance >= FLOATING_ROOM * self.room_across;
        self.runs == 1 && floats && !self.is_upright()
    }

    fn ping_count(&self) -> u32 {
        self.pings.unwrap_or(self.runs)
    }
}
