//! Joins what the regions found into whole clusters.

use leadline_algorithms::Groups;
use leadline_algorithms::cleaning::{self as algorithm, RawSounding, Side, Verdict};

use super::labels::{Label, Labels};
use super::regions::Region;
use crate::model::{Bounds, Cluster, Top};

/// The most soundings in its halo by which a part of a cluster looks for its other parts.
const MOST_LINKS: usize = 64;

/// The part of a cluster that one region owns.
struct Part {
    cluster: Cluster,
    /// The records of some of its soundings in other regions.
    links: Vec<u64>,
}

/// What one region, or several, have found. The labels name places in `parts`.
#[derive(Default)]
pub struct Findings {
    labels: Vec<Label>,
    parts: Vec<Part>,
}

impl Findings {
    /// Takes what the region owns of a cluster. Unless `lists_all`, only a doubtful cluster is listed.
    pub fn add(&mut self, found: &algorithm::Cluster, soundings: &[RawSounding], region: &Region, lists_all: bool) {
        let place = |one: &RawSounding| (one.x / region.scale.x, one.y / region.scale.y);
        let members = found.members.iter().map(|member| &soundings[*member as usize]);
        let (own, others): (Vec<&RawSounding>, Vec<&RawSounding>) = members.partition(|one| {
            let (x, y) = place(one);
            region.owns(x, y)
        });
        let toward_top = |one: &RawSounding| if found.side == Side::Shoal { one.depth } else { -one.depth };
        let Some(top) = own.iter().min_by(|one, other| toward_top(one).total_cmp(&toward_top(other))) else { return };

        let is_listed = lists_all || found.rule.verdict() == Verdict::Doubtful;
        let cluster = if is_listed { self.parts.len() as u32 } else { Label::UNLISTED };
        let label = |one: &&RawSounding| Label { record: one.record, cluster, rule: found.rule, side: found.side };
        self.labels.extend(own.iter().map(label));
        let Some(bounds) = Bounds::round(own.iter().map(|one| place(one))).filter(|_| is_listed) else { return };

        let (x, y) = place(top);
        let records = own.iter().map(|one| one.record);
        let cluster = Cluster {
            top: Top { x, y, depth: top.depth.into(), file: top.file, line: top.line, record: top.record },
            side: found.side,
            rule: found.rule,
            cause: found.cause,
            is_among_noise: found.is_among_noise,
            evidence: found.evidence,
            soundings: own.len() as u64,
            bounds,
            records: records.clone().fold(u64::MAX, u64::min)..=records.fold(0, u64::max),
            item: None,
        };
        let step = others.len().div_ceil(MOST_LINKS).max(1);
        self.parts.push(Part { cluster, links: others.iter().step_by(step).map(|one| one.record).collect() });
    }

    pub fn append(&mut self, other: Self) {
        let renumbered = |label: Label| match label.cluster() {
            Some(part) => Label { cluster: part + self.parts.len() as u32, ..label },
            None => label,
        };
        let labels: Vec<Label> = other.labels.into_iter().map(renumbered).collect();
        self.labels.extend(labels);
        self.parts.extend(other.parts);
    }

    /// The labels, and the clusters that `is_wanted` takes in the order of their urgency.
    pub fn join(mut self, is_wanted: impl Fn(&Cluster) -> bool) -> (Labels, Vec<Cluster>) {
        self.labels.sort_unstable_by_key(|label| label.record);
        let mut labels = Labels(self.labels);
        let firsts = first_parts(&self.parts, &labels);

        let mut wholes: Vec<Option<Cluster>> = vec![None; self.parts.len()];
        for (part, first) in self.parts.into_iter().zip(&firsts) {
            wholes[*first] = Some(match wholes[*first].take() {
                Some(so_far) => merge(so_far, part.cluster),
                None => part.cluster,
            });
        }
        let numbered = wholes.into_iter().enumerate().filter_map(|(first, whole)| Some((first, whole?)));
        let mut wholes: Vec<(usize, Cluster)> = numbered.filter(|(_, whole)| is_wanted(whole)).collect();
        wholes.sort_by(|(_, one), (_, other)| one.by_urgency(other));

        let mut number_of_first = vec![Label::UNLISTED; firsts.len()];
        for (number, (first, _)) in (0..).zip(&wholes) {
            number_of_first[*first] = number;
        }
        for label in &mut labels.0 {
            label.cluster = label.cluster().map_or(Label::UNLISTED, |part| number_of_first[firsts[part as usize]]);
        }
        (labels, wholes.into_iter().map(|(_, whole)| whole).collect())
    }
}

/// For each part, the first part of its cluster. Parts with different verdicts stay apart.
fn first_parts(parts: &[Part], labels: &Labels) -> Vec<usize> {
    let kind = |part: &Part| (part.cluster.side, part.cluster.verdict());
    let mut groups = Groups::new(parts.len());
    for (place, part) in parts.iter().enumerate() {
        for other in part.links.iter().filter_map(|record| labels.of(*record)?.cluster()) {
            if kind(&parts[other as usize]) == kind(part) {
                groups.join(place, other as usize);
            }
        }
    }
    groups.into_firsts()
}

/// Two parts of a cluster as one, with the evidence of the part that holds its top.
fn merge(one: Cluster, other: Cluster) -> Cluster {
    let by_depth = one.top.depth.total_cmp(&other.top.depth).then(one.top.record.cmp(&other.top.record));
    let (top, rest) = if by_depth.is_le() == (one.side == Side::Shoal) { (one, other) } else { (other, one) };
    Cluster {
        soundings: top.soundings + rest.soundings,
        bounds: top.bounds.union(rest.bounds),
        records: *top.records.start().min(rest.records.start())..=*top.records.end().max(rest.records.end()),
        ..top
    }
}
