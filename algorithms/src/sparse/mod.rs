//! What the five methods for sparse soundings share: sites, neighbourhoods and the uncertainty between them.

mod calibration;
mod interpolator;
mod layout;
mod radius;
mod roughness;
mod sibson;
mod site;
mod sites;
mod target;
mod trend;

pub(crate) use self::interpolator::{Interpolator, Sparse};
pub use self::radius::Occupancy;
pub(crate) use self::roughness::variogram_power;
pub(crate) use self::sibson::{Mesh, Weights};
pub(crate) use self::site::{Point, Site};
pub(crate) use self::sites::Sites;
pub(crate) use self::target::{Estimate, Target};
pub(crate) use self::trend::{is_stable, offsets, trend_weights};
