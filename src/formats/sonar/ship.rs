//! Computes a sounding's position from the vessel's position and the beam's offsets.

use geographiclib_rs::{DirectGeodesic, Geodesic};

use crate::model::{ECCENTRICITY_SQUARED, EQUATORIAL_RADIUS};

/// The series is accurate to a millimetre within this many metres. The distance shrinks toward the poles.
const SERIES_REACH: f64 = 15_000.0;

/// No beam reaches this many metres. A larger offset comes from a damaged record, and must be rejected here because it
/// would still give a valid position.
const FARTHEST_BEAM: f64 = 200_000.0;

/// Whether these can be a longitude, in either convention, and a latitude.
pub fn is_position(longitude: f64, latitude: f64) -> bool {
    (-180.0..=360.0).contains(&longitude) && latitude.abs() <= 90.0
}

pub struct Ship {
    longitude: f64,
    latitude: f64,
    heading_sin: f64,
    heading_cos: f64,
    tan: f64,
    secant: f64,
    /// The second eccentricity times the cosine of the latitude, squared.
    eta2: f64,
    /// The reciprocal of the radius of curvature in the prime vertical.
    curvature: f64,
    reach: f64,
}

impl Ship {
    pub fn new(longitude: f64, latitude: f64, heading: f64) -> Self {
        let (sin, cos) = latitude.to_radians().sin_cos();
        let (heading_sin, heading_cos) = heading.to_radians().sin_cos();
        Self {
            longitude,
            latitude,
            heading_sin,
            heading_cos,
            tan: sin / cos,
            secant: 1.0 / cos,
            eta2: ECCENTRICITY_SQUARED / (1.0 - ECCENTRICITY_SQUARED) * cos * cos,
            curvature: (1.0 - ECCENTRICITY_SQUARED * sin * sin).sqrt() / EQUATORIAL_RADIUS,
            reach: SERIES_REACH / (1.0 + (sin / cos).abs()),
        }
    }

    /// The longitude and latitude of the point `along` metres forward and `across` metres to starboard, on a geodesic.
    #[inline]
    pub fn beam_position(&self, along: f64, across: f64) -> (f64, f64) {
        let east = along * self.heading_sin + across * self.heading_cos;
        let north = along * self.heading_cos - across * self.heading_sin;
        if east * east + north * north > self.reach * self.reach {
            return self.geodesic_position(east, north);
        }

        // Legendre's series for the direct problem, to the third order.
        let u = north * self.curvature;
        let v = east * self.curvature;
        let t = self.tan;
        let eta2 = self.eta2;
        let bend = 1.0 + 3.0 * t * t + eta2;
        let latitude = u
            - t * (0.5 * v * v + 1.5 * eta2 * u * u)
            - v * v * u * (bend - 9.0 * eta2 * t * t) / 6.0
            - 0.5 * u * u * u * eta2 * (1.0 - t * t);
        let longitude = v + u * v * t + (u * u * v * bend - v * v * v * t * t) / 3.0;
        (
            self.longitude + (longitude * self.secant).to_degrees(),
            self.latitude + (latitude * (1.0 + eta2)).to_degrees(),
        )
    }

    fn geodesic_position(&self, east: f64, north: f64) -> (f64, f64) {
        if east.hypot(north) > FARTHEST_BEAM {
            return (f64::NAN, f64::NAN);
        }
        let (latitude, longitude) =
            Geodesic::wgs84().direct(self.latitude, self.longitude, east.atan2(north).to_degrees(), east.hypot(north));
        (longitude, latitude)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_is_within_a_millimetre_of_the_geodesic() {
        for latitude in [-89.9, -77.0, -38.0, 0.0, 18.0, 45.0, 70.0, 85.0] {
            let ship = Ship::new(10.0, latitude, 0.0);
            for step in 0..36 {
                let (sin, cos) = f64::from(step * 10).to_radians().sin_cos();
                let east = 0.999 * ship.reach * sin;
                let north = 0.999 * ship.reach * cos;
                let (fast_x, fast_y) = ship.beam_position(north, east);
                let (exact_x, exact_y) = ship.geodesic_position(east, north);
                let miss = ((fast_x - exact_x) / ship.secant).hypot(fast_y - exact_y) * 111_700.0;
                assert!(miss < 1e-3, "{miss} m at latitude {latitude}");
            }
        }
    }
}
