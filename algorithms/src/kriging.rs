//! Ordinary kriging, with each sounding's TVU as measurement noise.

use nalgebra::{DMatrix, DVector};

use crate::polynomial::{is_steady, offsets, trend_weights};
use crate::settings::invalid;
use crate::sparse::{Interpolator, Roughness, Site, Sites, Sparse, centre, power, weighted_node};
use crate::{Estimator, Node, SIGMAS_95, SettingError, Settings, UncertaintyType};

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
    /// The share of the sill at a distance, from its square in ranges.
    fn share(self, square: f64) -> f64 {
        match self {
            Self::Power => power(square),
            Self::Linear => square.sqrt(),
            Self::Spherical => square.min(1.0).sqrt() * (1.5 - 0.5 * square.min(1.0)),
            Self::Exponential => 1.0 - (-3.0 * square.sqrt()).exp(),
            Self::Gaussian => 1.0 - (-3.0 * square).exp(),
        }
    }
}

impl Interpolator for Kriging {
    type Workspace = ();

    fn node(&self, sites: &Sites, (): &mut (), at: [f64; 2], nearest: &Site, roughness: Roughness) -> Node {
        let (near, range) = (sites.neighbourhood(at), self.range.unwrap_or(sites.support()));
        // An unstated sill is that which meets the fitted variogram at the radius, or the range if less.
        let fitted_at = (sites.support() / 2.0).min(range).powi(2);
        let sill = self
            .sill
            .unwrap_or_else(|| roughness.scale * power(fitted_at) / self.model.share(fitted_at / (range * range)));
        let (count, share) =
            (near.len(), |site: &Site, at: [f64; 2]| self.model.share(site.square_from(at) / (range * range)));
        let mut system = DMatrix::from_element(count + 1, count + 1, 1.0);
        system[(count, count)] = 0.0;
        for (row, site) in near.iter().enumerate() {
            system[(row, row)] = -self.nugget.filter(|_| site.tvu == 0.0).unwrap_or(roughness.noise_of(site)) / sill;
            for (column, other) in near[..row].iter().enumerate() {
                system[(row, column)] = share(site, other.at);
                system[(column, row)] = system[(row, column)];
            }
        }
        let to_node = DVector::from_fn(count + 1, |index, _| near.get(index).map_or(1.0, |site| share(site, at)));
        match system.lu().solve(&to_node).filter(|solved| is_steady(&solved.as_slice()[..count])) {
            Some(solved) => {
                let offset: f64 =
                    near.iter().zip(&solved).map(|(site, weight)| weight * (site.depth - nearest.depth)).sum();
                // A fitted variogram leaves the slope out.
                let of_slope =
                    if self.sill.is_some() { 0.0 } else { roughness.misplaced(centre(&near, solved.as_slice(), at)) };
                let variance = (sill * solved.dot(&to_node)).max(0.0) + of_slope;
                Node::new(nearest.depth + offset, SIGMAS_95 * variance.sqrt(), UncertaintyType::Unknown)
            }
            None => weighted_node(&near, &trend_weights(&offsets(&near, at), 0), at, nearest, roughness),
        }
    }
}
