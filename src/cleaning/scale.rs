//! From a product's coordinates to metres.

use crate::model::{Bounds, EQUATORIAL_RADIUS, ProductCrs};

/// The metres in a unit of x and in a unit of y, at some place.
#[derive(Clone, Copy)]
pub struct Scale {
    pub x: f64,
    pub y: f64,
}

impl Scale {
    pub fn at(crs: ProductCrs, y: f64) -> Self {
        if !crs.is_geographic() {
            return Self { x: 1.0, y: 1.0 };
        }
        let degree = EQUATORIAL_RADIUS.to_radians();
        // No lattice in degrees comes within half a degree of a pole.
        Self { x: degree * y.clamp(-90.0, 90.0).to_radians().cos().max(0.01), y: degree }
    }

    /// Some bounds with so many metres more on every side.
    pub fn grow(self, bounds: Bounds, metres: f64) -> Bounds {
        let across = metres / self.x;
        let up = metres / self.y;
        Bounds::new(bounds.west - across, bounds.south - up, bounds.east + across, bounds.north + up)
    }

    /// The metres from one corner of some bounds to the other.
    pub fn diagonal(self, bounds: Bounds) -> f64 {
        ((bounds.east - bounds.west) * self.x).hypot((bounds.north - bounds.south) * self.y)
    }
}
