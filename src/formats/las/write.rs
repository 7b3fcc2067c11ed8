//! Writes soundings as LAS or LAZ 1.4, point format 6.

use std::io::{self, Seek, Write};

use laz::{LasZipCompressor, LazVlr, LazVlrBuilder};

use super::classes::SEABED_CLASSES;
use super::time::from_utc;
use crate::formats::text::nearest;
use crate::model::{Batch, Range};

const FORMAT: u8 = 6;
const COMPRESSED: u8 = 0x80;
const HEADER_SIZE: u16 = 375;
const BASE_LENGTH: usize = 30;

/// The TVU and the THU take two bytes each.
const LENGTH_WITH_TPU: usize = BASE_LENGTH + 4;

/// The scale factors of the stored integers, in metres.
const DEPTH_STEP: f64 = 0.001;
const UNCERTAINTY_STEP: f64 = 0.01;

/// The least and greatest values of some soundings.
#[derive(Clone, Copy, Default)]
pub struct Limits {
    pub x: Range,
    pub y: Range,
    pub depth: Range,
}

impl Limits {
    pub fn of(batch: &Batch) -> Self {
        Self { x: Range::of(&batch.x), y: Range::of(&batch.y), depth: Range::of(&batch.depth) }
    }

    pub fn union(self, other: Self) -> Self {
        Self { x: self.x.union(other.x), y: self.y.union(other.y), depth: self.depth.union(other.depth) }
    }
}

/// The attributes of a point other than its measurements.
#[derive(Clone, Copy)]
pub struct Tags {
    pub class: u8,
    pub user_data: u8,
}

impl Tags {
    pub const SEABED: Self = Self { class: SEABED_CLASSES[0], user_data: 0 };
}

pub struct Writer {
    /// The header's system identifier, which says what made the soundings.
    pub system: &'static str,
    pub wkt: String,
    pub position_step: f64,
    /// Positions are stored as steps from these.
    pub x_offset: f64,
    pub y_offset: f64,
    pub with_tpu: bool,
}

impl Writer {
    /// The header and the variable-length records.
    pub fn header(&self, points: u64, limits: Limits) -> io::Result<Vec<u8>> {
        self.header_with(points, limits, None)
    }

    /// The same, with the record that describes the compression of a LAZ file.
    fn header_with(&self, points: u64, limits: Limits, compression: Option<&LazVlr>) -> io::Result<Vec<u8>> {
        let mut records = vec![record("LASF_Projection", 2112, format!("{}\0", self.wkt).as_bytes())];
        if self.with_tpu {
            records.push(record("LASF_Spec", 4, &[descriptor("total_tvu"), descriptor("total_thu")].concat()));
        }
        if let Some(compression) = compression {
            let mut content = Vec::new();
            compression.write_to(&mut content)?;
            records.push(record(LazVlr::USER_ID, LazVlr::RECORD_ID, &content));
        }

        let on_step = |value: f64, step: f64| nearest(value / step) as f64 * step;
        let header = las::raw::Header {
            // Adjusted standard GPS time, and a CRS in WKT.
            global_encoding: 0x11,
            version: las::Version::new(1, 4),
            system_identifier: padded(self.system),
            generating_software: padded("Leadline"),
            header_size: HEADER_SIZE,
            offset_to_point_data: u32::from(HEADER_SIZE) + records.concat().len() as u32,
            number_of_variable_length_records: records.len() as u32,
            point_data_record_format: if compression.is_some() { FORMAT | COMPRESSED } else { FORMAT },
            point_data_record_length: if self.with_tpu { LENGTH_WITH_TPU } else { BASE_LENGTH } as u16,
            x_scale_factor: self.position_step,
            y_scale_factor: self.position_step,
            z_scale_factor: DEPTH_STEP,
            x_offset: self.x_offset,
            y_offset: self.y_offset,
            min_x: on_step(limits.x.min, self.position_step),
            max_x: on_step(limits.x.max, self.position_step),
            min_y: on_step(limits.y.min, self.position_step),
            max_y: on_step(limits.y.max, self.position_step),
            min_z: on_step(-limits.depth.max, DEPTH_STEP),
            max_z: on_step(-limits.depth.min, DEPTH_STEP),
            large_file: Some(las::raw::header::LargeFile {
                number_of_point_records: points,
                number_of_points_by_return: std::array::from_fn(|index| if index == 0 { points } else { 0 }),
            }),
            ..las::raw::Header::default()
        };

        let mut bytes = Vec::new();
        header.write_to(&mut bytes).map_err(io::Error::other)?;
        Ok([bytes, records.concat()].concat())
    }

    /// Writes the header of a LAZ file, and returns the compressor for the records from [`points`](Self::points).
    pub fn compressor<'a, W: Write + Seek + Send + Sync + 'a>(
        &self,
        mut out: W,
        points: u64,
        limits: Limits,
    ) -> io::Result<LasZipCompressor<'a, W>> {
        let extra_bytes = if self.with_tpu { LENGTH_WITH_TPU - BASE_LENGTH } else { 0 };
        let items = LazVlrBuilder::default().with_point_format(FORMAT, extra_bytes as u16);
        let compression = items.map_err(io::Error::other)?.build();
        out.write_all(&self.header_with(points, limits, Some(&compression))?)?;
        LasZipCompressor::new(out, compression).map_err(io::Error::other)
    }

    /// Encodes a batch as point records. `tags` is called with each sounding's index. Unknown values are written as
    /// zero.
    pub fn points(&self, batch: &Batch, tags: impl Fn(usize) -> Tags) -> Vec<u8> {
        match self.with_tpu {
            true => self.records::<LENGTH_WITH_TPU>(batch, tags),
            false => self.records::<BASE_LENGTH>(batch, tags),
        }
    }

    fn records<const LENGTH: usize>(&self, batch: &Batch, tags: impl Fn(usize) -> Tags) -> Vec<u8> {
        let mut records = vec![[0; LENGTH]; batch.len()];
        let places = batch.x.iter().zip(&batch.y).zip(&batch.depth);

        for (index, (point, ((x, y), depth))) in records.iter_mut().zip(places).enumerate() {
            point[..4].copy_from_slice(&steps(x - self.x_offset, self.position_step));
            point[4..8].copy_from_slice(&steps(y - self.y_offset, self.position_step));
            point[8..12].copy_from_slice(&steps(-depth, DEPTH_STEP));
            // Return number 1, of 1 return.
            point[14] = 0x11;
            let Tags { class, user_data } = tags(index);
            point[16] = class;
            point[17] = user_data;
        }
        for (point, time) in records.iter_mut().zip(&batch.time).filter(|(_, time)| time.is_finite()) {
            point[22..30].copy_from_slice(&from_utc(*time).to_le_bytes());
        }
        for (column, at) in [(&batch.tvu, BASE_LENGTH), (&batch.thu, BASE_LENGTH + 2)] {
            for (point, uncertainty) in records.iter_mut().zip(column).filter(|_| LENGTH > BASE_LENGTH) {
                let metres = f64::from(*uncertainty).min(f64::from(u16::MAX) * UNCERTAINTY_STEP);
                point[at..at + 2].copy_from_slice(&steps(metres, UNCERTAINTY_STEP)[..2]);
            }
        }
        for (point, line) in records.iter_mut().zip(&batch.line) {
            point[20..22].copy_from_slice(&(*line as u16).to_le_bytes());
        }
        records.into_flattened()
    }
}

/// A value as the nearest whole number of steps.
#[inline(always)]
fn steps(value: f64, step: f64) -> [u8; 4] {
    // Adding 1.5 x 2^52 rounds a number and leaves it in the low bits. This is much faster than a cast.
    ((value * step.recip() + 6_755_399_441_055_744.0).to_bits() as u32).to_le_bytes()
}

fn padded<const N: usize>(text: &str) -> [u8; N] {
    std::array::from_fn(|index| text.as_bytes().get(index).copied().unwrap_or(0))
}

/// A variable-length record.
fn record(user_id: &str, id: u16, content: &[u8]) -> Vec<u8> {
    let length = content.len() as u16;
    [&[0; 2][..], &padded::<16>(user_id), &id.to_le_bytes(), &length.to_le_bytes(), &[0; 32], content].concat()
}

/// The descriptor of an uncertainty stored as a scaled 16-bit number.
fn descriptor(name: &str) -> [u8; 192] {
    const UNSIGNED_SHORT: u8 = 3;
    const HAS_SCALE: u8 = 8;

    let mut descriptor = [0; 192];
    descriptor[2] = UNSIGNED_SHORT;
    descriptor[3] = HAS_SCALE;
    descriptor[4..36].copy_from_slice(&padded::<32>(name));
    descriptor[112..120].copy_from_slice(&UNCERTAINTY_STEP.to_le_bytes());
    descriptor[160..].copy_from_slice(&padded::<32>("at 95 %"));
    descriptor
}
