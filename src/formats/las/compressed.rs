//! LAZ. Its chunks are independent, so they are read in order and decompressed in parallel.

use std::fs::File;
use std::io::{BufReader, Cursor, Seek, SeekFrom};

use laz::laszip::ChunkTable;
use laz::record::{LayeredPointRecordDecompressor, RecordDecompressor, SequentialPointRecordDecompressor};
use laz::{DecompressionSelection, LasZipDecompressor, LazItemType, LazVlr};

use super::header::Header;
use crate::system::field;
use crate::system::guard::guarded;
use crate::system::os::FileAt;

/// A chunk that unpacks to more than this is read as a stream instead.
const LARGEST_CHUNK: u64 = 64 << 20;

/// A decompressor of all the points in turn.
pub type PointStream = LasZipDecompressor<'static, BufReader<File>>;

#[derive(Clone, Copy)]
pub struct Chunk {
    pub offset: u64,
    pub bytes: usize,
    pub points: usize,
}

pub struct Compression {
    vlr: LazVlr,
    selection: DecompressionSelection,
    /// Empty where the file must be read as one stream.
    pub chunks: Vec<Chunk>,
}

impl Compression {
    /// `None` if the description or the table of chunks is damaged or missing.
    pub fn read(header: &Header, file: &File, with_time: bool, with_extra_bytes: bool) -> Option<Self> {
        let record = header.record(LazVlr::USER_ID, LazVlr::RECORD_ID)?;
        let length = u64::from(header.raw.point_data_record_length);
        let vlr = guarded(|| LazVlr::from_buffer(record).ok().filter(|vlr| vlr.items_size() == length))??;

        // A layer that is left out repeats the first point's value, and gives no error.
        let mut selection = DecompressionSelection::base()
            .decompress_z()
            .decompress_classification()
            .decompress_flags()
            .decompress_point_source_id();
        if with_time {
            selection = selection.decompress_gps_time();
        }
        if with_extra_bytes {
            selection = selection.decompress_extra_bytes();
        }

        // The first LASzip compressor wrote no chunks.
        let chunked = record[0] > 1 && header.points > 0;
        let chunks = if chunked { read_chunks(header, file, &vlr)? } else { Vec::new() };
        let mut laz = Self { vlr, selection, chunks: Vec::new() };
        if !chunks.iter().any(|chunk| chunk.points as u64 > LARGEST_CHUNK / length) {
            laz.chunks = chunks;
        } else if laz.is_layered() {
            // A stream expects each chunk to start where the last one ends, so the layers must fill each chunk exactly.
            let mut head = vec![0; laz.head_size()];
            for chunk in chunks {
                file.read_exact_at(&mut head, chunk.offset).ok()?;
                laz.claimed_size(&head).filter(|size| *size == chunk.bytes as u64)?;
            }
        }
        (chunked || header.points == 0 || !laz.is_layered()).then_some(laz)
    }

    pub fn stream(&self, header: &Header) -> Option<PointStream> {
        let mut file = header.file.as_ref()?.try_clone().ok()?;
        file.seek(SeekFrom::Start(header.raw.offset_to_point_data.into())).ok()?;
        guarded(|| LasZipDecompressor::selective(BufReader::new(file), self.vlr.clone(), self.selection).ok())?
    }

    /// The records of a chunk's first points, unless it is damaged.
    pub fn unpack(&self, bytes: &[u8], points: usize) -> Option<Vec<u8>> {
        if self.is_layered() && self.claimed_size(bytes)? > bytes.len() as u64 {
            return None;
        }
        guarded(|| {
            let mut decompressor: Box<dyn RecordDecompressor<_>> = if self.is_layered() {
                Box::new(LayeredPointRecordDecompressor::new(Cursor::new(bytes)))
            } else {
                Box::new(SequentialPointRecordDecompressor::new(Cursor::new(bytes)))
            };
            decompressor.set_fields_from(self.vlr.items()).ok()?;
            decompressor.set_selection(self.selection);
            let mut records = vec![0; points * self.vlr.items_size() as usize];
            decompressor.decompress_many(&mut records).ok().map(|()| records)
        })?
    }

    fn is_layered(&self) -> bool {
        self.vlr.items().first().is_some_and(|item| item.version() >= 3)
    }

    /// A layered chunk begins with its first point, its count of points and the size of each layer.
    fn head_size(&self) -> usize {
        let layers = self.vlr.items().iter().map(|item| match item.item_type() {
            LazItemType::Point14 => 9,
            LazItemType::RGBNIR14 => 2,
            LazItemType::Byte14(count) => count.into(),
            _ => 1,
        });
        self.vlr.items_size() as usize + 4 + 4 * layers.sum::<usize>()
    }

    /// The decompressor allocates whatever sizes a chunk claims for its layers, so they are checked first.
    fn claimed_size(&self, chunk: &[u8]) -> Option<u64> {
        let (sizes, _) = chunk.get(self.vlr.items_size() as usize + 4..self.head_size())?.as_chunks();
        let layers: u64 = sizes.iter().map(|size| u64::from(u32::from_le_bytes(*size))).sum();
        Some(self.head_size() as u64 + layers)
    }
}

fn read_chunks(header: &Header, file: &File, vlr: &LazVlr) -> Option<Vec<Chunk>> {
    let start = u64::from(header.raw.offset_to_point_data);
    let size = file.metadata().ok()?.len();
    let word = |at: u64| {
        let mut word = [0; 8];
        file.read_exact_at(&mut word, at).ok().map(|()| word)
    };

    // A writer that cannot seek stores the table's offset at the end of the file instead.
    let place = |at: u64| word(at).map(i64::from_le_bytes).filter(|place| *place > start as i64);
    let table = place(start).or_else(|| place(size.checked_sub(8)?))? as u64;
    let count = u64::from(u32::from_le_bytes(field(&word(table)?, 4)));
    if count > size / u64::from(header.raw.point_data_record_length) + 1 {
        return None;
    }

    // The table is compressed, but never to more than this.
    let mut bytes = vec![0; (size - table).min(64 + 16 * count) as usize];
    file.read_exact_at(&mut bytes, table).ok()?;
    let entries = guarded(|| ChunkTable::read(&mut Cursor::new(bytes), vlr.uses_variable_size_chunks()).ok())??;

    let mut chunks = Vec::new();
    let mut offset = start + 8;
    let mut left = header.points;
    for entry in &entries {
        let room = if vlr.uses_variable_size_chunks() { entry.point_count } else { vlr.chunk_size().into() };
        let points = room.min(left);
        if points > 0 {
            chunks.push(Chunk { offset, bytes: entry.byte_count as usize, points: points as usize });
        }
        offset = offset.checked_add(entry.byte_count).filter(|end| *end <= table)?;
        left -= points;
    }
    (left == 0).then_some(chunks)
}
