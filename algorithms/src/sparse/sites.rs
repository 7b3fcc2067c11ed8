//! A window's soundings as points in metres, in an order that no window or file changes.

use std::cmp::Ordering;
use std::num::NonZero;

use kiddo::{ImmutableKdTree, SquaredEuclidean};

use super::layout::{Block, Layout, reach};
use super::site::{Point, Site};
use crate::{Extent, Sounding};

/// A patch is a square of nodes that share one search for their nearest sites. This is its side in cells.
const PATCH: i32 = 4;

/// How many patches are cached: more than one row of the largest tile.
const CACHED_PATCHES: i32 = 128;

/// Bins per cell for a method that does not merge soundings. Two soundings then share a bin only if single precision
/// cannot tell their positions apart.
const UNMERGED_BINS: f64 = (1 << 24) as f64;

/// The tree is searched in a slightly larger circle, so that our own arithmetic decides about sites on the edge.
const TREE_SLACK: f64 = 1.001;

/// A site and its squared distance from some place. These sort by distance and then by depth, whatever order the tree
/// returns them in.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct SiteDistance {
    square: f64,
    depth: f64,
    number: u32,
}

impl SiteDistance {
    const NONE: Self = Self { square: f64::INFINITY, depth: 0.0, number: u32::MAX };
}

/// The sites that can be the nearest to some node of a patch.
#[derive(Clone, Default)]
struct Candidates {
    /// The patch's first column and row.
    patch: Option<[i32; 2]>,
    numbers: Vec<u32>,
}

/// A sounding, and the square within which it is merged with others.
struct Binned<'a> {
    bin: [i64; 2],
    sounding: &'a Sounding,
}

pub struct Sites {
    pub all: Vec<Site>,
    pub layout: Layout,
    neighbours: usize,
    tree: ImmutableKdTree<f64, 2>,
    pub blocks: Extent,
    /// For each block, the site nearest its middle. It represents the block's other sites for distant nodes.
    representatives: Vec<Option<u32>>,
}

/// One site for each bin that holds soundings: their mean if `merge`, else the shoalest.
pub fn sites_of(layout: &Layout, soundings: &[Sounding], merge: bool) -> Vec<Site> {
    // Bins are half a cell, or more where the radius would otherwise hold tens of thousands.
    let bins_a_cell = if merge { 2.0 / f64::from(1 << layout.block_shift.saturating_sub(4)) } else { UNMERGED_BINS };
    let bin_of = |sounding| layout.in_cells(sounding).map(|cells| (cells * bins_a_cell).floor() as i64);
    let mut binned: Vec<Binned> = soundings.iter().map(|sounding| Binned { bin: bin_of(sounding), sounding }).collect();
    binned.sort_by(|a, b| a.bin.cmp(&b.bin).then(a.sounding.depth.total_cmp(&b.sounding.depth)));

    let bins = binned.chunk_by(|a, b| a.bin == b.bin);
    bins.map(|bin| mean_site(layout, if merge { bin } else { &bin[..1] })).collect()
}

fn mean_site(layout: &Layout, bin: &[Binned]) -> Site {
    let mean =
        |value: &dyn Fn(&Sounding) -> f64| bin.iter().map(|one| value(one.sounding)).sum::<f64>() / bin.len() as f64;
    let east = mean(&|one| layout.in_cells(one)[0]) * layout.spacing.x;
    let north = mean(&|one| layout.in_cells(one)[1]) * layout.spacing.y;
    let least = bin[0].sounding.depth;
    let depth = least + mean(&|one| one.depth - least);
    Site {
        at: [east, north],
        depth,
        scatter: mean(&|one| (one.depth - depth).powi(2)),
        tvu: bin.iter().map(|one| one.sounding.tvu).fold(0.0, f32::max).into(),
    }
}

fn representatives(layout: &Layout, blocks: Extent, sites: &[Site]) -> Vec<Option<u32>> {
    let mut representatives: Vec<Option<u32>> = vec![None; blocks.len()];
    for (number, site) in (0..).zip(sites) {
        let block = layout.block_at(site.at);
        let Some(index) = blocks.index(block.column, block.row) else { continue };
        let middle = layout.middle(block);
        if representatives[index]
            .is_none_or(|other| site.squared_distance(middle) < sites[other as usize].squared_distance(middle))
        {
            representatives[index] = Some(number);
        }
    }
    representatives
}

impl Sites {
    /// Indexes the sites for the nodes of some cells. `None` if there is no site.
    pub fn new(layout: Layout, cells: Extent, all: Vec<Site>, neighbours: usize) -> Option<Self> {
        if all.is_empty() {
            return None;
        }
        let points: Vec<Point> = all.iter().map(|site| site.at).collect();
        let tree = ImmutableKdTree::new_from_slice(&points).ok()?;

        let south_west = layout.node(cells.west, cells.south);
        let north_east = layout.node(cells.east, cells.north);
        let blocks = layout.blocks_round(south_west, north_east, reach(layout.radius, layout.spacing));
        let representatives = representatives(&layout, blocks, &all);
        Some(Self { all, layout, neighbours, tree, blocks, representatives })
    }

    #[inline(always)]
    fn site(&self, number: u32) -> &Site {
        &self.all[number as usize]
    }

    #[inline(always)]
    fn distance(&self, number: u32, from: Point) -> SiteDistance {
        let site = self.site(number);
        SiteDistance { square: site.squared_distance(from), depth: site.depth, number }
    }

    /// The numbers of the `count` nearest sites.
    fn nearest_numbers(&self, at: Point, count: usize) -> Vec<u32> {
        // Ask the tree for more sites until the last is clearly farther than those wanted, so that the tree never
        // decides a tie.
        let mut asked = count + 1;
        loop {
            let most = NonZero::<usize>::MIN.saturating_add(asked - 1);
            let mut found = self.tree.query(&at).nearest_n::<SquaredEuclidean<f64>>(most).execute();
            if found.len() < asked || found[asked - 1].distance > found[count - 1].distance * (1.0 + 1e-12) {
                found.sort_by(|a, b| {
                    self.distance(a.item, at).partial_cmp(&self.distance(b.item, at)).unwrap_or(Ordering::Equal)
                });
                return found.iter().take(count).map(|found| found.item).collect();
            }
            asked *= 2;
        }
    }

    /// Finds the sites that can be the nearest to some node of a patch.
    fn find_candidates(&self, [column, row]: [i32; 2], into: &mut Vec<u32>) {
        /// Rounding must not lose a site that ties.
        const SLACK: f64 = 1.0 + 1e-9;

        into.clear();
        let spacing = self.layout.spacing;
        let half = [spacing.x, spacing.y].map(|metres| metres * f64::from(PATCH - 1) / 2.0);
        let first = self.layout.node(column, row);
        let middle = [first[0] + half[0], first[1] + half[1]];
        let to_corner = half[0].hypot(half[1]);
        let closest = self.site(self.tree.query(&middle).nearest_one::<SquaredEuclidean<f64>>().execute().item);
        let square = closest.squared_distance(middle);
        if square.sqrt() > self.layout.support() + to_corner {
            return;
        }

        // A site is a candidate if, at some corner of the patch, it is at least as near as `closest`.
        let is_candidate = |number: &u32| {
            let site = self.site(*number);
            let [east, north] = site.offset_from(closest.at);
            let gain = half[0] * east.abs() + half[1] * north.abs();
            site.squared_distance(middle) <= (square + 2.0 * gain) * SLACK
        };
        let reach = (square.sqrt() + 2.0 * to_corner).powi(2) * SLACK;
        let found = self.tree.query(&middle).within::<SquaredEuclidean<f64>>(reach).unsorted().execute();
        into.extend(found.iter().map(|found| found.item).filter(is_candidate));
    }

    /// The site nearest to a cell's node, if it may be within the support; of equally near ones, the shoalest.
    /// The tree is asked once for each patch of nodes, which is quickest if cells come row by row.
    pub fn nearest_finder<'a>(&'a self) -> impl FnMut(i32, i32) -> Option<&'a Site> {
        let mut known = vec![Candidates::default(); CACHED_PATCHES as usize];
        move |column, row| {
            let patch = [column & -PATCH, row & -PATCH];
            let candidates = &mut known[(patch[0] / PATCH).rem_euclid(CACHED_PATCHES) as usize];
            if candidates.patch.replace(patch) != Some(patch) {
                self.find_candidates(patch, &mut candidates.numbers);
            }

            let at = self.layout.node(column, row);
            let mut best = SiteDistance::NONE;
            for &number in &candidates.numbers {
                let distance = self.distance(number, at);
                // The first test is implied by the second, and usually spares it.
                if distance.square <= best.square && distance < best {
                    best = distance;
                }
            }
            self.all.get(best.number as usize)
        }
    }

    /// All the sites within the support, in their defined order.
    pub fn within_support(&self, at: Point) -> Vec<&Site> {
        let square = self.layout.support().powi(2);
        let mut found = self.tree.query(&at).within::<SquaredEuclidean<f64>>(TREE_SLACK * square).execute();
        found.sort_by_key(|found| found.item);
        found.iter().map(|found| self.site(found.item)).filter(|site| site.squared_distance(at) <= square).collect()
    }

    /// The two nearest representatives in each of eight directions, among those that are at least `gap` metres away.
    fn representatives_round(&self, at: Point, gap: f64) -> impl Iterator<Item = u32> {
        let mut sectors = [[SiteDistance::NONE; 2]; 8];
        let blocks = self.layout.blocks_round(at, at, self.layout.support());
        for number in blocks.cells().filter_map(|(column, row)| self.representatives[self.blocks.index(column, row)?]) {
            let [east, north] = self.site(number).offset_from(at);
            let sector =
                usize::from(east < 0.0) + 2 * usize::from(north < 0.0) + 4 * usize::from(east.abs() < north.abs());
            let [first, second] = sectors[sector];
            let distance = self.distance(number, at);
            if distance.square < second.square && distance.square >= gap * gap {
                sectors[sector] = if distance.square < first.square { [distance, first] } else { [first, distance] };
            }
        }
        sectors.into_iter().flatten().filter(|found| found.square.is_finite()).map(|found| found.number)
    }

    /// The nearest sites, and the representatives of the blocks round them. The nearest sites alone would all lie on
    /// one survey line.
    pub fn neighbourhood(&self, at: Point) -> Vec<&Site> {
        self.with_representatives(self.nearest_numbers(at, self.neighbours), at, 0.0)
    }

    /// The neighbourhood that a place would have if nothing had been sounded within `gap` metres of it.
    pub fn neighbourhood_beyond(&self, at: Point, gap: f64) -> Vec<&Site> {
        // More than a block beyond the gap, the representatives are enough.
        let squares = gap * gap..=(gap + self.layout.block_side()).powi(2);
        let found =
            self.tree.query(&at).within::<SquaredEuclidean<f64>>(TREE_SLACK * squares.end()).unsorted().execute();
        let distances = found.iter().map(|found| self.distance(found.item, at));
        let mut rim: Vec<SiteDistance> = distances.filter(|distance| squares.contains(&distance.square)).collect();
        if rim.len() > self.neighbours {
            rim.select_nth_unstable_by(self.neighbours, |a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
            rim.truncate(self.neighbours);
        }
        self.with_representatives(rim.iter().map(|distance| distance.number).collect(), at, gap)
    }

    /// Adds the representatives beyond `gap` to the sites in `numbers`. Returns those within the support, in their
    /// defined order.
    fn with_representatives(&self, mut numbers: Vec<u32>, at: Point, gap: f64) -> Vec<&Site> {
        numbers.extend(self.representatives_round(at, gap));
        numbers.sort_unstable();
        numbers.dedup();

        let square = self.layout.support().powi(2);
        numbers.into_iter().map(|number| self.site(number)).filter(|site| site.squared_distance(at) <= square).collect()
    }

    pub fn representative(&self, block: Block) -> Option<&Site> {
        self.representatives[self.blocks.index(block.column, block.row)?].map(|number| self.site(number))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Spacing, Window};

    #[test]
    fn patches_find_what_a_search_from_each_node_does() {
        // On half cells, so that many are equally near.
        let sounding = |n: i32| {
            Sounding::at(f64::from(n * n % 83 - 40) / 2.0, f64::from(n * 29 % 71 - 30) / 2.0, f64::from(n % 5))
        };
        let soundings: Vec<Sounding> = (0..90).map(sounding).collect();
        let window = Window::new(Extent::new(-30, -30, 30, 30), Spacing { x: 2.0, y: 3.0 });
        let layout = Layout::new(&window, 9.0);
        let sites = Sites::new(layout, window.extent(), sites_of(&layout, &soundings, false), 1).unwrap();

        let mut nearest = sites.nearest_finder();
        for (column, row) in window.extent().cells() {
            let at = layout.node(column, row);
            let plain = sites.site(sites.nearest_numbers(at, 1)[0]);
            match nearest(column, row) {
                Some(site) => assert!(std::ptr::eq(site, plain)),
                None => assert!(plain.squared_distance(at) > 18.0 * 18.0),
            }
        }
    }
}
