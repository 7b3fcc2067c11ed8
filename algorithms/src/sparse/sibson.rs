//! Sibson's weights of a point among the sites of a Delaunay triangulation.

use spade::handles::{DirectedEdgeHandle, FixedVertexHandle};
use spade::{DelaunayTriangulation, HasPosition, Point2, PositionInTriangulation, Triangulation};

use super::site::{Point, Site};

/// The limit on recursion from triangle to triangle, which bounds the stack.
const MAX_RECURSION: u32 = 500;

/// Tolerances for rounding: a weight may be this far below zero, and the sites' weighted mean position may be a
/// nanometre from the point.
const LEAST_WEIGHT: f64 = -1e-12;
const SQUARED_MISS: f64 = 1e-18;

/// A site's number and its weight.
pub type Weights = Vec<(FixedVertexHandle, f64)>;

type Edge<'a> = DirectedEdgeHandle<'a, Site, (), (), ()>;

impl HasPosition for Site {
    type Scalar = f64;

    #[inline(always)]
    fn position(&self) -> Point2<f64> {
        self.at.into()
    }
}

/// The circle through a triangle's corners.
#[derive(Clone, Copy)]
struct Circle {
    centre: Point,
    squared_radius: f64,
}

/// The parts of some areas that are due to the two ends of an edge.
#[derive(Clone, Copy, Default)]
struct EndAreas {
    from: f64,
    to: f64,
}

pub struct Mesh {
    triangles: DelaunayTriangulation<Site>,
    /// The circumcircle of each face. The outer face has a circle that holds no point.
    circles: Vec<Circle>,
}

fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

fn subtract(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

fn square(a: Point) -> f64 {
    a[0] * a[0] + a[1] * a[1]
}

/// The centre of the circle through zero and two points.
fn circumcentre(a: Point, b: Point) -> Point {
    let scale = 0.5 / cross(a, b);
    [(square(a) * b[1] - square(b) * a[1]) * scale, (square(b) * a[0] - square(a) * b[0]) * scale]
}

impl Mesh {
    pub fn new(sites: impl Iterator<Item = Site>) -> Self {
        let sites = sites.map(|site| Site { at: spade::mitigate_underflow(site.position()).into(), ..site });
        let triangles = DelaunayTriangulation::<Site>::bulk_load(sites.collect()).unwrap_or_default();
        let mut circles = vec![Circle { centre: [0.0; 2], squared_radius: -1.0 }; triangles.num_all_faces()];
        for face in triangles.inner_faces() {
            let [a, b, c] = face.vertices().map(|vertex| vertex.data().at);
            let centre = circumcentre(subtract(b, a), subtract(c, a));
            circles[face.fix().index()] =
                Circle { centre: [a[0] + centre[0], a[1] + centre[1]], squared_radius: square(centre) };
        }
        Self { triangles, circles }
    }

    pub fn site(&self, number: FixedVertexHandle) -> Site {
        *self.triangles.vertex(number).data()
    }

    /// Computes the weights at a point. `weights` is left empty if the point is outside the hull.
    pub fn weigh(&self, at: Point, weights: &mut Weights) {
        if self.weigh_quickly(at, weights).is_none() {
            self.triangles.natural_neighbor().get_weights(at.into(), weights);
        }
    }

    /// Computes the weights with ordinary floating-point arithmetic. Returns `None` if they fail the check that the
    /// sites' weighted mean position is the point itself.
    fn weigh_quickly(&self, at: Point, weights: &mut Weights) -> Option<()> {
        weights.clear();
        let PositionInTriangulation::OnFace(face) = self.triangles.locate(at.into()) else { return None };
        let centre = subtract(self.circles[face.index()].centre, at);
        let edges = self.triangles.face(face).adjacent_edges();
        let mut ends = [EndAreas::default(); 3];
        for (ends, edge) in ends.iter_mut().zip(edges) {
            *ends = self.take_beyond(edge, at, centre, MAX_RECURSION, weights)?;
        }
        weights.extend((0..3).map(|side| (edges[side].from().fix(), ends[side].from + ends[(side + 2) % 3].to)));
        let share = 1.0 / weights.iter().map(|(_, area)| area).sum::<f64>();
        let mut mean = [0.0; 2];
        let mut are_positive = true;
        for (number, weight) in weights {
            let offset = subtract(self.site(*number).at, at);
            *weight *= share;
            mean = [mean[0] + *weight * offset[0], mean[1] + *weight * offset[1]];
            are_positive &= *weight > LEAST_WEIGHT;
        }
        (are_positive && square(mean) < SQUARED_MISS).then_some(())
    }

    /// Sums the areas that the Voronoi cell of `at` takes from the sites beyond `edge`, by the shoelace formula about
    /// `at`. The edge belongs to a triangle whose circumcircle holds `at`. Returns the parts that are due to the edge's
    /// own two ends.
    fn take_beyond(&self, edge: Edge, at: Point, centre: Point, room: u32, areas: &mut Weights) -> Option<EndAreas> {
        let back = edge.rev();
        let circle = self.circles[back.face().fix().index()];
        let beyond = subtract(circle.centre, at);
        if square(beyond) < circle.squared_radius {
            let border = cross(beyond, centre);
            let room = room.checked_sub(1)?;
            let first = self.take_beyond(back.next(), at, beyond, room, areas)?;
            let second = self.take_beyond(back.prev(), at, beyond, room, areas)?;
            areas.push((back.prev().from().fix(), first.to + second.from));
            return Some(EndAreas { from: first.from + border, to: second.to - border });
        }
        // A corner of the point's own Voronoi cell, whose sides pass through the points half way to each end.
        let [from, to] = edge.vertices().map(|end| subtract(end.data().at, at));
        let corner = circumcentre(from, to);
        let border = cross(corner, centre);
        Some(EndAreas { from: border + 0.5 * cross(from, corner), to: 0.5 * cross(corner, to) - border })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_weights_are_spades() {
        // Wavering lines, and a lattice on which four sites share every circle.
        for waver in [0.3, 0.0] {
            let place = |n: u32| {
                [f64::from(n % 40) + waver * f64::from(n * n).sin(), f64::from(n / 40 * 9) + waver * f64::from(n).cos()]
            };
            let mesh = Mesh::new((0..200).map(|n| Site { at: place(n), depth: 0.0, tvu: 0.0, scatter: 0.0 }));
            let mut quick = Vec::new();
            let mut exact = Vec::new();
            for at in (0..500).map(|n| [2.01 + f64::from(n) * 0.0703, 2.013 + f64::from(n * 37 % 500) * 0.0607]) {
                mesh.weigh_quickly(at, &mut quick).unwrap();
                mesh.triangles.natural_neighbor().get_weights(at.into(), &mut exact);
                for (site, weight) in &exact {
                    let found = quick.iter().find(|(other, _)| other == site).map_or(0.0, |(_, weight)| *weight);
                    assert!((found - weight).abs() < 1e-9, "{at:?}");
                }
            }
        }
    }
}
