//! The samples of a TIFF, read from many threads in blocks of whole strips or tiles.

use std::fs::File;
use std::path::PathBuf;

use tiff::tags::Tag;

use super::codec::{Codec, Shape, Unpacked};
use super::tags::Tags;
use crate::formats::banded::{Samples, Visit};
use crate::h5::Block;
use crate::system::os::FileAt;
use crate::{Error, Result};

/// Thin strips are read together up to this many cells.
const BLOCK_CELLS: usize = 1 << 17;

/// The most that one strip or tile may unpack to.
const LARGEST_CHUNK: usize = 1 << 30;

/// No codec compresses real data to more than this many cells per byte.
const MOST_CELLS_PER_BYTE: u64 = 640_000;

pub struct Image {
    path: PathBuf,
    file: File,
    pub columns: usize,
    pub rows: usize,
    pub bands: usize,
    pub codec: Codec,
    /// Whether each band has chunks of its own.
    planar: bool,
    chunk: Shape,
    offsets: Vec<u64>,
    /// The stored size of each chunk; 0 for one that was left out as empty.
    sizes: Vec<u64>,
    blocks: Vec<Block>,
}

impl Image {
    pub fn new(tags: &mut Tags) -> Result<Self> {
        let columns = tags.integer(Tag::ImageWidth)?.unwrap_or(0);
        let rows = tags.integer(Tag::ImageLength)?.unwrap_or(0);
        let bands = tags.integer(Tag::SamplesPerPixel)?.unwrap_or(1).max(1);
        let planar = tags.integer(Tag::PlanarConfiguration)? == Some(2);

        let tile_width = tags.integer(Tag::TileWidth)?;
        let strip_rows = tags.integer(Tag::RowsPerStrip)?.unwrap_or(rows).min(rows);
        let chunk = Shape {
            columns: tile_width.unwrap_or(columns).max(1),
            rows: tags.integer(Tag::TileLength)?.unwrap_or(strip_rows).max(1),
            samples_per_cell: if planar { 1 } else { bands },
        };
        let is_tiled = tile_width.is_some();
        let mut image = Self {
            file: File::open(&tags.path).map_err(Error::io(&tags.path))?,
            path: tags.path.clone(),
            columns,
            rows,
            bands,
            codec: Codec::of(tags)?,
            planar,
            chunk,
            offsets: tags.integers(if is_tiled { Tag::TileOffsets } else { Tag::StripOffsets })?,
            sizes: tags.integers(if is_tiled { Tag::TileByteCounts } else { Tag::StripByteCounts })?,
            blocks: Vec::new(),
        };

        if !image.fits(image.file.metadata().map_err(Error::io(&image.path))?.len()) {
            return Err(Error::file(&image.path, "is cut short, or its header claims more than the file can hold"));
        }
        image.blocks = image.find_blocks();
        Ok(image)
    }

    fn chunks_across(&self) -> usize {
        self.columns.div_ceil(self.chunk.columns)
    }

    fn chunks_down(&self) -> usize {
        self.rows.div_ceil(self.chunk.rows)
    }

    /// Whether a file of this length can hold all the chunks.
    fn fits(&self, length: u64) -> bool {
        let planes = if self.planar { self.bands } else { 1 };
        let chunks = self.chunks_across().saturating_mul(self.chunks_down()).saturating_mul(planes);
        let cells = self.chunk.columns.saturating_mul(self.chunk.rows);
        let holds = |(offset, size): (&u64, &u64)| {
            offset.saturating_add(*size) <= length
                && (*size == 0 || cells as u64 <= size.saturating_mul(MOST_CELLS_PER_BYTE))
        };
        cells.saturating_mul(self.chunk.samples_per_cell * self.codec.numeric.size()) <= LARGEST_CHUNK
            && self.sizes.len().min(self.offsets.len()) >= chunks
            && self.offsets.iter().zip(&self.sizes).all(holds)
    }

    fn find_blocks(&self) -> Vec<Block> {
        let across = self.chunks_across();
        let down = self.chunks_down();
        let together = if across == 1 { (BLOCK_CELLS / (self.chunk.columns * self.chunk.rows)).max(1) } else { 1 };
        let planes = if self.planar { self.bands } else { 1 };
        let is_stored = |place: usize| (0..planes).any(|plane| self.sizes[plane * across * down + place] > 0);

        let mut blocks = Vec::new();
        for first in (0..down).step_by(together) {
            for place in 0..across {
                if (first..down.min(first + together)).any(|strip| is_stored(strip * across + place)) {
                    let row = first * self.chunk.rows;
                    let column = place * self.chunk.columns;
                    let rows = (together * self.chunk.rows).min(self.rows - row);
                    blocks.push(Block { row, column, rows, columns: self.chunk.columns.min(self.columns - column) });
                }
            }
        }
        blocks
    }

    /// The first rows of a chunk; `None` if it was left out.
    fn unpack(&self, chunk: usize, rows: usize) -> Result<Option<Unpacked>> {
        if self.sizes[chunk] == 0 {
            return Ok(None);
        }
        let mut stored = vec![0; self.sizes[chunk] as usize];
        self.file.read_exact_at(&mut stored, self.offsets[chunk]).map_err(Error::io(&self.path))?;
        match self.codec.unpack(stored, self.chunk, rows) {
            None => Err(Error::file(
                &self.path,
                format!("is damaged or incomplete: strip or tile {chunk} cannot be unpacked"),
            )),
            unpacked => Ok(unpacked),
        }
    }
}

impl Samples for Image {
    fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    fn read(&self, block: Block, bands: &[usize], visit: Visit) -> Result<()> {
        let across = self.chunks_across();
        let chunks_in_a_plane = across * self.chunks_down();
        let mut line = vec![0.0; block.columns];

        for first in (0..block.rows).step_by(self.chunk.rows) {
            let place = (block.row + first) / self.chunk.rows * across + block.column / self.chunk.columns;
            let rows = self.chunk.rows.min(block.rows - first);
            let mut unpacked = None;
            for (wanted, &band) in bands.iter().enumerate() {
                if self.planar {
                    unpacked = self.unpack(band * chunks_in_a_plane + place, rows)?;
                } else if wanted == 0 {
                    unpacked = self.unpack(place, rows)?;
                }
                let Some(Unpacked { bytes, numeric }) = &unpacked else { continue };

                for row in 0..rows {
                    let start =
                        row * self.chunk.columns * self.chunk.samples_per_cell + if self.planar { 0 } else { band };
                    numeric.read(&bytes[start * numeric.size()..], self.chunk.samples_per_cell, &mut line);
                    visit(first + row, wanted, &line);
                }
            }
        }
        Ok(())
    }
}
