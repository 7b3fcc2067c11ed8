//! Outlines the area where a dataset has depths, in polygons that are simple enough for a catalogue.

use std::collections::{BTreeMap, BTreeSet};

use geo::{Coord, Line, Polygon};
use leadline_algorithms::Extent;

use super::border::Border;
use super::polygon::{convex_hull, fault, from_rings, in_metres, intersection, on_the_map, ring, rings};
use crate::Result;
use crate::geodesy::{Transformer, Transformers};
use crate::model::{ProductCrs, Ring};
use crate::s102::{Footprint, Run};

/// The outline follows blocks of cells, at most this many along the data's longer side.
pub const BLOCKS: usize = 64;

/// How far, in grid cells, a straight line in degrees may depart from the grid edge that it represents.
const GREATEST_DEVIATION: f64 = 0.05;

/// The most times that an edge is halved. Only an edge that passes a pole would need more.
const MOST_HALVINGS: u32 = 10;

/// A column and a row of blocks, or their south-west corner.
type Corner = (i32, i32);

/// The blocks that the filled cells of a grid fall into.
struct Blocks {
    cells: Extent,
    /// Cells along a block's side.
    size: i32,
}

impl Blocks {
    fn new(runs: &[Run]) -> Self {
        let extent = |run: &Run| Extent::new(run.west as i32, run.row as i32, run.east as i32, run.row as i32 + 1);
        let cells = runs.iter().map(extent).fold(Extent::EMPTY, |all, own| all.union(&own));
        let size = cells.columns().max(cells.rows()).div_ceil(BLOCKS).max(1) as i32;
        Self { cells, size }
    }

    /// The blocks that a run passes through.
    fn of(&self, run: &Run) -> impl Iterator<Item = Corner> + use<> {
        let row = (run.row as i32 - self.cells.south) / self.size;
        let first = (run.west as i32 - self.cells.west) / self.size;
        let last = (run.east as i32 - 1 - self.cells.west) / self.size;
        (first..=last).map(move |column| (column, row))
    }

    fn in_cells(&self, (column, row): Corner) -> Coord {
        let column = (self.cells.west + column * self.size).min(self.cells.east);
        let row = (self.cells.south + row * self.size).min(self.cells.north);
        Coord { x: column.into(), y: row.into() }
    }
}

/// Polygons, in degrees, round the depths. `metres` is the resolution, and `sheet` has the rings of the polygon that the
/// dataset was made for, if there is one.
///
/// They end at that polygon or at the border of the zone, so that they do not overlap a neighbour's. Cells can reach up
/// to their own width beyond either.
pub fn polygons(
    footprint: &Footprint,
    metres: f64,
    sheet: &[Ring],
    transformers: &mut Transformers,
) -> Result<Vec<Polygon>> {
    let blocks = Blocks::new(&footprint.runs);
    let filled = footprint.runs.iter().flat_map(|run| blocks.of(run)).collect();
    let hull = hull(&footprint.runs);
    let transformer = transformers.between(&footprint.crs.into(), &ProductCrs::WGS84.into())?;
    let mut to_degrees =
        ToDegrees { footprint, transformer, greatest_deviation: GREATEST_DEVIATION * metres, border: None };
    let whole: Vec<Coord> = to_degrees.in_degrees(&hull).exterior().0.clone();
    to_degrees.border = Border::of_sheet(sheet).or_else(|| Border::of_zone(footprint.crs, &whole, metres));

    let mut polygons = Vec::new();
    for rings in outlines(filled) {
        let in_cells = |corners: Vec<Corner>| ring(corners.into_iter().map(|corner| blocks.in_cells(corner)));
        let outline = from_rings(rings.into_iter().map(in_cells));

        // Clip to the convex hull. Otherwise blocks would cross a slanting edge, such as the border of a UTM zone, and
        // overlap the neighbouring dataset.
        let clipped: Vec<Polygon> =
            intersection(&outline, &hull).iter().flat_map(|part| to_degrees.convert(part)).collect();
        // Rounding can make a thin clipped part cross itself. The outline is then used without clipping.
        if clipped.iter().all(|polygon| fault(polygon).is_none()) {
            polygons.extend(clipped);
        } else {
            polygons.extend(to_degrees.convert(&outline));
        }
    }
    Ok(polygons)
}

/// One sample position, in degrees, for each block that has depths: the centre of one of its filled cells.
pub fn samples(footprint: &Footprint, transformers: &mut Transformers) -> Result<Vec<Coord>> {
    let blocks = Blocks::new(&footprint.runs);
    let mut centres = BTreeMap::new();
    for run in &footprint.runs {
        for block in blocks.of(run) {
            let column = run.west.max(blocks.in_cells(block).x as u32);
            centres.entry(block).or_insert_with(|| footprint.centre(column, run.row));
        }
    }

    let transformer = transformers.between(&footprint.crs.into(), &ProductCrs::WGS84.into())?;
    Ok(centres.into_values().filter_map(|centre| transformer.point(centre)).map(Coord::from).collect())
}

fn hull(runs: &[Run]) -> Polygon {
    let mut corners = Vec::new();
    for row in runs.chunk_by(|a, b| a.row == b.row) {
        let south = f64::from(row[0].row);
        for column in [row[0].west, row[row.len() - 1].east] {
            corners.extend([south, south + 1.0].map(|y| Coord { x: column.into(), y }));
        }
    }
    convex_hull(corners)
}

/// Converts polygons from a grid's columns and rows to longitude and latitude.
struct ToDegrees<'a> {
    footprint: &'a Footprint,
    transformer: &'a mut Transformer,
    /// Metres.
    greatest_deviation: f64,
    border: Option<Border>,
}

impl ToDegrees<'_> {
    fn convert(&mut self, polygon: &Polygon) -> Vec<Polygon> {
        let whole = self.in_degrees(polygon);
        self.border.as_ref().and_then(|border| border.clip(&whole)).unwrap_or_else(|| on_the_map(&whole))
    }

    fn in_degrees(&mut self, polygon: &Polygon) -> Polygon {
        let mut in_degrees = Vec::new();
        for in_cells in rings(polygon) {
            let mut points = Vec::new();
            for edge in in_cells.lines() {
                self.densify(edge, MOST_HALVINGS, &mut points);
            }
            in_degrees.push(ring(points));
        }
        from_rings(in_degrees)
    }

    fn degrees(&mut self, Coord { x: column, y: row }: Coord) -> Option<Coord> {
        self.transformer.point(self.footprint.frame.position(column, row)).map(Coord::from)
    }

    /// Adds an edge's start, and as many points along it as its curve in degrees needs.
    fn densify(&mut self, Line { start: from, end: to }: Line, halvings: u32, ring: &mut Vec<Coord>) {
        let middle = Coord { x: from.x.midpoint(to.x), y: from.y.midpoint(to.y) };
        let [Some(start), Some(halfway), Some(end)] = [from, middle, to].map(|point| self.degrees(point)) else {
            return;
        };

        let east_of_halfway = |point: Coord| (point.x - halfway.x + 180.0).rem_euclid(360.0) - 180.0;
        let deviation = [east_of_halfway(start).midpoint(east_of_halfway(end)), start.y.midpoint(end.y) - halfway.y];
        let Coord { x: east, y: north } = in_metres(deviation.into(), halfway.y);
        if halvings > 0 && east.hypot(north) > self.greatest_deviation {
            self.densify(Line::new(from, middle), halvings - 1, ring);
            self.densify(Line::new(middle, to), halvings - 1, ring);
        } else {
            ring.push(start);
        }
    }
}

/// The rings around each connected group of blocks.
fn outlines(mut blocks: BTreeSet<Corner>) -> Vec<Vec<Vec<Corner>>> {
    // Rings may not touch, so blocks that meet only at a corner are joined.
    while let joints @ [_, ..] = &joints(&blocks)[..] {
        blocks.extend(joints);
    }

    let mut unseen = blocks.clone();
    let mut polygons = Vec::new();
    while let Some(first) = unseen.pop_first() {
        // Each edge that faces an empty block, with the group on its left.
        let mut edges = BTreeMap::new();
        let mut waiting = vec![first];
        while let Some((x, y)) = waiting.pop() {
            let corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1), (x, y)];
            for (side, beyond) in [(x, y - 1), (x + 1, y), (x, y + 1), (x - 1, y)].into_iter().enumerate() {
                waiting.extend(unseen.take(&beyond));
                if !blocks.contains(&beyond) {
                    edges.insert(corners[side], corners[side + 1]);
                }
            }
        }
        // The first corner in sort order is on the outer ring, so the outer ring comes first.
        polygons.push(std::iter::from_fn(|| take_ring(&mut edges)).collect());
    }
    polygons
}

/// The blocks to add so that no two blocks meet only at a corner.
fn joints(blocks: &BTreeSet<Corner>) -> Vec<Corner> {
    let mut joints = Vec::new();
    for &(x, y) in blocks {
        let meets_at_corner = |other_y: i32| {
            blocks.contains(&(x + 1, other_y)) && !blocks.contains(&(x + 1, y)) && !blocks.contains(&(x, other_y))
        };
        if meets_at_corner(y + 1) || meets_at_corner(y - 1) {
            joints.push((x + 1, y));
        }
    }
    joints
}

/// Removes from `edges` the ring that contains the first edge, and returns the ring's corners.
fn take_ring(edges: &mut BTreeMap<Corner, Corner>) -> Option<Vec<Corner>> {
    let (mut before, mut at) = edges.pop_first()?;
    let mut ring = vec![before];
    while let Some(next) = edges.remove(&at) {
        let turns = next.0 - at.0 != at.0 - before.0;
        if turns {
            ring.push(at);
        }
        before = at;
        at = next;
    }
    Some(ring)
}

#[cfg(test)]
mod tests {
    use geo::Contains;
    use proptest::prelude::*;

    use super::*;
    use crate::model::Frame;

    #[test]
    fn a_frame_has_a_hole_and_a_far_block_a_polygon_of_its_own() {
        let frame = (0..9).filter(|block| *block != 4).map(|block| (block % 3, block / 3));
        let expected = [
            vec![vec![(0, 0), (3, 0), (3, 3), (0, 3)], vec![(1, 1), (1, 2), (2, 2), (2, 1)]],
            vec![vec![(5, 1), (6, 1), (6, 2), (5, 2)]],
        ];
        assert_eq!(outlines(frame.chain([(5, 1)]).collect()), expected);
    }

    /// The corners of grids in mid-zone, across 180 degrees and round the North Pole.
    const PLACES: [(u32, (f64, f64)); 3] =
        [(32619, (400_000.0, 4_750_000.0)), (32760, (819_000.0, 8_118_000.0)), (5041, (1_999_403.0, 1_999_301.0))];

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 45,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..Default::default()
        })]

        #[test]
        fn polygons_are_sound_and_hold_every_depth(
            place in 0..PLACES.len(),
            scattered in prop::collection::vec((0..300u32, 0..250u32, 1..50u32), 1..400),
        ) {
            let (epsg, corner) = PLACES[place];
            let frame = Frame { corner, step: (4.0, 4.0), columns: 300, rows: 300 };
            let runs = scattered.into_iter().map(|(row, west, length)| Run { row, west, east: west + length });
            let footprint = Footprint::new(ProductCrs::from_epsg(epsg).unwrap(), frame, runs.collect());
            let mut transformers = Transformers::default();

            let polygons = polygons(&footprint, 4.0, &[], &mut transformers).unwrap();

            prop_assert!(polygons.iter().all(|polygon| fault(polygon).is_none()));
            let transformer = transformers.between(&footprint.crs.into(), &ProductCrs::WGS84.into()).unwrap();
            for run in &footprint.runs {
                for column in [run.west, run.east - 1] {
                    let centre = Coord::from(transformer.point(footprint.centre(column, run.row)).unwrap());
                    prop_assert_eq!(polygons.iter().filter(|polygon| polygon.contains(&centre)).count(), 1);
                }
            }
        }
    }
}
