//! The shapes that hazards are built of, and where a ray meets them. The axes are east, north and down.

use glam::{DMat3, DVec3};

/// A beam is hit by a rod within this share of its range: a quarter of the footprint of a beam of one degree.
const GRAZING: f64 = 0.0044;

#[derive(Clone, Copy)]
pub struct Ray {
    pub origin: DVec3,
    /// Of length one.
    pub direction: DVec3,
}

impl Ray {
    pub fn at(&self, range: f64) -> DVec3 {
        self.origin + self.direction * range
    }
}

/// The place and size of a block or an ellipsoid.
#[derive(Clone, Copy)]
pub struct Frame {
    pub centre: DVec3,
    /// Half its length, width and height.
    pub half: DVec3,
    /// From its own axes to east, north and down.
    pub rotation: DMat3,
}

impl Frame {
    /// The ray in axes that make the solid a cube or a sphere of radius one. Ranges stay as they are.
    fn local(&self, ray: &Ray) -> Ray {
        let inverse = self.rotation.transpose();
        Ray { origin: inverse * (ray.origin - self.centre) / self.half, direction: inverse * ray.direction / self.half }
    }
}

#[derive(Clone, Copy)]
pub enum Solid {
    Block(Frame),
    Ellipsoid(Frame),
    /// A pile, a pipe, a rope or a length of chain, with round ends.
    Rod {
        from: DVec3,
        to: DVec3,
        radius: f64,
    },
}

impl Solid {
    /// The range at which a ray enters it.
    pub fn range(&self, ray: &Ray) -> Option<f64> {
        let range = match *self {
            Self::Block(frame) => range_to_cube(&frame.local(ray)),
            Self::Ellipsoid(frame) => range_to_sphere(&frame.local(ray)),
            Self::Rod { from, to, radius } => range_to_rod(ray, from, to, radius + GRAZING * ray.origin.distance(from)),
        };
        range.filter(|range| *range > 0.0)
    }

    /// Its shoalest point.
    pub fn top(&self) -> DVec3 {
        match *self {
            Self::Block(frame) | Self::Ellipsoid(frame) => frame.centre - DVec3::Z * frame.half.z,
            Self::Rod { from, to, radius } => (if from.z < to.z { from } else { to }) - DVec3::Z * radius,
        }
    }

    /// How far it reaches in plan from a point.
    pub fn reach_from(&self, point: DVec3) -> f64 {
        let distance = |other: DVec3| (other - point).truncate().length();
        match *self {
            Self::Block(frame) | Self::Ellipsoid(frame) => distance(frame.centre) + frame.half.truncate().length(),
            Self::Rod { from, to, radius } => distance(from).max(distance(to)) + radius,
        }
    }
}

fn range_to_cube(ray: &Ray) -> Option<f64> {
    let one = (-DVec3::ONE - ray.origin) / ray.direction;
    let other = (DVec3::ONE - ray.origin) / ray.direction;
    let entry = one.min(other).max_element();
    let exit = one.max(other).min_element();
    (entry <= exit).then_some(entry)
}

/// The nearer range at which a ray is one unit from the origin.
fn range_to_sphere(ray: &Ray) -> Option<f64> {
    let square = ray.direction.length_squared();
    let toward = ray.origin.dot(ray.direction);
    let discriminant = toward * toward - square * (ray.origin.length_squared() - 1.0);
    (discriminant >= 0.0 && square > 0.0).then(|| (-toward - discriminant.sqrt()) / square)
}

fn range_to_rod(ray: &Ray, from: DVec3, to: DVec3, radius: f64) -> Option<f64> {
    let axis = (to - from).normalize();
    // Seen along its axis, the side of a rod is a circle.
    let across = Ray {
        origin: (ray.origin - from).reject_from_normalized(axis) / radius,
        direction: ray.direction.reject_from_normalized(axis) / radius,
    };
    let is_between_ends = |range: &f64| (0.0..=from.distance(to)).contains(&(ray.at(*range) - from).dot(axis));
    let side = range_to_sphere(&across).filter(is_between_ends);
    let end =
        |end: DVec3| range_to_sphere(&Ray { origin: (ray.origin - end) / radius, direction: ray.direction / radius });
    [side, end(from), end(to)].into_iter().flatten().reduce(f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rays_enter_solids_at_the_ranges_worked_by_hand() {
        // A 3-4-5 triangle: at a range of 10 the ray is 6 m east and 8 m down.
        let ray = Ray { origin: DVec3::ZERO, direction: DVec3::new(0.6, 0.0, 0.8) };
        let frame = |centre: DVec3, half: f64| Frame { centre, half: DVec3::splat(half), rotation: DMat3::IDENTITY };
        let is_near = |range: Option<f64>, expected: f64| (range.unwrap() - expected).abs() < 1e-9;

        assert!(is_near(Solid::Block(frame(DVec3::new(7.0, 0.0, 8.5), 1.0)).range(&ray), 10.0));
        assert!(is_near(Solid::Ellipsoid(frame(DVec3::new(6.0, 0.0, 8.0), 2.0)).range(&ray), 8.0));
        assert!(is_near(range_to_rod(&ray, DVec3::new(6.5, 0.0, 5.0), DVec3::new(6.5, 0.0, 12.0), 0.5), 10.0));
        assert!(range_to_rod(&ray, DVec3::new(6.5, 0.0, 11.0), DVec3::new(6.5, 0.0, 12.0), 0.5).is_none());
        assert!(Solid::Block(frame(DVec3::new(7.0, 3.0, 8.5), 1.0)).range(&ray).is_none());
    }
}
