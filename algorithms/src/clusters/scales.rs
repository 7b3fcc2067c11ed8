//! The sizes that the judge measures by.

use crate::{Order, SIGMAS_95, Sounding, Spacing};

/// A cluster is judged by its soundings within this many cells of the cell in question.
pub const CLUSTER_CELLS: i32 = 2;

/// One cell more holds the bed that those soundings stand on.
pub const REACH_CELLS: i32 = CLUSTER_CELLS + 1;

/// With fewer neighbours than this, their silence means nothing.
pub const ENOUGH_NEIGHBOURS: usize = 6;

/// Standard deviations beyond which a sounding is off the bed: scatter puts one in 700 there, on each side.
pub const OFF_THE_BED: f32 = 3.0;

/// Standard deviations beyond which no scatter explains a sounding, even with the scatter a fifth underrated.
pub const BEYOND_SCATTER: f32 = 5.0;

/// Standard deviations of its own TVU by which a sounding is far from a depth: about twice that TVU.
pub const FAR: f64 = 4.0;

/// The size of the smallest thing that matters to a ship: S-44's cube of a metre for Special Order, and a
/// twentieth of the depth where that is more.
#[inline]
pub fn significant(depth: f32) -> f32 {
    (depth.abs() / 20.0).max(1.0)
}

/// The least scatter that the bed is credited with. Adjacent beams share their errors, so clean data can
/// look smoother than anything was measured.
#[inline]
pub fn least_scatter(depth: f32) -> f32 {
    (depth.abs() * 0.003).max(0.03)
}

/// A sounding's standard deviation by its TVU. One that has none is taken to meet Special Order.
#[inline]
pub fn stated_sigma(sounding: &Sounding) -> f64 {
    let tvu = if sounding.tvu > 0.0 { sounding.tvu.into() } else { Order::Special.tvu(sounding.depth) };
    tvu / SIGMAS_95
}

/// The same, but never worse than Special Order: a TVU may be merely assumed, and must then hide nothing.
#[inline]
pub fn cautious_sigma(sounding: &Sounding) -> f64 {
    stated_sigma(sounding).min(Order::Special.tvu(sounding.depth) / SIGMAS_95)
}

/// Whether a sounding is shoaler than a depth by more than noise can explain.
pub fn is_far_shoaler(depth: f64, tvu: f32, than: f64) -> bool {
    depth < than && than - depth > FAR * stated_sigma(&Sounding::at(0.0, 0.0, depth).with_tpu(tvu, 0.0))
}

/// The farthest in metres that a sounding speaks for another where there are too few to show a bed: about two
/// beam footprints, within limits that keep the halo workable.
#[inline]
pub fn lone_radius(depth: f64, spacing: Spacing) -> f64 {
    (0.04 * depth.abs()).max(1.0).clamp(spacing.size() / 2.0, 8.0 * spacing.size())
}
