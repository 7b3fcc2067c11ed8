//! The samples of a TIFF, read from many threads in blocks of whole strips or tiles.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use crate::h5::Block;
use crate::system::guard::guarded;
use crate::system::lock;
use crate::{Error, Result};

/// Thin strips are read together up to this many cells.
const BLOCK_CELLS: usize = 1 << 17;

/// The most that one strip or tile may unpack to.
const LARGEST_CHUNK: usize = 1 << 30;

/// No codec shrinks real data more than this.
const GREATEST_RATIO: u64 = 40_000;

pub type Reader = Decoder<BufReader<File>>;

pub struct Image {
    path: PathBuf,
    pub columns: usize,
    pub rows: usize,
    pub bands: usize,
    /// Whether each band has chunks of its own.
    planar: bool,
    /// A chunk's columns and rows.
    chunk: (usize, usize),
    /// The stored size of each chunk; 0 for one that was left out as empty.
    sizes: Vec<u64>,
    /// Rows count from the top.
    pub blocks: Vec<Block>,
    idle: Mutex<Vec<Reader>>,
}

/// Runs the decoder, which may fail or panic on a damaged file.
pub fn decoding<T>(path: &Path, decode: impl FnOnce() -> tiff::TiffResult<T>) -> Result<T> {
    match guarded(decode) {
        Some(Ok(value)) => Ok(value),
        Some(Err(tiff::TiffError::UnsupportedError(what))) => {
            Err(Error::file(path, format!("cannot be read ({what}); save it with DEFLATE, LZW or ZSTD")))
        }
        Some(Err(error)) => Err(Error::file(path, format!("is damaged or incomplete: {error}"))),
        None => Err(Error::file(path, "is damaged or incomplete")),
    }
}

pub fn reader(path: &Path) -> Result<Reader> {
    let file = File::open(path).map_err(Error::io(path))?;
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (LARGEST_CHUNK, LARGEST_CHUNK);
    limits.ifd_value_size = 64 << 20;
    decoding(path, || Ok(Decoder::new(BufReader::with_capacity(64 << 10, file))?.with_limits(limits)))
}

/// Whether cells are marked as empty by a mask or an alpha band. It leaves the reader at another image.
pub fn has_mask(path: &Path, reader: &mut Reader) -> bool {
    const MASK: u32 = 4;
    let alpha = decoding(path, || reader.get_tag_u16_vec(Tag::ExtraSamples))
        .is_ok_and(|extra| extra.iter().any(|kind| *kind > 0));
    // Overviews come between, and there are never many.
    let next_is_mask = |_| match reader.more_images().then(|| decoding(path, || reader.next_image()))? {
        Ok(()) => Some(decoding(path, || reader.get_tag_u32(Tag::NewSubfileType)).is_ok_and(|kind| kind & MASK != 0)),
        // The decoder refuses a mask's photometric kind.
        Err(error) => error.to_string().contains("Mask").then_some(true),
    };
    alpha || path.with_added_extension("msk").is_file() || (0..32).map_while(next_is_mask).any(|mask| mask)
}

impl Image {
    pub fn new(path: &Path, reader: &mut Reader) -> Result<Self> {
        let length = path.metadata().map_err(Error::io(path))?.len();
        let (mut image, offsets) = decoding(path, || {
            let ((columns, rows), chunk) = (reader.dimensions()?, reader.chunk_dimensions());
            let mut list =
                |tile: Tag, strip: Tag| reader.get_tag_u64_vec(tile).or_else(|_| reader.get_tag_u64_vec(strip));
            let (offsets, sizes) =
                (list(Tag::TileOffsets, Tag::StripOffsets)?, list(Tag::TileByteCounts, Tag::StripByteCounts)?);
            let image = Self {
                path: path.into(),
                columns: columns as usize,
                rows: rows as usize,
                bands: reader.find_tag_unsigned(Tag::SamplesPerPixel)?.unwrap_or(1),
                planar: reader.find_tag_unsigned(Tag::PlanarConfiguration)? == Some(2),
                chunk: (chunk.0.max(1) as usize, chunk.1.clamp(1, rows.max(1)) as usize),
                sizes,
                blocks: Vec::new(),
                idle: Mutex::default(),
            };
            Ok((image, offsets))
        })?;
        let (wide, high) = image.chunk;
        let (across, down) = (image.columns.div_ceil(wide), image.rows.div_ceil(high));
        let cells = (wide.min(image.columns) * high) as u64;
        let holds = |(offset, size): (&u64, &u64)| {
            offset.saturating_add(*size) <= length && (*size == 0 || cells <= size.saturating_mul(GREATEST_RATIO) << 4)
        };
        if image.sizes.len() < across * down * if image.planar { image.bands } else { 1 }
            || !offsets.iter().zip(&image.sizes).all(holds)
        {
            return Err(Error::file(path, "is cut short, or its header claims more than the file can hold"));
        }
        let together = if across == 1 { (BLOCK_CELLS / (wide * high)).max(1) } else { 1 };
        for (row, column) in (0..down).step_by(together).flat_map(|row| (0..across).map(move |column| (row, column))) {
            if (row..down.min(row + together)).any(|row| image.sizes[row * across + column] > 0) {
                let (row, column) = (row * high, column * wide);
                let (rows, columns) = ((together * high).min(image.rows - row), wide.min(image.columns - column));
                image.blocks.push(Block { row, column, rows, columns });
            }
        }
        Ok(image)
    }

    /// Calls `visit` for each row of a block and each wanted band, with the row's number in the block,
    /// the band's place in `bands`, and the values. Rows that were left out are not visited.
    pub fn read(&self, block: Block, bands: &[usize], mut visit: impl FnMut(usize, usize, &[f64])) -> Result<()> {
        let idle = lock(&self.idle).pop();
        let mut reader = idle.map_or_else(|| reader(&self.path), Ok)?;
        let (across, down) = (self.columns.div_ceil(self.chunk.0), self.rows.div_ceil(self.chunk.1));
        let mut line = vec![0.0; block.columns];
        for first in (0..block.rows).step_by(self.chunk.1) {
            let place = (block.row + first) / self.chunk.1 * across + block.column / self.chunk.0;
            let mut samples = None;
            for (wanted, &band) in bands.iter().enumerate() {
                let (chunk, offset, stride) =
                    if self.planar { (band * across * down + place, 0, 1) } else { (place, band, self.bands) };
                if self.sizes[chunk] == 0 {
                    continue;
                }
                if self.planar || samples.is_none() {
                    samples = Some(decoding(&self.path, || reader.read_chunk(chunk as u32))?);
                }
                for row in 0..self.chunk.1.min(block.rows - first) {
                    let start = row * block.columns * stride + offset;
                    if samples.as_ref().and_then(|samples| convert(samples, start, stride, &mut line)).is_none() {
                        return Err(Error::file(&self.path, "its samples are of a kind or size that cannot be read"));
                    }
                    visit(first + row, wanted, &line);
                }
            }
        }
        lock(&self.idle).push(reader);
        Ok(())
    }
}

/// Fills `line` with every `stride`th sample from `start` on.
fn convert(samples: &DecodingResult, start: usize, stride: usize, line: &mut [f64]) -> Option<()> {
    fn each<T: Copy + Into<f64>>(samples: &[T], start: usize, stride: usize, line: &mut [f64]) -> Option<()> {
        let samples = samples.get(start..=start + (line.len() - 1) * stride)?;
        if stride == 1 {
            line.iter_mut().zip(samples).for_each(|(to, from)| *to = (*from).into());
        } else {
            line.iter_mut().zip(samples.chunks(stride)).for_each(|(to, from)| *to = from[0].into());
        }
        Some(())
    }
    match samples {
        DecodingResult::F32(all) => each(all, start, stride, line),
        DecodingResult::F64(all) => each(all, start, stride, line),
        DecodingResult::U8(all) => each(all, start, stride, line),
        DecodingResult::U16(all) => each(all, start, stride, line),
        DecodingResult::U32(all) => each(all, start, stride, line),
        DecodingResult::I8(all) => each(all, start, stride, line),
        DecodingResult::I16(all) => each(all, start, stride, line),
        DecodingResult::I32(all) => each(all, start, stride, line),
        _ => None,
    }
}
