//! Text in any encoding and with any line ends, as blocks of whole lines.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::line_numbers::{BlockStart, LineOffset};
use crate::formats::input::Input;
use crate::system::shared_file::SharedFile;
use crate::{Error, Place, Result};

/// The size of a block, and so of the longest line. It fits a core's cache beside its soundings.
pub const BLOCK_BYTES: usize = 256 << 10;

/// Recognises UTF-16 by its byte-order mark, or by the NULs in the high bytes of plain characters.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = head.as_chunks::<2>();
    let mostly =
        |high: usize| pairs.iter().filter(|pair| pair[high] == 0 && pair[1 - high] != 0).count() * 10 > pairs.len() * 8;
    let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding).filter(|encoding| *encoding != UTF_8);
    marked.or(mostly(1).then_some(UTF_16LE)).or(mostly(0).then_some(UTF_16BE))
}

/// Whether at most one byte in fifty is a control character: binary data has about one in ten.
pub fn is_text(head: &[u8]) -> bool {
    let controls = head.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25 | 27..=31)).count();
    utf16(head).is_some() || controls * 50 <= head.len()
}

/// A line as text. Numbers are the same in every legacy code page, so one serves for all.
pub fn decode(line: &[u8]) -> Cow<'_, str> {
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    std::str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Cow::Borrowed)
}

/// The line that begins at `start`, without its end, and where the next begins.
pub fn line_at(bytes: &[u8], start: usize) -> (Range<usize>, usize) {
    let end = memchr::memchr2(b'\n', b'\r', &bytes[start..]).map_or(bytes.len(), |length| start + length);
    (start..end, end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 })
}

/// Each line with the offset at which it begins.
pub fn each_line(bytes: &[u8]) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        if next >= bytes.len() {
            return None;
        }
        let (line, after) = line_at(bytes, next);
        next = after;
        Some((line.start, decode(&bytes[line])))
    })
}

pub struct Lines {
    pub input: Input,
    /// What is read and not yet given out. At first it is the sample that shows the file's layout.
    held: Vec<u8>,
    ended: bool,
    /// Where `held` begins in the file.
    next: LineOffset,
    line_end: u8,
    pub encoding: String,
}

/// The lines of an ordinary file that are not yet given out.
pub struct Rest {
    pub file: Arc<SharedFile>,
    pub start: LineOffset,
    pub line_end: u8,
}

impl Lines {
    pub fn open(mut input: Input) -> Result<Self> {
        let wide = utf16(&input.head);
        if let Some(encoding) = wide {
            let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
            input = input.through(|reader| Box::new(decoder.encoding(Some(encoding)).build(reader)))?;
        }
        let mut held = Vec::new();
        let ended = !input.fill(&mut held, 0, BLOCK_BYTES)?;
        let name = match wide {
            Some(encoding) => encoding.name(),
            None if held.is_ascii() => "ASCII",
            None if std::str::from_utf8(&held).is_err_and(|error| error.error_len().is_some()) => "a legacy code page",
            None if held.starts_with("\u{feff}".as_bytes()) => "UTF-8 with a BOM",
            None => "UTF-8",
        };

        let returns = bytecount::count(&held, b'\r');
        let feeds = bytecount::count(&held, b'\n');
        let line_end = if returns > 2 * feeds { b'\r' } else { b'\n' };
        let ends = match line_end {
            b'\r' => "CR",
            _ if returns * 2 > feeds => "CRLF",
            _ => "LF",
        };
        let encoding = format!("{name}, {ends} line ends{}", if input.gzipped { ", gzip" } else { "" });
        Ok(Self { input, held, ended, next: LineOffset { offset: 0, line: 1 }, line_end, encoding })
    }

    /// The first lines of the file.
    pub fn sample(&self) -> &[u8] {
        &self.held[..if self.ended { self.held.len() } else { whole_lines(&self.held) }]
    }

    /// Leaves out the sample's first bytes.
    pub fn skip(&mut self, bytes: usize) {
        self.next = self.next_after(&self.held[..bytes]);
        self.held.drain(..bytes);
    }

    fn next_after(&self, bytes: &[u8]) -> LineOffset {
        let lines = bytecount::count(bytes, self.line_end) as u64;
        LineOffset { offset: self.next.offset + bytes.len() as u64, line: self.next.line + lines }
    }

    /// The lines after the last block, if there are any and they can be read directly from the file, with no decoder.
    pub fn rest(&self) -> Option<Rest> {
        let file = self.input.shared.clone().filter(|_| !self.ended && self.next.offset > 0)?;
        Some(Rest { file, start: self.next, line_end: self.line_end })
    }

    /// Reads whole lines into `buffer`. Only the file's last line can lack its end.
    pub fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<BlockStart>> {
        let kept = self.held.len();
        buffer.resize(buffer.len().max(kept), 0);
        buffer[..kept].copy_from_slice(&self.held);
        self.held.clear();

        let more = if self.ended { 0 } else { BLOCK_BYTES - kept };
        self.ended |= !self.input.fill(buffer, kept, more)?;
        if !self.ended {
            let end = whole_lines(buffer);
            if end == 0 {
                return Err(too_long(&self.input.path, Place::Line(self.next.line)));
            }
            self.held.extend_from_slice(&buffer[end..]);
            buffer.truncate(end);
        }

        let block_start = BlockStart::Line { number: self.next.line, line_end: self.line_end };
        self.next = self.next_after(buffer);
        Ok((!buffer.is_empty()).then_some(block_start))
    }
}

pub fn too_long(path: &Path, place: Place) -> Error {
    Error::at(path, place, format!("the line is over {BLOCK_BYTES} bytes long; this is no table of soundings"))
}

fn whole_lines(bytes: &[u8]) -> usize {
    memchr::memrchr2(b'\n', b'\r', bytes).map_or(0, |end| end + 1)
}
