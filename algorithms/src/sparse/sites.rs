//! A window's soundings as points in metres, in an order that no window or file changes.

use std::num::NonZero;

use kiddo::{ImmutableKdTree, SquaredEuclidean};

use super::{Roughness, SUPPORT};
use crate::{Extent, Sounding, Spacing, Window};

/// The side in cells of the squares of nodes that share a search for their nearest sites.
const PATCH: i32 = 4;

/// A sounding, or the mean of some that lie close together.
#[derive(Clone, Copy)]
pub struct Site {
    pub at: [f64; 2],
    pub depth: f64,
    /// 0 if unknown.
    pub tvu: f64,
}

impl Site {
    #[inline(always)]
    pub fn square_from(&self, at: [f64; 2]) -> f64 {
        (self.at[0] - at[0]).powi(2) + (self.at[1] - at[1]).powi(2)
    }
}

pub struct Sites {
    pub all: Vec<Site>,
    pub radius: f64,
    neighbours: usize,
    tree: ImmutableKdTree<f64, 2>,
    origin: (i32, i32),
    spacing: Spacing,
    /// Squares of `1 << shift` cells, each with the site nearest its middle, to stand for the others at a distance.
    shift: u32,
    blocks: Extent,
    delegates: Vec<Option<u32>>,
}

/// Blocks are a quarter to half a radius wide, and at least two cells.
fn block_shift(radius: f64, spacing: Spacing) -> u32 {
    ((radius / spacing.size() / 2.0) as u32).clamp(2, 256).ilog2()
}

impl Sites {
    /// The farthest that a sounding matters: a node's roughness is that at its block's middle, and whole blocks choose delegates.
    pub fn reach(radius: f64, spacing: Spacing) -> f64 {
        let block = f64::from(1 << block_shift(radius, spacing)) * spacing.x.max(spacing.y);
        1.01 * (SUPPORT * radius + 2.0 * block).max(3.0 * block)
    }

    pub fn new(window: &Window, soundings: &[Sounding], radius: f64, neighbours: usize, merge: bool) -> Option<Self> {
        let (spacing, origin, shift) =
            (window.typical_spacing(), window.anchor(), block_shift(radius, window.typical_spacing()));
        let in_cells = |sounding: &Sounding| {
            let along = |cell: i32, offset: f32| f64::from(cell) + 0.5 + f64::from(offset);
            [along(sounding.column - origin.0, sounding.east), along(sounding.row - origin.1, sounding.north)]
        };
        // Half a cell, or more where the radius would otherwise hold tens of thousands.
        let bins = if merge { 2.0 / f64::from(1 << shift.saturating_sub(4)) } else { 2f64.powi(24) };
        let mut binned: Vec<([i64; 2], &Sounding)> =
            soundings.iter().map(|one| (in_cells(one).map(|cells| (cells * bins).floor() as i64), one)).collect();
        binned.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.depth.total_cmp(&b.1.depth)));
        let site = |bin: &[([i64; 2], &Sounding)]| {
            let bin = if merge { bin } else { &bin[..1] };
            let mean = |value: &dyn Fn(&Sounding) -> f64| {
                bin.iter().map(|(_, one)| value(one)).sum::<f64>() / bin.len() as f64
            };
            let (at, least) = (
                [mean(&|one| in_cells(one)[0]) * spacing.x, mean(&|one| in_cells(one)[1]) * spacing.y],
                bin[0].1.depth,
            );
            Site {
                at,
                depth: least + mean(&|one| one.depth - least),
                tvu: bin.iter().map(|(_, one)| one.tvu).fold(0.0, f32::max).into(),
            }
        };
        let all: Vec<Site> = binned.chunk_by(|a, b| a.0 == b.0).map(site).collect();
        let tree = ImmutableKdTree::new_from_slice(&all.iter().map(|site| site.at).collect::<Vec<_>>())
            .ok()
            .filter(|_| !all.is_empty())?;
        let mut sites = Self {
            all,
            radius,
            neighbours,
            tree,
            origin,
            spacing,
            shift,
            blocks: Extent::EMPTY,
            delegates: Vec::new(),
        };
        let (extent, reach) = (window.extent(), Self::reach(radius, spacing));
        let [low, high] =
            [(sites.node(extent.west, extent.south), -reach), (sites.node(extent.east, extent.north), reach)]
                .map(|(at, by)| sites.block(at.map(|metres| metres + by)));
        sites.blocks = Extent::new(low.0, low.1, high.0 + 1, high.1 + 1);
        let mut delegates = vec![None; sites.blocks.len()];
        for (number, site) in (0..).zip(&sites.all) {
            let block = sites.block(site.at);
            if let Some(delegate) = sites.blocks.index(block.0, block.1).map(|index| &mut delegates[index]) {
                let off_middle = |number: u32| sites.all[number as usize].square_from(sites.middle(block));
                *delegate = delegate.filter(|other| off_middle(*other) <= off_middle(number)).or(Some(number));
            }
        }
        Some(Self { delegates, ..sites })
    }

    #[inline]
    pub fn node(&self, column: i32, row: i32) -> [f64; 2] {
        [
            (f64::from(column - self.origin.0) + 0.5) * self.spacing.x,
            (f64::from(row - self.origin.1) + 0.5) * self.spacing.y,
        ]
    }

    /// Whether a site lies in a node's own cell.
    pub fn holds(&self, node: [f64; 2], site: &Site) -> bool {
        (site.at[0] - node[0]).abs() <= self.spacing.x / 2.0 && (site.at[1] - node[1]).abs() <= self.spacing.y / 2.0
    }

    fn block_size(&self) -> [f64; 2] {
        [self.spacing.x, self.spacing.y].map(|metres| metres * f64::from(1 << self.shift))
    }

    fn block(&self, at: [f64; 2]) -> (i32, i32) {
        ((at[0] / self.block_size()[0]).floor() as i32, (at[1] / self.block_size()[1]).floor() as i32)
    }

    fn middle(&self, (column, row): (i32, i32)) -> [f64; 2] {
        [(f64::from(column) + 0.5) * self.block_size()[0], (f64::from(row) + 0.5) * self.block_size()[1]]
    }

    /// The numbers of the `count` nearest sites. Of equally near ones the shoaler comes first, whatever the tree prefers.
    fn nearest_numbers(&self, at: [f64; 2], count: usize) -> Vec<u32> {
        let mut asked = count + 1;
        loop {
            let mut found = self
                .tree
                .query(&at)
                .nearest_n::<SquaredEuclidean<f64>>(NonZero::<usize>::MIN.saturating_add(asked - 1))
                .execute();
            if found.len() < asked || found[asked - 1].distance > found[count - 1].distance * (1.0 + 1e-12) {
                let key =
                    |number: u32| (self.all[number as usize].square_from(at), self.all[number as usize].depth, number);
                found.sort_by(|a, b| key(a.item).partial_cmp(&key(b.item)).unwrap_or(std::cmp::Ordering::Equal));
                return found.iter().take(count).map(|found| found.item).collect();
            }
            asked *= 2;
        }
    }

    /// The numbers of the sites that can be the nearest to some node of a patch.
    fn contenders(&self, patch: (i32, i32), into: &mut Vec<u32>) {
        let (first, half) = (
            self.node(patch.0, patch.1),
            [self.spacing.x, self.spacing.y].map(|metres| metres * f64::from(PATCH - 1) / 2.0),
        );
        let (middle, corner) = ([first[0] + half[0], first[1] + half[1]], half[0].hypot(half[1]));
        let closest =
            &self.all[self.tree.query(&middle).nearest_one::<SquaredEuclidean<f64>>().execute().item as usize];
        let (square, slack) = (closest.square_from(middle), 1.0 + 1e-9);
        into.clear();
        if square.sqrt() > self.support() + corner {
            return;
        }
        // Nearer than the closest at the patch's most favourable corner.
        let contends = |number: &u32| {
            let site = &self.all[*number as usize];
            let gain = half[0] * (site.at[0] - closest.at[0]).abs() + half[1] * (site.at[1] - closest.at[1]).abs();
            site.square_from(middle) <= (square + 2.0 * gain) * slack
        };
        let reach = (square.sqrt() + 2.0 * corner).powi(2) * slack;
        let found = self.tree.query(&middle).within::<SquaredEuclidean<f64>>(reach).unsorted().execute();
        into.extend(found.iter().map(|found| found.item).filter(contends));
    }

    /// The site nearest to a cell's node, if it may be within the support; of equally near ones, the shoalest.
    /// The tree is asked once for each patch of nodes, which is quickest if cells come row by row.
    pub fn nearests<'a>(&'a self) -> impl FnMut(i32, i32) -> Option<&'a Site> {
        let mut known = vec![(None, Vec::new()); 128];
        move |column, row| {
            let (patch, at) = ((column & -PATCH, row & -PATCH), self.node(column, row));
            let (held, numbers) = &mut known[((patch.0 / PATCH) & 127) as usize];
            if held.replace(patch) != Some(patch) {
                self.contenders(patch, numbers);
            }
            let mut best = (f64::INFINITY, 0.0, u32::MAX);
            for &number in numbers.iter() {
                let site = &self.all[number as usize];
                let key = (site.square_from(at), site.depth, number);
                if key.0 <= best.0 && key < best {
                    best = key;
                }
            }
            self.all.get(best.2 as usize)
        }
    }

    /// How far from a node its sites may lie. The sites of its own cell always may.
    pub fn support(&self) -> f64 {
        (SUPPORT * self.radius).max(self.block_size()[0].max(self.block_size()[1]))
    }

    /// All the sites within the support, in their defined order.
    pub fn within_support(&self, at: [f64; 2]) -> Vec<&Site> {
        let mut found = self.tree.query(&at).within::<SquaredEuclidean<f64>>(1.001 * self.support().powi(2)).execute();
        found.sort_by_key(|found| found.item);
        found
            .iter()
            .map(|found| &self.all[found.item as usize])
            .filter(|site| site.square_from(at) <= self.support().powi(2))
            .collect()
    }

    /// The nearest sites, and the two nearest delegates in each of eight directions: the nearest alone
    /// would all lie on one line.
    pub fn neighbourhood(&self, at: [f64; 2]) -> Vec<&Site> {
        let (support, mut numbers, mut sectors) =
            (self.support(), self.nearest_numbers(at, self.neighbours), [[(f64::INFINITY, 0); 2]; 8]);
        let [low, high] = [-support, support].map(|by| self.block(at.map(|metres| metres + by)));
        let near = Extent::new(low.0, low.1, high.0 + 1, high.1 + 1).cells();
        for number in near.filter_map(|(column, row)| self.delegates[self.blocks.index(column, row)?]) {
            let site = &self.all[number as usize];
            let (east, north, square) = (site.at[0] - at[0], site.at[1] - at[1], site.square_from(at));
            let sector = &mut sectors
                [usize::from(east < 0.0) + 2 * usize::from(north < 0.0) + 4 * usize::from(east.abs() < north.abs())];
            if square < sector[1].0 {
                *sector =
                    if square < sector[0].0 { [(square, number), sector[0]] } else { [sector[0], (square, number)] };
            }
        }
        numbers.extend(sectors.as_flattened().iter().filter(|found| found.0.is_finite()).map(|found| found.1));
        numbers.sort_unstable();
        numbers.dedup();
        numbers
            .into_iter()
            .map(|number| &self.all[number as usize])
            .filter(|site| site.square_from(at) <= support * support)
            .collect()
    }

    /// The roughness for a cell, which is that of its block, worked out when first asked for.
    pub fn roughnesses(&self) -> impl FnMut(i32, i32) -> Roughness {
        let mut known = vec![None; self.blocks.len()];
        move |column, row| {
            let block = ((column - self.origin.0) >> self.shift, (row - self.origin.1) >> self.shift);
            let fit = || Roughness::fit(&self.neighbourhood(self.middle(block)), self.support());
            self.blocks.index(block.0, block.1).map_or_else(fit, |index| *known[index].get_or_insert_with(fit))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patches_find_what_a_search_from_each_node_does() {
        // On half cells, so that many are equally near.
        let sounding = |n: i32| {
            Sounding::at(f64::from(n * n % 83 - 40) / 2.0, f64::from(n * 29 % 71 - 30) / 2.0, f64::from(n % 5))
        };
        let window = Window::new(Extent::new(-30, -30, 30, 30), Spacing { x: 2.0, y: 3.0 });
        let sites = Sites::new(&window, &(0..90).map(sounding).collect::<Vec<_>>(), 9.0, 1, false).unwrap();
        let mut nearest = sites.nearests();
        for (column, row) in window.extent().cells() {
            let at = sites.node(column, row);
            let plain = &sites.all[sites.nearest_numbers(at, 1)[0] as usize];
            match nearest(column, row) {
                Some(site) => assert!(std::ptr::eq(site, plain)),
                None => assert!(plain.square_from(at) > 18.0 * 18.0),
            }
        }
    }
}
