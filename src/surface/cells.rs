//! Turns one node into a stored cell: its rounding, its overrides and its quality record.

use leadline_algorithms::{Node, Sounding, UncertaintyType};

use crate::gridder::SourcedSounding;
use crate::model::{Cause, Cell, DEPTH_RANGE, Finding, QualityRecord, Sources, VerticalDatum, as_decimal};

/// In centimetres: far above floating-point noise and far below any measurement.
const ROUNDING_TOLERANCE: f64 = 1e-6;

/// The centimetres in a metre, less the relative rounding error of single precision, in which uncertainties are held.
const CENTIMETRES_PER_METRE_LESS_ROUNDING: f64 = 100.0 - 2e-5;

/// In metres. An uncertainty far beyond any depth of water can only be a marker for none.
const ABSURD_UNCERTAINTY: f64 = 1e5;

/// The types of uncertainty in the order of their quality numbers, from 1.
const TYPES: [UncertaintyType; 5] = [
    UncertaintyType::Product,
    UncertaintyType::CubeStandardDeviation,
    UncertaintyType::RawStandardDeviation,
    UncertaintyType::HistoricalStandardDeviation,
    UncertaintyType::Unknown,
];

impl Cell {
    /// Sets the depth, rounded to the centimetre on the shoal side, and the uncertainty, rounded up to the centimetre.
    /// A depth that S-102 cannot hold leaves the cell empty and marked.
    pub fn set(&mut self, depth: f64, uncertainty: f64, quality: u32) {
        let depth = (depth * 100.0 + ROUNDING_TOLERANCE).floor() / 100.0;
        if !DEPTH_RANGE.contains(&depth) {
            self.depth = f32::NAN;
            self.uncertainty = f32::NAN;
            self.quality = 0;
            self.flags |= Self::OUT_OF_RANGE;
            return;
        }
        let rounded = (uncertainty * CENTIMETRES_PER_METRE_LESS_ROUNDING - ROUNDING_TOLERANCE).ceil().abs() / 100.0;
        self.depth = depth as f32;
        self.uncertainty = if (0.0..ABSURD_UNCERTAINTY).contains(&uncertainty) { rounded as f32 } else { f32::NAN };
        self.quality = quality;
        self.flags &= !Self::OUT_OF_RANGE;
    }
}

/// A survey has a quality record for each type of uncertainty that its nodes use.
pub fn quality(kind: UncertaintyType) -> u32 {
    TYPES.iter().position(|known| *known == kind).unwrap_or(TYPES.len() - 1) as u32 + 1
}

/// The number of the record for cells interpolated from those of a measured one.
pub fn interpolated(quality: u32) -> u32 {
    quality + TYPES.len() as u32
}

/// Every record that the cells of a survey can refer to.
pub fn survey_records(survey: &QualityRecord, datum: VerticalDatum) -> Sources {
    let measured =
        TYPES.map(|kind| QualityRecord { uncertainty_type: survey.uncertainty_type.or(Some(kind)), ..survey.clone() });
    let filled = measured.clone().map(QualityRecord::interpolated);
    (1..).zip(measured.into_iter().chain(filled).map(|record| (record, datum))).collect()
}

/// Gives a cell a sounding's depth if that is shoaler than its own. Its uncertainty is then the sounding's TVU, or the
/// cell's if the TVU is unknown, and at least `min_uncertainty`.
pub fn take_sounding(cell: &mut Cell, depth: f64, tvu: f32, min_uncertainty: f64) -> bool {
    let mut new = Cell { flags: Cell::OVERRIDDEN, ..*cell };
    if tvu > 0.0 {
        new.set(depth, f64::from(tvu).max(min_uncertainty), quality(UncertaintyType::Product));
    } else if !cell.is_measured() {
        new.set(depth, f64::NAN, quality(UncertaintyType::RawStandardDeviation));
    } else if min_uncertainty > 0.0 {
        new.set(depth, as_decimal(cell.uncertainty).max(min_uncertainty), cell.quality);
    } else {
        new.set(depth, as_decimal(cell.uncertainty), cell.quality);
    }

    // A node above S-102's range is shoaler than anything that could replace it.
    let is_shoaler = cell.flags & Cell::OUT_OF_RANGE == 0
        && (!cell.is_filled() || new.depth < cell.depth || depth < *DEPTH_RANGE.start());
    if is_shoaler {
        *cell = new;
    }
    is_shoaler
}

pub fn finding(cause: Cause, source: &SourcedSounding, before: &Cell, after: &Cell) -> Finding {
    let Sounding { column, row, east, north, depth, .. } = source.sounding;
    Finding {
        cause,
        column,
        row,
        east,
        north,
        depth: depth as f32,
        depth_before: before.depth,
        uncertainty_before: before.uncertainty,
        after: after.depth,
        file: Some(source.file),
        cluster: source.cluster,
    }
}

/// A node from existing grids, unchanged: it is not rounded or checked against S-102's range.
pub fn verbatim(node: &Node) -> Cell {
    Cell { depth: node.depth as f32, uncertainty: node.uncertainty as f32, quality: node.record, ..Cell::EMPTY }
}

#[inline(always)]
pub fn cell_of(node: &Node, soundings: u32, interpolates: bool) -> Cell {
    let mut cell = Cell { soundings, tvu: node.tvu, ..Cell::EMPTY };
    if node.record != 0 {
        // It comes from existing grids, whose cells are no soundings.
        cell.soundings = 0;
        cell.set(node.depth, node.uncertainty, node.record);
    } else if interpolates && soundings == 0 && !node.is_empty() {
        cell.flags = Cell::INTERPOLATED;
        cell.set(node.depth, node.uncertainty, interpolated(quality(node.uncertainty_type)));
    } else if !node.is_empty() {
        cell.set(node.depth, node.uncertainty, quality(node.uncertainty_type));
        // Soundings that happen to agree give an uncertainty of zero, but their real uncertainty is unknown.
        if cell.uncertainty == 0.0 {
            cell.uncertainty = f32::NAN;
        }
        cell.hypotheses = node.hypotheses.min(u8::MAX.into()) as u8;
        cell.strength = (node.strength * 50.0 + 0.5) as u8;
    }
    cell
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stored(depth: f64, uncertainty: f64) -> (f32, f32) {
        let mut cell = Cell::EMPTY;
        cell.set(depth, uncertainty, 1);
        (cell.depth, cell.uncertainty)
    }

    #[test]
    fn every_whole_centimetre_stays() {
        for centimetres in -1400..=1_105_000 {
            let value = f64::from(centimetres) / 100.0;
            let size = value.abs().min(300.0) as f32;
            assert_eq!(stored(f64::from(centimetres * 10) * 0.001, size.into()), (value as f32, size));
        }
    }

    #[test]
    fn anything_between_goes_to_the_safe_side() {
        assert_eq!(stored(12.3499, 0.1201), (12.34, 0.13));
        assert_eq!(stored(-0.001, 0.001), (-0.01, 0.01));
        for outside in [-14.001, 11050.01] {
            let (depth, _) = stored(outside, 0.1);
            assert!(depth.is_nan());
        }
    }
}
