//! The noise among the held-out soundings. Scoring against it would favour the methods that follow noise.

use leadline_algorithms::cleaning::Verdict;
use rustc_hash::FxHashSet;

use crate::Result;
use crate::survey::{CleanedBatch, CleanedSurvey, HeldSounding};

/// The exact bits of each noise sounding's position and depth.
#[derive(Default)]
pub struct Noise(FxHashSet<[u64; 3]>);

impl Noise {
    /// What cleaning calls noise in the whole survey.
    pub fn of(survey: CleanedSurvey) -> Result<Self> {
        let keys = |batch: CleanedBatch| -> Vec<[u64; 3]> {
            let soundings = &batch.soundings;
            let noise = (0..soundings.len()).filter(|index| batch.verdict(*index) == Verdict::Noise);
            noise
                .map(|index| [soundings.x[index], soundings.y[index], soundings.depth[index]].map(f64::to_bits))
                .collect()
        };
        let mut noise = Self::default();
        survey.drain(keys, |keys| {
            noise.0.extend(keys);
            Ok(())
        })?;
        Ok(noise)
    }

    pub fn contains(&self, sounding: &HeldSounding) -> bool {
        self.0.contains(&[sounding.x, sounding.y, sounding.depth].map(f64::to_bits))
    }
}
