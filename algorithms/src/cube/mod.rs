//! CUBE, the Combined Uncertainty and Bathymetry Estimator (Calder and Mayer, 2003,
//! doi:10.1029/2002GC000486).
//!
//! Each sounding is propagated to the nodes near it, passes through a median queue and joins one
//! of the node's competing hypotheses. One hypothesis is chosen at the end.

mod assimilation;
mod disambiguation;
mod fast_queue;
mod hypothesis;
mod parameters;
mod propagation;
mod queue;

use std::sync::Arc;

use self::assimilation::assimilate;
use self::disambiguation::{Choice, choose};
use self::hypothesis::{Hypotheses, Hypothesis};
use self::parameters::{Parameters, Rule, Variance};
use self::propagation::{Propagation, RADIUS_SIGMAS, capture_distance};
use crate::predicted::Prediction;
use crate::{
    Estimator, Node, OnSlope, PredictedSurface, SIGMAS_95, SettingError, Settings, Sounding, Spacing, Uncertainty,
    UncertaintyType, Window,
};

struct Cube {
    parameters: Parameters,
    predicted: Option<Arc<PredictedSurface>>,
    uncertainty: Uncertainty,
}

pub(crate) fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
    Ok(Box::new(Cube {
        parameters: Parameters::new(settings)?,
        predicted: settings.predicted.clone(),
        uncertainty: settings.uncertainty,
    }))
}

impl Cube {
    /// Each node's hypotheses, once it has had all its soundings.
    fn hypotheses(
        &self,
        window: &Window,
        predictions: &[Option<Prediction>],
        soundings: &[Sounding],
    ) -> Vec<Hypotheses> {
        let mut nodes = vec![Hypotheses::default(); window.extent().len()];
        if self.parameters.seed_hypotheses {
            for (node, predicted) in nodes.iter_mut().zip(predictions) {
                if let Some(predicted) = predicted {
                    node.start(Hypothesis::seed(predicted.depth, predicted.variance));
                }
            }
        }

        let surface = self.predicted.as_deref();
        assimilate(&Propagation { parameters: &self.parameters, window, surface, predictions }, soundings, &mut nodes);
        nodes
    }

    fn report(&self, chosen: &Hypothesis) -> Node {
        let scaled = |variance: f64| self.parameters.confidence_scale * variance.sqrt();
        let spread = if chosen.samples > 1 { scaled(chosen.sample_variance()) } else { f64::NAN };
        let own = |uncertainty| Node::new(chosen.depth, uncertainty, UncertaintyType::CubeStandardDeviation);
        match self.parameters.variance {
            None => self.uncertainty.node(chosen.depth, spread, UncertaintyType::CubeStandardDeviation, chosen.tvu),
            Some(Variance::Posterior) => own(scaled(chosen.posterior_variance)),
            Some(Variance::Sample) => own(spread),
            Some(Variance::Max) => own(scaled(chosen.posterior_variance).max(spread)),
        }
    }
}

impl Estimator for Cube {
    fn reach(&self, depth: f64, thu: f64, spacing: Spacing) -> f64 {
        let radius = spacing.size().max(RADIUS_SIGMAS / SIGMAS_95 * thu);
        if self.predicted.is_some() { radius } else { radius.min(capture_distance(&self.parameters, depth, spacing)) }
    }

    fn margin(&self, spacing: Spacing) -> u32 {
        match self.parameters.rule {
            Rule::Locale | Rule::Combined => (self.parameters.guide_max / spacing.size()) as u32,
            Rule::Density | Rule::Predicted => 0,
        }
    }

    fn needs_tvu(&self) -> bool {
        true
    }

    /// On a slope, the chosen hypothesis may be at any of the cell's depths, and its spread covers only its own
    /// soundings.
    fn on_slope(&self) -> Option<OnSlope> {
        (self.uncertainty == Uncertainty::Product && self.parameters.variance.is_none()).then_some(OnSlope::Anywhere)
    }

    fn estimate(&self, window: &Window, soundings: &[Sounding]) -> Vec<Node> {
        let extent = window.extent();
        let predictions: Vec<Option<Prediction>> = match &self.predicted {
            Some(surface) => extent.cells().map(|(column, row)| surface.at(column, row)).collect(),
            None => Vec::new(),
        };
        let nodes = self.hypotheses(window, &predictions, soundings);

        let finish = |(index, (column, row)): (usize, (i32, i32))| {
            let predicted = predictions.get(index).copied().flatten().map(|predicted| predicted.depth);
            let Some(Choice { chosen, strength }) = choose(&nodes, window, column, row, predicted, &self.parameters)
            else {
                return Node::EMPTY;
            };
            let hypotheses = u16::try_from(nodes[index].supported().count()).unwrap_or(u16::MAX);
            Node { hypotheses, strength: strength as f32, ..self.report(chosen) }
        };
        extent.cells().enumerate().map(finish).collect()
    }
}
