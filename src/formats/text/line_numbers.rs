//! Finds the line number of a byte in a block, for messages.

use std::sync::{Arc, Mutex};

use crate::system::lock;
use crate::system::shared_file::SharedFile;
use crate::{Place, Result};

/// The bytes that are read at a time to count lines.
const COUNTED_AT_ONCE: u64 = 1 << 20;

/// Where a block lies in its file.
#[derive(Clone)]
pub enum BlockStart {
    /// The lines before it were counted as they were read.
    Line { number: u64, line_end: u8 },
    /// The lines before it are counted only if a message needs the number.
    Byte { offset: u64, counter: Arc<LineCounter> },
}

impl BlockStart {
    /// The line at an offset in the block.
    pub fn place(&self, bytes: &[u8], at: usize) -> Place {
        match self {
            Self::Line { number, line_end } => Place::Line(number + bytecount::count(&bytes[..at], *line_end) as u64),
            Self::Byte { offset, counter } => counter.place(offset + at as u64),
        }
    }
}

/// A byte, and the number of its line.
#[derive(Clone, Copy)]
pub struct LineOffset {
    pub offset: u64,
    pub line: u64,
}

pub struct LineCounter {
    file: Arc<SharedFile>,
    line_end: u8,
    /// The last offset that was looked up. Counting continues from it, so a file with damage throughout is still
    /// counted only about once.
    last: Mutex<LineOffset>,
}

impl LineCounter {
    pub fn new(file: Arc<SharedFile>, line_end: u8, known: LineOffset) -> Self {
        Self { file, line_end, last: Mutex::new(known) }
    }

    pub fn place(&self, offset: u64) -> Place {
        let mut last = lock(&self.last);
        let Ok(between) = self.count(offset.min(last.offset), offset.max(last.offset)) else {
            return Place::Byte(offset);
        };
        let line = if offset < last.offset { last.line.saturating_sub(between) } else { last.line + between };
        *last = LineOffset { offset, line };
        Place::Line(line)
    }

    fn count(&self, start: u64, end: u64) -> Result<u64> {
        let mut buffer = Vec::new();
        let mut lines = 0;
        for offset in (start..end).step_by(COUNTED_AT_ONCE as usize) {
            self.file.read(offset..end.min(offset + COUNTED_AT_ONCE), &mut buffer)?;
            lines += bytecount::count(&buffer, self.line_end) as u64;
        }
        Ok(lines)
    }
}
