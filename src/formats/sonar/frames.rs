//! Cuts a stream into records, and finds its way again after damage.

use std::ops::Range;

use crate::Result;
use crate::formats::input::Input;
use crate::formats::window::{LONGEST_RECORD, Window};

const CUT_SHORT: &str = "the file ends inside this record";

/// How a format marks out its records.
pub trait Framing {
    /// The bytes that it takes to tell a record's length.
    const HEAD: usize;

    /// Whether [`Framing::is_proven`] can find a record among other bytes.
    const CAN_RESUME: bool = true;

    /// The whole length of the record that begins with these bytes, if one does. They may be fewer than a head.
    fn length(&self, head: &[u8]) -> Option<usize>;

    /// Whether a record ends as it should.
    fn is_closed(&self, record: &[u8]) -> bool;

    /// Whether these bytes cannot look like a record by chance.
    fn is_proven(&self, record: &[u8]) -> bool {
        self.is_closed(record)
    }
}

pub struct Frame {
    /// Where it begins in the file.
    pub offset: u64,
    /// Where it lies in the window's block: for a faulty one, as much as there is.
    pub range: Range<usize>,
    /// After a fault, the next call gives up the window's block.
    pub fault: Option<&'static str>,
}

pub struct Frames<F> {
    pub window: Window,
    framing: F,
    is_lost: bool,
}

impl<F: Framing> Frames<F> {
    pub fn new(input: Input, framing: F) -> Self {
        Self { window: Window::new(input), framing, is_lost: false }
    }

    pub fn next_frame(&mut self) -> Result<Option<Frame>> {
        if self.is_lost && !(F::CAN_RESUME && self.find_record()?) {
            return Ok(None);
        }
        self.is_lost = false;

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
            return Ok(Some(self.lose(0, cause)));
        };

        let Some((record, after)) = self.window.peek(length + F::HEAD)?.split_at_checked(length) else {
            return Ok(Some(self.lose(length, CUT_SHORT)));
        };
        // Some loggers leave a record's end blank. Its length is still right if another record follows.
        if !self.framing.is_closed(record) && !after.is_empty() && self.framing.length(after).is_none() {
            return Ok(Some(self.lose(length, "the record does not end where its length says")));
        }
        Ok(Some(Frame { offset: self.window.offset(), range: self.window.take(length), fault: None }))
    }

    fn lose(&mut self, length: usize, cause: &'static str) -> Frame {
        let frame = Frame { offset: self.window.offset(), range: self.window.ahead(length), fault: Some(cause) };
        self.is_lost = true;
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
                && self.window.peek(length)?.get(..length).is_some_and(|record| self.framing.is_proven(record))
            {
                return Ok(true);
            }
            self.window.take(1);
        }
    }
}
