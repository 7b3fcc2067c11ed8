//! The rules of the surface for one node.

use leadline_algorithms::{Sounding, UncertaintyType, Verdict, is_far_shoaler};

use crate::gridder::Estimated;
use crate::model::{Cause, Cell, DEPTH_RANGE, Finding, QualityRecord, Sources, VerticalDatum, as_decimal};

/// Ends the `sourceSurveyID` of interpolated cells.
pub const INTERPOLATED_SUFFIX: &str = ".interpolated";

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
fn quality(kind: UncertaintyType) -> u32 {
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
    let filled = measured.clone().map(|record| QualityRecord {
        survey_id: Some(record.survey_id.clone().unwrap_or_default() + INTERPOLATED_SUFFIX),
        bathy_coverage: Some(false),
        // Nothing was looked for where nothing was sounded.
        features_detected: record.features_detected.and(Some(false)),
        least_depths_measured: record.least_depths_measured.and(Some(false)),
        full_coverage: record.full_coverage.and(Some(false)),
        ..record
    });
    (1..).zip(measured.into_iter().chain(filled).map(|record| (record, datum))).collect()
}

/// Gives a cell a sounding's depth if that is shoaler than its own. Its uncertainty is then the
/// sounding's TVU, or where that is unknown the cell's, and at least `doubt`.
pub fn take_sounding(cell: &mut Cell, depth: f64, tvu: f32, doubt: f64) -> bool {
    let (uncertainty, quality) = match (tvu > 0.0, cell.is_measured()) {
        (true, _) => (f64::from(tvu).max(doubt), quality(UncertaintyType::Product)),
        (false, true) if doubt > 0.0 => (as_decimal(cell.uncertainty).max(doubt), cell.quality),
        (false, true) => (as_decimal(cell.uncertainty), cell.quality),
        (false, false) => (f64::NAN, quality(UncertaintyType::RawStandardDeviation)),
    };
    let mut new = Cell { flags: Cell::OVERRIDDEN, ..*cell };
    new.set(depth, uncertainty, quality);
    // A node above S-102's range is shoaler than anything that could replace it.
    let shoaler = cell.flags & Cell::OUT_OF_RANGE == 0
        && (!cell.is_filled() || new.depth < cell.depth || depth < *DEPTH_RANGE.start());
    *cell = if shoaler { new } else { *cell };
    shoaler
}

pub fn finding(cause: Cause, sounding: &Sounding, file: u32, before: &Cell, after: &Cell) -> Finding {
    let &Sounding { column, row, east, north, depth, .. } = sounding;
    let (before, after) = ((before.depth, before.uncertainty), after.depth);
    Finding { cause, column, row, offset: (east, north), depth: depth as f32, before, after, file: Some(file) }
}

/// A tile's finished cells, and what the audit trail must say of them.
pub fn cells(estimated: &Estimated) -> (Vec<Cell>, Vec<Finding>) {
    let mut cells = vec![Cell::EMPTY; estimated.nodes.len()];
    for ((cell, node), tally) in cells.iter_mut().zip(&estimated.nodes).zip(&estimated.tallies) {
        cell.soundings = tally.soundings;
        if node.record != 0 {
            cell.soundings = 0;
            cell.set(node.depth, node.uncertainty, node.record);
        } else if estimated.interpolates && tally.soundings == 0 && !node.is_empty() {
            cell.flags = Cell::INTERPOLATED;
            cell.set(node.depth, node.uncertainty, interpolated(quality(node.uncertainty_type)));
        } else if !node.is_empty() {
            cell.set(node.depth, node.uncertainty, quality(node.uncertainty_type));
            cell.hypotheses = node.hypotheses.min(255) as u8;
            cell.strength = (node.strength * 50.0 + 0.5) as u8;
        }
    }
    let index =
        |sounding: &Sounding| estimated.extent.index(sounding.column, sounding.row).expect("it lies in its tile");
    let mut findings = Vec::new();
    for (shoal, (sounding, file)) in
        estimated.shoals.iter().filter(|(shoal, _)| shoal.verdict != Verdict::Uncorroborated)
    {
        let (before, cell) = (cells[index(sounding)], &mut cells[index(sounding)]);
        let cause = if shoal.verdict == Verdict::Sparse { Cause::Sparse } else { Cause::Corroborated };
        if take_sounding(cell, shoal.depth, sounding.tvu, shoal.disagreement) {
            findings.push(finding(cause, sounding, *file, &before, cell));
        }
    }
    let uncorroborated = estimated.shoals.iter().filter(|(shoal, _)| shoal.verdict == Verdict::Uncorroborated);
    let left_out = (uncorroborated.map(|(_, sounding)| (Cause::Uncorroborated, sounding)))
        .chain(estimated.shoal_fliers.iter().map(|sounding| (Cause::RejectedFlier, sounding)));
    findings.extend(
        left_out.map(|(cause, (one, file))| finding(cause, one, *file, &cells[index(one)], &cells[index(one)])),
    );
    for (cell, tally) in cells.iter_mut().zip(&estimated.tallies).filter(|(cell, _)| cell.soundings > 0) {
        if is_far_shoaler(tally.least().0.into(), tally.least().1, cell.depth.into()) {
            cell.flags |= Cell::SHOALER_SOUNDING;
        }
    }
    (cells, findings)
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
