//! Groups doubtful clusters into review items: those of one place, and those of one event in a line.

use leadline_algorithms::Groups;
use leadline_algorithms::cleaning::{LikelyCause, Verdict, significant};

use super::scale::Scale;
use crate::model::{Bounds, Cluster, ProductCrs, ReviewItem, Shown};

/// Clusters are of one place within this many links of each other, or this many metres, or the significant size.
const PLACE_LINKS: f32 = 4.0;
const NARROWEST_PLACE: f32 = 3.0;

/// Clusters are not grouped by place beyond this many such distances, since a person must see the item in one view.
const WIDEST_PLACE: f64 = 12.0;

/// What is left of a fault that lasts, such as side lobes, is grouped over this many times those distances.
const FAULT_PLACES: f64 = 6.0;

/// Noise of this many soundings is not a fragment of an object beside it. It is kept apart, so that it can be rejected alone.
const LARGE_NOISE: u64 = 30;

/// Fewer soundings than this show no shape, and may be a fragment of the noise beside them.
const SMALLEST_OBJECT: u64 = 6;

/// Bad pings are of one event if they lie within this many records, which is about 16 pings.
const EVENT_RECORDS: u64 = 8192;

/// The items, in the order of the clusters' urgency, each of which is told its item. The clusters that are shown but
/// are not doubtful follow, each as an item of its own.
pub fn group(clusters: &mut [Cluster], crs: ProductCrs, shown: Shown) -> Vec<ReviewItem> {
    let doubtful = clusters.partition_point(|cluster| cluster.verdict() == Verdict::Doubtful);
    let mut groups = Groups::new(clusters.len());
    join_places(&clusters[..doubtful], crs, &mut groups);
    join_events(&clusters[..doubtful], &mut groups);

    let mut items: Vec<ReviewItem> = Vec::new();
    for (number, first) in groups.into_firsts().into_iter().enumerate() {
        if number >= doubtful && !shown.includes(&clusters[number]) {
            continue;
        }
        let place = clusters[first].item.unwrap_or(items.len() as u32);
        let cluster = &mut clusters[number];
        cluster.item = Some(place);
        if number == first {
            let Cluster { cause, bounds, .. } = *cluster;
            let verdict = cluster.verdict();
            items.push(ReviewItem {
                clusters: Vec::new(),
                verdict,
                cause,
                bounds,
                view: Vec::new(),
                discs: Vec::new(),
            });
        }
        items[place as usize].clusters.push(number as u32);
        items[place as usize].bounds = items[place as usize].bounds.union(cluster.bounds);
    }
    for item in &mut items {
        item.cause = likely_cause(item.clusters.iter().map(|number| &clusters[*number as usize]));
    }
    items
}

/// That of its largest cluster. But an item that may hold an object is sorted with the objects.
fn likely_cause<'a>(clusters: impl Iterator<Item = &'a Cluster>) -> LikelyCause {
    let weight = |cluster: &&Cluster| (cluster.cause == LikelyCause::Object, cluster.soundings);
    clusters.max_by_key(weight).map_or(LikelyCause::Object, |cluster| cluster.cause)
}

/// The metres within which another cluster is at the same place.
fn place_distance(cluster: &Cluster) -> f64 {
    let evidence = &cluster.evidence;
    (PLACE_LINKS * evidence.link).max(NARROWEST_PLACE).max(significant(evidence.seabed_depth)).into()
}

fn join_places(clusters: &[Cluster], crs: ProductCrs, groups: &mut Groups) {
    let mut from_west: Vec<usize> = (0..clusters.len()).collect();
    from_west.sort_by(|one, other| clusters[*one].bounds.west.total_cmp(&clusters[*other].bounds.west));
    // Those of each group, at the place of its first cluster.
    let mut bounds: Vec<Bounds> = clusters.iter().map(|cluster| cluster.bounds).collect();

    for (rank, &one) in from_west.iter().enumerate() {
        let scale = Scale::at(crs, clusters[one].top.y);
        let distance = place_distance(&clusters[one]);
        let farthest = scale.grow(clusters[one].bounds, FAULT_PLACES * distance);
        let to_east = from_west[rank + 1..].iter().take_while(|other| clusters[**other].bounds.west <= farthest.east);
        for &other in to_east.filter(|other| farthest.meets(clusters[**other].bounds)) {
            let distance =
                distance * if are_of_one_fault(&clusters[one], &clusters[other]) { FAULT_PLACES } else { 1.0 };
            let both = bounds[groups.first(one)].union(bounds[groups.first(other)]);
            let is_near = scale.grow(clusters[one].bounds, distance).meets(clusters[other].bounds);
            if is_near
                && !are_object_and_noise(&clusters[one], &clusters[other])
                && scale.diagonal(both) <= WIDEST_PLACE * distance
            {
                groups.join(one, other);
                bounds[groups.first(one)] = both;
            }
        }
    }
}

fn are_object_and_noise(one: &Cluster, other: &Cluster) -> bool {
    let is_object = |cluster: &Cluster| cluster.cause == LikelyCause::Object;
    let is_large_noise = |cluster: &Cluster| !is_object(cluster) && cluster.soundings >= LARGE_NOISE;
    let is_pair =
        |one: &Cluster, other: &Cluster| is_object(one) && one.soundings >= SMALLEST_OBJECT && is_large_noise(other);
    is_pair(one, other) || is_pair(other, one)
}

fn are_of_one_fault(one: &Cluster, other: &Cluster) -> bool {
    one.is_among_noise && other.is_among_noise && one.cause == other.cause && one.top.line == other.top.line
}

/// Joins the bad pings of one moment, and the scattered noise in those very pings. It never takes in an object.
fn join_events(clusters: &[Cluster], groups: &mut Groups) {
    let is_brief_noise = |number: &usize| {
        let Cluster { cause, records, .. } = &clusters[*number];
        matches!(cause, LikelyCause::BadPings | LikelyCause::Scatter)
            && records.end() - records.start() <= EVENT_RECORDS
    };
    let mut in_order: Vec<usize> = (0..clusters.len()).filter(is_brief_noise).collect();
    in_order.sort_by_key(|number| *clusters[*number].records.start());

    let mut last_event: Option<&Cluster> = None;
    let mut last_number = 0;
    for number in in_order {
        let cluster = &clusters[number];
        let is_bad_pings = cluster.cause == LikelyCause::BadPings;
        let continues = |event: &&Cluster| match is_bad_pings {
            true => *cluster.records.start() <= event.records.end() + EVENT_RECORDS,
            false => cluster.records.end() <= event.records.end(),
        };
        let event = last_event.filter(|event| event.top.line == cluster.top.line).filter(continues);
        if event.is_some() {
            groups.join(last_number, number);
        }
        if is_bad_pings && event.is_none_or(|event| cluster.records.end() > event.records.end()) {
            last_event = Some(cluster);
            last_number = number;
        }
    }
}
