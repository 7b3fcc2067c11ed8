//! The rules of the surface for one node.

use std::collections::BTreeMap;

use leadline_algorithms::{Node, UncertaintyType};

use crate::gridder::Estimated;
use crate::model::{Cell, DEPTH_RANGE, QualityRecord, VerticalDatum};

/// In centimetres: far above floating-point noise and far below any measurement.
const NOISE: f64 = 1e-6;

/// The types of uncertainty in the order of their quality numbers, from 1.
const TYPES: [UncertaintyType; 5] = [
    UncertaintyType::Product,
    UncertaintyType::CubeStandardDeviation,
    UncertaintyType::RawStandardDeviation,
    UncertaintyType::HistoricalStandardDeviation,
    UncertaintyType::Unknown,
];

impl Cell {
    /// Sets the depth, to the centimetre on the shoal side, and the uncertainty, to the one above.
    /// A depth that S-102 cannot hold leaves the cell empty and marked.
    pub fn set(&mut self, depth: f64, uncertainty: f64, quality: u32) {
        let depth = (depth * 100.0 + NOISE).floor() / 100.0;
        if !DEPTH_RANGE.contains(&depth) {
            (self.depth, self.uncertainty, self.quality) = (f32::NAN, f32::NAN, 0);
            self.flags |= Self::OUT_OF_RANGE;
            return;
        }
        // Uncertainties travel in single precision, so their noise is relative.
        let rounded = (uncertainty * (100.0 - 2e-5) - NOISE).ceil().abs() / 100.0;
        let uncertainty = if (0.0..1e5).contains(&uncertainty) { rounded } else { f64::NAN };
        (self.depth, self.uncertainty, self.quality) = (depth as f32, uncertainty as f32, quality);
        self.flags &= !Self::OUT_OF_RANGE;
    }
}

/// A survey has a quality record for each type of uncertainty that its nodes use.
fn quality(node: &Node) -> u32 {
    TYPES.iter().position(|known| *known == node.uncertainty_type).unwrap_or(TYPES.len() - 1) as u32 + 1
}

/// Every record that the cells of a survey can refer to.
pub fn survey_records(survey: &QualityRecord, datum: VerticalDatum) -> BTreeMap<u32, (QualityRecord, VerticalDatum)> {
    (1..).zip(TYPES.map(|kind| (QualityRecord { uncertainty_type: Some(kind), ..survey.clone() }, datum))).collect()
}

/// A tile's finished cells.
pub fn cells(estimated: &Estimated) -> Vec<Cell> {
    let finish = |(node, tally): (&Node, &crate::gridder::Tally)| {
        let mut cell = Cell { soundings: tally.soundings, ..Cell::EMPTY };
        if !node.is_empty() {
            cell.set(node.depth, node.uncertainty, quality(node));
            cell.hypotheses = node.hypotheses.min(255) as u8;
            cell.strength = (node.strength * 50.0 + 0.5) as u8;
        }
        cell
    };
    estimated.nodes.iter().zip(&estimated.tallies).map(finish).collect()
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
            let (value, size) =
                (f64::from(centimetres) / 100.0, (f64::from(centimetres) / 100.0).abs().min(300.0) as f32);
            assert_eq!(stored(f64::from(centimetres * 10) * 0.001, size.into()), (value as f32, size));
        }
    }

    #[test]
    fn anything_between_goes_to_the_safe_side() {
        assert_eq!(stored(12.3499, 0.1201), (12.34, 0.13));
        assert_eq!(stored(-0.001, 0.001), (-0.01, 0.01));
        assert!(stored(-14.001, 0.1).0.is_nan() && stored(11050.01, 0.1).0.is_nan());
    }
}
