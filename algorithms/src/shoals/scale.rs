//! What heights and distances are measured against.

use crate::{Order, SIGMAS_95, Sounding, Spacing};

/// Standard deviations by which a sounding must be shoaler than its node to be looked at.
pub const PROUD: f64 = 2.5;

/// A sounding's vertical standard deviation. One with no TVU is taken to meet Special Order.
#[inline(always)]
pub fn sigma(sounding: &Sounding) -> f64 {
    let tvu = if sounding.tvu > 0.0 { sounding.tvu.into() } else { Order::Special.tvu(sounding.depth) };
    tvu * (1.0 / SIGMAS_95)
}

/// The farthest that one sounding can speak for another: about two beam footprints, or half a cell.
#[inline(always)]
pub fn search_radius(depth: f64, spacing: Spacing) -> f64 {
    (0.04 * depth.abs()).max(1.0).clamp(spacing.size() / 2.0, 8.0 * spacing.size())
}
