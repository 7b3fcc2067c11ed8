//! The rest of an ordinary file, as stretches of bytes that any thread reads for itself.
//!
//! A stretch has the lines that begin in it, so no thread waits for another to find where lines end.

use std::ops::Range;
use std::sync::Arc;

use super::lines::{BLOCK_BYTES, Rest, too_long};
use super::position::{LineCounter, Position};
use crate::Result;
use crate::system::shared_file::SharedFile;

/// What is read beyond a stretch for the end of its last line: first enough for any usual one, then the most allowed.
const OVERHANGS: [u64; 2] = [1024, BLOCK_BYTES as u64];

pub struct Stretches {
    file: Arc<SharedFile>,
    counter: Arc<LineCounter>,
    next: u64,
}

pub struct Stretch {
    file: Arc<SharedFile>,
    counter: Arc<LineCounter>,
    pub bytes: Range<u64>,
}

impl Stretches {
    pub fn new(Rest { file, start, line_end }: Rest) -> Self {
        Self { counter: Arc::new(LineCounter::new(Arc::clone(&file), line_end, start)), file, next: start.offset }
    }
}

impl Iterator for Stretches {
    type Item = Stretch;

    fn next(&mut self) -> Option<Stretch> {
        let bytes = self.next..self.file.size.min(self.next + BLOCK_BYTES as u64);
        self.next = bytes.end;
        (!bytes.is_empty()).then(|| Stretch { file: Arc::clone(&self.file), counter: Arc::clone(&self.counter), bytes })
    }
}

impl Stretch {
    /// Reads its lines by way of `buffer`.
    pub fn read(self, buffer: &mut Vec<u8>) -> Result<(&[u8], Position)> {
        // The byte before it shows whether its first byte begins a line. A file's first block is never a stretch.
        let before = self.bytes.start - 1;
        let last = (self.bytes.end - 1 - before) as usize;

        for overhang in OVERHANGS {
            self.file.read(before..self.bytes.end + overhang, buffer)?;
            let ends_file = self.bytes.end + overhang >= self.file.size;
            let Some(end) = next_line(buffer, last).or(ends_file.then_some(buffer.len())) else { continue };

            let start = next_line(buffer, 0).unwrap_or(end);
            return Ok((&buffer[start..end], Position::Byte { offset: before + start as u64, counter: self.counter }));
        }
        Err(too_long(&self.file.path, self.counter.place(self.bytes.end)))
    }
}

/// Where the first line after a byte begins.
fn next_line(bytes: &[u8], at: usize) -> Option<usize> {
    memchr::memchr2(b'\n', b'\r', &bytes[at..]).map(|length| at + length + 1)
}
