//! Gathers what a person needs to decide an item: the soundings round it, and discs that name its own.

use std::hash::BuildHasher;

use leadline_algorithms::cleaning::{RawSounding, Verdict, significant};

use super::labels::Labels;
use super::pings::FILE_AS_LINE;
use super::regions::Region;
use super::scale::Scale;
use crate::model::{Bounds, Cluster, Disc, LineName, ProductCrs, ReviewItem, Seen};

/// The most items that get a view. They fill a page of about 20 MB.
pub const MOST_VIEWS: usize = 5000;

/// The most members, and the most other soundings, in a view. That is enough to see a shape.
const MEMBERS: usize = 200;
const OTHERS: usize = 300;

/// A sounding that may be in a view. Those of the lowest rank are kept, whichever region they come from.
#[derive(Clone, Copy)]
struct Ranked {
    rank: u64,
    seen: Seen,
}

/// What one region, or several, give to an item.
#[derive(Default)]
pub struct View {
    members: Vec<Ranked>,
    others: Vec<Ranked>,
    discs: Vec<Disc>,
}

impl View {
    pub fn append(&mut self, other: Self) {
        self.members.extend(other.members);
        self.others.extend(other.others);
        self.discs.extend(other.discs);
        for (ranked, most) in [(&mut self.members, MEMBERS), (&mut self.others, OTHERS)] {
            ranked.sort_unstable_by_key(|one| one.rank);
            ranked.truncate(most);
            ranked.shrink_to_fit();
        }
    }

    pub fn give_to(mut self, item: &mut ReviewItem) {
        self.discs.sort_by(|one, other| one.x.total_cmp(&other.x).then(one.y.total_cmp(&other.y)));
        item.discs = self.discs;
        item.view = self.members.iter().chain(&self.others).map(|ranked| ranked.seen).collect();
    }
}

/// An item whose view is wanted.
pub struct Subject<'a> {
    number: u32,
    first: &'a Cluster,
    /// All that the view shows, in the product's CRS.
    pub bounds: Bounds,
}

impl<'a> Subject<'a> {
    pub fn new(number: u32, item: &ReviewItem, clusters: &'a [Cluster], crs: ProductCrs) -> Self {
        let first = &clusters[item.clusters[0] as usize];
        let evidence = &first.evidence;
        let margin = (2.0 * evidence.link.max(significant(evidence.seabed_depth))).max(evidence.height / 2.0);
        Self { number, first, bounds: Scale::at(crs, first.top.y).grow(item.bounds, margin.into()) }
    }

    /// What a region gives to the view. `soundings` are those of the region and its halo.
    pub fn view(&self, region: &Region, soundings: &[RawSounding], labels: &Labels, clusters: &[Cluster]) -> View {
        let scale = region.scale;
        let mut view = View::default();
        let mut own_members = Vec::new();
        let mut others = Vec::new();
        let Bounds { west, south, east, north } = self.bounds;
        let in_metres = Bounds::new(west * scale.x, south * scale.y, east * scale.x, north * scale.y);

        for sounding in soundings.iter().filter(|one| in_metres.contains(one.x, one.y)) {
            let label = labels.of(sounding.record);
            let item = label.and_then(|label| clusters[label.cluster()? as usize].item);
            let is_member = item == Some(self.number);
            let is_own = region.owns(sounding.x / scale.x, sounding.y / scale.y);
            if !is_member {
                others.push(sounding);
            } else if is_own {
                own_members.push(sounding);
            }
            if is_own {
                let is_noise = !is_member && label.is_some_and(|label| label.verdict() == Verdict::Noise);
                let ranked = self.ranked(sounding, scale, is_member, is_noise);
                if is_member { view.members.push(ranked) } else { view.others.push(ranked) }
            }
        }
        view.append(View { discs: discs(own_members, others, self.first.evidence.link, scale), ..View::default() });
        view
    }

    fn ranked(&self, sounding: &RawSounding, scale: Scale, is_member: bool, is_noise: bool) -> Ranked {
        let top = &self.first.top;
        let seen = Seen {
            east: (sounding.x - top.x * scale.x) as f32,
            north: (sounding.y - top.y * scale.y) as f32,
            depth: sounding.depth,
            line: if sounding.line & FILE_AS_LINE == 0 {
                LineName::Number(sounding.line)
            } else {
                LineName::File(sounding.file)
            },
            is_member,
            is_noise,
        };
        // A hash thins evenly, where every n-th sounding would pick out beams.
        let hash = rustc_hash::FxBuildHasher.hash_one([sounding.record, sounding.depth.to_bits().into()]);
        Ranked { rank: if sounding.record == top.record { 0 } else { hash }, seen }
    }
}

/// Discs of at most the `widest` radius that hold all the members and none of the other soundings. So a decision
/// touches only what the person saw as the item.
fn discs(mut members: Vec<&RawSounding>, mut others: Vec<&RawSounding>, widest: f32, scale: Scale) -> Vec<Disc> {
    let distance = |one: &RawSounding, other: &RawSounding| (one.x - other.x).hypot(one.y - other.y) as f32;
    members.sort_by(|one, other| one.depth.total_cmp(&other.depth));
    others.sort_by(|one, other| one.x.total_cmp(&other.x));

    let mut discs = Vec::new();
    while let Some(deepest) = members.pop() {
        let reach = f64::from(2.0 * widest);
        let from = others.partition_point(|other| other.x < deepest.x - reach);
        let beside = others[from..].iter().take_while(|other| other.x <= deepest.x + reach);
        let shoaler = beside.filter(|other| other.depth <= deepest.depth + 2.0 * Disc::MARGIN);
        let clear = shoaler.map(|other| 0.98 * distance(deepest, other) - 2.0 * Disc::MARGIN).fold(widest, f32::min);

        let held = members
            .extract_if(.., |member| (member.x - deepest.x).abs() <= reach && distance(deepest, member) <= clear);
        let radius = held.map(|member| distance(deepest, member)).fold(0.0, f32::max);
        discs.push(Disc { x: deepest.x / scale.x, y: deepest.y / scale.y, radius, depth: deepest.depth });
    }
    discs
}
