//! Polygons in the plane, as S-100 Part 7 wants them.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::core::solver::Solver;
use i_overlay::float::overlay::{FloatOverlay, OverlayOptions};

use crate::model::Bounds;

/// No degree of latitude differs from this by more than 0.6 %.
pub const METRES_A_DEGREE: f64 = 111_130.0;

/// Catalogues give degrees to eight decimals, which is a millimetre.
const STEPS_A_DEGREE: f64 = 1e8;

/// Easting or longitude, then northing or latitude.
pub type Point = [f64; 2];

/// Its last point joins its first, and does not repeat it.
pub type Ring = Vec<Point>;

#[derive(Clone, Debug, PartialEq)]
pub struct Polygon {
    /// The outer one, then any holes.
    pub rings: Vec<Ring>,
}

pub fn edges(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(from, to)| [*from, *to])
}

/// Twice the area of a triangle; positive if its corners run anticlockwise.
fn turn([ax, ay]: Point, [bx, by]: Point, [cx, cy]: Point) -> f64 {
    (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
}

/// Positive if the ring runs anticlockwise.
fn signed_area(ring: &[Point]) -> f64 {
    edges(ring).map(|[from, to]| turn(ring[0], from, to)).sum::<f64>() / 2.0
}

fn encloses(ring: &[Point], point: Point) -> bool {
    let passes_east = |[from, to]: &[Point; 2]| {
        (from[1] > point[1]) != (to[1] > point[1]) && (turn(*from, *to, point) > 0.0) == (to[1] > from[1])
    };
    edges(ring).filter(passes_east).count() % 2 == 1
}

/// Whether two edges pass through each other, and do not merely touch.
fn cross([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    turn(a, b, c) * turn(a, b, d) < 0.0 && turn(c, d, a) * turn(c, d, b) < 0.0
}

fn distance_to_edge(point: Point, [from, to]: [Point; 2]) -> f64 {
    let along = [to[0] - from[0], to[1] - from[1]];
    let offset = [point[0] - from[0], point[1] - from[1]];
    let length_squared = (along[0] * along[0] + along[1] * along[1]).max(f64::MIN_POSITIVE);
    let share = ((offset[0] * along[0] + offset[1] * along[1]) / length_squared).clamp(0.0, 1.0);
    (offset[0] - share * along[0]).hypot(offset[1] - share * along[1])
}

impl Polygon {
    pub fn rectangle(bounds: Bounds) -> Self {
        Self { rings: vec![bounds.outline(1).into_iter().map(Point::from).collect()] }
    }

    /// The least convex polygon round some points.
    pub fn hull(mut points: Vec<Point>) -> Self {
        points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        let mut ring: Ring = Vec::new();
        for _side in ["south", "north"] {
            let start = ring.len();
            for &point in &points {
                while matches!(ring[start..], [.., before, last] if turn(before, last, point) <= 0.0) {
                    ring.pop();
                }
                ring.push(point);
            }
            ring.pop();
            points.reverse();
        }
        Self { rings: vec![ring] }
    }

    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.rings.iter().flatten().copied()
    }

    fn edges(&self) -> impl Iterator<Item = [Point; 2]> {
        self.rings.iter().flat_map(|ring| edges(ring))
    }

    fn map(&self, place: impl Fn(Point) -> Point) -> Self {
        Self { rings: self.rings.iter().map(|ring| ring.iter().copied().map(&place).collect()).collect() }
    }

    /// One in degrees as metres, true near a latitude.
    pub fn in_metres(&self, latitude: f64) -> Self {
        self.map(|point| in_metres(point, latitude))
    }

    pub fn area(&self) -> f64 {
        let mut areas = self.rings.iter().map(|ring| signed_area(ring).abs());
        areas.next().unwrap_or(0.0) - areas.sum::<f64>()
    }

    /// The width of a long strip with its area and perimeter.
    pub fn thickness(&self) -> f64 {
        let perimeter: f64 = self.edges().map(|[from, to]| (to[0] - from[0]).hypot(to[1] - from[1])).sum();
        2.0 * self.area() / perimeter
    }

    pub fn contains(&self, point: Point) -> bool {
        self.rings.iter().filter(|ring| encloses(ring, point)).count() % 2 == 1
    }

    pub fn distance_to_outline(&self, point: Point) -> f64 {
        self.edges().map(|edge| distance_to_edge(point, edge)).fold(f64::INFINITY, f64::min)
    }

    /// The same with the outer ring clockwise and the holes anticlockwise (Part 7, level 2a).
    pub fn clockwise(&self) -> Self {
        let mut turned = self.clone();
        for (index, ring) in turned.rings.iter_mut().enumerate() {
            if (signed_area(ring) > 0.0) == (index == 0) {
                ring[1..].reverse();
            }
        }
        turned
    }

    /// Why it bounds no area, if it does not.
    pub fn fault(&self) -> Option<&'static str> {
        let (outer, holes) = self.rings.split_first()?;
        let is_within = |hole: &Ring, ring: &Ring| hole.iter().filter(|point| encloses(ring, **point)).count();
        let is_nested = |hole: &Ring| holes.iter().any(|other| other != hole && is_within(hole, other) == hole.len());

        if self.has_crossing() || self.rings.iter().any(|ring| returns_to_a_point(ring)) {
            Some("rings that cross themselves or each other")
        } else if self.rings.iter().any(|ring| ring.len() < 3 || signed_area(ring) == 0.0) {
            Some("a ring round no area")
        } else if holes.iter().any(|hole| is_within(hole, outer) == 0 || is_nested(hole)) {
            Some("a hole that is not within the polygon")
        } else {
            None
        }
    }

    fn has_crossing(&self) -> bool {
        let eastward = |[from, to]: [Point; 2]| if from[0] <= to[0] { [from, to] } else { [to, from] };
        let mut edges: Vec<[Point; 2]> = self.edges().map(eastward).collect();
        edges.sort_by(|a, b| a[0][0].total_cmp(&b[0][0]));

        edges.iter().enumerate().any(|(index, edge)| {
            let mut abreast = edges[index + 1..].iter().take_while(|other| other[0][0] <= edge[1][0]);
            abreast.any(|other| cross(*edge, *other))
        })
    }

    pub fn intersection(&self, other: &Self) -> Vec<Self> {
        let options = OverlayOptions::<f64, i64>::ogc();
        let mut overlay =
            FloatOverlay::from_subj_and_clip_custom(&self.rings, &other.rings, options, Solver::default());
        overlay.overlay(OverlayRule::Intersect, FillRule::EvenOdd).into_iter().map(|rings| Self { rings }).collect()
    }

    /// One in degrees as a catalogue can hold it: rounded, and in parts where it crosses 180° or holds a pole.
    pub fn on_the_map(&self) -> Vec<Self> {
        const HALF_TURN: f64 = 180.0 * STEPS_A_DEGREE;

        // Whole numbers stay exact when they are moved round the Earth, so parts that abut leave no crack.
        let mut whole = self.map(|point| point.map(|degrees| (degrees * STEPS_A_DEGREE).round()));
        whole.rings.iter_mut().for_each(Vec::dedup);
        let unwound = Self { rings: whole.rings.iter().map(|ring| unwound(ring, HALF_TURN)).collect() };

        let parts = if unwound.points().all(|point| point[0].abs() <= HALF_TURN) && unwound == whole {
            vec![whole]
        } else {
            let moved = |turns: f64| unwound.map(|[x, y]| [x + turns * 2.0 * HALF_TURN, y]).rings;
            let copies = Self { rings: [-1.0, 0.0, 1.0].into_iter().flat_map(moved).collect() };
            copies.intersection(&Self::rectangle(Bounds::new(-HALF_TURN, -HALF_TURN, HALF_TURN, HALF_TURN)))
        };
        parts.iter().map(|part| part.map(|point| point.map(|steps| steps.round() / STEPS_A_DEGREE))).collect()
    }
}

/// A point in degrees as metres, true near a latitude.
pub fn in_metres([x, y]: Point, latitude: f64) -> Point {
    [x * METRES_A_DEGREE * latitude.to_radians().cos(), y * METRES_A_DEGREE]
}

fn returns_to_a_point(ring: &[Point]) -> bool {
    let mut corners: Vec<Point> = edges(ring).filter(|[from, to]| from != to).map(|[from, _]| from).collect();
    corners.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    corners.windows(2).any(|pair| pair[0] == pair[1])
}

/// A ring whose longitudes never jump. One that goes round a pole is closed by way of that pole.
fn unwound(ring: &[Point], half_turn: f64) -> Ring {
    let mut points: Ring = ring.first().copied().into_iter().collect();
    let mut shift = 0.0;
    for [from, to] in edges(ring) {
        // An edge from one side of the map to the other, as along a pole, is meant to be that long.
        let step = to[0] - from[0];
        if step.abs() > half_turn && step.abs() != 2.0 * half_turn {
            shift -= step.signum() * 2.0 * half_turn;
        }
        points.push([to[0] + shift, to[1]]);
    }

    if shift == 0.0 {
        points.pop();
    } else {
        let [longitude, latitude] = ring[0];
        let pole = latitude.signum() * half_turn / 2.0;
        points.extend([[longitude + shift, pole], [longitude, pole]]);
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    fn polygon(ring: &[Point]) -> Polygon {
        Polygon { rings: vec![ring.into()] }
    }

    #[test]
    fn the_example_of_s98_appendix_f_is_clockwise() {
        let example = polygon(&[[-63.68, 44.47], [-63.68, 44.74], [-63.42, 44.74], [-63.42, 44.47]]);
        let mut reversed = example.clone();
        reversed.rings[0][1..].reverse();
        assert_eq!(example.clockwise(), example);
        assert_eq!(reversed.clockwise(), example);
    }

    #[test]
    fn a_box_across_180_degrees_is_two() {
        let parts = polygon(&[[179.0, 0.0], [-178.0, 0.0], [-178.0, 1.0], [179.0, 1.0]]).on_the_map();
        let mut areas: Vec<f64> = parts.iter().map(Polygon::area).collect();
        areas.sort_by(f64::total_cmp);
        assert_eq!(areas, [1.0, 2.0]);
        assert!(parts.iter().flat_map(Polygon::points).all(|point| point[0].abs() <= 180.0));
    }

    #[test]
    fn a_ring_round_the_pole_is_a_band_of_the_map() {
        let parts = polygon(&[[10.0, 88.0], [100.0, 88.0], [-170.0, 88.0], [-80.0, 88.0]]).on_the_map();
        assert_eq!(parts.iter().map(Polygon::area).collect::<Vec<_>>(), [720.0]);
        assert_eq!(parts[0].on_the_map(), parts);
    }

    #[test]
    fn faults() {
        let square = |west: f64, side: f64| Polygon::rectangle(Bounds::new(west, west, west + side, west + side));
        let with_holes = |holes: &[Polygon]| Polygon {
            rings: [square(0.0, 9.0)].iter().chain(holes).map(|part| part.rings[0].clone()).collect(),
        };
        assert_eq!(with_holes(&[square(1.0, 1.0), square(3.0, 1.0)]).fault(), None);

        let faulty = [
            with_holes(&[square(20.0, 1.0)]),
            with_holes(&[square(8.0, 2.0)]),
            with_holes(&[square(1.0, 5.0), square(2.0, 1.0)]),
            polygon(&[[0.0, 0.0], [2.0, 1.0], [2.0, 0.0], [0.0, 2.0]]),
            polygon(&[[0.0, 0.0], [1.0, 1.0], [3.0, 3.0], [3.0, -1.0], [1.0, 1.0], [0.0, 2.0]]),
            polygon(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]),
        ];
        for polygon in faulty {
            assert!(polygon.fault().is_some(), "{polygon:?}");
        }
    }
}
