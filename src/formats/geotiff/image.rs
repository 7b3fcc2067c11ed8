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
    /// The size of a strip or tile.
    chunk_columns: usize,
    chunk_rows: usize,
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
    limits.decoding_buffer_size = LARGEST_CHUNK;
    limits.intermediate_buffer_size = LARGEST_CHUNK;
    limits.ifd_value_size = 64 << 20;
    decoding(path, || Ok(Decoder::new(BufReader::with_capacity(64 << 10, file))?.with_limits(limits)))
}

/// Whether cells are marked as empty by a mask or an alpha band. It leaves the reader at another image.
pub fn has_mask(path: &Path, reader: &mut Reader) -> bool {
    const MASK: u32 = 4;
    // Overviews come between, and there are never this many.
    const MOST_IMAGES: usize = 32;

    let extra_samples = decoding(path, || reader.get_tag_u16_vec(Tag::ExtraSamples)).unwrap_or_default();
    if extra_samples.iter().any(|kind| *kind > 0) || path.with_added_extension("msk").is_file() {
        return true;
    }

    for _ in 0..MOST_IMAGES {
        if !reader.more_images() {
            break;
        }
        if let Err(error) = decoding(path, || reader.next_image()) {
            // The decoder refuses a mask's photometric kind.
            return error.to_string().contains("Mask");
        }
        if decoding(path, || reader.get_tag_u32(Tag::NewSubfileType)).is_ok_and(|kind| kind & MASK != 0) {
            return true;
        }
    }
    false
}

impl Image {
    pub fn new(path: &Path, reader: &mut Reader) -> Result<Self> {
        let length = path.metadata().map_err(Error::io(path))?.len();
        let (columns, rows) = decoding(path, || reader.dimensions())?;
        let (chunk_columns, chunk_rows) = decoding(path, || Ok(reader.chunk_dimensions()))?;
        let mut list = |of_tiles: Tag, of_strips: Tag| {
            decoding(path, || reader.get_tag_u64_vec(of_tiles).or_else(|_| reader.get_tag_u64_vec(of_strips)))
        };
        let offsets = list(Tag::TileOffsets, Tag::StripOffsets)?;
        let sizes = list(Tag::TileByteCounts, Tag::StripByteCounts)?;

        let mut image = Self {
            path: path.into(),
            columns: columns as usize,
            rows: rows as usize,
            bands: decoding(path, || reader.find_tag_unsigned(Tag::SamplesPerPixel))?.unwrap_or(1),
            planar: decoding(path, || reader.find_tag_unsigned(Tag::PlanarConfiguration))? == Some(2),
            chunk_columns: chunk_columns.max(1) as usize,
            chunk_rows: chunk_rows.clamp(1, rows.max(1)) as usize,
            sizes,
            blocks: Vec::new(),
            idle: Mutex::default(),
        };
        if !image.fits(&offsets, length) {
            return Err(Error::file(path, "is cut short, or its header claims more than the file can hold"));
        }
        image.blocks = image.find_blocks();
        Ok(image)
    }

    fn chunks_across(&self) -> usize {
        self.columns.div_ceil(self.chunk_columns)
    }

    fn chunks_down(&self) -> usize {
        self.rows.div_ceil(self.chunk_rows)
    }

    /// Whether a file of this length can hold all the chunks.
    fn fits(&self, offsets: &[u64], length: u64) -> bool {
        let planes = if self.planar { self.bands } else { 1 };
        let cells = (self.chunk_columns.min(self.columns) * self.chunk_rows) as u64;
        let holds = |(offset, size): (&u64, &u64)| {
            offset.saturating_add(*size) <= length && (*size == 0 || cells <= size.saturating_mul(GREATEST_RATIO) << 4)
        };
        self.sizes.len() >= self.chunks_across() * self.chunks_down() * planes
            && offsets.iter().zip(&self.sizes).all(holds)
    }

    fn find_blocks(&self) -> Vec<Block> {
        let across = self.chunks_across();
        let down = self.chunks_down();
        let together = if across == 1 { (BLOCK_CELLS / (self.chunk_columns * self.chunk_rows)).max(1) } else { 1 };

        let mut blocks = Vec::new();
        for first in (0..down).step_by(together) {
            for place in 0..across {
                if (first..down.min(first + together)).all(|strip| self.sizes[strip * across + place] == 0) {
                    continue;
                }
                let row = first * self.chunk_rows;
                let column = place * self.chunk_columns;
                let rows = (together * self.chunk_rows).min(self.rows - row);
                blocks.push(Block { row, column, rows, columns: self.chunk_columns.min(self.columns - column) });
            }
        }
        blocks
    }

    /// Calls `visit` for each row of a block and each wanted band, with the row's number in the block,
    /// the band's place in `bands`, and the values. Rows that were left out are not visited.
    pub fn read(&self, block: Block, bands: &[usize], mut visit: impl FnMut(usize, usize, &[f64])) -> Result<()> {
        let idle = lock(&self.idle).pop();
        let mut reader = idle.map_or_else(|| reader(&self.path), Ok)?;
        let across = self.chunks_across();
        let chunks_in_a_plane = across * self.chunks_down();
        let stride = if self.planar { 1 } else { self.bands };
        let mut line = vec![0.0; block.columns];

        for first in (0..block.rows).step_by(self.chunk_rows) {
            let place = (block.row + first) / self.chunk_rows * across + block.column / self.chunk_columns;
            let mut samples = None;
            for (wanted, &band) in bands.iter().enumerate() {
                let chunk = if self.planar { band * chunks_in_a_plane + place } else { place };
                let offset = if self.planar { 0 } else { band };
                if self.sizes[chunk] == 0 {
                    continue;
                }
                if self.planar || samples.is_none() {
                    samples = Some(decoding(&self.path, || reader.read_chunk(chunk as u32))?);
                }
                for row in 0..self.chunk_rows.min(block.rows - first) {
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
            for (to, from) in line.iter_mut().zip(samples) {
                *to = (*from).into();
            }
        } else {
            for (to, from) in line.iter_mut().zip(samples.chunks(stride)) {
                *to = from[0].into();
            }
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
