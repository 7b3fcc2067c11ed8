//! Looks at clusters that lie near each other as a whole.
//!
//! A rope, a chain or the top of a mast is hit only here and there, and each fragment may be too small to be kept
//! alone. Bubbles come in fragments too, and only together do they show their signature.

use nalgebra::Vector3;

use super::candidate::Candidate;
use super::evidence::Surroundings;
use super::seabed::{Outlier, Side};
use super::shape::Shape;
use super::thresholds::{CURVING, ELONGATION, FAR_LINKS, ROW_CLUSTERS, ROW_SOUNDINGS, SOLID_SOUNDINGS};
use super::verdict::{LikelyCause, Rule, Verdict};
use super::{bubbles, cause, link, rules};

type Vec3 = Vector3<f32>;

/// Changes the verdicts of the clusters that are parts of something larger.
pub fn reconsider(candidates: &mut [Candidate], surroundings: &Surroundings) {
    let mut outliers = Vec::new();
    let mut owners = Vec::new();
    for (number, candidate) in candidates.iter().enumerate() {
        if candidate.side() == Side::Shoal && candidate.rule != Rule::SideLobe {
            outliers.extend(&candidate.members);
            owners.resize(outliers.len(), number);
        }
    }

    for group in link::groups(surroundings.tree, &outliers, FAR_LINKS, is_near) {
        let mut numbers: Vec<usize> = group.iter().map(|place| owners[*place]).collect();
        numbers.sort_unstable();
        numbers.dedup();
        if group.len() >= ROW_SOUNDINGS && numbers.iter().any(|number| is_open(&candidates[*number])) {
            reconsider_group(&numbers, candidates, surroundings);
        }
    }
    keep_tops_of_rods(candidates);
}

/// The upper end of a long, thin cluster that is kept.
struct RodEnd {
    top: Outlier,
    /// The way that it points, as a unit vector.
    direction: Vec3,
    length: f32,
}

impl RodEnd {
    fn of(candidate: &Candidate) -> Option<Self> {
        let [long, wide, _] = candidate.evidence.sizes;
        let is_kept = matches!(candidate.rule.verdict(), Verdict::Doubtful | Verdict::Feature) && !candidate.has_arcs;
        if !is_kept || candidate.evidence.soundings < SOLID_SOUNDINGS || long < ELONGATION * wide {
            return None;
        }
        let top = candidate.members[0];
        let direction = -candidate.members.iter().map(|member| offset(&top, member)).sum::<Vec3>();
        Some(Self { top, direction: direction.try_normalize(0.0)?, length: long })
    }

    /// Whether a sounding lies above it on its line, and no farther than it is long.
    fn points_at(&self, other: &Outlier) -> bool {
        let offset = offset(&self.top, other);
        let along = offset.dot(&self.direction);
        let off_line = (offset - along * self.direction).norm();
        offset.z < 0.0 && (0.0..=self.length).contains(&along) && off_line <= self.top.link() + CURVING * along
    }
}

/// East, north and down.
fn offset(from: &Outlier, to: &Outlier) -> Vec3 {
    let [from, to] = [from.point, to.point];
    Vec3::new((to.x - from.x) as f32, (to.y - from.y) as f32, to.depth - from.depth)
}

/// Beams that run along a chain hit it far apart, so its shoalest part can lie well beyond the rest.
fn keep_tops_of_rods(candidates: &mut [Candidate]) {
    let ends: Vec<RodEnd> = candidates.iter().filter_map(RodEnd::of).collect();
    for candidate in
        candidates.iter_mut().filter(|candidate| candidate.side() == Side::Shoal && candidate.members.len() > 1)
    {
        let is_small = matches!(candidate.rule, Rule::TooFew | Rule::TooSmall | Rule::OneRange);
        if is_small && ends.iter().any(|end| end.points_at(&candidate.members[0])) {
            candidate.rule = rules::unless_too_low(Rule::InARow, &candidate.evidence);
        }
    }
}

fn is_near(one: &Outlier, other: &Outlier) -> bool {
    let reach = FAR_LINKS * one.link().min(other.link());
    one.point.distance_square(&other.point) <= reach * reach || link::are_linked(one, other)
}

/// Whether what lies near it can change its verdict.
fn is_open(candidate: &Candidate) -> bool {
    candidate.rule == Rule::Floats || candidate.rule.verdict() == Verdict::Noise
}

/// Whether it may be an object that other clusters are parts of.
fn may_be_object(candidate: &Candidate) -> bool {
    let is_seabed = candidate.rule.verdict() == Verdict::Seabed;
    !is_seabed && cause::by_shape(candidate) == LikelyCause::Object && candidate.evidence.soundings >= SOLID_SOUNDINGS
}

fn reconsider_group(numbers: &[usize], candidates: &mut [Candidate], surroundings: &Surroundings) {
    let group = || numbers.iter().map(|number| &candidates[*number]);
    let mut points: Vec<_> = group().flat_map(|candidate| &candidate.members).map(|member| member.point).collect();
    points.sort_unstable_by_key(|point| point.index);
    let [long, wide, _] = Shape::of(&points).sizes;

    let soundings: Vec<_> = points.iter().map(|point| &surroundings.soundings[point.index as usize]).collect();
    if group().all(is_open) && bubbles::are_bubbles(&soundings, long, wide) {
        return numbers.iter().for_each(|number| candidates[*number].rule = Rule::Bubbles);
    }

    let in_row = group().filter(|candidate| candidate.rule != Rule::NadirRange).count();
    let is_row = in_row >= ROW_CLUSTERS && long >= ELONGATION * wide;
    let objects: Vec<&Candidate> = group().filter(|candidate| may_be_object(candidate)).collect();
    let new_rule = |candidate: &Candidate| match candidate.rule {
        _ if !is_open(candidate) || may_be_object(candidate) => None,
        _ if objects.iter().any(|object| may_be_part_of(candidate, object)) => Some(Rule::BesideAnObject),
        Rule::TooFew | Rule::TooSmall | Rule::OneRange if is_row => Some(Rule::InARow),
        _ => None,
    };
    let new_rules: Vec<Option<Rule>> = group().map(new_rule).collect();
    for (number, rule) in numbers.iter().zip(new_rules) {
        let candidate = &mut candidates[*number];
        candidate.rule = rule.map_or(candidate.rule, |rule| rules::unless_too_low(rule, &candidate.evidence));
    }
}

fn may_be_part_of(fragment: &Candidate, object: &Candidate) -> bool {
    let is_beside = |other: &Outlier| fragment.members.iter().any(|member| is_near(member, other));
    if fragment.rule != Rule::TooFew {
        return object.members.iter().any(is_beside);
    }
    // A lone sounding adds nothing to an object unless it continues its top.
    let top = &object.members[0];
    fragment.members[0].point.depth < top.point.depth && is_beside(top)
}
