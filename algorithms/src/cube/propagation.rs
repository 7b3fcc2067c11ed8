//! Carrying a sounding to the nodes near it, with a variance that grows with distance.

use std::f64::consts::FRAC_1_SQRT_2;

use super::parameters::Parameters;
use super::queue::Sample;
use crate::predicted::Prediction;
use crate::{PredictedSurface, SIGMAS_95, Sounding, Spacing, Window};

/// Horizontal standard deviations that bound a sounding's radius of influence: the reference CUBE's 99 %.
pub(super) const RADIUS_SIGMAS: f64 = 2.95;

/// Offsets are single precision. This slack keeps a sounding that is exactly on a limit on the correct side of it.
const SLACK: f64 = 1e-7;

/// In cells. If the capture distance is under one cell, a sounding can reach only the four nodes round it. The last
/// 0.01 allows for rounding.
const FOUR_NODE_CAPTURE: f64 = 0.99;

/// A sample, and the node that it is for.
#[derive(Clone, Copy, Default)]
pub(super) struct NodeSample {
    /// The node's index in the window.
    pub node: usize,
    pub sample: Sample,
}

/// The two columns or rows of nodes on either side of a sounding.
struct AdjacentNodes {
    first: i32,
    /// The squared distance to each, in square metres.
    squares: [f64; 2],
}

impl AdjacentNodes {
    #[inline(always)]
    fn new(cell: i32, offset: f32, cell_size: f64) -> Self {
        let before = i32::from(offset < 0.0);
        let square = |cells: i32| ((f64::from(cells) + f64::from(offset)) * cell_size).powi(2);
        Self { first: cell - before, squares: [square(before), square(before - 1)] }
    }
}

/// The farthest from a node, in metres, that it takes a sounding.
#[inline(always)]
pub(super) fn capture_distance(parameters: &Parameters, depth: f64, spacing: Spacing) -> f64 {
    let to_corner = || {
        if spacing.x == spacing.y { spacing.x * FRAC_1_SQRT_2 } else { spacing.x.hypot(spacing.y) / 2.0 }
    };
    let least = parameters.capture_min.unwrap_or_else(to_corner);
    (parameters.capture_scale * depth.abs()).max(least) + SLACK * spacing.x
}

#[inline(always)]
fn vertical_variance(sounding: &Sounding) -> f64 {
    (f64::from(sounding.tvu) * (1.0 / SIGMAS_95)).powi(2)
}

/// Propagation to the nodes of one window.
pub(super) struct Propagation<'a> {
    pub parameters: &'a Parameters,
    pub window: &'a Window,
    pub surface: Option<&'a PredictedSurface>,
    /// The surface's prediction for each node; empty if there is no surface.
    pub predictions: &'a [Option<Prediction>],
}

impl Propagation<'_> {
    /// The radius of influence: wider for soundings better than the order asks.
    #[inline(always)]
    fn radius(&self, sounding: &Sounding, size: f64) -> f64 {
        let Parameters { a, b, distance_exponent, .. } = *self.parameters;
        let horizontal = RADIUS_SIGMAS / SIGMAS_95 * f64::from(sounding.thu);
        if horizontal <= size {
            return size;
        }

        let allowed = a * a + (b * sounding.depth).powi(2);
        // At least 1, so that even a poor sounding reaches one cell.
        let headroom = (allowed / f64::from(sounding.tvu).powi(2)).max(2.0) - 1.0;
        let cells = if distance_exponent == 2.0 { headroom.sqrt() } else { headroom.powf(1.0 / distance_exponent) };
        size.max((size * cells - horizontal).min(horizontal))
    }

    /// Only deep soundings can be blunders: a shoal one may be a danger.
    fn is_blunder(&self, depth: f64, predicted: Prediction) -> bool {
        let Parameters { blunder_min, blunder_share, blunder_scale, .. } = *self.parameters;
        let allowed = blunder_min.max(blunder_share * predicted.depth.abs());
        depth > predicted.depth + allowed.max(blunder_scale * predicted.variance.sqrt())
    }

    /// The distance that a sounding's horizontal error adds.
    #[inline(always)]
    fn horizontal_error(&self, sounding: &Sounding) -> f64 {
        self.parameters.horizontal_error_scale * (1.0 / SIGMAS_95) * f64::from(sounding.thu)
    }

    /// Whether [`to_four_nodes`](Self::to_four_nodes) may be used: there is no predicted surface, and the distance
    /// exponent is the default.
    pub fn allows_four_nodes(&self) -> bool {
        self.surface.is_none() && self.parameters.distance_exponent == 2.0
    }

    /// A faster [`to_all_nodes`](Self::to_all_nodes), with no branch to mispredict. It applies if only the four nodes
    /// round the sounding can capture it, in which case every node that does is within its radius. Returns how many of
    /// `samples` it has filled.
    #[inline(always)]
    pub fn to_four_nodes(&self, sounding: &Sounding, samples: &mut [NodeSample]) -> Option<usize> {
        let spacing = self.window.spacing(sounding.row);
        let size = spacing.size();
        let capture = capture_distance(self.parameters, sounding.depth, spacing);
        let samples = samples.first_chunk_mut::<4>().filter(|_| capture < FOUR_NODE_CAPTURE * size)?;

        let across = AdjacentNodes::new(sounding.column, sounding.east, spacing.x);
        let up = AdjacentNodes::new(sounding.row, sounding.north, spacing.y);
        let distances = [0, 1, 2, 3].map(|corner| (across.squares[corner % 2] + up.squares[corner / 2]).sqrt());
        let variance = vertical_variance(sounding);
        let horizontal = self.horizontal_error(sounding);
        let variances = distances.map(|distance| (variance * (1.0 + ((distance + horizontal) / size).powi(2))) as f32);

        let extent = self.window.extent();
        let columns = extent.columns() as u32;
        let rows = extent.rows() as u32;
        let mut count = 0;
        for corner in 0..4 {
            let column = (across.first + corner % 2).wrapping_sub(extent.west) as u32;
            let row = (up.first + corner / 2).wrapping_sub(extent.south) as u32;
            let sample = Sample { depth: sounding.depth, variance: variances[corner as usize], tvu: sounding.tvu };
            // An unwanted sample is written too, and the next one overwrites it.
            samples[count & 3] = NodeSample { node: row.wrapping_mul(columns).wrapping_add(column) as usize, sample };
            count += usize::from((distances[corner as usize] <= capture) & (column < columns) & (row < rows));
        }
        Some(count)
    }

    /// Calls `emit` with a sample for each node that captures the sounding.
    #[inline(always)]
    pub fn to_all_nodes(&self, sounding: &Sounding, mut emit: impl FnMut(NodeSample)) {
        let exponent = self.parameters.distance_exponent;
        let spacing = self.window.spacing(sounding.row);
        let size = spacing.size();
        let radius = self.radius(sounding, size) - SLACK * size;
        let capture = capture_distance(self.parameters, sounding.depth, spacing);
        let variance = vertical_variance(sounding);
        let horizontal = self.horizontal_error(sounding);
        let under = self.surface.and_then(|surface| surface.under(sounding));

        let search = if self.predictions.is_empty() { radius.min(capture) } else { radius };
        self.window.influence(
            sounding,
            search,
            #[inline(always)]
            |node, distance| {
                let mut depth = sounding.depth;
                if let Some(&Some(predicted)) = self.predictions.get(node) {
                    let capture = capture_distance(self.parameters, predicted.depth, spacing);
                    if self.is_blunder(depth, predicted) || distance > capture {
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
                    let growth = if exponent == 2.0 { cells * cells } else { cells.powf(exponent) };
                    let variance = (variance * (1.0 + growth)) as f32;
                    emit(NodeSample { node, sample: Sample { depth, variance, tvu: sounding.tvu } });
                }
            },
        );
    }
}
