//! What S-100 Part 7 asks of polygons, beyond what the `geo` crate does.

use geo::convex_hull::graham_hull;
use geo::coordinate_position::{CoordPos, coord_pos_relative_to_ring};
use geo::line_intersection::line_intersection;
use geo::{Area, Coord, CoordsIter, Euclidean, Length, Line, LineString, LinesIter, MapCoords, Polygon};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::core::solver::Solver;
use i_overlay::float::overlay::{FloatOverlay, OverlayOptions};

use crate::model::Bounds;

/// No degree of latitude differs from this by more than 0.6 %.
pub const METRES_A_DEGREE: f64 = 111_130.0;

/// Catalogues give degrees to eight decimals, which is a millimetre.
const STEPS_A_DEGREE: f64 = 1e8;

/// 180 degrees, in those steps.
const HALF_TURN: f64 = 180.0 * STEPS_A_DEGREE;

/// The ring through some corners. The first corner is repeated at the end.
pub fn ring(corners: impl IntoIterator<Item = impl Into<Coord>>) -> LineString {
    let mut points: Vec<Coord> = corners.into_iter().map(Into::into).collect();
    points.extend(points.first().copied());
    LineString::new(points)
}

/// A ring's points, without the last one, which repeats the first.
fn corners(ring: &LineString) -> impl Iterator<Item = Coord> {
    ring.lines().map(|edge| edge.start)
}

/// The first ring is the outer one, and the others are holes.
pub fn from_rings(rings: impl IntoIterator<Item = LineString>) -> Polygon {
    let mut rings = rings.into_iter();
    let outer = rings.next().unwrap_or_else(LineString::empty);
    Polygon::new(outer, rings.collect())
}

/// The outer ring, then the holes.
pub fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    std::iter::once(polygon.exterior()).chain(polygon.interiors())
}

/// Starts at the south-west corner, unlike geo's `Rect::to_polygon`.
pub fn rectangle(bounds: Bounds) -> Polygon {
    from_rings([ring(bounds.outline(1))])
}

/// Graham's method starts at the westernmost point, and leaves out points along a straight edge.
pub fn convex_hull(mut points: Vec<Coord>) -> Polygon {
    from_rings([graham_hull(&mut points, false)])
}

/// The box round all the rings. It includes any hole that lies outside a faulty polygon.
pub fn bounds(polygon: &Polygon) -> Option<Bounds> {
    Bounds::round(polygon.coords_iter().map(Into::into))
}

/// Turns degrees into metres, at a scale that is true near a latitude.
pub fn in_metres(point: Coord, latitude: f64) -> Coord {
    Coord { x: point.x * METRES_A_DEGREE * latitude.to_radians().cos(), y: point.y * METRES_A_DEGREE }
}

/// For a polygon in degrees, the width in metres of a long strip with the same area and perimeter.
pub fn thickness(polygon: &Polygon) -> f64 {
    let latitude = polygon.exterior()[0].y;
    let metric = polygon.map_coords(|point| in_metres(point, latitude));
    let perimeter: f64 = metric.lines_iter().map(|edge| Euclidean.length(&edge)).sum();
    2.0 * metric.unsigned_area() / perimeter
}

/// Positive if the ring runs anticlockwise.
fn signed_area(ring: &LineString) -> f64 {
    from_rings([ring.clone()]).signed_area()
}

/// The polygon with its outer ring clockwise and its holes anticlockwise (Part 7, level 2a).
///
/// The area gives the direction. Geo's `Orient` looks at one corner, and fails if that is the tip of a spike.
pub fn clockwise(polygon: &Polygon) -> Polygon {
    from_rings(rings(polygon).enumerate().map(|(index, ring)| {
        let is_outer = index == 0;
        let is_anticlockwise = signed_area(ring) > 0.0;
        if is_anticlockwise == is_outer { ring.coords().rev().copied().collect() } else { ring.clone() }
    }))
}

/// Why a polygon bounds no area, if it does not. Geo's `Validation` would also refuse rings that only touch.
pub fn fault(polygon: &Polygon) -> Option<&'static str> {
    if has_crossing(polygon) || rings(polygon).any(repeats_a_corner) {
        Some("rings that cross themselves or each other")
    } else if rings(polygon).any(|ring| signed_area(ring) == 0.0) {
        Some("a ring round no area")
    } else if polygon.interiors().iter().any(|hole| is_misplaced(hole, polygon)) {
        Some("a hole that is not within the polygon")
    } else {
        None
    }
}

/// Whether two edges pass through each other. Geo's sweep recurses for each edge, so it could overflow the stack.
fn has_crossing(polygon: &Polygon) -> bool {
    let west = |edge: &Line| edge.start.x.min(edge.end.x);
    let east = |edge: &Line| edge.start.x.max(edge.end.x);
    let mut edges: Vec<Line> = polygon.lines_iter().collect();
    edges.sort_by(|a, b| west(a).total_cmp(&west(b)));

    edges.iter().enumerate().any(|(index, edge)| {
        let nearby = edges[index + 1..].iter().take_while(|other| west(other) <= east(edge));
        nearby.filter_map(|other| line_intersection(*edge, *other)).any(|found| found.is_proper())
    })
}

fn repeats_a_corner(ring: &LineString) -> bool {
    let mut corners: Vec<Coord> = ring.lines().filter(|edge| edge.start != edge.end).map(|edge| edge.start).collect();
    corners.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    corners.windows(2).any(|pair| pair[0] == pair[1])
}

/// Whether a hole lies outside the outer ring, or inside another hole.
fn is_misplaced(hole: &LineString, polygon: &Polygon) -> bool {
    let has_corner = |position: CoordPos, ring: &LineString| {
        corners(hole).any(|corner| coord_pos_relative_to_ring(corner, ring) == position)
    };
    let is_nested = polygon.interiors().iter().any(|other| other != hole && !has_corner(CoordPos::Outside, other));
    is_nested || !has_corner(CoordPos::Inside, polygon.exterior())
}

/// Geo's `BooleanOps` rounds positions to 32 bits, which is too coarse for a catalogue. This keeps 64 bits.
pub fn intersection(subject: &Polygon, clip: &Polygon) -> Vec<Polygon> {
    let paths = |polygon: &Polygon| -> Vec<Vec<[f64; 2]>> {
        rings(polygon).map(|ring| corners(ring).map(Into::into).collect()).collect()
    };
    let options = OverlayOptions::<f64, i64>::ogc();
    let mut overlay =
        FloatOverlay::from_subj_and_clip_custom(&paths(subject), &paths(clip), options, Solver::default());
    let parts = overlay.overlay(OverlayRule::Intersect, FillRule::EvenOdd);
    parts.into_iter().map(|part| from_rings(part.into_iter().map(ring))).collect()
}

/// A polygon in degrees as a catalogue can hold it: rounded, and in parts where it crosses 180° or holds a pole.
pub fn on_the_map(polygon: &Polygon) -> Vec<Polygon> {
    // Whole numbers stay exact when they are moved round the Earth, so parts that abut leave no crack.
    let in_steps = from_rings(rings(polygon).map(rounded_to_steps));
    let continuous = from_rings(rings(&in_steps).map(without_jumps));
    let fits = continuous == in_steps && in_steps.coords_iter().all(|point| point.x.abs() <= HALF_TURN);
    let parts = if fits { vec![in_steps] } else { cut_at_180(&continuous) };

    let in_degrees = |point: Coord| Coord { x: point.x.round(), y: point.y.round() } / STEPS_A_DEGREE;
    parts.iter().map(|part| part.map_coords(in_degrees)).collect()
}

fn rounded_to_steps(degrees: &LineString) -> LineString {
    let in_steps = |point: Coord| [point.x, point.y].map(|value| (value * STEPS_A_DEGREE).round());
    let mut points: Vec<[f64; 2]> = corners(degrees).map(in_steps).collect();
    points.dedup();
    ring(points)
}

/// A ring in steps whose longitudes never jump. One that goes round a pole is closed by way of that pole.
fn without_jumps(steps: &LineString) -> LineString {
    let mut points: Vec<Coord> = corners(steps).take(1).collect();
    let mut shift = 0.0;
    for edge in steps.lines() {
        // An edge from one side of the map to the other, as along a pole, is meant to be that long.
        let width = edge.dx().abs();
        if width > HALF_TURN && width != 2.0 * HALF_TURN {
            shift -= edge.dx().signum() * 2.0 * HALF_TURN;
        }
        points.push(Coord { x: edge.end.x + shift, ..edge.end });
    }

    if shift == 0.0 {
        points.pop();
    } else {
        let first = steps[0];
        let pole = first.y.signum() * HALF_TURN / 2.0;
        points.extend([Coord { x: first.x + shift, y: pole }, Coord { x: first.x, y: pole }]);
    }
    ring(points)
}

/// Lays three copies of a polygon in steps side by side, 360° apart, and keeps what lies between 180° W and 180° E.
fn cut_at_180(polygon: &Polygon) -> Vec<Polygon> {
    let mut copies = Vec::new();
    for shift in [-2.0 * HALF_TURN, 0.0, 2.0 * HALF_TURN] {
        copies.extend(rings(polygon).map(|ring| ring.map_coords(|point| Coord { x: point.x + shift, ..point })));
    }
    // The overlay fills by the even-odd rule, so it does not matter which rings are called holes.
    let world = rectangle(Bounds::new(-HALF_TURN, -HALF_TURN, HALF_TURN, HALF_TURN));
    intersection(&from_rings(copies), &world)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn polygon(corners: &[[f64; 2]]) -> Polygon {
        from_rings([ring(corners.iter().copied())])
    }

    #[test]
    fn the_example_of_s98_appendix_f_is_clockwise() {
        let example = polygon(&[[-63.68, 44.47], [-63.68, 44.74], [-63.42, 44.74], [-63.42, 44.47]]);
        let reversed = polygon(&[[-63.68, 44.47], [-63.42, 44.47], [-63.42, 44.74], [-63.68, 44.74]]);
        assert_eq!(clockwise(&example), example);
        assert_eq!(clockwise(&reversed), example);
    }

    #[test]
    fn a_box_across_180_degrees_is_two() {
        let parts = on_the_map(&polygon(&[[179.0, 0.0], [-178.0, 0.0], [-178.0, 1.0], [179.0, 1.0]]));
        let mut areas: Vec<f64> = parts.iter().map(Polygon::unsigned_area).collect();
        areas.sort_by(f64::total_cmp);
        assert_eq!(areas, [1.0, 2.0]);
        assert!(parts.iter().flat_map(Polygon::coords_iter).all(|point| point.x.abs() <= 180.0));
    }

    #[test]
    fn a_ring_round_the_pole_is_a_band_of_the_map() {
        let parts = on_the_map(&polygon(&[[10.0, 88.0], [100.0, 88.0], [-170.0, 88.0], [-80.0, 88.0]]));
        assert_eq!(parts.iter().map(Polygon::unsigned_area).collect::<Vec<_>>(), [720.0]);
        assert_eq!(on_the_map(&parts[0]), parts);
    }

    #[test]
    fn faults() {
        let square = |west: f64, side: f64| ring(Bounds::new(west, west, west + side, west + side).outline(1));
        let with_holes = |holes: &[LineString]| Polygon::new(square(0.0, 9.0), holes.into());
        assert_eq!(fault(&with_holes(&[square(1.0, 1.0), square(3.0, 1.0)])), None);

        let faulty = [
            with_holes(&[square(20.0, 1.0)]),
            with_holes(&[square(8.0, 2.0)]),
            with_holes(&[square(1.0, 5.0), square(2.0, 1.0)]),
            polygon(&[[0.0, 0.0], [2.0, 1.0], [2.0, 0.0], [0.0, 2.0]]),
            polygon(&[[0.0, 0.0], [1.0, 1.0], [3.0, 3.0], [3.0, -1.0], [1.0, 1.0], [0.0, 2.0]]),
            polygon(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]),
        ];
        for polygon in faulty {
            assert!(fault(&polygon).is_some(), "{polygon:?}");
        }
    }
}
