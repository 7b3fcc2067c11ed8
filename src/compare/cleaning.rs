//! Scores the verdicts of cleaning against the labels of a simulated harbour.

use std::collections::BTreeMap;

use leadline_algorithms::cleaning::Verdict;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::jobs::VerdictCounts;
use crate::simulate::{Label, SimulatedSurvey};
use crate::survey::{CleanedBatch, CleanedSurvey};
use crate::{Error, Result};

/// A hazard is scored by its third shoalest hit, since the first two may be shoal by their own noise.
const SCORED_HIT: usize = 3;

/// Metres. A hazard is lost if every kept sounding of it is deeper than the scored hit by more than this.
const ALLOWED_LOSS: f64 = 0.5;

/// Metres. A false echo counts as high if it is more than this above the seabed. Lower ones mislead nobody.
const HIGH_ECHO: f64 = 1.0;

/// How many soundings are simulated again at a time, to find their labels.
const BLOCK: u64 = 1 << 16;

/// How the verdicts of cleaning agree with what a simulation's soundings truly are.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct CleaningScore {
    /// The hazards that three beams or more hit.
    pub hazards: u64,
    /// The hazards that have no kept sounding within 0.5 m of the depth of their third shoalest hit.
    pub hazards_lost: u64,
    /// The verdicts of the false echoes that lie over 1 m above the seabed.
    pub high_false_echoes: VerdictCounts,
    /// The review items that a person must decide.
    pub review_items: u64,
    /// The verdicts of the soundings with each label, such as `seabed`, `hazard` or `fish`.
    pub by_label: BTreeMap<&'static str, VerdictCounts>,
}

/// A sounding's position in centimetres and its depth in millimetres, as every format of `simulate` writes them.
fn key(x: f64, y: f64, depth: f64) -> [i64; 3] {
    [x * 100.0, y * 100.0, depth * 1000.0].map(|value| value.round() as i64)
}

/// A sounding's true label, and the verdict that cleaning gave it.
struct Outcome {
    label: Label,
    depth: f64,
    is_high: bool,
    verdict: Verdict,
}

impl CleaningScore {
    pub(super) fn of(survey: CleanedSurvey, truth: &SimulatedSurvey) -> Result<Self> {
        let labels = labels_off_seabed(truth);
        let outcomes = |batch: CleanedBatch| -> Vec<Outcome> {
            let soundings = &batch.soundings;
            let outcome = |index: usize| {
                let [x, y, depth] = [soundings.x[index], soundings.y[index], soundings.depth[index]];
                let label = labels.get(&key(x, y, depth)).copied().unwrap_or(Label::Seabed);
                let is_high = matches!(label, Label::Noise(_)) && truth.depth_at(x, y) - depth > HIGH_ECHO;
                Outcome { label, depth, is_high, verdict: batch.verdict(index) }
            };
            (0..soundings.len()).map(outcome).collect()
        };

        let mut score = Self { review_items: survey.cleaned.items.len() as u64, ..Self::default() };
        let mut hits = BTreeMap::<u32, Hits>::new();
        survey.drain(outcomes, |outcomes| {
            outcomes.iter().for_each(|outcome| score.add(outcome, &mut hits));
            Ok(())
        })?;
        if hits.is_empty() && labels.values().any(|label| matches!(label, Label::Hazard(_))) {
            return Err(Error::Data(
                "no sounding is one of the truth's hazards; give the files that simulate wrote".into(),
            ));
        }

        for is_lost in hits.into_values().filter_map(Hits::lost) {
            score.hazards += 1;
            score.hazards_lost += u64::from(is_lost);
        }
        Ok(score)
    }

    fn add(&mut self, outcome: &Outcome, hits: &mut BTreeMap<u32, Hits>) {
        self.by_label.entry(outcome.label.name()).or_default().add(outcome.verdict);
        if outcome.is_high {
            self.high_false_echoes.add(outcome.verdict);
        }
        if let Label::Hazard(hazard) = outcome.label {
            let hits = hits.entry(hazard).or_default();
            hits.all.push(outcome.depth);
            hits.kept.extend((outcome.verdict != Verdict::Noise).then_some(outcome.depth));
        }
    }
}

/// The depths of the hits on one hazard.
#[derive(Default)]
struct Hits {
    all: Vec<f64>,
    kept: Vec<f64>,
}

impl Hits {
    /// Whether the hazard is lost; `None` if there are too few hits to score.
    fn lost(mut self) -> Option<bool> {
        self.all.sort_by(f64::total_cmp);
        let scored = self.all.get(SCORED_HIT - 1)?;
        Some(self.kept.iter().all(|depth| *depth > scored + ALLOWED_LOSS))
    }
}

fn labels_off_seabed(truth: &SimulatedSurvey) -> FxHashMap<[i64; 3], Label> {
    let of_block = |block: u64| {
        let labelled = truth.batch(block * BLOCK..truth.soundings().min((block + 1) * BLOCK));
        let batch = labelled.batch;
        let off_seabed = labelled.labels.into_iter().enumerate().filter(|(_, label)| *label != Label::Seabed);
        off_seabed.map(move |(index, label)| (key(batch.x[index], batch.y[index], batch.depth[index]), label))
    };
    (0..truth.soundings().div_ceil(BLOCK)).into_par_iter().flat_map_iter(of_block).collect()
}
