//! Opens a `.kmall` file, reports what it states, and hands out its fans.

use std::ops::Range;
use std::sync::Arc;

use super::datagram::{self, Envelope, TRAILER_BYTES};
use super::fan::Fan;
use super::parts::{Parts, is_part};
use crate::Result;
use crate::formats::input::Input;
use crate::formats::reader::{Decode, Guide, Opened, OpenedSoundings, SoundingFormat, Source};
use crate::formats::sonar::{self, Damage, Frame, Frames, Framing, Handling, Numbering, doubt_of_heights};
use crate::formats::stated::Beams;
use crate::formats::window::LONGEST_RECORD;
use crate::model::{Batch, Notice};

pub const FORMAT: SoundingFormat = SoundingFormat { recognise, open };

fn recognise(head: &[u8]) -> bool {
    // The first datagram can be longer than the head. No text has the zero byte of so short a length.
    let length = Envelope.length(head).filter(|length| *length <= LONGEST_RECORD);
    length.is_some_and(|length| head.get(..length).is_none_or(|record| Envelope.is_closed(record)))
}

/// Where a datagram is, less its trailer.
enum Bytes {
    InBlock(Range<usize>),
    Joined(Vec<u8>),
}

enum Entry {
    Fan { offset: u64, bytes: Bytes, number: u32 },
    Damage(Damage),
}

/// Follows a file's datagrams in order.
struct Log {
    frames: Frames<Envelope>,
    needs_heights: bool,
    model: Option<u16>,
    datum: String,
    has_edits: bool,
    parts: Parts,
    pings: Numbering,
    /// Those of the window's block.
    entries: Vec<Entry>,
    notices: Vec<Notice>,
}

struct Kmall {
    log: Log,
    handling: Arc<Handling>,
}

fn open(input: Input, guide: &Guide) -> Result<Option<OpenedSoundings>> {
    let path = input.path.clone();
    let mut log = Log::new(input, guide.needs_heights);
    log.fill_block()?;
    if log.entries.is_empty() {
        return Ok(None);
    }

    let mut stated = sonar::stated("Kongsberg .kmall", &log.datum, guide.needs_heights);
    stated.beams = Beams::Described;
    stated.remarks.detail("tide", "not applied");
    if let Some(model) = log.model {
        stated.remarks.detail("sonar", format!("EM {model}"));
    }
    let guide = guide.clone();
    Ok(Some(Opened::new(stated, move |meaning, _| {
        Ok(Box::new(Kmall { log, handling: Handling::new(&path, &guide, meaning)? }) as Box<dyn Source>)
    })))
}

impl Log {
    fn new(input: Input, needs_heights: bool) -> Self {
        Self {
            frames: Frames::new(input, Envelope),
            needs_heights,
            model: None,
            datum: String::new(),
            has_edits: false,
            parts: Parts::default(),
            pings: Numbering::default(),
            entries: Vec::new(),
            notices: Vec::new(),
        }
    }

    /// Reads a block's worth. It leaves no entry only at the end of the file.
    fn fill_block(&mut self) -> Result<()> {
        loop {
            if self.entries.is_empty() {
                self.frames.window.make_room();
            }
            if self.frames.window.is_full() || matches!(self.entries.last(), Some(Entry::Damage(_))) {
                return Ok(());
            }
            let Some(frame) = self.frames.next_frame()? else {
                self.entries.extend(self.parts.abandon().map(Entry::Damage));
                return Ok(());
            };
            let entry = self.take_in(frame);
            self.entries.extend(entry);
        }
    }

    fn take_in(&mut self, Frame { offset, range, fault }: Frame) -> Option<Entry> {
        let bytes = self.frames.window.get(range.clone());
        let kind = datagram::kind(bytes);
        let has_soundings = kind == datagram::SOUNDINGS;
        let unclosed = || (has_soundings && !Envelope.is_closed(bytes)).then_some("the datagram's two lengths differ");
        if let Some(cause) = fault.or_else(unclosed) {
            let soundings = Fan::scan(bytes).filter(|_| has_soundings).map_or(0, |fan| fan.count);
            return Some(Entry::Damage(Damage { offset, soundings, cause }));
        }

        match kind {
            datagram::SOUNDINGS => return self.take_fan(offset, range.start..range.end - TRAILER_BYTES),
            datagram::INSTALLATION if self.model.is_none() => self.datum = datagram::datum(bytes).unwrap_or_default(),
            datagram::MB_SYSTEM => self.has_edits = true,
            datagram::POSITION if self.needs_heights && datagram::is_active(bytes) => {
                self.notices.extend(doubt_of_heights(bytes).filter(|doubt| !self.notices.contains(doubt)));
            }
            _ => {}
        }
        None
    }

    fn take_fan(&mut self, offset: u64, range: Range<usize>) -> Option<Entry> {
        let bytes = self.frames.window.get(range.clone());
        self.model.get_or_insert(datagram::fields(bytes).u16(10));
        let number = self.pings.number(datagram::time(bytes).to_bits());
        if !is_part(bytes) {
            return Some(Entry::Fan { offset, bytes: Bytes::InBlock(range), number });
        }
        match self.parts.add(bytes, offset).transpose()? {
            Ok(joined) => Some(Entry::Fan { offset: joined.offset, bytes: Bytes::Joined(joined.bytes), number }),
            Err(damage) => Some(Entry::Damage(damage)),
        }
    }
}

impl Source for Kmall {
    fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Decode>> {
        self.log.fill_block()?;
        if self.log.entries.is_empty() {
            return Ok(None);
        }
        self.log.frames.window.hand_over(buffer);

        let entries = std::mem::take(&mut self.log.entries);
        let notices = std::mem::take(&mut self.log.notices);
        let has_edits = self.log.has_edits;
        let handling = Arc::clone(&self.handling);
        Ok(Some(Box::new(move |block, batch| {
            batch.tide_applied = (!handling.on_ellipsoid).then_some(false);
            batch.notices = notices;
            for entry in &entries {
                if let Err(damage) = decode(entry, block, has_edits, &handling, batch) {
                    handling.report(damage, batch)?;
                }
            }
            Ok(())
        })))
    }
}

fn decode(
    entry: &Entry,
    block: &[u8],
    has_edits: bool,
    handling: &Handling,
    batch: &mut Batch,
) -> std::result::Result<(), Damage> {
    let (offset, bytes, number) = match entry {
        Entry::Fan { offset, bytes: Bytes::InBlock(range), number } => (*offset, &block[range.clone()], *number),
        Entry::Fan { offset, bytes: Bytes::Joined(bytes), number } => (*offset, &bytes[..], *number),
        Entry::Damage(damage) => return Err(*damage),
    };
    let too_short = |soundings| Damage { offset, soundings, cause: "the datagram does not hold what its sizes say" };
    let fan = Fan::scan(bytes).ok_or(too_short(0))?;
    fan.decode(number, has_edits, handling, batch).ok_or(too_short(fan.count))
}
