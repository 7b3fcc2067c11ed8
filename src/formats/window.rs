//! A buffer over a stream that is being cut into records. The records stay where they were read, without a copy.

use std::ops::Range;

use super::input::Input;
use crate::Result;

/// A block of this size fits a core's cache beside its soundings.
pub const BLOCK_BYTES: usize = 256 << 10;

/// Many times the size of any real record. A greater length in a file is treated as damage.
pub const LONGEST_RECORD: usize = 8 << 20;

pub struct Window {
    pub input: Input,
    bytes: Vec<u8>,
    /// Where `bytes` begins in the file.
    start: u64,
    /// How many of them are taken, and how many are read.
    taken: usize,
    filled: usize,
    ended: bool,
}

impl Window {
    pub fn new(input: Input) -> Self {
        Self { input, bytes: Vec::new(), start: 0, taken: 0, filled: 0, ended: false }
    }

    /// Where the next byte lies in the file.
    pub fn offset(&self) -> u64 {
        self.start + self.taken as u64
    }

    /// The bytes that come next: at least `count`, unless the input ends first.
    pub fn peek(&mut self, count: usize) -> Result<&[u8]> {
        if self.filled - self.taken < count && !self.ended {
            let wanted = (self.taken + count).max(BLOCK_BYTES);
            self.ended = !self.input.fill(&mut self.bytes, self.filled, wanted - self.filled)?;
            self.filled = self.bytes.len();
        }
        Ok(&self.bytes[self.taken..self.filled])
    }

    /// Where the next `count` bytes lie in the block, as far as they are read.
    pub fn ahead(&self, count: usize) -> Range<usize> {
        self.taken..self.filled.min(self.taken + count)
    }

    /// Consumes bytes that `peek` has read, and gives their range in the block.
    pub fn take(&mut self, count: usize) -> Range<usize> {
        let range = self.ahead(count);
        self.taken = range.end;
        range
    }

    pub fn get(&self, range: Range<usize>) -> &[u8] {
        &self.bytes[range]
    }

    /// Whether a block's worth is taken.
    pub fn is_full(&self) -> bool {
        self.taken >= BLOCK_BYTES
    }

    /// Begins a new block if this one is full. Nothing that was taken must be needed any more.
    pub fn make_room(&mut self) {
        if self.is_full() {
            self.bytes.copy_within(self.taken..self.filled, 0);
            self.begin_block();
        }
    }

    /// Moves the current block into `buffer`, and begins a new one.
    pub fn hand_over(&mut self, buffer: &mut Vec<u8>) {
        let rest = &self.bytes[self.taken..self.filled];
        // The buffer keeps its length, so that it need not be zeroed again.
        buffer.resize(buffer.len().max(rest.len()), 0);
        buffer[..rest.len()].copy_from_slice(rest);
        std::mem::swap(buffer, &mut self.bytes);
        self.begin_block();
    }

    fn begin_block(&mut self) {
        self.start += self.taken as u64;
        self.filled -= self.taken;
        self.taken = 0;
    }
}
