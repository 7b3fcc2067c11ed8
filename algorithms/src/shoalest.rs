//! The least depth in each node's area of influence.

use bytemuck::{Pod, Zeroable};

use crate::branchless::choose;
use crate::spread::Spread;
use crate::{Estimator, Fold, Node, SettingError, Settings, Sounding, Spacing, Uncertainty, UncertaintyType, Window};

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

pub(crate) fn build(settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
    settings.allow("shoalest", &["--radius"])?;
    Ok(Box::new(Shoalest { radius: settings.radius()?, uncertainty: settings.uncertainty }))
}

impl Estimator for Shoalest {
    fn reach(&self, _depth: f64, _thu: f64, _spacing: Spacing) -> f64 {
        self.radius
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
        let finish = |node: &State| {
            if node.spread.count == 0.0 {
                Node::EMPTY
            } else if self.uncertainty == Uncertainty::Product && node.tvu > 0.0 {
                Node::new(node.depth, node.tvu, UncertaintyType::Product)
            } else {
                Node::new(node.depth, node.spread.at_95(), UncertaintyType::RawStandardDeviation)
            }
        };
        bytemuck::cast_slice(state).iter().map(finish).collect()
    }
}
