//! Boxes and rings in longitude and latitude. One that crosses 180 degrees runs on beyond it.

use crate::Result;
use crate::geodesy::Transformers;
use crate::model::{Bounds, ProductCrs, Ring, turn_toward};

/// No degree of latitude is shorter, in metres.
pub const DEGREE: f64 = 110_000.0;

/// The whole turns that can be added to a longitude without changing the place.
pub const TURNS: [f64; 3] = [0.0, -360.0, 360.0];

/// Widens a box by some metres on every side.
pub fn widened(bounds: Bounds, metres: f64) -> Bounds {
    let up = metres / DEGREE;
    let latitude = bounds.south.abs().max(bounds.north.abs()).min(89.9);
    let across = (up / latitude.to_radians().cos()).min(180.0);
    Bounds {
        west: bounds.west - across,
        south: (bounds.south - up).max(-90.0),
        east: bounds.east + across,
        north: (bounds.north + up).min(90.0),
    }
}

/// Moves a box by whole turns, so that it is as near as possible to a longitude.
pub fn about(bounds: Bounds, longitude: f64) -> Bounds {
    let (middle, _) = bounds.centre();
    bounds.moved_east(turn_toward(middle, longitude))
}

pub fn meet(one: Bounds, other: Bounds) -> bool {
    TURNS.iter().any(|turn| one.moved_east(*turn).meets(other))
}

/// Projects a ring into a product's CRS. A point that cannot be projected becomes NaN.
pub fn project(ring: &[(f64, f64)], crs: ProductCrs, transformers: &mut Transformers) -> Result<Ring> {
    let (mut xs, mut ys): (Vec<f64>, Vec<f64>) = ring.iter().copied().unzip();
    transformers.between(&ProductCrs::WGS84.into(), &crs.into())?.apply(&mut xs, &mut ys);
    Ok(xs.into_iter().zip(ys).collect())
}

/// A ring whose longitudes do not jump at 180 degrees.
pub fn joined(ring: &[(f64, f64)]) -> Ring {
    let mut points = Ring::new();
    let mut turn = 0.0;
    for (&(x, y), &(before, _)) in ring.iter().zip(ring.first().into_iter().chain(ring)) {
        // An edge from -180 to 180 is drawn round the world on purpose.
        if (x - before).abs() != 360.0 {
            turn += turn_toward(x, before);
        }
        points.push((x + turn, y));
    }
    points
}

/// A convex ring as its parts on each side of 180 degrees, as RFC 7946 asks.
pub fn cut_at_180(ring: &[(f64, f64)]) -> Vec<Ring> {
    let whole = joined(ring);
    let mut parts = Vec::new();
    for turn in TURNS {
        let moved: Ring = whole.iter().map(|(x, y)| (x + turn, *y)).collect();
        let part = clipped(&clipped(&moved, 180.0), -180.0);
        if Bounds::round(part.iter().copied()).is_some_and(|bounds| bounds.east - bounds.west > 1e-8) {
            parts.push(part);
        }
    }
    parts
}

/// The part of a ring on zero's side of a meridian.
fn clipped(ring: &[(f64, f64)], meridian: f64) -> Ring {
    let inward = |x: f64| (meridian - x) * meridian.signum();
    let mut part = Ring::new();
    for (&(x, y), &(next_x, next_y)) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        if inward(x) >= 0.0 {
            part.push((x, y));
        }
        if inward(x) * inward(next_x) < 0.0 {
            part.push((meridian, y + (meridian - x) / (next_x - x) * (next_y - y)));
        }
    }
    part
}
