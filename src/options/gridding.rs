use std::path::PathBuf;
use std::sync::Arc;

use leadline_algorithms::{Estimator, Method, Order, Settings, Uncertainty, Weighting};

use crate::model::{FlagValue, flag_group, non_negative};
use crate::plan::{Assumed, Estimation, EstimatorKind};
use crate::{Error, Result};

/// No sounder is better than a millimetre, and a TVU of over a kilometre is in another unit.
const PLAUSIBLE_TVU: std::ops::RangeInclusive<f64> = 0.001..=1000.0;

/// An estimator from outside this crate, with the name that summaries give it.
#[derive(Clone)]
pub struct CustomMethod {
    name: String,
    estimator: Arc<dyn Estimator>,
}

impl CustomMethod {
    /// Names an estimator.
    pub fn new(name: impl Into<String>, estimator: impl Estimator + 'static) -> Self {
        Self { name: name.into(), estimator: Arc::new(estimator) }
    }
}

impl std::fmt::Debug for CustomMethod {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}

/// It has no flag. The report gives its name as the method.
impl FlagValue for CustomMethod {
    fn shown(&self) -> Option<String> {
        None
    }
}

flag_group! {
    /// How soundings become depths at nodes.
    #[derive(Clone, Debug, Default, clap::Args)]
    #[command(next_help_heading = "Method", about = None, long_about = None)]
    #[non_exhaustive]
    pub struct Gridding {
        /// shoalest, mean, tpu or cube; for sparse data nearest, natural, polynomial, spline or kriging
        #[arg(long, value_name = "NAME", default_value_t, default_value_if("safe", "true", "cube"))]
        pub method: Method,
        /// An estimator of your own, which takes the place of `method` and its settings.
        #[arg(skip)]
        pub custom: Option<CustomMethod>,
        /// Also use the soundings within this distance of a node [default: 0; for sparse data, about the line spacing]
        #[arg(long, value_name = "METRES")]
        pub radius: Option<f64>,
        /// How mean and tpu weight soundings: distance or uniform [default: distance]
        #[arg(long, value_name = "KIND")]
        pub weighting: Option<Weighting>,
        /// product (the greater of spread and TVU, allowing for slope) or stddev (spread alone) [default: product]
        #[arg(long, value_name = "KIND")]
        pub uncertainty: Option<Uncertainty>,
        /// Set a parameter of the method, such as rule=locale for cube
        #[arg(long, value_name = "KEY=VALUE")]
        pub set: Vec<String>,
        /// Soundings of an earlier survey, whose mean surface CUBE expects
        #[arg(long, value_name = "FILE")]
        pub predicted: Option<PathBuf>,
        /// Give soundings with no uncertainty the limits of an S-44 order: exclusive, special, 1a, 1b or 2
        #[arg(long, value_name = "ORDER")]
        pub assume_order: Option<Order>,
        /// The TVU at 95 % of soundings that have none
        #[arg(long, value_name = "METRES")]
        pub tvu: Option<f64>,
        /// The THU at 95 % of soundings that have none
        #[arg(long, value_name = "METRES")]
        pub thu: Option<f64>,
    }
}

impl Gridding {
    pub(crate) fn method_name(&self) -> &str {
        self.custom.as_ref().map_or(self.method.name(), |custom| &custom.name)
    }

    pub(super) fn assumed(&self) -> Result<Assumed> {
        non_negative(&[("--tvu", self.tvu), ("--thu", self.thu)])?;
        if self.tvu.is_some_and(|tvu| !PLAUSIBLE_TVU.contains(&tvu)) {
            return Err(Error::usage("--tvu must be from 0.001 to 1000 metres"));
        }
        Ok(Assumed { tvu: self.tvu, thu: self.thu, order: self.assume_order })
    }

    pub(super) fn estimation(&self) -> Result<Estimation> {
        non_negative(&[("--radius", self.radius)])?;
        let mut settings = Settings::default();
        settings.radius = self.radius;
        settings.weighting = self.weighting;
        settings.order = self.assume_order;
        settings.uncertainty = self.uncertainty.unwrap_or_default();
        for pair in &self.set {
            let Some((key, value)) = pair.split_once('=') else {
                return Err(Error::usage(format!("--set wants KEY=VALUE, not '{pair}'")));
            };
            settings.parameters.push((key.trim().replace('_', "-"), value.trim().into()));
        }

        let kind = match &self.custom {
            Some(custom) => EstimatorKind::Custom(Arc::clone(&custom.estimator)),
            None => EstimatorKind::BuiltIn(self.method),
        };
        Estimation::new(kind, settings, self.predicted.clone())
    }
}
