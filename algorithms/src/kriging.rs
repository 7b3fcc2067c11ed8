//! Ordinary kriging, with each sounding's TVU as measurement noise.

use nalgebra::{DMatrix, DVector};

use crate::setting_error::invalid;
use crate::sparse::{
    Estimate, Interpolator, Point, Site, Sparse, Target, is_stable, offsets, trend_weights, variogram_power,
};
use crate::{Estimator, SettingError, Settings};

#[derive(Clone, Copy, PartialEq)]
enum Model {
    Power,
    Linear,
    Spherical,
    Exponential,
    Gaussian,
}

struct Kriging {
    model: Model,
    /// The variogram at the range, in square metres.
    sill: Option<f64>,
    range: Option<f64>,
    /// The variance of soundings that have no TVU.
    nugget: Option<f64>,
}

pub(crate) fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
    settings.allow("kriging", &["--radius", "variogram", "sill", "range", "nugget", "neighbours"])?;
    let models = [
        ("power", Model::Power),
        ("linear", Model::Linear),
        ("spherical", Model::Spherical),
        ("exponential", Model::Exponential),
        ("gaussian", Model::Gaussian),
    ];
    let kriging = Kriging {
        model: settings.choice("variogram", &models)?.unwrap_or(Model::Power),
        sill: settings.number("sill", 1e-9..=1e9)?,
        range: settings.number("range", 1e-3..=1e7)?,
        nugget: settings.number("nugget", 0.0..=1e6)?,
    };
    if kriging.sill.is_some() && kriging.range.is_none() {
        return Err(invalid("range", "", "given with a sill"));
    }
    Sparse::build(kriging, settings)
}

impl Model {
    /// The variogram as a share of the sill. `square` is (distance / range)².
    fn share(self, square: f64) -> f64 {
        match self {
            Self::Power => variogram_power(square),
            Self::Linear => square.sqrt(),
            Self::Spherical => square.min(1.0).sqrt() * (1.5 - 0.5 * square.min(1.0)),
            // With the factor 3, these two reach 95 % of the sill at the range.
            Self::Exponential => 1.0 - (-3.0 * square.sqrt()).exp(),
            Self::Gaussian => 1.0 - (-3.0 * square).exp(),
        }
    }
}

/// A model with its scale in distance and in variance.
struct Variogram {
    model: Model,
    range: f64,
    sill: f64,
}

impl Variogram {
    /// The share of the sill between a site and a point.
    fn share(&self, site: &Site, at: Point) -> f64 {
        self.model.share(site.squared_distance(at) / (self.range * self.range))
    }
}

impl Kriging {
    fn variogram(&self, support: f64, target: &Target) -> Variogram {
        let range = self.range.unwrap_or(support);
        // If the user gives no sill, it is chosen so that the model equals the fitted variogram at the radius, or at
        // the range if that is shorter.
        let square = (support / 2.0).min(range).powi(2);
        let fitted = || target.roughness.scale * variogram_power(square) / self.model.share(square / (range * range));
        Variogram { model: self.model, range, sill: self.sill.unwrap_or_else(fitted) }
    }

    /// The left side of the kriging equations, divided by the sill. The last row makes the weights add up to 1.
    fn system(&self, variogram: &Variogram, near: &[&Site], target: &Target) -> DMatrix<f64> {
        let count = near.len();
        let mut system = DMatrix::from_element(count + 1, count + 1, 1.0);
        system[(count, count)] = 0.0;
        for (row, site) in near.iter().enumerate() {
            let noise = self.nugget.filter(|_| site.tvu == 0.0).unwrap_or(target.roughness.noise_variance(site));
            system[(row, row)] = -noise / variogram.sill;
            for (column, other) in near[..row].iter().enumerate() {
                system[(row, column)] = variogram.share(site, other.at);
                system[(column, row)] = system[(row, column)];
            }
        }
        system
    }
}

impl Interpolator for Kriging {
    type Workspace = ();

    fn has_stated_model(&self) -> bool {
        self.sill.is_some()
    }

    fn interpolate(&self, near: &[&Site], support: f64, target: Target) -> Option<Estimate> {
        let Target { at, nearest, .. } = target;
        let variogram = self.variogram(support, &target);

        let to_node =
            DVector::from_fn(near.len() + 1, |index, _| near.get(index).map_or(1.0, |site| variogram.share(site, at)));
        let solved = self.system(&variogram, near, &target).lu().solve(&to_node);
        let Some(solved) = solved.filter(|solved| is_stable(&solved.as_slice()[..near.len()])) else {
            return Some(target.weighted(near, &trend_weights(&offsets(near, at), 0)));
        };

        let weights = &solved.as_slice()[..near.len()];
        let offset: f64 = near.iter().zip(weights).map(|(site, weight)| weight * (site.depth - nearest.depth)).sum();
        // A fitted variogram leaves the slope out.
        let of_slope = if self.sill.is_some() { 0.0 } else { target.off_centre_variance(near, weights) };
        let variance = (variogram.sill * solved.dot(&to_node)).max(0.0) + of_slope;
        Some(Estimate { depth: nearest.depth + offset, variance })
    }
}
