//! How depths differ with distance near a place: a plane, and about it a variogram of the form c h^1.5.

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
    /// Metres deeper for each metre east and north.
    slope: [f64; 2],
    /// The variance of soundings that have no TVU: what the closest pairs differ by.
    noise: f64,
}

/// The slope of the best plane. It is level across a lone track, and where so few sites would fit any plane.
fn slope(near: &[&Site]) -> [f64; 2] {
    if near.len() < 6 {
        return [0.0; 2];
    }
    let mean = |value: &dyn Fn(&Site) -> f64| near.iter().map(|site| value(site)).sum::<f64>() / near.len() as f64;
    let (x, y, depth) = (mean(&|site| site.at[0]), mean(&|site| site.at[1]), mean(&|site| site.depth));
    let [xx, xy, yy] =
        [(0, 0), (0, 1), (1, 1)].map(|(a, b)| mean(&|site| (site.at[a] - [x, y][a]) * (site.at[b] - [x, y][b])));
    let [xz, yz] = [0, 1].map(|axis| mean(&|site| (site.at[axis] - [x, y][axis]) * (site.depth - depth)));
    let (xx, yy) = (xx + 1e-3 * (xx + yy), yy + 1e-3 * (xx + yy));
    [yy * xz - xy * yz, xx * yz - xy * xz].map(|part| part / (xx * yy - xy * xy))
}

impl Roughness {
    /// The variance that the slope adds to a depth which is really that of a place so many metres off the node.
    pub fn misplaced(&self, offset: [f64; 2]) -> f64 {
        // The slope across a track is unknown, so the steepest direction stands for all.
        (self.slope[0].powi(2) + self.slope[1].powi(2)) * (offset[0].powi(2) + offset[1].powi(2)) / 2.0
    }

    /// The same, with the bed's roughness, for taking a site's depth as a node's.
    pub fn apart(&self, site: &Site, at: [f64; 2]) -> f64 {
        2.0 * self.scale * power(site.square_from(at)) + self.misplaced([site.at[0] - at[0], site.at[1] - at[1]])
    }

    pub fn fit(near: &[&Site], support: f64) -> Self {
        let of_slope = |slope: f64| (slope * support).powi(2) / 2.0 / power(support * support);
        let slope = slope(near);
        let (mut halves, mut powers, mut closest) = (0.0, 0.0, Vec::with_capacity(near.len()));
        for (index, site) in near.iter().enumerate().skip(1) {
            let mut least = (f64::INFINITY, 0.0);
            for other in &near[..index] {
                let planar = slope[0] * (site.at[0] - other.at[0]) + slope[1] * (site.at[1] - other.at[1]);
                let (square, half) = (site.square_from(other.at), (site.depth - other.depth - planar).powi(2) / 2.0);
                (halves, powers) =
                    (halves + half - (site.tvu * other.tvu) / (SIGMAS_95 * SIGMAS_95), powers + power(square));
                least = if square < least.0 { (square, half) } else { least };
            }
            closest.push(least);
        }
        if closest.len() < 2 {
            return Self { scale: of_slope(UNKNOWN_SLOPE), slope, noise: 0.0 };
        }
        closest.sort_by(|a, b| a.0.total_cmp(&b.0));
        closest.truncate(closest.len().div_ceil(2));
        let noise = closest.iter().map(|pair| pair.1).sum::<f64>() / closest.len() as f64;
        Self { scale: (halves / powers).max(of_slope(LEAST_SLOPE)), slope, noise }
    }

    /// The variance of a site's own depth.
    pub fn noise_of(&self, site: &Site) -> f64 {
        if site.tvu > 0.0 { (site.tvu / SIGMAS_95).powi(2) } else { self.noise }
    }
}
