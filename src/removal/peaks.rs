//! Splits the nodes that were lost into shoals, so that a rock within a dredged area is listed at its own place.

use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::Extent;
use rustc_hash::FxHashMap;

use super::nodes::Nodes;
use super::shoal::notable;

/// A column and a row.
type Position = (i32, i32);

/// The top of a shoal.
pub struct Peak {
    pub position: Position,
    pub nodes: u64,
    pub stands_out: bool,
}

/// Connected nodes, as they are found from the shoalest down.
struct Shoal {
    depth: f32,
    /// Its nodes at that depth.
    tops: Vec<Position>,
    nodes: u64,
    deepest: f32,
    /// The shoal that it has become a part of, or its own number.
    joined: usize,
}

fn neighbours((column, row): Position) -> impl Iterator<Item = Position> {
    Extent::cell(column, row).grown(1, 1).cells().filter(move |other| *other != (column, row))
}

/// The top of each connected group of `lost`, and every other top that stands above the seabed round it.
pub fn peaks(lost: &[Position], seabed: &Nodes) -> Vec<Peak> {
    let depth_at = |&(column, row): &Position| seabed.depth(column, row).unwrap_or(f32::NAN);
    let mut lost = lost.to_vec();
    lost.sort_by(|a, b| depth_at(a).total_cmp(&depth_at(b)));

    let mut peaks = Vec::new();
    let mut shoals: Vec<Shoal> = Vec::new();
    let mut numbers = FxHashMap::<Position, usize>::default();
    for &position in &lost {
        let depth = depth_at(&position);
        let own = shoals.len();
        shoals.push(Shoal { depth, tops: vec![position], nodes: 1, deepest: depth, joined: own });

        let mut met: Vec<usize> = neighbours(position).filter_map(|other| numbers.get(&other).copied()).collect();
        met.iter_mut().for_each(|number| *number = whole_of(&mut shoals, *number));
        met.push(own);
        met.sort_unstable();
        met.dedup();
        for &lower in &met[1..] {
            peaks.extend(join(&mut shoals, met[0], lower, depth, seabed));
        }
        numbers.insert(position, met[0]);
    }
    let whole = shoals.iter().enumerate().filter(|(number, shoal)| shoal.joined == *number);
    peaks.extend(whole.map(|(_, shoal)| shoal.peak(seabed)));

    add_rocks_on_slopes(&mut peaks, &lost, seabed);
    peaks
}

fn whole_of(shoals: &mut [Shoal], mut number: usize) -> usize {
    while shoals[number].joined != number {
        shoals[number].joined = shoals[shoals[number].joined].joined;
        number = shoals[number].joined;
    }
    number
}

/// Joins two shoals that meet at a depth. The lower one is a peak of its own if it stands out above that depth.
fn join(shoals: &mut [Shoal], higher: usize, lower: usize, depth: f32, seabed: &Nodes) -> Option<Peak> {
    shoals[lower].joined = higher;
    shoals[lower].deepest = depth;
    shoals[higher].deepest = depth;

    let is_high = depth - shoals[lower].depth >= notable(depth);
    let peak = is_high.then(|| shoals[lower].peak(seabed));
    if peak.is_none() {
        shoals[higher].nodes += shoals[lower].nodes;
        let mut tops = std::mem::take(&mut shoals[lower].tops);
        if shoals[lower].depth == shoals[higher].depth {
            shoals[higher].tops.append(&mut tops);
        }
    }
    peak
}

impl Shoal {
    fn peak(&self, seabed: &Nodes) -> Peak {
        let round = || self.tops.iter().flat_map(|top| neighbours(*top));
        let most = round().filter_map(|(x, y)| seabed.depth(x, y)).fold(self.deepest, f32::max);
        // On a slope several neighbours are shoaler. One alone may hold another rock.
        let shoaler: BTreeSet<Position> =
            round().filter(|&(x, y)| seabed.depth(x, y).is_some_and(|depth| depth < self.depth)).collect();

        // A level top is given by its middle.
        let count = self.tops.len() as i64;
        let sums = self.tops.iter().fold([0, 0], |[x, y], top| [x + i64::from(top.0), y + i64::from(top.1)]);
        let off_middle = |top: &Position| {
            ((count * i64::from(top.0) - sums[0]).abs() + (count * i64::from(top.1) - sums[1]).abs(), *top)
        };
        Peak {
            position: self.tops.iter().copied().min_by_key(off_middle).unwrap_or_default(),
            nodes: self.nodes,
            stands_out: shoaler.len() <= 1 && most - self.depth >= notable(self.depth),
        }
    }
}

/// A rock on a slope can be deeper than the node above it. It still stands above the line between each pair of
/// opposite neighbours.
fn add_rocks_on_slopes(peaks: &mut Vec<Peak>, lost: &[Position], seabed: &Nodes) {
    let is_rock = |&(column, row): &Position| {
        let depth = seabed.depth(column, row).unwrap_or(f32::NAN);
        let height = |(east, north): (i32, i32)| {
            Some(seabed.depth(column + east, row + north)?.midpoint(seabed.depth(column - east, row - north)?) - depth)
        };
        let mut heights = [(1, 0), (0, 1), (1, 1), (1, -1)].into_iter().filter_map(height);
        heights.clone().nth(1).is_some() && heights.all(|height| height >= notable(depth))
    };

    let mut numbers: BTreeMap<Position, usize> = peaks.iter().map(|peak| peak.position).zip(0..).collect();
    for position in lost.iter().copied().filter(is_rock) {
        if let Some(number) = numbers.get(&position) {
            peaks[*number].stands_out = true;
        } else if !neighbours(position).any(|other| numbers.get(&other).is_some_and(|number| peaks[*number].stands_out))
        {
            numbers.insert(position, peaks.len());
            peaks.push(Peak { position, nodes: 1, stands_out: true });
        }
    }
}
