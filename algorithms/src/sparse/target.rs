//! A place that is being interpolated, and the error that a method's weights make there.

use super::roughness::{Roughness, variogram_power};
use super::site::{Point, Site};

/// A node's depth may lie outside its neighbourhood's range of depths by this share of the range. That is enough for a
/// crest between two lines, and too little to invent a shoal.
const OVERSHOOT: f64 = 0.2;

/// The place that needs a depth.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub at: Point,
    pub nearest: &'a Site,
    pub roughness: Roughness,
}

/// A depth, and the variance of its error according to the method's model.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub depth: f64,
    pub variance: f64,
}

impl Target<'_> {
    /// An estimate whose variance is `variance` plus the noise of the nearest site.
    pub fn estimate(&self, depth: f64, variance: f64) -> Estimate {
        Estimate { depth, variance: self.roughness.noise_variance(self.nearest) + variance.max(0.0) }
    }

    /// The depth of the nearest site.
    pub fn as_nearest(&self) -> Estimate {
        self.estimate(self.nearest.depth, self.roughness.variance_from_site(self.nearest, self.at))
    }

    /// The variance that the slope adds when the sites' weighted mean lies off the node.
    pub fn off_centre_variance(&self, near: &[&Site], weights: &[f64]) -> f64 {
        let along =
            |axis: usize| near.iter().zip(weights).map(|(site, weight)| weight * site.offset_from(self.at)[axis]).sum();
        self.roughness.offset_variance([along(0), along(1)])
    }

    /// The depth that some weights give, with the error that such weights make on a seabed of this roughness.
    pub fn weighted(&self, near: &[&Site], weights: &[f64]) -> Estimate {
        let Self { at, nearest, roughness } = *self;
        let mut offset = 0.0;
        let mut misfit = 0.0;
        let mut noise = 0.0;
        for (index, (site, weight)) in near.iter().zip(weights).enumerate() {
            let earlier = near[..index].iter().zip(weights);
            let to_earlier: f64 =
                earlier.map(|(other, weight)| weight * variogram_power(site.squared_distance(other.at))).sum();
            offset += weight * (site.depth - nearest.depth);
            misfit += 2.0 * weight * (variogram_power(site.squared_distance(at)) - to_earlier);
            noise += weight * weight * roughness.noise_variance(site);
        }

        let shoalest = near.iter().map(|site| site.depth).fold(nearest.depth, f64::min);
        let deepest = near.iter().map(|site| site.depth).fold(nearest.depth, f64::max);
        let room = OVERSHOOT * (deepest - shoalest);
        let unbounded = nearest.depth + offset;
        let depth = unbounded.max(shoalest - room).min(deepest + room);

        // Weights that reach beyond the soundings magnify their noise.
        let magnified = (noise - roughness.noise_variance(nearest)).max(0.0);
        let clamp_variance = (depth - unbounded).powi(2);
        self.estimate(
            depth,
            roughness.scale * misfit + magnified + self.off_centre_variance(near, weights) + clamp_variance,
        )
    }
}
