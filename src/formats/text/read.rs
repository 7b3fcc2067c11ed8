//! Opens a table of soundings.

use std::sync::Arc;

use super::decode::Decoder;
use super::evidence::Evidence;
use super::layout::Layout;
use super::lines::{Lines, each_line, is_text};
use super::split::shown;
use super::stretches::Stretches;
use super::table::Table;
use crate::formats::input::Input;
use crate::formats::reader::{Decode, Guide, Opened, OpenedSoundings, SoundingFormat, Source};
use crate::{Error, Result};

pub const FORMAT: SoundingFormat = SoundingFormat { recognise: is_text, open };

/// A row of soundings has a position and a depth.
const LEAST_VALUES: usize = 3;

struct Text {
    lines: Lines,
    /// What takes over from `lines` after the first block of an ordinary file.
    stretches: Option<Stretches>,
    decoder: Arc<Decoder>,
}

fn open(input: Input, guide: &Guide) -> Result<Option<OpenedSoundings>> {
    let path = input.path.clone();
    let mut lines = Lines::open(input)?;
    let Some(table) = Table::find(lines.sample(), LEAST_VALUES) else { return Ok(None) };
    lines.skip(table.start);

    let (evidence, mut stated) = Evidence::of(table, guide).map_err(|doubt| Error::file(&path, doubt))?;
    stated.remarks.detail("encoding", &lines.encoding);

    let guide = guide.clone();
    let signs = evidence.signs();
    let opened = Opened::new(stated, move |meaning, remarks| {
        let layout = Layout::new(evidence, &guide, meaning, remarks).map_err(|doubt| Error::file(&path, doubt))?;
        let decoder = Arc::new(Decoder::new(path, layout));
        Ok(Box::new(Text { lines, stretches: None, decoder }) as Box<dyn Source>)
    });
    Ok(Some(opened.with_signs(move || signs)))
}

impl Source for Text {
    fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Decode>> {
        let decoder = Arc::clone(&self.decoder);
        let Some(stretches) = &mut self.stretches else {
            let Some(position) = self.lines.next_block(buffer)? else { return Ok(None) };
            self.stretches = self.lines.rest().map(Stretches::new);
            return Ok(Some(Box::new(move |bytes, batch| decoder.decode(bytes, &position, batch))));
        };

        let Some(stretch) = stretches.next() else { return Ok(None) };
        self.lines.input.count_as_read((stretch.bytes.end - stretch.bytes.start) as usize);
        Ok(Some(Box::new(move |buffer, batch| {
            let (bytes, position) = stretch.read(buffer)?;
            decoder.decode(bytes, &position, batch)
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
