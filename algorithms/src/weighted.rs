//! The weighted mean that `mean` and `tpu` share: they differ only in the weight.

use bytemuck::{Pod, Zeroable};

use crate::spread::Spread;
use crate::{
    Estimator, Fold, Node, OnSlope, SettingError, Settings, Sounding, Spacing, Uncertainty, UncertaintyType, Weighting,
    Window,
};

/// How much a sounding counts at a node.
pub(crate) trait Weight: Send + Sync + 'static {
    const METHOD: &'static str;
    const NEEDS_TVU: bool;

    /// The weight when distance plays no part.
    fn uniform(sounding: &Sounding) -> f64;

    /// The weight `distance` metres from the node, in cells of `size` metres.
    fn by_distance(sounding: &Sounding, distance: f64, size: f64) -> f64;
}

pub(crate) struct WeightedMean<W> {
    radius: f64,
    weighting: Weighting,
    uncertainty: Uncertainty,
    weight: std::marker::PhantomData<W>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct State {
    spread: Spread,
    weight: f64,
    weighted_offset: f64,
    /// The weight of the soundings whose TVU is known.
    tvu_weight: f64,
    weighted_tvu: f64,
}

impl<W: Weight> WeightedMean<W> {
    pub fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
        settings.allow(W::METHOD, &["--radius", "--weighting"])?;
        Ok(Box::new(Self {
            radius: settings.radius()?,
            weighting: settings.weighting.unwrap_or(Weighting::Distance),
            uncertainty: settings.uncertainty,
            weight: std::marker::PhantomData,
        }))
    }
}

impl<W: Weight> Estimator for WeightedMean<W> {
    fn reach(&self, _depth: f64, _thu: f64, _spacing: Spacing) -> f64 {
        self.radius
    }

    fn needs_tvu(&self) -> bool {
        W::NEEDS_TVU
    }

    fn on_slope(&self) -> Option<OnSlope> {
        (self.uncertainty == Uncertainty::Product).then_some(OnSlope::Anywhere)
    }

    fn estimate(&self, window: &Window, soundings: &[Sounding]) -> Vec<Node> {
        self.fold_all(window, soundings)
    }

    fn as_fold(&self) -> Option<&dyn Fold> {
        Some(self)
    }
}

impl<W: Weight> Fold for WeightedMean<W> {
    fn words(&self) -> usize {
        size_of::<State>() / size_of::<f64>()
    }

    fn fold(&self, window: &Window, state: &mut [f64], soundings: &[Sounding]) {
        let nodes: &mut [State] = bytemuck::cast_slice_mut(state);
        let weighting = self.weighting;
        window.each_influence(
            soundings,
            self.radius,
            #[inline(always)]
            |sounding, index, distance, size| {
                if W::NEEDS_TVU && sounding.tvu <= 0.0 {
                    return;
                }
                let weight = match weighting {
                    Weighting::Distance => W::by_distance(sounding, distance, size),
                    Weighting::Uniform => W::uniform(sounding),
                };
                let node = &mut nodes[index];
                node.weighted_offset += weight * node.spread.add(sounding.depth);
                node.weight += weight;
                if sounding.tvu > 0.0 {
                    node.tvu_weight += weight;
                    node.weighted_tvu += weight * f64::from(sounding.tvu);
                }
            },
        );
    }

    fn finish(&self, state: &[f64]) -> Vec<Node> {
        let finish = |node: &State| {
            if node.spread.count == 0.0 {
                return Node::EMPTY;
            }
            let depth = node.spread.origin + node.weighted_offset / node.weight;
            let tvu = node.weighted_tvu / node.tvu_weight;
            self.uncertainty.node(depth, node.spread.at_95(), UncertaintyType::RawStandardDeviation, tvu)
        };
        bytemuck::cast_slice(state).iter().map(finish).collect()
    }
}
