//! Stored numbers as depths, uncertainties and quality IDs.

use std::sync::Arc;

use super::band::{Band, Samples, Transform};
use crate::Result;
use crate::formats::reader::scaled;
use crate::model::{Frame, Patch, Raster, RasterDescription};
use crate::system::vector::vectorised;

/// Values that files use for no data, with either sign, often without saying so.
const USUAL_NO_DATA: [f64; 4] = [9999.0, 99_999.0, 32_767.0, 32_768.0];

/// A band of depths or uncertainties.
pub struct Layer {
    pub index: usize,
    pub band: Band,
    /// The factor that converts a value to a depth in metres, or to an uncertainty in metres at 95 %.
    pub factor: f64,
}

impl Layer {
    pub fn convert(&self, stored: &[f64], values: &mut [f32]) {
        let Band { scale, offset, ref no_data, ref valid, .. } = self.band;
        let factor = self.factor;
        let least = *valid.start();
        let greatest = *valid.end();
        // Compare in single precision: the no-data value is often decimal text, while the samples are often `f32`.
        let first_no_data = no_data.first().map_or(f32::NAN, |value| *value as f32);
        let may_have_marker = first_no_data.is_nan() && scale == 1.0;

        vectorised(
            #[inline(always)]
            || {
                for (value, &stored) in values.iter_mut().zip(stored) {
                    let is_marker = USUAL_NO_DATA.iter().fold(false, |any, marker| any | (stored.abs() == *marker));
                    let is_invalid = (stored < least) | (stored > greatest);
                    let is_empty = (stored as f32 == first_no_data) | (may_have_marker & is_marker) | is_invalid;
                    *value = if is_empty { f32::NAN } else { scaled(stored * scale + offset, factor) };
                }
            },
        );

        for other in no_data.iter().skip(1) {
            for (value, _) in values.iter_mut().zip(stored).filter(|(_, stored)| **stored as f32 == *other as f32) {
                *value = f32::NAN;
            }
        }
    }
}

pub struct BandedRaster {
    pub samples: Arc<dyn Samples>,
    pub description: RasterDescription,
    pub transform: Transform,
    pub depth: Layer,
    pub uncertainty: Option<Layer>,
    /// The band of quality IDs.
    pub contributor: Option<usize>,
}

impl Raster for BandedRaster {
    fn description(&self) -> &RasterDescription {
        &self.description
    }

    fn pieces(&self) -> usize {
        self.samples.blocks().len()
    }

    fn frame(&self, piece: usize) -> Frame {
        let whole = self.description.frame;
        let mut block = self.samples.blocks()[piece];
        if self.transform.height < 0.0 {
            block.row = whole.rows - block.row - block.rows;
        }
        if self.transform.width < 0.0 {
            block.column = whole.columns - block.column - block.columns;
        }
        block.within(whole)
    }

    fn read(&self, piece: usize) -> Result<Vec<Patch>> {
        let frame = self.frame(piece);
        let mut depth = vec![f32::NAN; frame.len()];
        let mut uncertainty = vec![f32::NAN; self.uncertainty.as_ref().map_or(0, |_| frame.len())];
        let mut quality = vec![0; self.contributor.map_or(0, |_| frame.len())];

        let wanted = [Some(self.depth.index), self.uncertainty.as_ref().map(|layer| layer.index), self.contributor];
        let bands: Vec<usize> = wanted.into_iter().flatten().collect();
        let mut mirrored = Vec::new();
        self.samples.read(self.samples.blocks()[piece], &bands, &mut |row, place, stored| {
            let mut stored: &[f64] = stored;
            let row = if self.transform.height < 0.0 { frame.rows - 1 - row } else { row };
            let cells = row * frame.columns..(row + 1) * frame.columns;
            if self.transform.width < 0.0 {
                mirrored = stored.iter().rev().copied().collect();
                stored = &mirrored;
            }

            match (place, &self.uncertainty) {
                (0, _) => self.depth.convert(stored, &mut depth[cells]),
                (1, Some(layer)) => layer.convert(stored, &mut uncertainty[cells]),
                _ => {
                    for (id, stored) in quality[cells].iter_mut().zip(stored) {
                        *id = *stored as u32;
                    }
                }
            }
        })?;
        Ok(vec![Patch { frame, depth, uncertainty, quality, reference: 0 }])
    }
}
