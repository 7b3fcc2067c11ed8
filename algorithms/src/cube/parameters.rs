use crate::setting_error::invalid;
use crate::{Order, SIGMAS_95, SettingError, Settings};

/// How one of several hypotheses is chosen.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    Density,
    Locale,
    Combined,
    Predicted,
}

/// Which variance of the chosen hypothesis is reported in place of the product uncertainty.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variance {
    Posterior,
    Sample,
    Max,
}

pub(super) struct Parameters {
    /// The fixed part of the TVU that the order allows.
    pub a: f64,
    /// The part of that TVU that grows with depth, as a share of the depth.
    pub b: f64,
    /// The power of the distance by which a sounding's variance grows.
    pub distance_exponent: f64,
    /// The horizontal standard deviations that are added to that distance.
    pub horizontal_error_scale: f64,
    /// The share of the depth within which a node takes a sounding.
    pub capture_scale: f64,
    /// The least capture distance. `None` is NOAA's choice: just enough to reach the cell's corners.
    pub capture_min: Option<f64>,
    pub queue_length: usize,
    /// The squared t statistic at which the queue deletes a sample.
    pub outlier_quotient: f64,
    /// (1 - δ) / δ for the discount δ.
    pub evolution: f64,
    /// The step in depth, in forecast deviations, that a hypothesis is tested against.
    pub estimate_offset: f64,
    pub log_bayes_threshold: f64,
    /// The most samples in a row that may cast doubt on a hypothesis.
    pub run_length: u32,
    pub rule: Rule,
    /// The least and greatest distance, in metres, at which to look for a guide node.
    pub guide_min: f64,
    pub guide_max: f64,
    /// A sounding is a blunder if it is deeper than predicted by more than all three of these: metres, a share of the
    /// depth, and a number of standard deviations.
    pub blunder_min: f64,
    pub blunder_share: f64,
    pub blunder_scale: f64,
    pub seed_hypotheses: bool,
    pub variance: Option<Variance>,
    /// The standard deviations in a reported uncertainty.
    pub confidence_scale: f64,
}

const NAMES: &[&str] = &[
    "--predicted",
    "a",
    "b",
    "distance-exponent",
    "horizontal-error-scale",
    "capture-scale",
    "capture-min",
    "queue-length",
    "outlier-quotient",
    "discount",
    "estimate-offset",
    "bayes-threshold",
    "run-length",
    "rule",
    "guide-min",
    "guide-max",
    "blunder-min",
    "blunder-share",
    "blunder-scale",
    "seed-hypotheses",
    "variance",
    "confidence-scale",
];

const RULES: &[(&str, Rule)] = &[
    ("density", Rule::Density),
    ("locale", Rule::Locale),
    ("combined", Rule::Combined),
    ("predicted", Rule::Predicted),
];

const VARIANCES: &[(&str, Variance)] =
    &[("posterior", Variance::Posterior), ("sample", Variance::Sample), ("max", Variance::Max)];

impl Parameters {
    /// The defaults are the reference CUBE's, with NOAA's capture distance.
    pub fn new(settings: &Settings) -> Result<Self, SettingError> {
        settings.allow("cube", NAMES)?;
        let number = |name, range, default| settings.number(name, range).map(|value| value.unwrap_or(default));
        let (a, b) = settings.order.unwrap_or(Order::OneA).tvu_terms();
        let queue_length = number("queue-length", 3.0..=101.0, 11.0)?;
        if queue_length % 2.0 != 1.0 {
            return Err(invalid("queue-length", &queue_length.to_string(), "an odd whole number"));
        }
        let discount = number("discount", 0.8..=1.0, 1.0)?;
        let parameters = Self {
            a: number("a", 0.0..=100.0, a)?,
            b: number("b", 0.0..=1.0, b)?,
            distance_exponent: number("distance-exponent", 1.0..=10.0, 2.0)?,
            horizontal_error_scale: number("horizontal-error-scale", 0.0..=10.0, SIGMAS_95)?,
            capture_scale: number("capture-scale", 0.0..=1.0, 0.005)?,
            capture_min: settings.number("capture-min", 0.0..=10_000.0)?,
            queue_length: queue_length as usize,
            outlier_quotient: number("outlier-quotient", 0.1..=255.0, 30.0)?,
            evolution: (1.0 - discount) / discount,
            estimate_offset: number("estimate-offset", 0.1..=10.0, 4.0)?,
            log_bayes_threshold: number("bayes-threshold", 0.001..=10.0, 0.135)?.ln(),
            run_length: number("run-length", 1.0..=10.0, 5.0)? as u32,
            rule: settings.choice("rule", RULES)?.unwrap_or(Rule::Density),
            guide_min: number("guide-min", 0.0..=1000.0, 5.0)?,
            guide_max: number("guide-max", 1.0..=3000.0, 10.0)?,
            blunder_min: number("blunder-min", 1.0..=1000.0, 10.0)?,
            blunder_share: number("blunder-share", 0.0..=1.0, 0.25)?,
            blunder_scale: number("blunder-scale", 0.0..=10.0, 3.0)?,
            seed_hypotheses: settings.choice("seed-hypotheses", &[("true", true), ("false", false)])?.unwrap_or(false),
            variance: settings.choice("variance", VARIANCES)?,
            confidence_scale: number("confidence-scale", SIGMAS_95..=5.0, SIGMAS_95)?,
        };
        parameters.check(settings.predicted.is_some())?;
        Ok(parameters)
    }

    /// Refuses parameters that contradict each other.
    fn check(&self, has_predictions: bool) -> Result<(), SettingError> {
        if self.guide_min > self.guide_max {
            return Err(invalid("guide-min", &self.guide_min.to_string(), "no more than guide-max"));
        }
        if !has_predictions && self.rule == Rule::Predicted {
            return Err(invalid("without --predicted, rule", "predicted", "density, locale or combined"));
        }
        if !has_predictions && self.seed_hypotheses {
            return Err(invalid("without --predicted, seed-hypotheses", "true", "false"));
        }
        Ok(())
    }
}
