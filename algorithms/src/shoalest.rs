//! The least depth in each node's area of influence.

use bytemuck::{Pod, Zeroable};

use crate::branchless::select;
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

/// Standard deviations in a one-sided 95 % confidence interval.
const ONE_SIDED_95: f64 = 1.645;

/// At 95 % confidence, the least of n errors lies within √(2 ln n + this) standard deviations. This fit is within 4 %
/// of the normal distribution's figure for n from 2 to 10,000.
const EXTREME_TERM: f64 = 2.3;

impl State {
    /// How far below the least depth the soundings' mean may lie; NaN for a lone sounding.
    fn height_above_mean(&self) -> f64 {
        let deviation = self.spread.at_95() / SIGMAS_95;
        self.spread.mean() - self.depth + ONE_SIDED_95 * deviation / self.spread.count.sqrt()
    }

    /// How far above the seabed noise alone may have put the least depth.
    fn noise_bias(&self) -> f64 {
        // Where the soundings differ by more than their noise, as round a rock, only some of them could have been the
        // shoalest.
        let candidates = self.spread.count * (self.tvu / self.spread.at_95()).min(1.0);
        (2.0 * candidates.max(1.0).ln() + EXTREME_TERM).sqrt() * self.tvu / SIGMAS_95
    }

    /// The shoalest of many noisy soundings can lie above the seabed by more than its own TVU, so the node's
    /// uncertainty allows for that.
    fn node(&self, uncertainty: Uncertainty) -> Node {
        let spread = self.spread.at_95();
        let by_spread = Node::new(self.depth, spread, UncertaintyType::RawStandardDeviation);
        if uncertainty != Uncertainty::Product {
            return by_spread;
        }

        let height_above_mean = self.height_above_mean();
        if self.tvu > 0.0 {
            let widened = if height_above_mean > self.tvu {
                self.tvu.max(height_above_mean.min(self.noise_bias()))
            } else {
                self.tvu
            };
            Node { tvu: self.tvu as f32, ..Node::new(self.depth, widened, UncertaintyType::Product) }
        } else if height_above_mean > spread {
            Node::new(self.depth, height_above_mean, UncertaintyType::Unknown)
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
                // If two depths are equal, the one with the greater TVU wins, so the order of the soundings does not
                // matter.
                let wins =
                    (node.spread.count == 0.0) | (depth < node.depth) | ((depth == node.depth) & (tvu > node.tvu));
                node.depth = select(wins, depth, node.depth);
                node.tvu = select(wins, tvu, node.tvu);
                node.spread.add(depth);
            },
        );
    }

    fn finish(&self, state: &[f64]) -> Vec<Node> {
        let finish = |cell: &State| if cell.spread.count == 0.0 { Node::EMPTY } else { cell.node(self.uncertainty) };
        bytemuck::cast_slice(state).iter().map(finish).collect()
    }
}
