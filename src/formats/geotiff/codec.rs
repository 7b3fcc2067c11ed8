//! From the stored bytes of a strip or tile to its numbers.

use std::io::Read;

use tiff::tags::Tag;

use super::tags::Tags;
use crate::formats::numeric::Numeric;
use crate::system::guard::guarded;
use crate::{Error, Result};

/// The version of LERC, and the compression that wraps it.
const LERC_PARAMETERS: Tag = Tag::Unknown(50674);

#[derive(Clone, Copy, PartialEq)]
enum Compression {
    None,
    Lzw,
    Deflate,
    PackBits,
    Zstd,
}

#[derive(Clone, Copy, PartialEq)]
enum Predictor {
    None,
    /// Each sample is stored as its difference from the one before.
    Horizontal,
    /// The same for each byte, after the bytes are sorted by significance.
    FloatingPoint,
}

pub struct Codec {
    pub numeric: Numeric,
    compression: Compression,
    is_lerc: bool,
    predictor: Predictor,
    is_big_endian: bool,
}

/// The size of a strip or tile.
#[derive(Clone, Copy)]
pub struct Shape {
    pub columns: usize,
    pub rows: usize,
    pub samples_per_cell: usize,
}

/// A chunk's samples, little-endian.
pub struct Unpacked {
    pub bytes: Vec<u8>,
    pub numeric: Numeric,
}

impl Codec {
    pub fn of(tags: &mut Tags) -> Result<Self> {
        let path = tags.path.clone();
        let unread = |what: String| {
            Error::file(
                &path,
                format!("{what} is not read; rewrite it with `gdal_translate -ot Float32 -co COMPRESS=DEFLATE`"),
            )
        };

        let bits = tags.integer(Tag::BitsPerSample)?.unwrap_or(1);
        let numeric = match (tags.integer(Tag::SampleFormat)?.unwrap_or(1), bits) {
            (1 | 4, 8 | 16 | 32 | 64) => Numeric::Unsigned(bits / 8),
            (2, 8 | 16 | 32 | 64) => Numeric::Signed(bits / 8),
            (3, 16 | 32 | 64) => Numeric::Float(bits / 8),
            (format, _) => return Err(unread(format!("its sample format {format} of {bits} bits"))),
        };

        let code = tags.integer(Tag::Compression)?.unwrap_or(1);
        let is_lerc = code == 34887;
        let wrapping = tags.integers(LERC_PARAMETERS)?.get(1).copied().unwrap_or(0);
        let compression = match (code, wrapping) {
            (1, _) | (34887, 0) => Compression::None,
            (5, _) => Compression::Lzw,
            (8 | 32946, _) | (34887, 1) => Compression::Deflate,
            (32773, _) => Compression::PackBits,
            (50000, _) | (34887, 2) => Compression::Zstd,
            _ => return Err(unread(format!("its compression, number {code},"))),
        };

        let uses_predictor = !is_lerc && !matches!(compression, Compression::None | Compression::PackBits);
        let predictor = match tags.integer(Tag::Predictor)?.filter(|_| uses_predictor) {
            Some(2) => Predictor::Horizontal,
            Some(3) => Predictor::FloatingPoint,
            _ => Predictor::None,
        };
        if tags.integer(Tag::FillOrder)? == Some(2) {
            return Err(unread("its reversed order of bits".into()));
        }
        Ok(Self { numeric, compression, is_lerc, predictor, is_big_endian: tags.is_big_endian() })
    }

    /// The first `rows` of a chunk, unless it is damaged.
    pub fn unpack(&self, stored: Vec<u8>, shape: Shape, rows: usize) -> Option<Unpacked> {
        let size = self.numeric.size();
        let row_bytes = shape.columns * shape.samples_per_cell * size;
        // A LERC blob can be a little larger than the samples that it holds.
        let limit = if self.is_lerc { 2 * shape.rows * row_bytes + 1024 } else { shape.rows * row_bytes };
        let mut bytes = self.decompress(stored, limit)?;
        if self.is_lerc {
            return self.unpack_lerc(&bytes, shape, rows);
        }

        for row in bytes.get_mut(..rows * row_bytes)?.chunks_exact_mut(row_bytes) {
            if self.predictor == Predictor::FloatingPoint {
                undo_floating_point(row, size, shape.samples_per_cell);
                continue;
            }
            if self.is_big_endian {
                self.numeric.swap_bytes(row);
            }
            if self.predictor == Predictor::Horizontal {
                match size {
                    1 => undo_differences::<1>(row, shape.samples_per_cell),
                    2 => undo_differences::<2>(row, shape.samples_per_cell),
                    4 => undo_differences::<4>(row, shape.samples_per_cell),
                    _ => undo_differences::<8>(row, shape.samples_per_cell),
                }
            }
        }
        Some(Unpacked { bytes, numeric: self.numeric })
    }

    /// Decompresses at most `limit` bytes.
    fn decompress(&self, stored: Vec<u8>, limit: usize) -> Option<Vec<u8>> {
        match self.compression {
            Compression::None => Some(stored),
            Compression::Lzw => lzw(&stored, limit),
            Compression::PackBits => pack_bits(&stored, limit),
            Compression::Deflate => {
                let mut bytes = vec![0; limit];
                let length = libdeflater::Decompressor::new().zlib_decompress(&stored, &mut bytes).ok()?;
                bytes.truncate(length);
                Some(bytes)
            }
            Compression::Zstd => {
                let mut bytes = Vec::with_capacity(limit);
                zstd::Decoder::with_buffer(&stored[..])
                    .ok()?
                    .single_frame()
                    .take(limit as u64)
                    .read_to_end(&mut bytes)
                    .ok()?;
                Some(bytes)
            }
        }
    }

    /// LERC has a mask of its own for NaN, so its samples come as doubles.
    fn unpack_lerc(&self, blob: &[u8], shape: Shape, rows: usize) -> Option<Unpacked> {
        // The decoder allocates whatever the blob claims.
        let info = guarded(|| lerc::decode_info(blob).ok())??;
        let fits = info.width as usize == shape.columns && (rows..=shape.rows).contains(&(info.height as usize));
        if !fits || (info.depth as usize).checked_mul(info.bands as usize) != Some(shape.samples_per_cell) {
            return None;
        }

        let image = guarded(|| lerc::decode(blob).ok())??;
        let decoded = doubles(&image.data);
        let cells = shape.columns * image.height as usize;
        let mut values = Vec::with_capacity(cells * shape.samples_per_cell);
        for cell in 0..cells {
            for sample in 0..shape.samples_per_cell {
                // A cell's samples are interleaved, unless each has its own mask. Then each is a separate LERC band.
                let band = if image.bands > 1 { sample } else { 0 };
                let at = if image.bands > 1 { band * cells + cell } else { cell * shape.samples_per_cell + sample };
                let is_valid =
                    image.valid_masks.get(band).or(image.valid_masks.first()).is_none_or(|mask| mask.is_valid(cell));
                values.push(if is_valid { *decoded.get(at)? } else { f64::NAN });
            }
        }
        Some(Unpacked { bytes: values.into_iter().flat_map(f64::to_le_bytes).collect(), numeric: Numeric::Float(8) })
    }
}

fn doubles(data: &lerc::SampleData) -> Vec<f64> {
    fn widen<T: Copy + Into<f64>>(samples: &[T]) -> Vec<f64> {
        samples.iter().map(|sample| (*sample).into()).collect()
    }
    match data {
        lerc::SampleData::I8(samples) => widen(samples),
        lerc::SampleData::U8(samples) => widen(samples),
        lerc::SampleData::I16(samples) => widen(samples),
        lerc::SampleData::U16(samples) => widen(samples),
        lerc::SampleData::I32(samples) => widen(samples),
        lerc::SampleData::U32(samples) => widen(samples),
        lerc::SampleData::F32(samples) => widen(samples),
        lerc::SampleData::F64(samples) => widen(samples),
    }
}

fn lzw(mut stored: &[u8], limit: usize) -> Option<Vec<u8>> {
    // Writers may leave out the code that ends the data, so it stops when the chunk is full.
    let configuration = weezl::decode::Configuration::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    let mut bytes = vec![0; limit];
    let mut filled = 0;
    while filled < limit {
        let step = guarded(|| decoder.decode_bytes(stored, &mut bytes[filled..]))?;
        stored = &stored[step.consumed_in..];
        filled += step.consumed_out;
        let is_stuck =
            step.consumed_in == 0 && step.consumed_out == 0 && matches!(step.status, Ok(weezl::LzwStatus::NoProgress));
        if is_stuck || matches!(step.status, Err(_) | Ok(weezl::LzwStatus::Done)) {
            break;
        }
    }
    bytes.truncate(filled);
    Some(bytes)
}

fn pack_bits(mut stored: &[u8], limit: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(limit);
    while bytes.len() < limit
        && let Some((&count, rest)) = stored.split_first()
    {
        stored = match count as i8 {
            -128 => rest,
            literals @ 0.. => {
                let (run, rest) = rest.split_at_checked(literals as usize + 1)?;
                bytes.extend_from_slice(run);
                rest
            }
            repeats => {
                let (&byte, rest) = rest.split_first()?;
                bytes.resize(bytes.len() + usize::from(repeats.unsigned_abs()) + 1, byte);
                rest
            }
        };
    }
    Some(bytes)
}

/// Adds to each little-endian integer of `SIZE` bytes the one `stride` before it.
fn undo_differences<const SIZE: usize>(row: &mut [u8], stride: usize) {
    let widen = |sample: [u8; SIZE]| {
        let mut wide = [0; 8];
        wide[..SIZE].copy_from_slice(&sample);
        u64::from_le_bytes(wide)
    };
    let (samples, _) = row.as_chunks_mut::<SIZE>();
    for index in stride..samples.len() {
        let sum = widen(samples[index]).wrapping_add(widen(samples[index - stride]));
        samples[index].copy_from_slice(&sum.to_le_bytes()[..SIZE]);
    }
}

fn undo_floating_point(row: &mut [u8], size: usize, stride: usize) {
    undo_differences::<1>(row, stride);

    // The most significant byte of every sample comes first.
    let planes = row.to_vec();
    for (byte, plane) in planes.chunks_exact(row.len() / size).rev().enumerate() {
        for (sample, from) in row.chunks_exact_mut(size).zip(plane) {
            sample[byte] = *from;
        }
    }
}
