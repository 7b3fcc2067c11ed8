//! A two-dimensional dataset, read block by block.
//!
//! HDF5 has one lock for all its work. So chunks with the usual filters are fetched as they are
//! stored and unpacked outside it, in parallel; anything else goes through the library.

use hdf5::filters::Filter;
use hdf5::types::{FloatSize, IntSize, TypeDescriptor};
use hdf5::{Dataset, Result};

use super::raw::{self, LARGEST_READ};
use super::read::{is_numeric, member, read_numbers, stored_type};
use crate::model::Frame;

/// The number of cells in a block, for a dataset that has no chunks.
const BLOCK_CELLS: usize = 1 << 18;

/// The limit on the number of chunks in a grid. No real grid has more.
const MOST_CHUNKS: usize = 1 << 28;

/// The highest compression ratio that Deflate can reach.
const GREATEST_RATIO: usize = 1032;

/// A rectangle of a dataset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub row: usize,
    pub column: usize,
    pub rows: usize,
    pub columns: usize,
}

impl Block {
    /// The frame of this block, given the frame of the whole grid.
    pub fn within(self, whole: Frame) -> Frame {
        whole.part(self.column, self.row, self.columns, self.rows)
    }
}

/// A numeric member of the dataset's type, or the type itself.
struct Member {
    name: Option<String>,
    offset: usize,
    ty: TypeDescriptor,
}

/// The size of a dataset's chunks.
#[derive(Clone, Copy)]
struct Chunk {
    rows: usize,
    columns: usize,
}

/// The bytes of a whole chunk.
struct Unpacked {
    bytes: Vec<u8>,
    columns: usize,
}

/// Looks up each named member. The result has `None` for a member that is missing or not numeric.
fn members(dataset: &Dataset, names: &[&str]) -> Result<Vec<Option<Member>>> {
    let mut members = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let found = member(dataset, Some(name))?.or(if index == 0 { member(dataset, None)? } else { None });
        members.push(found.filter(|(_, ty)| is_numeric(ty)).map(|(field, ty)| Member {
            offset: field.as_ref().map_or(0, |field| field.offset),
            name: field.map(|field| field.name),
            ty,
        }));
    }
    if members.first().is_none_or(Option::is_none) {
        return Err(format!("{} has no numbers named {}", dataset.name(), names.join(" or ")).into());
    }
    Ok(members)
}

/// The dataset's filters, if its chunks can be unpacked here.
fn supported_filters(dataset: &Dataset, members: &[Option<Member>]) -> Result<Option<Vec<Filter>>> {
    let datatype = dataset.dtype()?;
    let is_plain = |member: &Member| {
        matches!(member.ty, TypeDescriptor::Float(FloatSize::U4) | TypeDescriptor::Unsigned(IntSize::U4))
            && member.offset + 4 <= datatype.size()
    };
    // Equality with the native type rules out foreign byte orders and odd floats.
    let is_native = hdf5::Datatype::from_descriptor(&stored_type(dataset)?).is_ok_and(|native| native == datatype);

    let filters = dataset.filters();
    let are_usual = matches!(filters[..], [] | [Filter::Deflate(_)] | [Filter::Shuffle, Filter::Deflate(_)]);
    Ok((are_usual && is_native && members.iter().flatten().all(is_plain)).then_some(filters))
}

pub struct Grid {
    dataset: Dataset,
    pub rows: usize,
    pub columns: usize,
    members: Vec<Option<Member>>,
    element_size: usize,
    chunk: Option<Chunk>,
    /// The filters, if the chunks can be unpacked here.
    filters: Option<Vec<Filter>>,
    file_size: usize,
}

impl Grid {
    /// Opens a dataset to read the members with these names. If the dataset's type is not a compound, the first name
    /// refers to its values.
    pub fn open(dataset: Dataset, names: &[&str]) -> Result<Self> {
        let [rows, columns] = dataset.shape()[..] else {
            return Err(format!("{} is not two-dimensional", dataset.name()).into());
        };
        let members = members(&dataset, names)?;
        let element_size = dataset.dtype()?.size();
        let file_size = dataset.file()?.size() as usize;
        let chunk = dataset
            .chunk()
            .and_then(|chunk| <[usize; 2]>::try_from(chunk).ok())
            .map(|[rows, columns]| Chunk { rows: rows.max(1), columns: columns.max(1) });

        let bytes = |rows: usize, columns: usize| rows.saturating_mul(columns).saturating_mul(element_size);
        let possible = match chunk {
            Some(chunk) => {
                bytes(chunk.rows, chunk.columns) <= LARGEST_READ
                    && rows.div_ceil(chunk.rows).saturating_mul(columns.div_ceil(chunk.columns)) <= MOST_CHUNKS
            }
            None => bytes(rows, columns) <= file_size,
        };
        if !possible {
            return Err(
                format!("{} claims {rows} by {columns} cells, more than the file can hold", dataset.name()).into()
            );
        }
        let filters = supported_filters(&dataset, &members)?;
        Ok(Self { dataset, rows, columns, members, element_size, chunk, filters, file_size })
    }

    pub fn has(&self, member: usize) -> bool {
        self.members[member].is_some()
    }

    /// The blocks that hold anything, from the first row on. Chunks never written are left out.
    pub fn blocks(&self) -> Result<Vec<Block>> {
        let wide = self.columns.clamp(1, BLOCK_CELLS);
        let Chunk { rows: high, columns: wide } =
            self.chunk.unwrap_or(Chunk { rows: BLOCK_CELLS / wide, columns: wide });
        let block = |row: usize, column: usize| Block {
            row,
            column,
            rows: high.min(self.rows - row),
            columns: wide.min(self.columns - column),
        };
        let chunk_count = self.rows.div_ceil(high) * self.columns.div_ceil(wide);
        let stored = self.chunk.and(self.dataset.num_chunks());
        let mut blocks = Vec::new();
        // Each look-up of a chunk by number scans the index, so it is faster only if very few chunks were written.
        if let Some(stored) = stored.filter(|stored| stored.saturating_mul(*stored) / 100 < chunk_count) {
            for index in 0..stored {
                let offset = self.dataset.chunk_info(index).ok_or("the index of chunks is damaged")?.offset;
                let row = offset[0] as usize;
                let column = offset[1] as usize;
                if row < self.rows && column < self.columns {
                    blocks.push(block(row, column));
                }
            }
            blocks.sort_by_key(|block| (block.row, block.column));
            return Ok(blocks);
        }
        for row in (0..self.rows).step_by(high) {
            for column in (0..self.columns).step_by(wide) {
                if self.chunk.is_none() || raw::chunk_size(&self.dataset, row, column)? > 0 {
                    blocks.push(block(row, column));
                }
            }
        }
        Ok(blocks)
    }

    /// A block's values for each member, row by row; none for a member that the dataset lacks.
    pub fn read<T>(&self, block: Block, convert: impl Fn(f64) -> T) -> Result<Vec<Vec<T>>> {
        let unpacked = self.unpack(block)?;
        let read = |member: &Member| {
            let Some(Unpacked { bytes, columns: wide }) = &unpacked else {
                return Ok(self.read_with_library(block, member)?.into_iter().map(&convert).collect());
            };
            let mut values = Vec::with_capacity(block.rows * block.columns);
            for row in bytes.chunks_exact(wide * self.element_size).take(block.rows) {
                let words = row
                    .chunks_exact(self.element_size)
                    .take(block.columns)
                    .map(|cell| crate::system::field(cell, member.offset));
                match member.ty {
                    TypeDescriptor::Float(_) => {
                        values.extend(words.map(|word| convert(f32::from_ne_bytes(word).into())))
                    }
                    _ => values.extend(words.map(|word| convert(u32::from_ne_bytes(word).into()))),
                }
            }
            Ok(values)
        };
        self.members.iter().map(|member| member.as_ref().map_or(Ok(Vec::new()), read)).collect()
    }

    fn read_with_library(&self, block: Block, member: &Member) -> Result<Vec<f64>> {
        let cells = (block.row..block.row + block.rows, block.column..block.column + block.columns);
        read_numbers(&self.dataset, member.name.as_deref(), Some(&self.dataset.space()?.select(cells)?))
    }

    /// Unpacks the chunk that starts at the block's corner and contains it. Returns `None` if the library must do that.
    fn unpack(&self, block: Block) -> Result<Option<Unpacked>> {
        let Some(Chunk { rows: high, columns: wide }) = self.chunk else { return Ok(None) };
        let Some(filters) = &self.filters else { return Ok(None) };
        let aligned = block.row.is_multiple_of(high)
            && block.column.is_multiple_of(wide)
            && block.rows <= high
            && block.columns <= wide;
        if !aligned || !(1..=self.file_size).contains(&raw::chunk_size(&self.dataset, block.row, block.column)?) {
            return Ok(None);
        }
        let (mut bytes, skipped) = raw::read_chunk(&self.dataset, block.row, block.column)?;
        let size = high * wide * self.element_size;
        let broken = || {
            format!(
                "the chunk at row {}, column {} of {} cannot be unpacked",
                block.row,
                block.column,
                self.dataset.name()
            )
        };
        for (_, filter) in filters.iter().enumerate().rev().filter(|(index, _)| skipped >> index & 1 == 0) {
            if size > bytes.len().saturating_mul(GREATEST_RATIO) {
                return Err(broken().into());
            }
            let mut decoded = vec![0; size];
            if *filter == Filter::Shuffle {
                for (byte, plane) in bytes.chunks_exact(high * wide).take(self.element_size).enumerate() {
                    for (to, from) in decoded[byte..].iter_mut().step_by(self.element_size).zip(plane) {
                        *to = *from;
                    }
                }
            } else if libdeflater::Decompressor::new().zlib_decompress(&bytes, &mut decoded) != Ok(size) {
                return Err(broken().into());
            }
            bytes = decoded;
        }
        if bytes.len() == size { Ok(Some(Unpacked { bytes, columns: wide })) } else { Err(broken().into()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unpacked_chunks_equal_the_librarys() {
        let folder = tempfile::tempdir().unwrap();
        let file = hdf5::File::create(folder.path().join("grid.h5")).unwrap();
        let values = ndarray::Array2::from_shape_fn((37, 29), |(row, column)| (row * 100 + column) as f32 / 7.0);
        let builder = || file.new_dataset_builder().with_data(&values).chunk((16, 10));
        for dataset in [
            builder().create("plain"),
            builder().deflate(4).create("deflated"),
            builder().shuffle().deflate(4).create("shuffled"),
        ] {
            let grid = Grid::open(dataset.unwrap(), &["value"]).unwrap();
            let blocks = grid.blocks().unwrap();
            assert_eq!(blocks.len(), 9);
            for block in blocks {
                assert!(grid.unpack(block).unwrap().is_some());
                let plain = grid.read_with_library(block, grid.members[0].as_ref().unwrap()).unwrap();
                assert_eq!(grid.read(block, |value| value).unwrap(), [plain]);
            }
        }
    }
}
