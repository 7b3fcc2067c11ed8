//! Cross-validation: how a method's errors on the survey itself compare with those that its model expects.
//!
//! A trial predicts one block's representative site, leaving out the whole stretch of track round it. The site's
//! neighbours share its errors, so leaving out single soundings would make every method look too good. A node's
//! variance is scaled only by the trials near it, so that it never depends on the tiles or on which part of a survey is
//! being gridded.

use super::layout::Block;
use super::roughness::Roughness;
use super::site::Site;
use super::sites::Sites;
use super::target::{Estimate, Target};

/// A trial leaves out the soundings within this many radii. Where lines are one radius apart, a node lies a quarter of
/// a radius from the nearest line on average, and half a radius at most.
const GAP: f64 = 0.375;

/// The model counts as this many trials with exactly the expected error. Where there is no trial, only the model
/// counts.
const MODEL_TRIALS: f64 = 2.0;

/// The variance from n trials is multiplied by 1 + this / n. Student's t would give 2.5 for independent trials, but
/// neighbouring trials share about half their soundings.
const SMALL_SAMPLE_TERM: f64 = 6.0;

/// The cap on one trial's ratio of variances: ten standard deviations. A larger error is a flier, not the method's
/// error.
const MAX_TRIAL_RATIO: f64 = 100.0;

/// The calibration that all the nodes of a block share.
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

/// The results that have been computed so far for a block.
#[derive(Clone, Copy, Default)]
struct BlockCache {
    roughness: Option<Roughness>,
    trial: Trial,
    factor: Option<f64>,
}

/// Calibrates blocks on demand. `predict` runs the method on the sites that it is given.
pub struct Calibration<'a, P> {
    sites: &'a Sites,
    predict: P,
    blocks: Vec<BlockCache>,
}

impl<'a, P: Fn(&[&Site], Target) -> Option<Estimate>> Calibration<'a, P> {
    pub fn new(sites: &'a Sites, predict: P) -> Self {
        Self { sites, predict, blocks: vec![BlockCache::default(); sites.blocks.len()] }
    }

    /// The calibration of a block, which must hold some of the window's nodes.
    pub fn of(&mut self, block: Block) -> Calibrated {
        let factor = self.cached(block).factor.unwrap_or_else(|| self.factor(block));
        self.cached(block).factor = Some(factor);
        Calibrated { roughness: self.roughness(block), factor }
    }

    fn cached(&mut self, block: Block) -> &mut BlockCache {
        let index = self.sites.blocks.index(block.column, block.row).expect("the sites' blocks cover the reach");
        &mut self.blocks[index]
    }

    fn roughness(&mut self, block: Block) -> Roughness {
        let sites = self.sites;
        let fit = || Roughness::fit(&sites.neighbourhood(sites.layout.middle(block)), sites.layout.support());
        *self.cached(block).roughness.get_or_insert_with(fit)
    }

    fn factor(&mut self, block: Block) -> f64 {
        let mut sum = MODEL_TRIALS;
        let mut count = MODEL_TRIALS;
        for (column, row) in self.sites.layout.trial_blocks(block).cells() {
            let block = Block { column, row };
            if let Trial::NotYet = self.cached(block).trial {
                self.cached(block).trial = self.run_trial(block).map_or(Trial::Impossible, Trial::Made);
            }
            if let Trial::Made(ratio) = self.cached(block).trial {
                sum += ratio;
                count += 1.0;
            }
        }
        sum / count * (1.0 + SMALL_SAMPLE_TERM / count)
    }

    fn run_trial(&mut self, block: Block) -> Option<f64> {
        let sites = self.sites;
        let held_out = sites.representative(block)?;
        let gap = (GAP * sites.layout.radius).max(sites.layout.spacing.size() / 2.0);
        let near = sites.neighbourhood_beyond(held_out.at, gap);
        let nearest =
            near.iter().min_by(|a, b| a.squared_distance(held_out.at).total_cmp(&b.squared_distance(held_out.at)))?;
        let roughness = self.roughness(block);
        let estimate = (self.predict)(&near, Target { at: held_out.at, nearest, roughness })?;

        // The held-out sounding's own error is not the method's fault. It is subtracted only if a TVU states it,
        // because an estimate of it is not reliable enough.
        let square = (estimate.depth - held_out.depth).powi(2);
        let noise = roughness.noise_variance(held_out);
        let ratio = if held_out.tvu > 0.0 {
            (square - noise) / estimate.variance
        } else {
            square / (estimate.variance + noise)
        };
        // If the expected variance is zero, there is no ratio.
        ratio.is_finite().then(|| ratio.clamp(-MAX_TRIAL_RATIO, MAX_TRIAL_RATIO))
    }
}
