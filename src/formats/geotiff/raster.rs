//! A GeoTIFF's samples as depths, uncertainties and quality IDs.

use super::image::Image;
use crate::Result;
use crate::formats::reader::scaled;
use crate::model::{Frame, Patch, Raster, RasterDescription};
use crate::system::vector::vectorised;

/// Values that files use for no data, often without saying so.
const USUAL_NO_DATA: [f64; 4] = [9999.0, 99_999.0, 32_767.0, 32_768.0];

/// A band of depths or uncertainties.
#[derive(Clone, Copy)]
pub struct Layer {
    pub band: usize,
    /// The scale and offset of its stored values.
    pub scale: f64,
    pub offset: f64,
    /// The factor that then makes metres of depth, or metres at 95 %.
    pub factor: f64,
    /// NaN if the file states none.
    pub no_data: f64,
}

impl Layer {
    fn convert(self, stored: &[f64], values: &mut [f32]) {
        let Self { scale, offset, factor, .. } = self;
        // The tag is decimal text, and the samples may be single precision.
        let no_data = self.no_data as f32;
        let may_have_marker = self.no_data.is_nan() && scale == 1.0;

        vectorised(
            #[inline(always)]
            move || {
                for (value, &stored) in values.iter_mut().zip(stored) {
                    let is_marker = USUAL_NO_DATA.iter().fold(false, |any, marker| any | (stored.abs() == *marker));
                    let is_empty = (stored as f32 == no_data) | (may_have_marker & is_marker);
                    *value = if is_empty { f32::NAN } else { scaled(stored * scale + offset, factor) };
                }
            },
        );
    }
}

pub struct GeoTiff {
    pub image: Image,
    pub description: RasterDescription,
    /// Whether the first row is the northernmost.
    pub north_up: bool,
    pub depth: Layer,
    pub uncertainty: Option<Layer>,
    /// The band of quality IDs.
    pub contributor: Option<usize>,
}

impl Raster for GeoTiff {
    fn description(&self) -> &RasterDescription {
        &self.description
    }

    fn pieces(&self) -> usize {
        self.image.blocks.len()
    }

    fn frame(&self, piece: usize) -> Frame {
        let mut block = self.image.blocks[piece];
        if self.north_up {
            block.row = self.image.rows - block.row - block.rows;
        }
        block.within(self.description.frame)
    }

    fn read(&self, piece: usize) -> Result<Vec<Patch>> {
        let frame = self.frame(piece);
        let mut depth = vec![f32::NAN; frame.len()];
        let mut uncertainty = vec![f32::NAN; self.uncertainty.map_or(0, |_| frame.len())];
        let mut quality = vec![0; self.contributor.map_or(0, |_| frame.len())];

        let wanted = [Some(self.depth.band), self.uncertainty.map(|layer| layer.band), self.contributor];
        let bands: Vec<usize> = wanted.into_iter().flatten().collect();
        self.image.read(self.image.blocks[piece], &bands, |row, place, stored| {
            let row = if self.north_up { frame.rows - 1 - row } else { row };
            let start = row * frame.columns;
            match (place, self.uncertainty) {
                (0, _) => self.depth.convert(stored, &mut depth[start..]),
                (1, Some(layer)) => layer.convert(stored, &mut uncertainty[start..]),
                _ => {
                    for (id, stored) in quality[start..].iter_mut().zip(stored) {
                        *id = *stored as u32;
                    }
                }
            }
        })?;
        Ok(vec![Patch { frame, depth, uncertainty, quality, reference: 0 }])
    }
}
