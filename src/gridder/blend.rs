//! Blends the cells of existing grids into the nodes of a product.
//!
//! A [`Contribution`] has the size of a sounding and also begins with its column and row, so it goes through the same
//! tiles, lanes and spilling.

use bytemuck::{Pod, Zeroable};
use leadline_algorithms::{Estimator, Fold, Node, SIGMAS_95, Sounding, Spacing, UncertaintyType, Window};

use crate::model::as_decimal;

/// A cell counts as wholly covered from this fraction of its area, so that a tiny hole does not empty it.
const NEARLY_ALL: f64 = 0.9;

/// How the source cells that overlap a cell give it a depth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Blend {
    Shoalest,
    /// Weighted by area.
    Mean,
    /// As `Mean`, but only where the source cells cover nearly all of the cell. On a slope, the mean of a part differs
    /// from the mean of the whole.
    MeanOfWhole,
    /// Weighted by area over variance.
    Tpu,
}

/// A cell of an existing grid.
#[derive(Clone, Copy)]
pub struct SourceCell {
    pub depth: f32,
    /// Infinite if unknown.
    pub uncertainty: f32,
    pub record: u32,
}

impl SourceCell {
    /// Orders cells by shoaler depth, then greater uncertainty, then later record. The result does not depend on the
    /// tiling.
    #[inline(always)]
    pub fn ranks_before(self, other: Self) -> bool {
        let at_equal_depth = (self.uncertainty > other.uncertainty)
            | ((self.uncertainty == other.uncertainty) & (self.record > other.record));
        (self.depth < other.depth) | ((self.depth == other.depth) & at_equal_depth)
    }
}

/// The combined values of the source cells in one cell.
struct Moments {
    depth: f64,
    variance: f64,
    uncertainty: f64,
}

/// What one patch contributes to one cell.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Contribution {
    pub column: i32,
    pub row: i32,
    /// The shoalest source cell's depth and record.
    pub least: f32,
    pub record: u32,
    /// The shoalest source cell's uncertainty for [`Blend::Shoalest`], and otherwise the mean uncertainty.
    pub uncertainty: f32,
    weight: f32,
    /// How far the mean lies below `least`.
    below: f32,
    variance: f32,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Sum {
    least: f32,
    least_uncertainty: f32,
    record: u32,
    /// Whether the uncertainty is the shoalest cell's: 1 or 0.
    shoalest: u32,
    weight: f64,
    depths: f64,
    squares: f64,
    uncertainties: f64,
}

impl Sum {
    #[inline(always)]
    fn add(&mut self, blend: Blend, weight: f64, source: SourceCell, depth: f64, variance: f64) {
        // A mean's record is that of its shoalest cell, whose own uncertainty is not kept.
        let ranked =
            SourceCell { uncertainty: if blend == Blend::Shoalest { source.uncertainty } else { 0.0 }, ..source };
        let least = SourceCell { depth: self.least, uncertainty: self.least_uncertainty, record: self.record };
        if self.weight == 0.0 || ranked.ranks_before(least) {
            self.least = ranked.depth;
            self.least_uncertainty = ranked.uncertainty;
            self.record = ranked.record;
        }

        self.shoalest = (blend == Blend::Shoalest).into();
        self.weight += weight;
        self.depths += weight * depth;
        self.squares += weight * (depth * depth + variance);
        self.uncertainties += weight * f64::from(source.uncertainty);
    }

    #[inline(always)]
    pub fn add_cell(&mut self, blend: Blend, area: f64, source: SourceCell) {
        let weight = if blend == Blend::Tpu { area / f64::from(source.uncertainty).powi(2) } else { area };
        self.add(blend, weight, source, as_decimal(source.depth), 0.0);
    }

    fn moments(&self) -> Moments {
        if self.shoalest == 1 {
            return Moments {
                depth: as_decimal(self.least),
                variance: 0.0,
                uncertainty: self.least_uncertainty.into(),
            };
        }
        let depth = self.depths / self.weight;
        let variance = (self.squares / self.weight - depth * depth).max(0.0);
        Moments { depth, variance, uncertainty: self.uncertainties / self.weight }
    }

    pub fn contribution(&self, column: i32, row: i32) -> Option<Contribution> {
        let moments = (self.weight > 0.0).then(|| self.moments())?;
        Some(Contribution {
            column,
            row,
            least: self.least,
            record: self.record,
            uncertainty: moments.uncertainty as f32,
            weight: (self.weight as f32).max(f32::MIN_POSITIVE),
            below: (moments.depth - as_decimal(self.least)) as f32,
            variance: moments.variance as f32,
        })
    }
}

impl Estimator for Blend {
    fn reach(&self, _depth: f64, _thu: f64, _spacing: Spacing) -> f64 {
        0.0
    }

    fn estimate(&self, window: &Window, contributions: &[Sounding]) -> Vec<Node> {
        self.fold_all(window, contributions)
    }

    fn as_fold(&self) -> Option<&dyn Fold> {
        Some(self)
    }
}

impl Fold for Blend {
    fn words(&self) -> usize {
        size_of::<Sum>() / size_of::<f64>()
    }

    fn fold(&self, window: &Window, state: &mut [f64], contributions: &[Sounding]) {
        let sums: &mut [Sum] = bytemuck::cast_slice_mut(state);
        for contribution in bytemuck::cast_slice::<_, Contribution>(contributions) {
            if let Some(index) = window.extent().index(contribution.column, contribution.row) {
                let source = SourceCell {
                    depth: contribution.least,
                    uncertainty: contribution.uncertainty,
                    record: contribution.record,
                };
                let depth = as_decimal(contribution.least) + f64::from(contribution.below);
                sums[index].add(*self, contribution.weight.into(), source, depth, contribution.variance.into());
            }
        }
    }

    fn finish(&self, state: &[f64]) -> Vec<Node> {
        let finish = |sum: &Sum| {
            if sum.weight == 0.0 || (*self == Self::MeanOfWhole && sum.weight < NEARLY_ALL) {
                return Node::EMPTY;
            }
            let Moments { depth, variance, uncertainty } = sum.moments();
            // Contributions are in single precision. Their rounding error must not make a whole centimetre round down.
            let depth = depth + (depth - f64::from(sum.least)).abs() * 2e-7;
            let uncertainty =
                if uncertainty.is_finite() { uncertainty.max(SIGMAS_95 * variance.sqrt()) } else { f64::NAN };
            let mut node = Node::new(depth, uncertainty, UncertaintyType::Unknown);
            node.record = sum.record;
            node
        };
        bytemuck::cast_slice(state).iter().map(finish).collect()
    }
}
