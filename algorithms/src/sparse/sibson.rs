//! Sibson's weights of a point among the sites of a Delaunay triangulation.

use spade::handles::{DirectedEdgeHandle, FixedVertexHandle};
use spade::{DelaunayTriangulation, HasPosition, Point2, PositionInTriangulation, Triangulation};

use super::Site;

/// The most triangles that are followed one behind another, which bounds the stack.
const DEEPEST: u32 = 500;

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

pub struct Mesh {
    triangles: DelaunayTriangulation<Site>,
    /// Each face's circumcentre and squared radius. The outer face's holds no point.
    circles: Vec<([f64; 2], f64)>,
}

fn cross(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

fn less(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] - b[0], a[1] - b[1]]
}

fn square(a: [f64; 2]) -> f64 {
    a[0] * a[0] + a[1] * a[1]
}

/// The centre of the circle through zero and two points.
fn circumcentre(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    let scale = 0.5 / cross(a, b);
    [(square(a) * b[1] - square(b) * a[1]) * scale, (square(b) * a[0] - square(a) * b[0]) * scale]
}

impl Mesh {
    pub fn new(sites: impl Iterator<Item = Site>) -> Self {
        let sites = sites.map(|site| Site { at: spade::mitigate_underflow(site.position()).into(), ..site });
        let triangles = DelaunayTriangulation::<Site>::bulk_load(sites.collect()).unwrap_or_default();
        let mut circles = vec![([0.0; 2], -1.0); triangles.num_all_faces()];
        for face in triangles.inner_faces() {
            let [a, b, c] = face.vertices().map(|vertex| vertex.data().at);
            let centre = circumcentre(less(b, a), less(c, a));
            circles[face.fix().index()] = ([a[0] + centre[0], a[1] + centre[1]], square(centre));
        }
        Self { triangles, circles }
    }

    pub fn site(&self, number: FixedVertexHandle) -> Site {
        *self.triangles.vertex(number).data()
    }

    /// Leaves no weight for a point outside the hull.
    pub fn weigh(&self, at: [f64; 2], weights: &mut Weights) {
        if self.weigh_quickly(at, weights).is_none() {
            self.triangles.natural_neighbor().get_weights(at.into(), weights);
        }
    }

    /// With ordinary arithmetic, and `None` where that is not enough: true weights put the sites' mean on the point.
    fn weigh_quickly(&self, at: [f64; 2], weights: &mut Weights) -> Option<()> {
        weights.clear();
        let PositionInTriangulation::OnFace(face) = self.triangles.locate(at.into()) else { return None };
        let (centre, edges) = (less(self.circles[face.index()].0, at), self.triangles.face(face).adjacent_edges());
        let mut ends = [(0.0, 0.0); 3];
        for (ends, edge) in ends.iter_mut().zip(edges) {
            *ends = self.take_beyond(edge, at, centre, DEEPEST, weights)?;
        }
        weights.extend((0..3).map(|side| (edges[side].from().fix(), ends[side].0 + ends[(side + 2) % 3].1)));
        let share = 1.0 / weights.iter().map(|(_, area)| area).sum::<f64>();
        let (mut mean, mut sound) = ([0.0; 2], true);
        for (number, weight) in weights {
            let offset = less(self.site(*number).at, at);
            *weight *= share;
            (mean, sound) = ([mean[0] + *weight * offset[0], mean[1] + *weight * offset[1]], sound && *weight > -1e-12);
        }
        (sound && square(mean) < 1e-18).then_some(())
    }

    /// Sums, by the shoelace formula about `at`, the borders of the areas that it takes from the sites beyond an
    /// edge of a triangle whose circle holds it. Gives the parts that are due to the edge's own two ends.
    fn take_beyond(
        &self,
        edge: Edge,
        at: [f64; 2],
        centre: [f64; 2],
        room: u32,
        areas: &mut Weights,
    ) -> Option<(f64, f64)> {
        let back = edge.rev();
        let (beyond, radius) = self.circles[back.face().fix().index()];
        let beyond = less(beyond, at);
        if square(beyond) < radius {
            let (border, room) = (cross(beyond, centre), room.checked_sub(1)?);
            let (from, first) = self.take_beyond(back.next(), at, beyond, room, areas)?;
            let (second, to) = self.take_beyond(back.prev(), at, beyond, room, areas)?;
            areas.push((back.prev().from().fix(), first + second));
            return Some((from + border, to - border));
        }
        // A corner of the point's own Voronoi cell, whose sides pass through the points half way to each end.
        let [from, to] = edge.vertices().map(|end| less(end.data().at, at));
        let corner = circumcentre(from, to);
        let border = cross(corner, centre);
        Some((border + 0.5 * cross(from, corner), 0.5 * cross(corner, to) - border))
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
            let mesh = Mesh::new((0..200).map(|n| Site { at: place(n), depth: 0.0, tvu: 0.0 }));
            let (mut quick, mut exact) = (Vec::new(), Vec::new());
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
