//! Cuts a GeoJSON object into its members and its features, without holding it whole.

use std::ops::Range;

use crate::Result;
use crate::formats::input::Input;
use crate::formats::window::{LONGEST_RECORD, Window};

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// The fewest bytes to read ahead when a search needs more. This is enough for several features.
const LEAST_READ_AHEAD: usize = 4096;

pub enum Content {
    /// The value of a member other than `features`.
    Member(String),
    Feature,
    /// A syntax error, with its cause. Reading stops here.
    Fault(&'static str),
}

pub struct Piece {
    /// Where it begins in the file.
    pub offset: u64,
    /// Where it lies in the window's block.
    pub range: Range<usize>,
    pub content: Content,
}

#[derive(PartialEq)]
enum State {
    Start,
    InObject,
    InFeatures,
    AfterObject,
    Ended,
}

pub struct Document {
    pub window: Window,
    state: State,
}

impl Document {
    pub fn new(input: Input) -> Self {
        Self { window: Window::new(input), state: State::Start }
    }

    pub fn next_piece(&mut self) -> Result<Option<Piece>> {
        let mut key: Option<String> = None;
        while self.state != State::Ended {
            let byte = self.peek_after_separators()?;
            let is_features = key.as_deref() == Some("features");
            self.state = match (&self.state, byte) {
                (State::AfterObject, None) => State::Ended,
                (State::AfterObject, _) => return Ok(Some(self.fault("more follows the end of the GeoJSON"))),
                (State::Start, Some(b'{')) | (State::InFeatures, Some(b']')) => State::InObject,
                (State::InObject, Some(b'[')) if is_features => State::InFeatures,
                (State::InObject, Some(b'}')) if key.is_none() => State::AfterObject,
                (State::InObject, Some(b'"')) if key.is_none() => {
                    let name = self.value(Content::Feature)?;
                    if matches!(name.content, Content::Fault(_)) {
                        return Ok(Some(name));
                    }
                    key = Some(String::from_utf8_lossy(self.window.get(name.range)).trim_matches('"').into());
                    continue;
                }
                (State::InFeatures, _) => return self.value(Content::Feature).map(Some),
                (_, None) => return Ok(Some(self.fault("the file ends before its GeoJSON does"))),
                _ => match key {
                    Some(key) => return self.value(Content::Member(key)).map(Some),
                    None => return Ok(Some(self.fault("this is not JSON, so the rest of the file cannot be read"))),
                },
            };
            key = None;
            self.window.take(1);
        }
        Ok(None)
    }

    /// Skips blanks and separators, and gives the next byte without consuming it.
    fn peek_after_separators(&mut self) -> Result<Option<u8>> {
        if self.state == State::Start && self.window.peek(BYTE_ORDER_MARK.len())?.starts_with(BYTE_ORDER_MARK) {
            self.window.take(BYTE_ORDER_MARK.len());
        }
        let found = self.read_until(|bytes| bytes.iter().position(|byte| !is_separator(*byte)))?;
        let Some(gap) = found else {
            // The file has ended, unless the run of blanks is longer than the longest record.
            return Ok((self.window.peek(0)?.len() >= LONGEST_RECORD).then_some(b' '));
        };
        self.window.take(gap);
        Ok(self.window.peek(1)?.first().copied())
    }

    fn value(&mut self, content: Content) -> Result<Piece> {
        match self.read_until(value_length)? {
            Some(0) => Ok(self.fault("this is not JSON, so the rest of the file cannot be read")),
            Some(length) => Ok(Piece { offset: self.window.offset(), range: self.window.take(length), content }),
            None if self.window.peek(0)?.len() >= LONGEST_RECORD => {
                Ok(self.fault("the value that begins here never ends"))
            }
            None => Ok(self.fault("the file ends inside its GeoJSON")),
        }
    }

    /// Reads on until `find` succeeds, or the file or the longest record ends.
    fn read_until(&mut self, find: fn(&[u8]) -> Option<usize>) -> Result<Option<usize>> {
        let mut wanted = 1;
        loop {
            let bytes = self.window.peek(wanted)?;
            let found = find(bytes);
            if found.is_some() || bytes.len() < wanted || bytes.len() >= LONGEST_RECORD {
                return Ok(found);
            }
            wanted = (2 * bytes.len()).max(LEAST_READ_AHEAD);
        }
    }

    fn fault(&mut self, cause: &'static str) -> Piece {
        self.state = State::Ended;
        Piece { offset: self.window.offset(), range: 0..0, content: Content::Fault(cause) }
    }
}

fn is_separator(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b',' | b':')
}

/// The length of the JSON value that some bytes begin with, if it ends within them.
fn value_length(bytes: &[u8]) -> Option<usize> {
    let mut depth = 0usize;
    let mut in_string = false;
    let mut is_escaped = false;
    for (index, &byte) in bytes.iter().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' if in_string => is_escaped = true,
            b'"' if in_string && depth == 0 => return Some(index + 1),
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'{' | b'[' => depth += 1,
            b'}' | b']' if depth == 0 => return Some(index),
            b'}' | b']' if depth == 1 => return Some(index + 1),
            b'}' | b']' => depth -= 1,
            _ if depth == 0 && is_separator(byte) => return Some(index),
            _ => {}
        }
    }
    None
}
