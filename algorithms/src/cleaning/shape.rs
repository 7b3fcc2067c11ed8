//! The size and shape of some soundings.

use nalgebra::{Matrix3, Vector3};

use super::quadtree::Point;

/// An even spread over some length has a standard deviation of this share of it.
pub const EVEN_SPREAD: f32 = 0.2887;

pub struct Shape {
    pub centre: Point,
    /// The direction of its length in plan, east and north.
    pub direction: [f32; 2],
    /// Its greatest size in plan.
    pub length: f32,
    /// Its size across that.
    pub width: f32,
    /// From its shoalest sounding to its deepest.
    pub thickness: f32,
    /// Its sizes along its own three axes, the greatest first. They come from the spread, so one flier moves them little.
    pub sizes: [f32; 3],
}

impl Shape {
    /// There must be at least one point.
    pub fn of(points: &[Point]) -> Self {
        let first = points[0];
        let offset = |point: &Point| {
            Vector3::new((point.x - first.x) as f32, (point.y - first.y) as f32, point.depth - first.depth)
        };
        let count = points.len() as f32;
        let mean = points.iter().map(offset).sum::<Vector3<f32>>() / count;
        let product = |point: &Point| (offset(point) - mean) * (offset(point) - mean).transpose();
        let covariance = points.iter().map(product).sum::<Matrix3<f32>>() / count;

        let angle = (2.0 * covariance.m12).atan2(covariance.m11 - covariance.m22) / 2.0;
        let (north, east) = angle.sin_cos();
        let size_along = |axis: Vector3<f32>| {
            let along = points.iter().map(|point| offset(point).dot(&axis));
            along.clone().fold(0.0, f32::max) - along.fold(0.0, f32::min)
        };

        let mut sizes: [f32; 3] = covariance.symmetric_eigenvalues().into();
        sizes.sort_by(|one, other| other.total_cmp(one));
        Self {
            centre: Point { x: first.x + f64::from(mean.x), y: first.y + f64::from(mean.y), ..first },
            direction: [east, north],
            length: size_along(Vector3::new(east, north, 0.0)),
            width: size_along(Vector3::new(-north, east, 0.0)),
            thickness: size_along(Vector3::z()),
            sizes: sizes.map(|variance| variance.max(0.0).sqrt() / EVEN_SPREAD),
        }
    }
}
