//! Whether a sounding's neighbours bear it out.
//!
//! The counts are set so that, with one sounding in two hundred a flier and the rest as noisy as
//! their TVU says, chance passes fewer than one flier in twenty thousand.

use super::bed::Bed;
use super::bins::{Bins, Neighbour};
use super::scale::PROUD;
use crate::SIGMAS_95;

/// With fewer neighbours than this, their silence means nothing.
const DENSE: usize = 6;

/// Standard deviations that noise passes only once in seven hundred soundings.
const CLEARLY_PROUD: f64 = 3.0;

/// The share of a sounding's height that others on the same mound must reach, and by which the next may fall short of it.
const MOUND: f64 = 0.25;

#[derive(Clone, Copy, PartialEq)]
pub enum Support {
    None,
    TooSparse,
    /// Others agree; the closest by this many metres of depth.
    Within(f64),
}

/// `side` is 1 for a sounding above the bed and -1 for one below. `near` is in order of distance.
pub(super) fn support_for(
    least_support: usize,
    bins: &Bins,
    bed: &Bed,
    index: usize,
    side: f64,
    near: &[Neighbour],
) -> Support {
    let sounding = &bins.soundings[index];
    let (height, sigma) = bed.height(bins.offset(sounding, sounding), sounding);
    let height = side * height;
    let (mut alike, mut clearly_alike, mut on_mound, mut is_mound, mut closest) = (0, 0, 0, false, f64::INFINITY);
    for (rank, neighbour) in near.iter().enumerate() {
        let (other, other_sigma) = bed.height(neighbour.offset, &bins.soundings[neighbour.index]);
        let other = side * other;
        if other <= (PROUD * other_sigma).max(MOUND * height) {
            continue;
        }
        let (gap, clearly) = ((height - other).abs(), other > CLEARLY_PROUD * other_sigma);
        let agrees = gap <= SIGMAS_95 * (sigma * sigma + other_sigma * other_sigma).sqrt();
        alike += usize::from(agrees);
        clearly_alike += usize::from(agrees && clearly);
        on_mound += usize::from(clearly);
        // The nearest four count for more, since chance has fewer to choose from.
        is_mound |= on_mound >= least_support + usize::from(rank >= 4);
        closest = closest.min(gap);
    }
    let flat_topped = clearly_alike >= least_support || alike >= least_support + 2;
    if flat_topped || (is_mound && (alike > 0 || closest <= MOUND * height)) {
        Support::Within(closest)
    } else if near.len() < DENSE {
        Support::TooSparse
    } else {
        Support::None
    }
}
