//! The mathematics of Leadline: estimators that turn soundings into depths at nodes.
//!
//! Nothing here knows about files or coordinate reference systems. Positions are cells of a
//! lattice, depths are metres positive down, and every uncertainty is at 95 % confidence.
//!
//! | Method | Depth at a node |
//! |---|---|
//! | `shoalest` | the least depth |
//! | `mean` | the mean, weighted by distance |
//! | `tpu` | the mean, weighted by propagated uncertainty |
//! | `cube` | the strongest of competing hypotheses (Calder and Mayer, 2003) |
//! | `nearest` | that of the nearest sounding |
//! | `natural` | Sibson's natural neighbour |
//! | `polynomial` | a local least-squares trend |
//! | `spline` | a thin plate through the soundings |
//! | `kriging` | ordinary kriging |
//!
//! ```
//! use leadline_algorithms::{Extent, Method, Settings, Sounding, Spacing, Window};
//!
//! let window = Window::new(Extent::new(0, 0, 1, 1), Spacing::square(1.0));
//! let soundings = [Sounding::at(0.2, 0.7, 12.4), Sounding::at(0.6, 0.1, 11.9)];
//! let shoalest = "shoalest".parse::<Method>()?.estimator(&Settings::default())?;
//! assert_eq!(shoalest.estimate(&window, &soundings)[0].depth, 11.9);
//! # Ok::<(), leadline_algorithms::SettingError>(())
//! ```
#![forbid(unsafe_code)]
#![deny(missing_docs)]

mod branchless;
#[doc(hidden)]
pub mod cleaning;
mod confidence;
#[doc(hidden)]
pub mod crossline;
mod cube;
mod estimator;
mod extent;
mod gaps;
mod groups;
mod kriging;
#[doc(hidden)]
pub mod least_depth;
mod mean;
mod method;
mod natural;
mod nearest;
mod node;
mod order;
mod polynomial;
mod predicted;
pub mod propagation;
mod regions;
mod setting_error;
mod settings;
mod shoalest;
mod shoals;
mod slope;
mod sounding;
mod sparse;
mod spline;
mod spread;
mod tpu;
mod weighted;
mod window;

pub use confidence::SIGMAS_95;
pub use estimator::{Estimator, Fold};
pub use extent::Extent;
pub use gaps::{Bridge, bridge};
#[doc(hidden)]
pub use groups::Groups;
pub use least_depth::is_far_shoaler;
pub use method::Method;
pub use node::{Node, UncertaintyType};
pub use order::Order;
pub use predicted::PredictedSurface;
pub use regions::{Region, Run, holes, islands};
#[doc(hidden)]
pub use regions::{joined_by_edges, spans};
pub use setting_error::SettingError;
pub use settings::{Settings, Uncertainty, Weighting};
#[allow(deprecated)]
pub use shoals::{Corroboration, Flier, Shoal, Verdict};
pub use slope::{OnSlope, Relief, Situation};
pub use sounding::Sounding;
pub use sparse::Occupancy;
pub use window::{Spacing, Window};
