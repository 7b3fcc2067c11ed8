//! Links the soundings that stand off the seabed into clusters.

use rustc_hash::FxHashMap;

use super::quadtree::Quadtree;
use super::seabed::Outlier;
use super::thresholds::GRAZING_LINKS;
use crate::Groups;

/// Whether two are linked directly.
pub fn are_linked(one: &Outlier, other: &Outlier) -> bool {
    let link = one.link().min(other.link());
    let plan = one.point.plan_square(&other.point);
    let rise = (one.point.depth - other.point.depth).abs();
    let is_upright = plan <= (link / GRAZING_LINKS).powi(2) && rise <= link * GRAZING_LINKS;
    one.side == other.side && (plan + rise * rise <= link * link || is_upright)
}

/// The groups of some outliers, as their places in the list. No two that `is_near` joins are over so many links apart.
pub fn groups(
    tree: &Quadtree,
    outliers: &[Outlier],
    links: f32,
    is_near: impl Fn(&Outlier, &Outlier) -> bool,
) -> Vec<Vec<usize>> {
    // Each leaves its patch's list when it is found, so a dense cluster is not searched again and again.
    let mut waiting = FxHashMap::<usize, Vec<usize>>::default();
    for (place, outlier) in outliers.iter().enumerate() {
        waiting.entry(outlier.patch).or_default().push(place);
    }

    let mut groups = Vec::new();
    for patch in outliers.iter().map(|outlier| outlier.patch) {
        let Some(first) = waiting.get_mut(&patch).and_then(Vec::pop) else { continue };
        let mut group = vec![first];
        let mut next = 0;
        while let Some(member) = group.get(next).map(|place| &outliers[*place]) {
            tree.each_patch(&member.point, (links * member.link()).into(), &mut |patch| {
                if let Some(others) = waiting.get_mut(&patch) {
                    group.extend(others.extract_if(.., |other| is_near(member, &outliers[*other])));
                }
            });
            next += 1;
        }
        groups.push(group);
    }
    groups
}

/// The clusters of some outliers. In each, the sounding farthest from the seabed comes first.
pub fn clusters(tree: &Quadtree, outliers: &[Outlier]) -> Vec<Vec<Outlier>> {
    let mut joined = Groups::new(outliers.len());
    for group in groups(tree, outliers, 1.0, are_linked) {
        group.iter().for_each(|place| joined.join(group[0], *place));
    }
    let mut in_order: Vec<usize> = (0..outliers.len()).collect();
    in_order.sort_unstable_by_key(|place| outliers[*place].point.index);
    for [one, next] in in_order.array_windows() {
        if are_adjacent_beams(&outliers[*one], &outliers[*next]) {
            joined.join(*one, *next);
        }
    }

    let mut clusters = vec![Vec::new(); outliers.len()];
    for (outlier, first) in outliers.iter().zip(joined.into_firsts()) {
        clusters[first].push(*outlier);
    }
    clusters.retain(|members| !members.is_empty());
    for members in &mut clusters {
        members.sort_unstable_by(|one, other| {
            let by_place = one.point.x.total_cmp(&other.point.x).then(one.point.y.total_cmp(&other.point.y));
            other.height.total_cmp(&one.height).then(by_place).then(one.point.index.cmp(&other.point.index))
        });
    }
    clusters
}

/// Whether one follows the other in the input, and could be on the same object.
fn are_adjacent_beams(one: &Outlier, other: &Outlier) -> bool {
    let reach = GRAZING_LINKS * one.link().min(other.link());
    let is_near = one.point.distance_square(&other.point) <= reach * reach;
    one.point.index.abs_diff(other.point.index) == 1 && one.side == other.side && is_near
}
