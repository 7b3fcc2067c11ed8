//! A LAS file's points, block by block.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::classes::is_real_class;
use super::compressed::{Chunk, Compression, PointStream};
use super::header::Header;
use super::points::{BLOCK_BYTES, Decoder};
use crate::formats::input::Input;
use crate::formats::reader::{Decode, Source, damaged};
use crate::model::Batch;
use crate::system::guard::guarded;
use crate::{Error, Place, Result};

/// What the threads that decode a file's blocks share.
pub struct Shared {
    pub path: PathBuf,
    pub points: u64,
    pub decoder: Decoder,
    pub compression: Option<Compression>,
    pub skip_bad: bool,
    /// The flag to raise if the file was taken for unclassified and is not.
    pub guessed_wrong: Option<Arc<AtomicBool>>,
}

/// The points that a block should hold.
struct Run {
    first: u64,
    points: u64,
    /// Whether the block's bytes are still compressed.
    is_chunk: bool,
}

pub struct Points {
    input: Input,
    file: Option<File>,
    shared: Arc<Shared>,
    stream: Option<PointStream>,
    /// Records that were read to judge the classes, and come first.
    held: Vec<u8>,
    chunks_read: usize,
    points_read: u64,
}

impl Points {
    pub fn new(input: Input, header: Header, held: Vec<u8>, shared: Shared) -> Self {
        let unchunked = shared.compression.as_ref().filter(|laz| laz.chunks.is_empty());
        let stream = unchunked.and_then(|laz| laz.stream(&header));
        Self { input, file: header.file, shared: Arc::new(shared), stream, held, chunks_read: 0, points_read: 0 }
    }

    /// Reads the next chunk as it is stored, if the file has chunks.
    fn read_chunk(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Chunk>> {
        let chunk = self.shared.compression.as_ref().and_then(|laz| laz.chunks.get(self.chunks_read));
        let (Some(&chunk), Some(file)) = (chunk, &self.file) else { return Ok(None) };

        buffer.resize(chunk.bytes, 0);
        file.read_exact_at(buffer, chunk.offset).map_err(Error::io(&self.shared.path))?;
        self.input.count_as_read(chunk.bytes);
        self.chunks_read += 1;
        Ok(Some(chunk))
    }

    /// Reads so many bytes of records. Gives false if the file does not have them all.
    fn read_records(&mut self, buffer: &mut Vec<u8>, bytes: usize) -> Result<bool> {
        if self.shared.compression.is_some() {
            buffer.resize(bytes, 0);
            let unpacked = self.stream.as_mut().and_then(|stream| guarded(|| stream.decompress_many(buffer).ok())?);
            if unpacked.is_none() {
                buffer.clear();
            }
            return Ok(unpacked.is_some());
        }

        let kept = self.held.len();
        if kept > 0 {
            *buffer = std::mem::take(&mut self.held);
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

        let run = if let Some(chunk) = self.read_chunk(buffer)? {
            Run { first, points: chunk.points as u64, is_chunk: true }
        } else {
            let length = self.shared.decoder.layout.length;
            let points = left.min((BLOCK_BYTES / length).max(self.held.len().div_ceil(length)) as u64);
            let is_whole = self.read_records(buffer, points as usize * length)?;
            // A block that is cut short answers for all the points that are missing.
            Run { first, points: if is_whole { points } else { left }, is_chunk: false }
        };
        self.points_read += run.points;

        let shared = Arc::clone(&self.shared);
        Ok(Some(Box::new(move |bytes, batch| shared.decode(bytes, &run, batch))))
    }
}

impl Shared {
    fn decode(&self, bytes: &[u8], run: &Run, batch: &mut Batch) -> Result<()> {
        let packed = self.compression.as_ref().filter(|_| run.is_chunk);
        let unpacked = packed.map(|laz| laz.unpack(bytes, run.points as usize).unwrap_or_default());
        let records = unpacked.as_deref().unwrap_or(bytes);
        self.decoder.decode(records, batch);

        if let Some(guessed_wrong) = &self.guessed_wrong
            && let Some(class) = batch.classes.keys().find(|class| is_real_class(**class))
        {
            guessed_wrong.store(true, Ordering::Relaxed);
            let cause = format!("begins unclassified but has points of class {class}; name the seabed with --classes");
            return Err(Error::file(&self.path, cause));
        }

        let read = (records.len() / self.decoder.layout.length) as u64;
        if read >= run.points {
            return Ok(());
        }
        let cause = match self.compression {
            Some(_) => "the compressed points are damaged".into(),
            None => format!("the file is cut short: its header counts {} points", self.points),
        };
        let error = Error::at(&self.path, Place::Point(run.first + read + 1), cause);
        damaged(batch, self.skip_bad, run.points - read, error)
    }
}
