use bytemuck::{Pod, Zeroable};

use crate::SIGMAS_95;
use crate::branchless::select;

/// Running sums for the standard deviation of a node's depths.
///
/// The sums are relative to the first depth, so that rounding loses no millimetres in kilometres of water.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Spread {
    pub count: f64,
    pub origin: f64,
    sum: f64,
    squares: f64,
}

impl Spread {
    /// Adds a depth and returns its offset from the origin.
    #[inline(always)]
    pub fn add(&mut self, depth: f64) -> f64 {
        self.origin = select(self.count.to_bits() == 0, depth, self.origin);
        let offset = depth - self.origin;
        self.count += 1.0;
        self.sum += offset;
        self.squares += offset * offset;
        offset
    }

    pub fn mean(&self) -> f64 {
        self.origin + self.sum / self.count
    }

    /// 1.96 sample standard deviations; NaN for a lone depth.
    pub fn at_95(&self) -> f64 {
        if self.count < 2.0 {
            return f64::NAN;
        }
        let deviations = (self.squares - self.sum * self.sum / self.count).max(0.0);
        SIGMAS_95 * (deviations / (self.count - 1.0)).sqrt()
    }
}
