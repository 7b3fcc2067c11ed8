//! A sounding as a point in metres.

/// Metres east and north.
pub type Point = [f64; 2];

/// A sounding, or the mean of some that lie close together.
#[derive(Clone, Copy)]
pub struct Site {
    pub at: Point,
    pub depth: f64,
    /// 0 if unknown.
    pub tvu: f64,
    /// The variance of its soundings' depths about its own.
    pub scatter: f64,
}

impl Site {
    /// The square of its distance from a point.
    #[inline(always)]
    pub fn squared_distance(&self, at: Point) -> f64 {
        (self.at[0] - at[0]).powi(2) + (self.at[1] - at[1]).powi(2)
    }

    /// How far east and north of a point it lies.
    #[inline(always)]
    pub fn offset_from(&self, at: Point) -> Point {
        [self.at[0] - at[0], self.at[1] - at[1]]
    }
}
