//! Looks at clusters that lie near each other as a whole.
//!
//! A rope, a chain or the top of a mast is hit only here and there, and each fragment may be too small to be kept
//! alone. Bubbles come in fragments too, and only together do they show their signature.

use super::draft::Draft;
use super::evidence::Surroundings;
use super::seabed::{Outlier, Side};
use super::shape::Shape;
use super::thresholds::{ELONGATION, FAR_LINKS, ROW_CLUSTERS, ROW_SOUNDINGS, SOLID_SOUNDINGS};
use super::verdict::{LikelyCause, Rule, Verdict};
use super::{bubbles, cause, link, rules};

/// Changes the verdicts of the clusters that are parts of something larger.
pub fn reconsider(drafts: &mut [Draft], surroundings: &Surroundings) {
    let mut outliers = Vec::new();
    let mut owners = Vec::new();
    for (number, draft) in drafts.iter().enumerate() {
        if draft.side() == Side::Shoal && draft.rule != Rule::SideLobe {
            outliers.extend(&draft.members);
            owners.resize(outliers.len(), number);
        }
    }

    for group in link::groups(surroundings.tree, &outliers, FAR_LINKS, is_near) {
        let mut numbers: Vec<usize> = group.iter().map(|place| owners[*place]).collect();
        numbers.sort_unstable();
        numbers.dedup();
        if group.len() >= ROW_SOUNDINGS && numbers.iter().any(|number| is_open(&drafts[*number])) {
            reconsider_group(&numbers, drafts, surroundings);
        }
    }
}

fn is_near(one: &Outlier, other: &Outlier) -> bool {
    let reach = FAR_LINKS * one.link().min(other.link());
    one.point.distance_square(&other.point) <= reach * reach || link::are_linked(one, other)
}

/// Whether what lies near it can change its verdict.
fn is_open(draft: &Draft) -> bool {
    draft.rule == Rule::Floats || draft.rule.verdict() == Verdict::Noise
}

/// Whether it may be an object that other clusters are parts of.
fn may_be_object(draft: &Draft) -> bool {
    let is_seabed = draft.rule.verdict() == Verdict::Seabed;
    !is_seabed && cause::by_shape(draft) == LikelyCause::Object && draft.evidence.soundings >= SOLID_SOUNDINGS
}

fn reconsider_group(numbers: &[usize], drafts: &mut [Draft], surroundings: &Surroundings) {
    let group = || numbers.iter().map(|number| &drafts[*number]);
    let mut points: Vec<_> = group().flat_map(|draft| &draft.members).map(|member| member.point).collect();
    points.sort_unstable_by_key(|point| point.index);
    let [long, wide, _] = Shape::of(&points).sizes;

    let soundings: Vec<_> = points.iter().map(|point| &surroundings.soundings[point.index as usize]).collect();
    if group().all(is_open) && bubbles::are_bubbles(&soundings, long, wide) {
        return numbers.iter().for_each(|number| drafts[*number].rule = Rule::Bubbles);
    }

    let in_row = group().filter(|draft| draft.rule != Rule::NadirRange).count();
    let is_row = in_row >= ROW_CLUSTERS && long >= ELONGATION * wide;
    let objects: Vec<&Draft> = group().filter(|draft| may_be_object(draft)).collect();
    let new_rule = |draft: &Draft| match draft.rule {
        _ if !is_open(draft) || may_be_object(draft) => None,
        _ if objects.iter().any(|object| may_be_part_of(draft, object)) => Some(Rule::BesideAnObject),
        Rule::TooFew | Rule::TooSmall | Rule::OneRange if is_row => Some(Rule::InARow),
        _ => None,
    };
    let new_rules: Vec<Option<Rule>> = group().map(new_rule).collect();
    for (number, rule) in numbers.iter().zip(new_rules) {
        let draft = &mut drafts[*number];
        draft.rule = rule.map_or(draft.rule, |rule| rules::unless_too_low(rule, &draft.evidence));
    }
}

fn may_be_part_of(fragment: &Draft, object: &Draft) -> bool {
    let is_beside = |other: &Outlier| fragment.members.iter().any(|member| is_near(member, other));
    if fragment.rule != Rule::TooFew {
        return object.members.iter().any(is_beside);
    }
    // A lone sounding adds nothing to an object unless it continues its top.
    let top = &object.members[0];
    fragment.members[0].point.depth < top.point.depth && is_beside(top)
}
