//! The mean weighted by the inverse of each sounding's variance, propagated to the node.

use crate::weighted::{Weight, WeightedMean};
use crate::{Estimator, SIGMAS_95, SettingError, Settings, Sounding};

struct InverseVariance;

impl Weight for InverseVariance {
    const METHOD: &'static str = "tpu";
    const NEEDS_TVU: bool = true;

    #[inline(always)]
    fn uniform(sounding: &Sounding) -> f64 {
        SIGMAS_95 * SIGMAS_95 / f64::from(sounding.tvu).powi(2)
    }

    #[inline(always)]
    fn by_distance(sounding: &Sounding, distance: f64, size: f64) -> f64 {
        // 1 / (σv² (1 + ((d + 1.96 σh) / Δ)²)), arranged to divide once.
        let reach = distance + f64::from(sounding.thu);
        (SIGMAS_95 * size).powi(2) / (f64::from(sounding.tvu).powi(2) * (size * size + reach * reach))
    }
}

pub(crate) fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
    WeightedMean::<InverseVariance>::build(settings)
}
