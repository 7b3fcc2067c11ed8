//! Splits a stream into records, and resynchronises after a damaged record.

use std::ops::Range;

use crate::Result;
use crate::formats::input::Input;
use crate::formats::window::{LONGEST_RECORD, Window};

const CUT_SHORT: &str = "the file ends inside this record";

/// How a format marks out its records.
pub trait Framing {
    /// The number of bytes needed to read a record's length.
    const HEAD: usize;

    /// Whether reading can resume after damage, by searching for a record that passes [`Framing::is_verified`].
    const CAN_RESUME: bool = true;

    /// The length of the record that starts with these bytes, if one does. There may be fewer than `HEAD` bytes.
    fn length(&self, head: &[u8]) -> Option<usize>;

    /// Whether a record ends as it should.
    fn has_valid_end(&self, record: &[u8]) -> bool;

    /// Whether a record passes a check that other bytes would not pass by chance.
    fn is_verified(&self, record: &[u8]) -> bool {
        self.has_valid_end(record)
    }
}

pub struct Frame {
    /// Where it begins in the file.
    pub offset: u64,
    /// Where it lies in the window's block. For a damaged record, this covers the bytes that are available.
    pub range: Range<usize>,
    /// Why the record is damaged, if it is. The next call to `next_frame` may then discard the window's block.
    pub fault: Option<&'static str>,
}

pub struct Frames<F> {
    pub window: Window,
    framing: F,
    is_out_of_sync: bool,
}

impl<F: Framing> Frames<F> {
    pub fn new(input: Input, framing: F) -> Self {
        Self { window: Window::new(input), framing, is_out_of_sync: false }
    }

    pub fn next_frame(&mut self) -> Result<Option<Frame>> {
        if self.is_out_of_sync && !(F::CAN_RESUME && self.find_record()?) {
            return Ok(None);
        }
        self.is_out_of_sync = false;

        let head = self.window.peek(F::HEAD)?;
        if head.is_empty() {
            return Ok(None);
        }
        let Some(length) = self.framing.length(head).filter(|length| *length <= LONGEST_RECORD) else {
            let cause = match head.len() {
                read if read < F::HEAD => CUT_SHORT,
                _ if F::CAN_RESUME => "no record begins here",
                _ => "no record begins here, so the rest of the file cannot be read",
            };
            return Ok(Some(self.damaged_frame(0, cause)));
        };

        let Some((record, after)) = self.window.peek(length + F::HEAD)?.split_at_checked(length) else {
            return Ok(Some(self.damaged_frame(length, CUT_SHORT)));
        };
        // Some loggers leave a record's end blank. Its length is still right if another record follows.
        if !self.framing.has_valid_end(record) && !after.is_empty() && self.framing.length(after).is_none() {
            return Ok(Some(self.damaged_frame(length, "the record does not end where its length says")));
        }
        Ok(Some(Frame { offset: self.window.offset(), range: self.window.take(length), fault: None }))
    }

    fn damaged_frame(&mut self, length: usize, cause: &'static str) -> Frame {
        let frame = Frame { offset: self.window.offset(), range: self.window.ahead(length), fault: Some(cause) };
        self.is_out_of_sync = true;
        self.window.take(1);
        frame
    }

    /// Moves on to the next whole record. False if there is none.
    fn find_record(&mut self) -> Result<bool> {
        loop {
            self.window.make_room();
            let head = self.window.peek(F::HEAD)?;
            if head.len() < F::HEAD {
                return Ok(false);
            }
            if let Some(length) = self.framing.length(head).filter(|length| *length <= LONGEST_RECORD)
                && self.window.peek(length)?.get(..length).is_some_and(|record| self.framing.is_verified(record))
            {
                return Ok(true);
            }
            self.window.take(1);
        }
    }
}
