//! Cross-validation: how a method's errors on the survey itself compare with those that its model expects.
//!
//! Each block's delegate is predicted without the whole stretch of track round it. Its own neighbours share its
//! errors, so leaving out single soundings would flatter every method. A node is scaled by the trials near it, and
//! by no others, so that it never depends on the tiles or on which part of a survey is being made.

use super::layout::Block;
use super::roughness::Roughness;
use super::site::Site;
use super::sites::Sites;
use super::target::{Estimate, Target};

/// In radii: how far round a trial the soundings are left out. Nodes between lines a radius apart lie a quarter
/// of it from the nearest on average, and half at most.
const GAP: f64 = 0.375;

/// The model itself counts as so many trials that came out as it expects. It stands alone where there is none.
const MODEL_TRIALS: f64 = 2.0;

/// The variance from n trials is raised by this over n. Student's t would ask for 2.5 if they were independent,
/// and neighbouring trials share about half their soundings.
const FEW_TRIALS: f64 = 6.0;

/// The most that one trial counts for: ten standard deviations. More is a flier, not the method's error.
const WORST_TRIAL: f64 = 100.0;

/// What a block's nodes share.
#[derive(Clone, Copy)]
pub struct Calibrated {
    pub roughness: Roughness,
    /// What the model's variance must be multiplied by.
    pub factor: f64,
}

#[derive(Clone, Copy, Default)]
enum Trial {
    #[default]
    NotYet,
    /// The block has no sounding, or the method gives no depth there.
    Impossible,
    /// The squared error as a multiple of that expected.
    Made(f64),
}

/// What has been worked out for a block.
#[derive(Clone, Copy, Default)]
struct Known {
    roughness: Option<Roughness>,
    trial: Trial,
    factor: Option<f64>,
}

/// `predict` is the method, on the sites that it is given.
pub struct Calibration<'a, P> {
    sites: &'a Sites,
    predict: P,
    blocks: Vec<Known>,
}

impl<'a, P: Fn(&[&Site], Target) -> Option<Estimate>> Calibration<'a, P> {
    pub fn new(sites: &'a Sites, predict: P) -> Self {
        Self { sites, predict, blocks: vec![Known::default(); sites.blocks.len()] }
    }

    /// For a block that holds some of the window's nodes.
    pub fn of(&mut self, block: Block) -> Calibrated {
        let factor = self.known(block).factor.unwrap_or_else(|| self.factor(block));
        self.known(block).factor = Some(factor);
        Calibrated { roughness: self.roughness(block), factor }
    }

    fn known(&mut self, block: Block) -> &mut Known {
        let index = self.sites.blocks.index(block.column, block.row).expect("the sites' blocks cover the reach");
        &mut self.blocks[index]
    }

    fn roughness(&mut self, block: Block) -> Roughness {
        let sites = self.sites;
        let fit = || Roughness::fit(&sites.neighbourhood(sites.layout.middle(block)), sites.layout.support());
        *self.known(block).roughness.get_or_insert_with(fit)
    }

    fn factor(&mut self, block: Block) -> f64 {
        let mut sum = MODEL_TRIALS;
        let mut count = MODEL_TRIALS;
        for (column, row) in self.sites.layout.trial_blocks(block).cells() {
            let block = Block { column, row };
            if let Trial::NotYet = self.known(block).trial {
                self.known(block).trial = self.try_block(block).map_or(Trial::Impossible, Trial::Made);
            }
            if let Trial::Made(ratio) = self.known(block).trial {
                sum += ratio;
                count += 1.0;
            }
        }
        sum / count * (1.0 + FEW_TRIALS / count)
    }

    fn try_block(&mut self, block: Block) -> Option<f64> {
        let sites = self.sites;
        let held = sites.delegate(block)?;
        let gap = (GAP * sites.layout.radius).max(sites.layout.spacing.size() / 2.0);
        let near = sites.beyond(held.at, gap);
        let nearest = near.iter().min_by(|a, b| a.square_from(held.at).total_cmp(&b.square_from(held.at)))?;
        let roughness = self.roughness(block);
        let estimate = (self.predict)(&near, Target { at: held.at, nearest, roughness })?;

        // The held sounding's own error is no fault of the method. Only a stated one is sure enough to be taken off.
        let square = (estimate.depth - held.depth).powi(2);
        let noise = roughness.noise_of(held);
        let ratio =
            if held.tvu > 0.0 { (square - noise) / estimate.variance } else { square / (estimate.variance + noise) };
        // A variance of zero expects nothing to compare with.
        ratio.is_finite().then(|| ratio.clamp(-WORST_TRIAL, WORST_TRIAL))
    }
}
