//! The mean weighted by inverse distance: S-44's basic weighted mean.

use crate::weighted::{Weight, WeightedMean};
use crate::{Estimator, SettingError, Settings, Sounding};

struct InverseDistance;

impl Weight for InverseDistance {
    const METHOD: &'static str = "mean";
    const NEEDS_TVU: bool = false;

    #[inline(always)]
    fn uniform(_sounding: &Sounding) -> f64 {
        1.0
    }

    #[inline(always)]
    fn by_distance(_sounding: &Sounding, distance: f64, size: f64) -> f64 {
        // The floor stops a sounding on the node from taking all the weight.
        let floor = size / 4.0;
        1.0 / if distance > floor { distance } else { floor }
    }
}

pub(crate) fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
    WeightedMean::<InverseDistance>::build(settings)
}
