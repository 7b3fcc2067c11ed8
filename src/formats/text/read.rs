//! Opens a table of soundings.

use std::sync::Arc;

use super::chunks::Chunks;
use super::decode::Decoder;
use super::detect::DetectedTable;
use super::layout::Layout;
use super::lines::{Lines, each_line, is_text};
use super::split::shown;
use super::table::Table;
use crate::formats::input::Input;
use crate::formats::reader::{Decode, Opened, OpenedSoundings, ReadHints, SoundingFormat, Source};
use crate::{Error, Result};

pub const FORMAT: SoundingFormat = SoundingFormat { recognise: is_text, open };

/// A row of soundings has a position and a depth.
const LEAST_VALUES: usize = 3;

struct Text {
    lines: Lines,
    /// Replaces `lines` after the first block of an ordinary file, so that threads can read in parallel.
    chunks: Option<Chunks>,
    decoder: Arc<Decoder>,
}

fn open(input: Input, guide: &ReadHints) -> Result<Option<OpenedSoundings>> {
    let path = input.path.clone();
    let mut lines = Lines::open(input)?;
    let Some(table) = Table::find(lines.sample(), LEAST_VALUES) else { return Ok(None) };
    lines.skip(table.start);

    let (detected, mut stated) = DetectedTable::of(table, guide).map_err(|refusal| Error::file(&path, refusal))?;
    stated.remarks.detail("encoding", &lines.encoding);

    let guide = guide.clone();
    let signs = detected.signs();
    let opened = Opened::new(stated, move |meaning, remarks| {
        let layout = Layout::new(detected, &guide, meaning, remarks).map_err(|refusal| Error::file(&path, refusal))?;
        let decoder = Arc::new(Decoder::new(path, layout));
        Ok(Box::new(Text { lines, chunks: None, decoder }) as Box<dyn Source>)
    });
    Ok(Some(opened.with_signs(move || signs)))
}

impl Source for Text {
    fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Decode>> {
        let decoder = Arc::clone(&self.decoder);
        let Some(chunks) = &mut self.chunks else {
            let Some(block_start) = self.lines.next_block(buffer)? else { return Ok(None) };
            self.chunks = self.lines.rest().map(Chunks::new);
            return Ok(Some(Box::new(move |bytes, batch| decoder.decode(bytes, &block_start, batch))));
        };

        let Some(chunk) = chunks.next() else { return Ok(None) };
        self.lines.input.count_as_read((chunk.bytes.end - chunk.bytes.start) as usize);
        Ok(Some(Box::new(move |buffer, batch| {
            let (bytes, block_start) = chunk.read(buffer)?;
            decoder.decode(bytes, &block_start, batch)
        })))
    }
}

/// The first line of a text that begins as a row does, for a message.
pub fn first_row(head: &[u8]) -> Option<String> {
    if !is_text(head) {
        return None;
    }
    let begins_a_row = |c: char| c.is_ascii_digit() || "-(\"".contains(c);
    each_line(head).find(|(_, line)| line.starts_with(begins_a_row)).map(|(_, line)| shown(&line))
}
