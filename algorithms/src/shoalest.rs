//! The least depth in each node's area of influence.

use bytemuck::{Pod, Zeroable};

use crate::branchless::choose;
use crate::spread::Spread;
use crate::{
    Estimator, Fold, Node, OnSlope, SIGMAS_95, SettingError, Settings, Sounding, Spacing, Uncertainty, UncertaintyType,
    Window,
};

struct Shoalest {
    radius: f64,
    uncertainty: Uncertainty,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct State {
    spread: Spread,
    depth: f64,
    tvu: f64,
}

/// Standard deviations that are passed on one side only once in twenty times.
const ONE_SIDED_95: f64 = 1.645;

/// Once in twenty times, the least of n errors lies more than √(2 ln n + this) standard deviations out: a fit that
/// is within 4 % of the normal distribution's figure from 2 errors to 10,000.
const EXTREME_TERM: f64 = 2.3;

impl State {
    /// How far below the least depth the soundings' mean may lie; NaN for a lone sounding.
    fn above_mean(&self) -> f64 {
        let deviation = self.spread.at_95() / SIGMAS_95;
        self.spread.mean() - self.depth + ONE_SIDED_95 * deviation / self.spread.count.sqrt()
    }

    /// How far above the bed noise alone may have put the least depth.
    fn reach_of_noise(&self) -> f64 {
        // Where they differ by more than their noise, as round a rock, only some could have been the least.
        let rivals = self.spread.count * (self.tvu / self.spread.at_95()).min(1.0);
        (2.0 * rivals.max(1.0).ln() + EXTREME_TERM).sqrt() * self.tvu / SIGMAS_95
    }

    /// The least of many noisy soundings lies above the bed by more than any one's uncertainty.
    fn node(&self, uncertainty: Uncertainty) -> Node {
        let spread = self.spread.at_95();
        let by_spread = Node::new(self.depth, spread, UncertaintyType::RawStandardDeviation);
        if uncertainty != Uncertainty::Product {
            return by_spread;
        }

        let above_mean = self.above_mean();
        if self.tvu > 0.0 {
            let of_least =
                if above_mean > self.tvu { self.tvu.max(above_mean.min(self.reach_of_noise())) } else { self.tvu };
            Node { tvu: self.tvu as f32, ..Node::new(self.depth, of_least, UncertaintyType::Product) }
        } else if above_mean > spread {
            Node::new(self.depth, above_mean, UncertaintyType::Unknown)
        } else {
            by_spread
        }
    }
}

pub(crate) fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
    settings.allow("shoalest", &["--radius"])?;
    Ok(Box::new(Shoalest { radius: settings.radius()?, uncertainty: settings.uncertainty }))
}

impl Estimator for Shoalest {
    fn reach(&self, _depth: f64, _thu: f64, _spacing: Spacing) -> f64 {
        self.radius
    }

    fn on_slope(&self) -> Option<OnSlope> {
        (self.uncertainty == Uncertainty::Product).then_some(OnSlope::Highest)
    }

    fn estimate(&self, window: &Window, soundings: &[Sounding]) -> Vec<Node> {
        self.fold_all(window, soundings)
    }

    fn as_fold(&self) -> Option<&dyn Fold> {
        Some(self)
    }
}

impl Fold for Shoalest {
    fn words(&self) -> usize {
        size_of::<State>() / size_of::<f64>()
    }

    fn fold(&self, window: &Window, state: &mut [f64], soundings: &[Sounding]) {
        let nodes: &mut [State] = bytemuck::cast_slice_mut(state);
        window.each_influence(
            soundings,
            self.radius,
            #[inline(always)]
            |sounding, index, _, _| {
                let node = &mut nodes[index];
                let depth = sounding.depth;
                let tvu = f64::from(sounding.tvu);
                // Of equal depths the less certain wins, which also makes order irrelevant.
                let wins =
                    (node.spread.count == 0.0) | (depth < node.depth) | ((depth == node.depth) & (tvu > node.tvu));
                node.depth = choose(wins, depth, node.depth);
                node.tvu = choose(wins, tvu, node.tvu);
                node.spread.add(depth);
            },
        );
    }

    fn finish(&self, state: &[f64]) -> Vec<Node> {
        let finish = |cell: &State| if cell.spread.count == 0.0 { Node::EMPTY } else { cell.node(self.uncertainty) };
        bytemuck::cast_slice(state).iter().map(finish).collect()
    }
}
