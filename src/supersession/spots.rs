//! Where, within some nodes, a survey has sounded. A spot is a part of a node, about a metre across.

use leadline_algorithms::Extent;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Bounds, Lattice, TileKey, Tiling};

/// In metres: about as well as a sounding's place is known.
const SPOT: f64 = 1.0;

/// The most spots along a node.
const MOST_ACROSS: i32 = 64;

/// The most spots in the nodes of one question, which bounds the memory at about 64 MB a survey.
const MOST_SPOTS: usize = 1 << 24;

/// Spots are stored in blocks of 8 by 8, so that sparse soundings need little room.
const BLOCKS: Tiling = Tiling { shift: 3 };

/// The widest gap, in spots from its middle, that is bridged where nodes are too small to show the spacing.
const LEAST_REACH: i32 = 3;

/// A survey without full coverage vouches for this many metres round its soundings at most, or this share of the
/// depth: the size of feature that Order 1a must find.
const VOUCHED_METRES: f64 = 2.0;
const VOUCHED_SHARE: f64 = 0.1;

/// A sounding stands for the bed within this share of its depth: an outer beam of one degree is about twice as wide.
const FOOTPRINT: f64 = 0.025;

/// A cell of a grid that comes no farther than this share of a spot into it only runs along its edge.
const GRAZING: f64 = 1e-3;

/// A node by its column and row.
pub type Node = (i32, i32);

/// Whether a node is no larger than a spot.
pub fn is_one_spot(lattice: &Lattice) -> bool {
    spots_across(lattice) == 1
}

fn spots_across(lattice: &Lattice) -> i32 {
    ((lattice.spacing(0).y / SPOT - 1e-9).ceil() as i32).clamp(1, MOST_ACROSS)
}

/// Some nodes that only the soundings themselves can settle, cut into spots.
pub struct Question {
    lattice: Lattice,
    across: i32,
    /// Those nodes and their neighbours.
    nodes: FxHashSet<Node>,
    extent: Extent,
}

impl Question {
    pub fn new(lattice: Lattice, disputed: &[Node]) -> Self {
        let affordable = (MOST_SPOTS / disputed.len().max(1)).isqrt().max(1);
        let across = spots_across(&lattice).min(affordable as i32);
        let mut question = Self { lattice, across, nodes: FxHashSet::default(), extent: Extent::EMPTY };

        let margin = question.margin();
        for &(column, row) in disputed {
            let around = Extent::cell(column, row).grown(margin, margin);
            question.nodes.extend(around.cells());
            question.extent = question.extent.union(&around);
        }
        question
    }

    /// How many nodes away a sounding can bear on a spot.
    fn margin(&self) -> i32 {
        (LEAST_REACH + self.across - 1) / self.across
    }

    /// The box round its nodes.
    pub fn bounds(&self) -> Bounds {
        self.lattice.bounds(self.extent)
    }

    /// The most bytes that one survey's answer takes.
    pub fn size(&self) -> usize {
        self.nodes.len() * (self.across * self.across) as usize * size_of::<f32>()
    }

    fn spots_of(&self, nodes: Extent) -> Extent {
        let across = self.across;
        Extent::new(nodes.west * across, nodes.south * across, nodes.east * across, nodes.north * across)
    }
}

/// The least depth that a survey found in each spot of a question's nodes.
pub struct Spots<'a> {
    question: &'a Question,
    blocks: FxHashMap<TileKey, [f32; 64]>,
}

/// A spot that has a depth.
pub struct Spot {
    column: i32,
    row: i32,
    /// Its middle, in the lattice's CRS.
    pub position: (f64, f64),
    pub depth: f32,
}

impl<'a> Spots<'a> {
    pub fn new(question: &'a Question) -> Self {
        Self { question, blocks: FxHashMap::default() }
    }

    /// Enters a depth that stands for a box: a point for a sounding, or a cell of a grid.
    pub fn add(&mut self, place: Bounds, depth: f32) {
        let question = self.question;
        let across = f64::from(question.across);
        let (west, south) = question.lattice.to_cells(place.west, place.south);
        let (east, north) = question.lattice.to_cells(place.east, place.north);

        let span = |low: f64, high: f64| {
            let slack = GRAZING.min((high - low) * across / 4.0);
            (low * across + slack).floor() as i32..((high * across - slack).floor() as i32).saturating_add(1)
        };
        let columns = span(west, east);
        let rows = span(south, north);
        let spots = Extent::new(columns.start, rows.start, columns.end, rows.end);

        for (column, row) in spots.intersection(&question.spots_of(question.extent)).cells() {
            if question.nodes.contains(&(column.div_euclid(question.across), row.div_euclid(question.across))) {
                let block = self.blocks.entry(BLOCKS.key(column, row)).or_insert([f32::NAN; 64]);
                let least = &mut block[((row & 7) * 8 + (column & 7)) as usize];
                *least = least.min(depth);
            }
        }
    }

    fn visit(&self, spots: Extent, mut visit: impl FnMut(i32, i32, f32)) {
        for key in BLOCKS.keys(spots) {
            let Some(block) = self.blocks.get(&key) else { continue };
            for ((column, row), &depth) in BLOCKS.extent(key).cells().zip(block) {
                if !depth.is_nan() && spots.contains(column, row) {
                    visit(column, row, depth);
                }
            }
        }
    }

    /// The spots of a node that have a depth.
    pub fn within(&self, (column, row): Node) -> Vec<Spot> {
        let Question { lattice, across, .. } = self.question;
        let middle = |spot: i32| (f64::from(spot) + 0.5) / f64::from(*across);

        let mut found = Vec::new();
        self.visit(self.question.spots_of(Extent::cell(column, row)), |column, row, depth| {
            found.push(Spot { column, row, position: lattice.position(middle(column), middle(row)), depth });
        });
        found
    }

    /// What the survey can be said to have sounded of a node, where the water is so deep.
    pub fn swept(&self, (column, row): Node, depth: f64, has_full_coverage: bool) -> Swept {
        let question = self.question;
        let margin = question.margin();
        let nodes = Extent::cell(column, row).grown(margin, margin);
        let mut swept = Swept::new(question.spots_of(nodes));
        self.visit(swept.window, |column, row, _| swept.mark(column, row));
        swept.accumulate();

        // The fullest node shows the spacing, since those on the survey's edge are only partly sounded.
        let counts = nodes.cells().map(|(column, row)| swept.count(question.spots_of(Extent::cell(column, row))));
        let spacing = f64::from(question.across) / f64::from(counts.max().unwrap_or(0).max(1)).sqrt();
        let spot_size = question.lattice.spacing(row).y / f64::from(question.across);
        let vouched =
            if has_full_coverage { f64::INFINITY } else { VOUCHED_METRES.max(VOUCHED_SHARE * depth) / spot_size };

        swept.near = (spacing / 2.0).min(vouched).max(FOOTPRINT * depth / spot_size) as i32;
        // Scattered soundings leave gaps by chance, but seldom any that reach twice their spacing from a spot.
        swept.far = (2.0 * spacing).ceil().min(2.0 * vouched) as i32;
        swept
    }
}

/// Tells which spots a survey has sounded.
pub struct Swept {
    window: Extent,
    /// For each corner of the window's spots, how many to its south-west are sounded.
    sums: Vec<u32>,
    /// A spot is sounded if a sounding lies within so many spots,
    near: i32,
    /// or if there are some within so many on every side of it.
    far: i32,
}

impl Swept {
    fn new(window: Extent) -> Self {
        Self { window, sums: vec![0; (window.columns() + 1) * (window.rows() + 1)], near: 0, far: 0 }
    }

    fn corner(&self, column: i32, row: i32) -> usize {
        (row - self.window.south) as usize * (self.window.columns() + 1) + (column - self.window.west) as usize
    }

    fn mark(&mut self, column: i32, row: i32) {
        let corner = self.corner(column + 1, row + 1);
        self.sums[corner] = 1;
    }

    fn accumulate(&mut self) {
        let width = self.window.columns() + 1;
        for (column, row) in self.window.cells() {
            let here = self.corner(column + 1, row + 1);
            self.sums[here] += self.sums[here - 1] + self.sums[here - width] - self.sums[here - width - 1];
        }
    }

    fn count(&self, spots: Extent) -> u32 {
        let Extent { west, south, east, north } = spots.intersection(&self.window);
        let sum = |column, row| self.sums[self.corner(column, row)];
        sum(east, north) + sum(west, south) - sum(west, north) - sum(east, south)
    }

    pub fn holds(&self, spot: &Spot) -> bool {
        let own = Extent::cell(spot.column, spot.row);
        if self.count(own.grown(self.near, self.near)) > 0 {
            return true;
        }
        let corners = [(-1, -1), (-1, 1), (1, -1), (1, 1)];
        corners.into_iter().all(|(east, north)| {
            let corner = Extent::cell(spot.column + east * self.far, spot.row + north * self.far);
            self.count(own.union(&corner)) > 0
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{ProductCrs, Resolution};

    /// The metre squares of the 16 m node at zero that a survey with soundings in these squares has not sounded.
    fn missed(has_sounding: impl Fn(i32, i32) -> bool, has_full_coverage: bool) -> Vec<(i32, i32)> {
        let lattice = Lattice::new(ProductCrs::from_epsg(32619).unwrap(), Resolution::Metres(16.0)).unwrap();
        let question = Question::new(lattice, &[(0, 0)]);
        let mut survey = Spots::new(&question);
        for (x, y) in Extent::new(-16, -16, 32, 32).cells().filter(|&(x, y)| has_sounding(x, y)) {
            let (x, y) = (f64::from(x) + 0.5, f64::from(y) + 0.5);
            survey.add(Bounds::new(x, y, x, y), 12.0);
        }
        let mut everywhere = Spots::new(&question);
        everywhere.add(Bounds::new(0.0, 0.0, 16.0, 16.0), 7.0);

        let swept = survey.swept((0, 0), 12.0, has_full_coverage);
        let missed = everywhere.within((0, 0)).into_iter().filter(|spot| !swept.holds(spot));
        missed.map(|spot| (spot.column, spot.row)).collect()
    }

    #[test]
    fn nothing_is_sounded_beyond_a_dense_survey_or_in_its_holidays() {
        assert_eq!(missed(|x, _| x < 10, true).len(), 6 * 16);
        assert_eq!(missed(|x, y| !Extent::new(4, 4, 8, 8).contains(x, y), true).len(), 16);
        assert_eq!(missed(|x, y| (x, y) != (5, 5), true), []);
    }

    #[test]
    fn thinned_soundings_cover_the_ground_between_them_only_with_full_coverage() {
        let every = |step: i32| move |x: i32, y: i32| x % step == 0 && y % step == 0;
        assert_eq!(missed(every(4), false), []);
        assert_eq!(missed(every(16), true), []);
        assert!(missed(every(16), false).contains(&(8, 8)));
    }

    #[test]
    fn a_deep_sounding_covers_its_footprint() {
        let lattice = Lattice::new(ProductCrs::from_epsg(32619).unwrap(), Resolution::Metres(50.0)).unwrap();
        let question = Question::new(lattice, &[(0, 0)]);
        let mut new = Spots::new(&question);
        new.add(Bounds::new(0.0, 0.0, 5.0, 50.0), 0.0);
        let mut old = Spots::new(&question);
        old.add(Bounds::new(40.0, 9.0, 40.0, 9.0), 0.0);

        let holds = |depth: f64| new.swept((0, 0), depth, true).holds(&old.within((0, 0))[0]);
        assert_eq!([holds(1000.0), holds(2000.0)], [false, true]);
    }

    #[test]
    fn a_single_line_covers_only_its_track() {
        let missed = missed(|_, y| y == 3, false);
        assert!(missed.contains(&(8, 6)) && !missed.contains(&(8, 4)));
    }
}
