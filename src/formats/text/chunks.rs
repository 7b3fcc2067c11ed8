//! Divides the rest of an ordinary file into chunks of bytes, which each thread reads for itself.
//!
//! A chunk owns the lines that begin in it, so no thread waits for another to find where lines end.

use std::ops::Range;
use std::sync::Arc;

use super::line_numbers::{BlockStart, LineCounter};
use super::lines::{BLOCK_BYTES, Rest, too_long};
use crate::Result;
use crate::system::shared_file::SharedFile;

/// How many bytes are read past a chunk to find the end of its last line. The first is enough for a usual line. If it
/// fails, the second allows the longest line.
const OVERHANGS: [u64; 2] = [1024, BLOCK_BYTES as u64];

pub struct Chunks {
    file: Arc<SharedFile>,
    counter: Arc<LineCounter>,
    next: u64,
}

pub struct Chunk {
    file: Arc<SharedFile>,
    counter: Arc<LineCounter>,
    pub bytes: Range<u64>,
}

impl Chunks {
    pub fn new(Rest { file, start, line_end }: Rest) -> Self {
        Self { counter: Arc::new(LineCounter::new(Arc::clone(&file), line_end, start)), file, next: start.offset }
    }
}

impl Iterator for Chunks {
    type Item = Chunk;

    fn next(&mut self) -> Option<Chunk> {
        let bytes = self.next..self.file.size.min(self.next + BLOCK_BYTES as u64);
        self.next = bytes.end;
        (!bytes.is_empty()).then(|| Chunk { file: Arc::clone(&self.file), counter: Arc::clone(&self.counter), bytes })
    }
}

impl Chunk {
    /// Reads its lines by way of `buffer`.
    pub fn read(self, buffer: &mut Vec<u8>) -> Result<(&[u8], BlockStart)> {
        // The byte before the chunk shows whether the chunk begins a line. A file's first block is never a chunk.
        let before = self.bytes.start - 1;
        let last = (self.bytes.end - 1 - before) as usize;

        for overhang in OVERHANGS {
            self.file.read(before..self.bytes.end + overhang, buffer)?;
            let ends_file = self.bytes.end + overhang >= self.file.size;
            let Some(end) = next_line(buffer, last).or(ends_file.then_some(buffer.len())) else { continue };

            let start = next_line(buffer, 0).unwrap_or(end);
            let block_start = BlockStart::Byte { offset: before + start as u64, counter: self.counter };
            return Ok((&buffer[start..end], block_start));
        }
        Err(too_long(&self.file.path, self.counter.place(self.bytes.end)))
    }
}

/// Where the first line after a byte begins.
fn next_line(bytes: &[u8], at: usize) -> Option<usize> {
    memchr::memchr2(b'\n', b'\r', &bytes[at..]).map(|length| at + length + 1)
}
