//! A LAS file's points, block by block.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::classes::is_assigned_class;
use super::compressed::{Compression, PointStream};
use super::header::Header;
use super::points::{BLOCK_BYTES, Decoder};
use crate::formats::input::Input;
use crate::formats::reader::{Decode, Source, damaged};
use crate::model::Batch;
use crate::system::guard::guarded;
use crate::system::shared_file::SharedFile;
use crate::{Error, Place, Result};

/// What the threads that decode a file's blocks share.
pub struct Shared {
    pub path: PathBuf,
    pub points: u64,
    pub decoder: Decoder,
    pub compression: Option<Compression>,
    pub skip_bad: bool,
    /// If the file was assumed to be unclassified, this flag is set when a classified point is found.
    pub found_classified: Option<Arc<AtomicBool>>,
}

/// The points that a block should hold.
struct Block {
    first: u64,
    points: u64,
    /// Whether the block's bytes are still compressed.
    is_chunk: bool,
    /// Where its bytes lie, if they are left for the thread that decodes them to read.
    unread: Option<(Arc<SharedFile>, Range<u64>)>,
}

pub struct Points {
    input: Input,
    file: Option<Arc<SharedFile>>,
    /// Where its first point begins.
    start: u64,
    shared: Arc<Shared>,
    stream: Option<PointStream>,
    /// Records that were already read from a pipe to look for classes. They are decoded first.
    read_ahead: Vec<u8>,
    chunks_read: usize,
    points_read: u64,
}

impl Points {
    pub fn new(input: Input, header: &Header, read_ahead: Vec<u8>, shared: Shared) -> Result<Self> {
        let unchunked = shared.compression.as_ref().filter(|laz| laz.chunks.is_empty());
        let stream = unchunked.and_then(|laz| laz.stream(header));
        let file = header.file.as_ref().map(|file| SharedFile::new(&shared.path, file)).transpose()?.map(Arc::new);
        let start = header.raw.offset_to_point_data.into();
        Ok(Self { input, file, start, shared: Arc::new(shared), stream, read_ahead, chunks_read: 0, points_read: 0 })
    }

    /// Plans the next LAZ chunk, or the next `points` records of a seekable file, for a decoding thread to read.
    fn deferred_block(&mut self, points: u64) -> Option<Block> {
        let file = Arc::clone(self.file.as_ref()?);
        let first = self.points_read;
        let (points, bytes) = match &self.shared.compression {
            Some(laz) => {
                let chunk = laz.chunks.get(self.chunks_read)?;
                self.chunks_read += 1;
                (chunk.points as u64, chunk.offset..chunk.offset + chunk.bytes as u64)
            }
            None if self.input.seekable => {
                let offset = |point: u64| self.start + point * self.shared.decoder.layout.length as u64;
                let bytes = offset(first)..offset(first + points);
                // If the file ends inside this block, the block reports all the remaining points as missing.
                (if bytes.end <= file.size { points } else { self.shared.points - first }, bytes)
            }
            None => return None,
        };
        self.input.count_as_read((bytes.end - bytes.start) as usize);
        Some(Block { first, points, is_chunk: self.shared.compression.is_some(), unread: Some((file, bytes)) })
    }

    /// Reads `bytes` bytes of records. Returns false if the file does not have them all.
    fn read_records(&mut self, buffer: &mut Vec<u8>, bytes: usize) -> Result<bool> {
        if self.shared.compression.is_some() {
            buffer.resize(bytes, 0);
            let unpacked = self.stream.as_mut().and_then(|stream| guarded(|| stream.decompress_many(buffer).ok())?);
            if unpacked.is_none() {
                buffer.clear();
            }
            return Ok(unpacked.is_some());
        }

        let kept = self.read_ahead.len();
        if kept > 0 {
            *buffer = std::mem::take(&mut self.read_ahead);
        }
        self.input.fill(buffer, kept, bytes - kept)
    }
}

impl Source for Points {
    fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Decode>> {
        let first = self.points_read;
        let left = self.shared.points - first;
        if left == 0 {
            return Ok(None);
        }

        let length = self.shared.decoder.layout.length;
        let points = left.min((BLOCK_BYTES / length).max(self.read_ahead.len().div_ceil(length)) as u64);
        let block = match self.deferred_block(points) {
            Some(block) => block,
            None => {
                let is_whole = self.read_records(buffer, points as usize * length)?;
                Block { first, points: if is_whole { points } else { left }, is_chunk: false, unread: None }
            }
        };
        self.points_read += block.points;

        let shared = Arc::clone(&self.shared);
        Ok(Some(Box::new(move |buffer, batch| {
            if let Some((file, bytes)) = &block.unread {
                file.read(bytes.clone(), buffer)?;
            }
            shared.decode(buffer, &block, batch)
        })))
    }
}

impl Shared {
    fn decode(&self, bytes: &[u8], block: &Block, batch: &mut Batch) -> Result<()> {
        let packed = self.compression.as_ref().filter(|_| block.is_chunk);
        let unpacked = packed.map(|laz| laz.unpack(bytes, block.points as usize).unwrap_or_default());
        let records = unpacked.as_deref().unwrap_or(bytes);
        self.decoder.decode(records, batch);

        if let Some(found_classified) = &self.found_classified
            && let Some(class) = batch.classes.keys().find(|class| is_assigned_class(**class))
        {
            found_classified.store(true, Ordering::Relaxed);
            let cause = format!("begins unclassified but has points of class {class}; name the seabed with --classes");
            return Err(Error::file(&self.path, cause));
        }

        let read = (records.len() / self.decoder.layout.length) as u64;
        if read >= block.points {
            return Ok(());
        }
        let cause = match self.compression {
            Some(_) => "the compressed points are damaged".into(),
            None => format!("the file is cut short: its header counts {} points", self.points),
        };
        let error = Error::at(&self.path, Place::Point(block.first + read + 1), cause);
        damaged(batch, self.skip_bad, block.points - read, error)
    }
}
