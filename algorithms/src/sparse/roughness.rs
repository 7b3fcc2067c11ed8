//! How fast depths differ with distance near a place: a variogram of the form c h^1.5.

use super::Site;
use crate::SIGMAS_95;

/// The slope that any bed is taken to be able to hide, and that of one with too few soundings to tell.
const LEAST_SLOPE: f64 = 0.001;
const UNKNOWN_SLOPE: f64 = 0.1;

/// A distance to the power of 1.5, from its square. Real beds lie between rubble, at 1, and smooth sand, at 2.
#[inline(always)]
pub fn power(square: f64) -> f64 {
    let distance = square.sqrt();
    distance * distance.sqrt()
}

#[derive(Clone, Copy)]
pub struct Roughness {
    /// The c of the variogram.
    pub scale: f64,
    /// The variance of soundings that have no TVU: what the closest pairs differ by.
    noise: f64,
}

impl Roughness {
    pub fn fit(near: &[&Site], support: f64) -> Self {
        let of_slope = |slope: f64| (slope * support).powi(2) / 2.0 / power(support * support);
        let (mut halves, mut powers, mut closest) = (0.0, 0.0, Vec::with_capacity(near.len()));
        for (index, site) in near.iter().enumerate().skip(1) {
            let mut least = (f64::INFINITY, 0.0);
            for other in &near[..index] {
                let (square, half) = (site.square_from(other.at), (site.depth - other.depth).powi(2) / 2.0);
                (halves, powers) =
                    (halves + half - (site.tvu * other.tvu) / (SIGMAS_95 * SIGMAS_95), powers + power(square));
                least = if square < least.0 { (square, half) } else { least };
            }
            closest.push(least);
        }
        if closest.len() < 2 {
            return Self { scale: of_slope(UNKNOWN_SLOPE), noise: 0.0 };
        }
        closest.sort_by(|a, b| a.0.total_cmp(&b.0));
        closest.truncate(closest.len().div_ceil(2));
        let noise = closest.iter().map(|pair| pair.1).sum::<f64>() / closest.len() as f64;
        Self { scale: (halves / powers).max(of_slope(LEAST_SLOPE)), noise }
    }

    /// The variance of a site's own depth.
    pub fn noise_of(&self, site: &Site) -> f64 {
        if site.tvu > 0.0 { (site.tvu / SIGMAS_95).powi(2) } else { self.noise }
    }
}
