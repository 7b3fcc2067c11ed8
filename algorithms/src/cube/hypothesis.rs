//! Competing depth estimates at a node, each a dynamic linear model with its own monitor.

use super::parameters::Parameters;
use super::queue::Sample;

#[derive(Clone, Copy)]
pub(super) struct Hypothesis {
    pub depth: f64,
    pub posterior_variance: f64,
    forecast_variance: f64,
    /// The sum of squared innovations.
    innovations: f64,
    /// The log of the cumulative Bayes factor, so that monitoring needs no exponential.
    log_bayes: f64,
    /// The samples' TVU, averaged with the gains that average their depths.
    pub tvu: f64,
    pub samples: u32,
    run_length: u32,
}

impl Hypothesis {
    fn new(sample: Sample) -> Self {
        Self { samples: 1, tvu: f64::from(sample.tvu), ..Self::seed(sample.depth, f64::from(sample.variance)) }
    }

    /// A hypothesis from a predicted depth. It cannot be chosen until a sample joins it.
    pub fn seed(depth: f64, variance: f64) -> Self {
        Self {
            depth,
            posterior_variance: variance,
            forecast_variance: variance,
            innovations: 0.0,
            log_bayes: 0.0,
            tvu: 0.0,
            samples: 0,
            run_length: 0,
        }
    }

    /// The mean squared innovation; 0 for a single sample.
    pub fn sample_variance(&self) -> f64 {
        self.innovations / f64::from(self.samples.saturating_sub(1).max(1))
    }

    /// Whether a sample `error` forecast deviations away still fits this depth.
    #[inline(always)]
    fn accepts(&mut self, error: f64, parameters: &Parameters) -> bool {
        let offset = parameters.estimate_offset;
        let log_factor = offset * (offset / 2.0 - error);
        let doubted = self.log_bayes < 0.0;
        self.run_length = if doubted { self.run_length + 1 } else { 1 };
        self.log_bayes = log_factor + if doubted { self.log_bayes } else { 0.0 };
        // The cumulative factor never exceeds the latest one, so one test covers both.
        let fits = self.log_bayes >= parameters.log_bayes_threshold && self.run_length <= parameters.run_length;
        if !fits {
            self.log_bayes = 0.0;
            self.run_length = 0;
        }
        fits
    }

    #[inline(always)]
    fn update(&mut self, sample: Sample, parameters: &Parameters) {
        let innovation = sample.depth - self.depth;
        let variance = f64::from(sample.variance);
        let gain = self.forecast_variance / (self.forecast_variance + variance);
        if self.samples == 0 {
            self.tvu = f64::from(sample.tvu);
        } else {
            self.innovations += innovation * innovation;
            self.tvu += gain * (f64::from(sample.tvu) - self.tvu);
        }
        self.depth += gain * innovation;
        self.forecast_variance = gain * variance + self.posterior_variance * parameters.evolution;
        self.posterior_variance = gain * variance;
        self.samples = self.samples.saturating_add(1);
    }
}

/// A hypothesis that might take a sample.
struct Match<'a> {
    hypothesis: &'a mut Hypothesis,
    /// The square of the sample's distance from it, in forecast deviations.
    squared_error: f64,
}

/// A node's hypotheses, oldest first. Most nodes have one, which needs no allocation.
#[derive(Clone, Default)]
pub(super) enum Hypotheses {
    #[default]
    None,
    One(Hypothesis),
    Many(Vec<Hypothesis>),
}

impl Hypotheses {
    /// The hypotheses that hold at least one sample.
    pub fn supported(&self) -> impl Iterator<Item = &Hypothesis> + Clone {
        let all = match self {
            Self::None => &[],
            Self::One(only) => std::slice::from_ref(only),
            Self::Many(all) => all.as_slice(),
        };
        all.iter().filter(|hypothesis| hypothesis.samples > 0)
    }

    /// Gives the sample to the nearest hypothesis, or starts a new one if that one refuses it.
    #[inline(always)]
    pub fn assimilate(&mut self, sample: Sample, parameters: &Parameters) {
        let squared_error = |hypothesis: &Hypothesis| {
            (sample.depth - hypothesis.depth).powi(2) / (hypothesis.forecast_variance + f64::from(sample.variance))
        };
        let nearest = match self {
            Self::None => None,
            Self::One(only) => Some(Match { squared_error: squared_error(only), hypothesis: only }),
            // Newest first, since the first of equals wins.
            Self::Many(all) => (all.iter_mut().rev())
                .map(|hypothesis| Match { squared_error: squared_error(hypothesis), hypothesis })
                .min_by(|a, b| a.squared_error.total_cmp(&b.squared_error)),
        };

        if let Some(Match { hypothesis: nearest, squared_error }) = nearest
            && nearest.accepts(squared_error.sqrt(), parameters)
        {
            nearest.update(sample, parameters);
        } else {
            self.start(Hypothesis::new(sample));
        }
    }

    pub fn start(&mut self, new: Hypothesis) {
        match self {
            Self::None => *self = Self::One(new),
            Self::One(only) => *self = Self::Many(vec![*only, new]),
            Self::Many(all) => all.push(new),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Settings;

    #[test]
    fn a_long_run_of_mild_doubt_starts_a_hypothesis() {
        // Against a firm depth, e = 2.01 gives B = exp(-0.04): K stays far above τ, so only the
        // run length can intervene, and it does so at the sixth sample.
        let parameters = Parameters::new(&Settings::default()).unwrap();
        let mut node = Hypotheses::default();
        node.assimilate(Sample { depth: 10.0, variance: 1e-12, tvu: 0.1 }, &parameters);
        let counts: Vec<usize> = (0..6)
            .map(|_| {
                node.assimilate(Sample { depth: 12.01, variance: 1.0, tvu: 0.1 }, &parameters);
                node.supported().count()
            })
            .collect();
        assert_eq!(counts, [1, 1, 1, 1, 1, 2]);
    }
}
