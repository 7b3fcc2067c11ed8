//! CUBE, the Combined Uncertainty and Bathymetry Estimator (Calder and Mayer, 2003,
//! doi:10.1029/2002GC000486).
//!
//! Each sounding is propagated to the nodes near it, passes through a median queue and joins one
//! of the node's competing hypotheses. One hypothesis is chosen at the end.

mod disambiguation;
mod hypothesis;
mod parameters;
mod predicted;
mod queue;
mod ranked;

use std::{f64::consts::FRAC_1_SQRT_2, sync::Arc};

use self::hypothesis::{Hypotheses, Hypothesis};
use self::parameters::{Parameters, Rule, Variance};
pub use self::predicted::PredictedSurface;
use self::predicted::Prediction;
use self::queue::{Queue, Sample};
use self::ranked::Ranked;
use crate::{
    Estimator, Node, SIGMAS_95, SettingError, Settings, Sounding, Spacing, Uncertainty, UncertaintyType, Window,
};

/// Horizontal standard deviations that bound a sounding's radius of influence.
const RADIUS_SIGMAS: f64 = 2.95;

/// Offsets are single precision: this keeps a sounding that is exactly on a limit on its right side.
const SLACK: f64 = 1e-7;

/// A node's index, and a sample for it.
type Offer = (usize, Sample);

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
    /// The radius of influence: wider for soundings better than the order asks.
    #[inline(always)]
    fn radius(&self, sounding: &Sounding, size: f64) -> f64 {
        let p = &self.parameters;
        let horizontal = RADIUS_SIGMAS / SIGMAS_95 * f64::from(sounding.thu);
        if horizontal <= size {
            return size;
        }
        let headroom = ((p.a * p.a + (p.b * sounding.depth).powi(2)) / f64::from(sounding.tvu).powi(2)).max(2.0) - 1.0;
        let cells = if p.distance_exponent == 2.0 { headroom.sqrt() } else { headroom.powf(1.0 / p.distance_exponent) };
        size.max((size * cells - horizontal).min(horizontal))
    }

    #[inline(always)]
    fn capture_distance(&self, depth: f64, spacing: Spacing) -> f64 {
        let corner = || {
            if spacing.x == spacing.y { spacing.x * FRAC_1_SQRT_2 } else { spacing.x.hypot(spacing.y) / 2.0 }
        };
        let least = self.parameters.capture_min.unwrap_or_else(corner);
        (self.parameters.capture_scale * depth.abs()).max(least) + SLACK * spacing.x
    }

    /// Only deep soundings can be blunders: a shoal one may be a danger.
    fn is_blunder(&self, depth: f64, predicted: Prediction) -> bool {
        let p = &self.parameters;
        let allowed = p.blunder_min.max(p.blunder_share * predicted.depth.abs());
        depth > predicted.depth + allowed.max(p.blunder_scale * predicted.variance.sqrt())
    }

    /// A sounding's vertical variance, and the distance that its horizontal error adds.
    #[inline(always)]
    fn errors(&self, sounding: &Sounding) -> (f64, f64) {
        let horizontal = self.parameters.horizontal_error_scale * (1.0 / SIGMAS_95) * f64::from(sounding.thu);
        ((f64::from(sounding.tvu) * (1.0 / SIGMAS_95)).powi(2), horizontal)
    }

    /// As [`propagate`](Self::propagate) with no prediction and the usual exponent, where only the four nodes round the
    /// sounding can capture it, and so all lie within its radius. It has no branch to mispredict, and gives how
    /// many of `offers` it has filled.
    #[inline(always)]
    fn propagate_to_four(&self, window: &Window, sounding: &Sounding, offers: &mut [Offer]) -> Option<usize> {
        let spacing = window.spacing(sounding.row);
        let (size, capture) = (spacing.size(), self.capture_distance(sounding.depth, spacing));
        let offers = offers.first_chunk_mut::<4>().filter(|_| capture < 0.99 * size)?;
        let (variance, horizontal) = self.errors(sounding);
        let either_side = |cell: i32, offset: f32, metres: f64| {
            let before = i32::from(offset < 0.0);
            (cell - before, [before, before - 1].map(|cells| ((f64::from(cells) + f64::from(offset)) * metres).powi(2)))
        };
        let ((west, xs), (south, ys)) = (
            either_side(sounding.column, sounding.east, spacing.x),
            either_side(sounding.row, sounding.north, spacing.y),
        );
        let distances = [xs[0] + ys[0], xs[1] + ys[0], xs[0] + ys[1], xs[1] + ys[1]].map(f64::sqrt);
        let variances = distances.map(|distance| (variance * (1.0 + ((distance + horizontal) / size).powi(2))) as f32);
        let (extent, mut count) = (window.extent(), 0);
        let (columns, rows) = (extent.columns() as u32, extent.rows() as u32);
        for corner in 0..4 {
            let (column, row) = (
                (west + corner % 2).wrapping_sub(extent.west) as u32,
                (south + corner / 2).wrapping_sub(extent.south) as u32,
            );
            let sample = Sample { depth: sounding.depth, variance: variances[corner as usize], tvu: sounding.tvu };
            offers[count & 3] = (row.wrapping_mul(columns).wrapping_add(column) as usize, sample);
            count += usize::from((distances[corner as usize] <= capture) & (column < columns) & (row < rows));
        }
        Some(count)
    }

    /// Calls `offer` with each node that takes the sounding, and the sample that it gets.
    #[inline(always)]
    fn propagate(
        &self,
        window: &Window,
        predictions: &[Option<Prediction>],
        sounding: &Sounding,
        mut offer: impl FnMut(usize, Sample),
    ) {
        let p = &self.parameters;
        let spacing = window.spacing(sounding.row);
        let size = spacing.size();
        let radius = self.radius(sounding, size) - SLACK * size;
        let capture = self.capture_distance(sounding.depth, spacing);
        let (variance, horizontal) = self.errors(sounding);
        let under = self.predicted.as_ref().and_then(|surface| surface.under(sounding));
        let search = if predictions.is_empty() { radius.min(capture) } else { radius };
        window.influence(
            sounding,
            search,
            #[inline(always)]
            |index, distance| {
                let mut depth = sounding.depth;
                if let Some(&Some(predicted)) = predictions.get(index) {
                    if self.is_blunder(depth, predicted) || distance > self.capture_distance(predicted.depth, spacing) {
                        return;
                    }
                    if let Some(under) = under {
                        // To the micrometre, so that rounding noise never decides the order of equal depths.
                        depth = ((depth + predicted.depth - under) * 1e6).round() / 1e6;
                    }
                } else if distance > capture {
                    return;
                }
                if distance < radius {
                    let cells = (distance + horizontal) / size;
                    let growth =
                        if p.distance_exponent == 2.0 { cells * cells } else { cells.powf(p.distance_exponent) };
                    offer(index, Sample { depth, variance: (variance * (1.0 + growth)) as f32, tvu: sounding.tvu });
                }
            },
        );
    }

    /// Passes the soundings through queues of any length into the nodes.
    fn assimilate_plainly(
        &self,
        window: &Window,
        predictions: &[Option<Prediction>],
        soundings: &[Sounding],
        nodes: &mut [Hypotheses],
    ) {
        let p = &self.parameters;
        let (mut slots, mut lengths) = (vec![Sample::default(); nodes.len() * p.queue_length], vec![0; nodes.len()]);
        for sounding in soundings.iter().filter(|sounding| sounding.tvu > 0.0) {
            self.propagate(window, predictions, sounding, |index, sample| {
                let slots = &mut slots[index * p.queue_length..][..p.queue_length];
                if let Some(released) = (Queue { slots, len: &mut lengths[index] }).push(sample, p.outlier_quotient) {
                    nodes[index].assimilate(released, p);
                }
            });
        }
        for ((slots, len), node) in slots.chunks_exact_mut(p.queue_length).zip(&mut lengths).zip(nodes) {
            Queue { slots, len }.flush(p.outlier_quotient, |sample| node.assimilate(sample, p));
        }
    }

    /// The same for the usual length. Each step is done for many samples in turn, which lets them overlap in the processor.
    fn assimilate(
        &self,
        window: &Window,
        predictions: &[Option<Prediction>],
        soundings: &[Sounding],
        nodes: &mut [Hypotheses],
    ) {
        let p = &self.parameters;
        let (mut queues, mut offers) = (vec![Ranked::EMPTY; nodes.len()], vec![Offer::default(); 4 * 128]);
        let usual = predictions.is_empty() && self.predicted.is_none() && p.distance_exponent == 2.0;
        for some in soundings.chunks(128) {
            let (mut offered, mut released) = (0, 0);
            for sounding in some.iter().filter(|sounding| sounding.tvu > 0.0) {
                if usual && let Some(count) = self.propagate_to_four(window, sounding, &mut offers[offered..]) {
                    offered += count;
                    continue;
                }
                self.propagate(
                    window,
                    predictions,
                    sounding,
                    #[inline(always)]
                    |index, sample| {
                        if offered == offers.len() {
                            offers.resize(2 * offered, Offer::default());
                        }
                        offers[offered] = (index, sample);
                        offered += 1;
                    },
                );
            }
            for offer in 0..offered {
                let (index, sample) = offers[offer];
                if let Some(sample) = queues[index].push(sample, p.outlier_quotient) {
                    offers[released] = (index, sample);
                    released += 1;
                }
            }
            offers[..released].iter().for_each(|&(index, sample)| nodes[index].assimilate(sample, p));
        }
        for (queue, node) in queues.iter_mut().zip(nodes) {
            queue.plainly(|queue| queue.flush(p.outlier_quotient, |sample| node.assimilate(sample, p)));
        }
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
        if self.predicted.is_some() { radius } else { radius.min(self.capture_distance(depth, spacing)) }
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

    fn estimate(&self, window: &Window, soundings: &[Sounding]) -> Vec<Node> {
        let p = &self.parameters;
        let extent = window.extent();
        let predictions: Vec<Option<Prediction>> = match &self.predicted {
            Some(surface) => extent.cells().map(|(column, row)| surface.at(column, row)).collect(),
            None => Vec::new(),
        };
        let mut nodes = vec![Hypotheses::default(); extent.len()];
        for (node, predicted) in nodes.iter_mut().zip(&predictions) {
            if let Some(predicted) = predicted.filter(|_| p.seed_hypotheses) {
                node.start(Hypothesis::seed(predicted.depth, predicted.variance));
            }
        }
        match p.queue_length {
            ranked::LENGTH => self.assimilate(window, &predictions, soundings, &mut nodes),
            _ => self.assimilate_plainly(window, &predictions, soundings, &mut nodes),
        }
        let finish = |(index, cell): (usize, _)| {
            let predicted = predictions.get(index).copied().flatten().map(|p: Prediction| p.depth);
            disambiguation::choose(&nodes, window, cell, predicted, p).map_or(Node::EMPTY, |(chosen, strength)| Node {
                hypotheses: u16::try_from(nodes[index].supported().count()).unwrap_or(u16::MAX),
                strength: strength as f32,
                ..self.report(chosen)
            })
        };
        extent.cells().enumerate().map(finish).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Extent;

    #[test]
    fn the_quick_assimilation_gives_the_bits_of_the_plain_one() {
        let cube = Cube {
            parameters: Parameters::new(&Settings::default()).unwrap(),
            predicted: None,
            uncertainty: Uncertainty::Product,
        };
        let sounding = |n: i32| {
            // Some are on nodes and edges, and the deep ones are captured from beyond the four nodes round them.
            let (wave, depth) = (f64::from(n).sin(), if n % 50 < 5 { 400.0 } else { 20.0 });
            Sounding::at(f64::from(n * 7 % 80) / 8.0 - 3.0, 2.0 + 5.0 * f64::from(3 * n).cos(), depth + wave / 3.0)
                .with_tpu(0.3, 1.0 + wave as f32)
        };
        let soundings: Vec<Sounding> = (0..5000).map(sounding).collect();
        for spacing in [Spacing::square(1.0), Spacing { x: 2.0, y: 2.6 }] {
            let window = Window::new(Extent::new(-2, -1, 5, 6), spacing);
            let [quick, plain] = [Cube::assimilate, Cube::assimilate_plainly].map(|assimilate| {
                let mut nodes = vec![Hypotheses::default(); 49];
                assimilate(&cube, &window, &[], &soundings, &mut nodes);
                let all = nodes.iter().flat_map(Hypotheses::supported);
                all.map(|one| (one.depth, one.posterior_variance, one.samples)).collect::<Vec<_>>()
            });
            assert!(quick == plain && quick.len() > 49);
        }
    }
}
