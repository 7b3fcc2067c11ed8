//! Opens a `.kmall` file, reports what it states, and hands out its fans.

use std::ops::Range;
use std::sync::Arc;

use super::datagram::{self, DatagramFraming, TRAILER_BYTES};
use super::fan::Fan;
use super::parts::{Parts, is_part};
use crate::Result;
use crate::formats::input::Input;
use crate::formats::reader::{Decode, Opened, OpenedSoundings, ReadHints, SoundingFormat, Source};
use crate::formats::sonar::{self, Damage, Frame, Frames, Framing, Numbering, PingOptions, doubt_of_heights};
use crate::formats::stated::Beams;
use crate::formats::window::LONGEST_RECORD;
use crate::model::{Batch, Notice};

pub const FORMAT: SoundingFormat = SoundingFormat { recognise, open };

fn recognise(head: &[u8]) -> bool {
    // The first datagram can be longer than `head`. A plausible length contains a zero byte, so text never matches.
    let length = DatagramFraming.length(head).filter(|length| *length <= LONGEST_RECORD);
    length.is_some_and(|length| head.get(..length).is_none_or(|record| DatagramFraming.has_valid_end(record)))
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

/// Reads a file's datagrams in order.
struct Scanner {
    frames: Frames<DatagramFraming>,
    needs_heights: bool,
    model: Option<u16>,
    datum: String,
    has_edits: bool,
    parts: Parts,
    pings: Numbering,
    /// The entries found in the window's current block.
    entries: Vec<Entry>,
    notices: Vec<Notice>,
}

struct Kmall {
    scanner: Scanner,
    options: Arc<PingOptions>,
}

fn open(input: Input, guide: &ReadHints) -> Result<Option<OpenedSoundings>> {
    let path = input.path.clone();
    let mut scanner = Scanner::new(input, guide.needs_heights);
    scanner.fill_block()?;
    if scanner.entries.is_empty() {
        return Ok(None);
    }

    let mut stated = sonar::stated("Kongsberg .kmall", &scanner.datum, guide.needs_heights);
    stated.beams = Beams::Described;
    stated.remarks.detail("tide", "not applied");
    if let Some(model) = scanner.model {
        stated.remarks.detail("sonar", format!("EM {model}"));
    }
    let guide = guide.clone();
    Ok(Some(Opened::new(stated, move |meaning, _| {
        Ok(Box::new(Kmall { scanner, options: PingOptions::new(&path, &guide, meaning)? }) as Box<dyn Source>)
    })))
}

impl Scanner {
    fn new(input: Input, needs_heights: bool) -> Self {
        Self {
            frames: Frames::new(input, DatagramFraming),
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

    /// Reads one block of datagrams. `entries` is empty afterwards only at the end of the file.
    fn fill_block(&mut self) -> Result<()> {
        loop {
            if self.entries.is_empty() {
                self.frames.window.make_room();
            }
            if self.frames.window.is_full() || matches!(self.entries.last(), Some(Entry::Damage(_))) {
                return Ok(());
            }
            let Some(frame) = self.frames.next_frame()? else {
                self.entries.extend(self.parts.drain_incomplete().map(Entry::Damage));
                return Ok(());
            };
            let entry = self.handle_datagram(frame);
            self.entries.extend(entry);
        }
    }

    fn handle_datagram(&mut self, Frame { offset, range, fault }: Frame) -> Option<Entry> {
        let bytes = self.frames.window.get(range.clone());
        let kind = datagram::kind(bytes);
        let has_soundings = kind == datagram::SOUNDINGS;
        let length_mismatch =
            || (has_soundings && !DatagramFraming.has_valid_end(bytes)).then_some("the datagram's two lengths differ");
        if let Some(cause) = fault.or_else(length_mismatch) {
            let soundings = Fan::scan(bytes).filter(|_| has_soundings).map_or(0, |fan| fan.count);
            return Some(Entry::Damage(Damage { offset, soundings, cause }));
        }

        match kind {
            datagram::SOUNDINGS => return self.handle_fan(offset, range.start..range.end - TRAILER_BYTES),
            datagram::INSTALLATION if self.model.is_none() => self.datum = datagram::datum(bytes).unwrap_or_default(),
            datagram::MB_SYSTEM => self.has_edits = true,
            datagram::POSITION if self.needs_heights && datagram::is_active(bytes) => {
                self.notices.extend(doubt_of_heights(bytes).filter(|doubt| !self.notices.contains(doubt)));
            }
            _ => {}
        }
        None
    }

    fn handle_fan(&mut self, offset: u64, range: Range<usize>) -> Option<Entry> {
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
        self.scanner.fill_block()?;
        if self.scanner.entries.is_empty() {
            return Ok(None);
        }
        self.scanner.frames.window.hand_over(buffer);

        let entries = std::mem::take(&mut self.scanner.entries);
        let notices = std::mem::take(&mut self.scanner.notices);
        let has_edits = self.scanner.has_edits;
        let options = Arc::clone(&self.options);
        Ok(Some(Box::new(move |block, batch| {
            batch.tide_applied = (!options.on_ellipsoid).then_some(false);
            batch.notices = notices;
            for entry in &entries {
                if let Err(damage) = decode(entry, block, has_edits, &options, batch) {
                    options.report(damage, batch)?;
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
    options: &PingOptions,
    batch: &mut Batch,
) -> std::result::Result<(), Damage> {
    let (offset, bytes, number) = match entry {
        Entry::Fan { offset, bytes: Bytes::InBlock(range), number } => (*offset, &block[range.clone()], *number),
        Entry::Fan { offset, bytes: Bytes::Joined(bytes), number } => (*offset, &bytes[..], *number),
        Entry::Damage(damage) => return Err(*damage),
    };
    let too_short = |soundings| Damage { offset, soundings, cause: "the datagram does not hold what its sizes say" };
    let fan = Fan::scan(bytes).ok_or(too_short(0))?;
    fan.decode(number, has_edits, options, batch).ok_or(too_short(fan.count))
}
