//! A fast test of whether soundings and nodes lie in a polygon.
//!
//! Geo's predicates put a point on an edge in both of two neighbouring polygons, or in neither. Here it is in just one.

use geo::Line;

use super::batch::{Batch, Reason};
use super::bounds::Bounds;

/// Points in order. The last joins the first.
pub type Ring = Vec<(f64, f64)>;

/// A shape has about one band for this many edges, which keeps both the index and each search short.
const EDGES_A_BAND: usize = 4;

/// Where an edge crosses a northing.
fn x_at(edge: &Line, y: f64) -> f64 {
    edge.start.x + (y - edge.start.y) / edge.dy() * edge.dx()
}

/// Whether an edge that runs northward touches a rectangle.
fn touches(edge: &Line, bounds: Bounds) -> bool {
    if edge.end.y < bounds.south || edge.start.y > bounds.north {
        return false;
    }
    let from = if edge.start.y < bounds.south { x_at(edge, bounds.south) } else { edge.start.x };
    let to = if edge.end.y > bounds.north { x_at(edge, bounds.north) } else { edge.end.x };
    from.min(to) <= bounds.east && from.max(to) >= bounds.west
}

/// How much of a rectangle lies in a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Overlap {
    None,
    Part,
    Whole,
}

/// An index of the edges of some rings. A point is inside if an odd number of the rings surround it.
#[derive(Clone, Debug)]
pub struct Shape {
    pub bounds: Bounds,
    /// Bands of equal height from south to north, each with the edges that pass through it. Edges run northward.
    bands: Vec<Vec<Line>>,
}

impl Shape {
    /// `None` if the rings have no point, or one that is not finite.
    pub fn new(rings: &[Ring]) -> Option<Self> {
        let points = || rings.iter().flatten().copied();
        let bounds = Bounds::round(points()).filter(|_| points().all(|(x, y)| (x + y).is_finite()))?;

        let mut shape = Self { bounds, bands: vec![Vec::new(); points().count().div_ceil(EDGES_A_BAND)] };
        for ring in rings {
            for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                let edge = if from.1 < to.1 { Line::new(from, to) } else { Line::new(to, from) };
                for band in shape.band(edge.start.y)..=shape.band(edge.end.y) {
                    shape.bands[band].push(edge);
                }
            }
        }
        Some(shape)
    }

    fn band(&self, y: f64) -> usize {
        let share = (y - self.bounds.south) / (self.bounds.north - self.bounds.south);
        ((share * self.bands.len() as f64) as usize).min(self.bands.len() - 1)
    }

    /// A shape owns its west and south edges, so two that share an edge never both hold a point.
    pub fn holds(&self, (x, y): (f64, f64)) -> bool {
        if !self.bounds.contains(x, y) {
            return false;
        }
        let is_crossed = |edge: &&Line| edge.start.y <= y && y < edge.end.y && x_at(edge, y) <= x;
        self.bands[self.band(y)].iter().filter(is_crossed).count() % 2 == 1
    }

    pub fn overlap(&self, bounds: Bounds) -> Overlap {
        if !self.bounds.meets(bounds) {
            return Overlap::None;
        }
        let bands = &self.bands[self.band(bounds.south)..=self.band(bounds.north)];
        if bands.iter().flatten().any(|edge| touches(edge, bounds)) {
            Overlap::Part
        } else if self.holds(bounds.centre()) {
            Overlap::Whole
        } else {
            Overlap::None
        }
    }
}

/// The places where a survey's depths count, in the product's CRS.
#[derive(Clone, Debug, Default)]
pub struct Mask {
    /// Depths must lie in one of these. `None` sets no limit.
    pub area: Option<Vec<Shape>>,
    /// Boxes round stray fixes.
    pub strays: Vec<Bounds>,
}

impl Mask {
    /// Rejects the soundings that do not count.
    pub fn apply(&self, batch: &mut Batch) {
        if self.area.is_some() || !self.strays.is_empty() {
            batch.reject(|batch, index| self.why_not(batch.x[index], batch.y[index]));
        }
    }

    fn why_not(&self, x: f64, y: f64) -> Option<Reason> {
        if self.area.as_ref().is_some_and(|area| !area.iter().any(|shape| shape.holds((x, y)))) {
            return Some(Reason::OutsideArea);
        }
        self.strays.iter().any(|stray| stray.contains(x, y)).then_some(Reason::Stray)
    }

    /// Whether any of a rectangle is within the area.
    pub fn admits(&self, bounds: Bounds) -> bool {
        self.area.as_ref().is_none_or(|area| area.iter().any(|shape| shape.overlap(bounds) != Overlap::None))
    }
}

#[cfg(test)]
mod tests {
    use geo::{Contains, Intersects, Point, Polygon, Rect};

    use super::*;

    /// A right triangle with legs of 10, and a hole from 1 to 3.
    fn triangle() -> Shape {
        let outer = vec![(0.0, 0.0), (10.0, 0.0), (0.0, 10.0)];
        let hole = vec![(1.0, 1.0), (3.0, 1.0), (3.0, 3.0), (1.0, 3.0)];
        Shape::new(&[outer, hole]).unwrap()
    }

    #[test]
    fn holes_are_outside_and_the_west_and_south_edges_inside() {
        for inside in [(5.0, 4.9), (0.0, 5.0), (5.0, 0.0), (3.0, 2.0)] {
            assert!(triangle().holds(inside), "{inside:?}");
        }
        for outside in [(5.0, 5.0), (2.0, 2.0), (-0.1, 5.0), (0.0, 10.0)] {
            assert!(!triangle().holds(outside), "{outside:?}");
        }
    }

    #[test]
    fn a_rectangle_is_in_out_or_across() {
        let overlap = |west, south, east, north| triangle().overlap(Bounds::new(west, south, east, north));
        assert_eq!(overlap(4.0, 1.0, 5.0, 4.0), Overlap::Whole);
        assert_eq!(overlap(4.0, 4.0, 7.0, 7.0), Overlap::Part);
        assert_eq!(overlap(-5.0, -5.0, 20.0, 20.0), Overlap::Part);
        assert_eq!(overlap(6.0, 6.0, 7.0, 7.0), Overlap::None);
        assert_eq!(overlap(1.5, 1.5, 2.5, 2.5), Overlap::None);
    }

    #[test]
    fn the_index_agrees_with_geo() {
        let star = |short: f64, long: f64| -> Ring {
            let corner = |index: u32| {
                let radius = if index.is_multiple_of(2) { long } else { short };
                let angle = f64::from(10 * index + 1).to_radians();
                (radius * angle.cos(), radius * angle.sin())
            };
            (0..36).map(corner).collect()
        };
        let outer = star(30.0, 48.0);
        let hole = star(8.0, 15.0);
        let shape = Shape::new(&[outer.clone(), hole.clone()]).unwrap();
        let polygon = Polygon::new(outer.into(), vec![hole.into()]);

        for x in (-50..50).step_by(2).map(f64::from) {
            for y in (-50..50).step_by(2).map(f64::from) {
                assert_eq!(shape.holds((x, y)), polygon.contains(&Point::new(x, y)), "{x}, {y}");

                let rectangle = Rect::new((x, y), (x + 3.0, y + 2.0));
                let overlap = shape.overlap(Bounds::new(x, y, x + 3.0, y + 2.0));
                assert_eq!(overlap != Overlap::None, polygon.intersects(&rectangle), "{x}, {y}");
                assert_eq!(overlap == Overlap::Whole, polygon.contains(&rectangle), "{x}, {y}");
            }
        }
    }
}
