//! How depths differ with distance near a place: a plane, and about it a variogram of the form c h^1.5.

use super::site::{Point, Site};
use crate::slope::Slope;
use crate::{SIGMAS_95, Spacing};

/// The least roughness that any seabed is assumed to have, as a slope; and that assumed where there are too few
/// soundings to measure it.
const LEAST_SLOPE: f64 = 0.001;
const UNKNOWN_SLOPE: f64 = 0.1;

/// A distance to the power of 1.5, from its square. The exponent of a real seabed lies between 1 (rubble) and 2 (smooth
/// sand).
#[inline(always)]
pub fn variogram_power(square: f64) -> f64 {
    let distance = square.sqrt();
    distance * distance.sqrt()
}

#[derive(Clone, Copy)]
pub struct Roughness {
    /// The c of the variogram.
    pub scale: f64,
    slope: Slope,
    /// The variance of soundings that have no TVU: what the closest pairs differ by.
    noise: f64,
    /// The mean variance of the soundings that were merged into a site.
    scatter: f64,
}

/// Twice a plane's three terms: fewer sites would fit almost any plane.
const FEWEST_FOR_SLOPE: usize = 6;

/// This share of the variance of the sites' positions is added in every direction, to keep the plane level across a
/// single track.
const LEVELLING: f64 = 1e-3;

/// How two sites differ, once the slope is taken out.
#[derive(Clone, Copy)]
struct Pair {
    /// The square of their distance.
    square: f64,
    /// Half the square of their difference in depth.
    semivariance: f64,
}

/// The slope of the best plane. It is level across a lone track, and where so few sites would fit any plane.
fn slope(near: &[&Site]) -> Slope {
    if near.len() < FEWEST_FOR_SLOPE {
        return Slope::default();
    }
    let mean = |value: &dyn Fn(&Site) -> f64| near.iter().map(|site| value(site)).sum::<f64>() / near.len() as f64;
    let centre = [mean(&|site| site.at[0]), mean(&|site| site.at[1])];
    let depth = mean(&|site| site.depth);
    let x = |site: &Site| site.at[0] - centre[0];
    let y = |site: &Site| site.at[1] - centre[1];

    let xx = mean(&|site| x(site) * x(site));
    let xy = mean(&|site| x(site) * y(site));
    let yy = mean(&|site| y(site) * y(site));
    let xz = mean(&|site| x(site) * (site.depth - depth));
    let yz = mean(&|site| y(site) * (site.depth - depth));

    let damping = LEVELLING * (xx + yy);
    let xx = xx + damping;
    let yy = yy + damping;
    let determinant = xx * yy - xy * xy;
    Slope { east: (yy * xz - xy * yz) / determinant, north: (xx * yz - xy * xz) / determinant }
}

impl Roughness {
    /// The variance that the slope adds if a node takes the depth of a place that is `offset` metres away.
    pub fn offset_variance(&self, offset: Point) -> f64 {
        // The slope across a track is unknown, so the steepest direction stands for all.
        self.slope.squared() * (offset[0].powi(2) + offset[1].powi(2)) / 2.0
    }

    /// The variance that slope and roughness add if a node takes the depth of a site.
    pub fn variance_from_site(&self, site: &Site, at: Point) -> f64 {
        2.0 * self.scale * variogram_power(site.squared_distance(at)) + self.offset_variance(site.offset_from(at))
    }

    pub fn fit(near: &[&Site], support: f64) -> Self {
        let of_slope = |slope: f64| (slope * support).powi(2) / 2.0 / variogram_power(support * support);
        let slope = slope(near);
        let scatter = near.iter().map(|site| site.scatter).sum::<f64>() / near.len().max(1) as f64;
        let mut semivariances = 0.0;
        let mut powers = 0.0;
        let mut closest = Vec::with_capacity(near.len());
        for (index, site) in near.iter().enumerate().skip(1) {
            let mut least = Pair { square: f64::INFINITY, semivariance: 0.0 };
            for other in &near[..index] {
                let [east, north] = site.offset_from(other.at);
                let difference = site.depth - other.depth - (slope.east * east + slope.north * north);
                let pair = Pair { square: site.squared_distance(other.at), semivariance: difference.powi(2) / 2.0 };
                let of_noise = (site.tvu * other.tvu) / (SIGMAS_95 * SIGMAS_95);
                semivariances = semivariances + pair.semivariance - of_noise;
                powers += variogram_power(pair.square);
                if pair.square < least.square {
                    least = pair;
                }
            }
            closest.push(least);
        }
        if closest.len() < 2 {
            return Self { scale: of_slope(UNKNOWN_SLOPE), slope, noise: 0.0, scatter };
        }
        closest.sort_by(|a, b| a.square.total_cmp(&b.square));
        closest.truncate(closest.len().div_ceil(2));
        let noise = closest.iter().map(|pair| pair.semivariance).sum::<f64>() / closest.len() as f64;
        Self { scale: (semivariances / powers).max(of_slope(LEAST_SLOPE)), slope, noise, scatter }
    }

    /// The variance of the depths within a cell. It counts because a ship applies the node's depth to the whole cell.
    pub fn variance_in_cell(&self, spacing: Spacing) -> f64 {
        self.slope.variance_in_cell(spacing) + self.scatter
    }

    /// The variance between two places in a cell, apart from the slope. Their mean squared distance is a sixth of the
    /// squared diagonal.
    pub fn residual_variance_in_cell(&self, spacing: Spacing) -> f64 {
        2.0 * self.scale * variogram_power((spacing.x * spacing.x + spacing.y * spacing.y) / 6.0)
    }

    /// The variance of a site's own depth.
    pub fn noise_variance(&self, site: &Site) -> f64 {
        if site.tvu > 0.0 { (site.tvu / SIGMAS_95).powi(2) } else { self.noise }
    }
}
