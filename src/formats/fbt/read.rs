//! Opens an `.fbt` file, reports what it and the files beside it state, and hands out its pings.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::record::{Header, RecordFraming};
use crate::formats::input::Input;
use crate::formats::reader::{Decode, Opened, OpenedSoundings, ReadHints, SoundingFormat, Source};
use crate::formats::sonar::{self, Damage, Frames, Framing, Numbering, PingOptions};
use crate::formats::stated::{Beams, Stated};
use crate::model::{Code, Notice};
use crate::{Error, Result};

pub const FORMAT: SoundingFormat = SoundingFormat { recognise, open };

/// A record's two-letter tag is a weak signature. So any comment records at the start must be followed by a ping with a
/// valid time, or must fill the whole of `head`.
fn recognise(head: &[u8]) -> bool {
    let mut rest = head;
    while let Some(length) = RecordFraming.length(rest) {
        match (Header::read(rest), rest.get(length..)) {
            (Some(header), _) => return header.time.is_finite() && head.contains(&0),
            (None, Some(after)) => rest = after,
            (None, None) => rest = &[],
        }
    }
    // A comment is padded with zeros, which no text has.
    rest.len() < RecordFraming::HEAD.min(head.len()) && head.windows(4).any(|four| four == [0; 4])
}

struct Ping {
    header: Header,
    range: Range<usize>,
    number: u32,
}

struct Fbt {
    frames: Frames<RecordFraming>,
    pings: Numbering,
    options: Arc<PingOptions>,
}

fn open(input: Input, guide: &ReadHints) -> Result<Option<OpenedSoundings>> {
    let path = input.path.clone();
    if guide.needs_heights {
        let cause = "has no ellipsoid heights, which --separation needs; give --water-level, or --assume-reduced if \
                     its depths are on chart datum";
        return Err(Error::file(&path, cause));
    }

    let guide = guide.clone();
    Ok(Some(Opened::new(stated(&input), move |meaning, _| {
        let options = PingOptions::new(&path, &guide, meaning)?;
        let frames = Frames::new(input, RecordFraming);
        Ok(Box::new(Fbt { frames, pings: Numbering::default(), options }) as Box<dyn Source>)
    })))
}

fn stated(input: &Input) -> Stated {
    let mut stated = sonar::stated("MB-System .fbt", "", false);
    stated.beams = Beams::Bare;
    stated.remarks.detail("tide", "not stated, and taken as not applied");

    let unzipped = if input.gzipped { input.path.with_extension("") } else { input.path.clone() };
    let is_summary = unzipped.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("fbt"));
    let line = if is_summary { unzipped.with_extension("") } else { unzipped };
    if line.with_added_extension("esf").is_file() {
        let message = "has edits beside it in an .esf file, which are not in it; run mbprocess, and give the .fbt of \
                       the processed line";
        stated.remarks.notices.push(Notice::new(Code::EDITS_UNAPPLIED, message));
    }
    stated.other_versions.extend(processed(&line).map(|processed| processed.with_added_extension("fbt")));
    stated.other_versions.extend(is_summary.then_some(line));
    stated
}

/// The name that mbprocess gives a line: `linep.mb59` for `line.mb59`.
fn processed(line: &Path) -> Option<PathBuf> {
    let mut name = line.file_stem()?.to_owned();
    name.push("p.");
    name.push(line.extension()?);
    Some(line.with_file_name(name))
}

impl Source for Fbt {
    fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Decode>> {
        let mut pings = Vec::new();
        let mut damage = None;
        while let Some(frame) = self.frames.next_frame()? {
            let header = Header::read(self.frames.window.get(frame.range.clone()));
            if let Some(cause) = frame.fault {
                damage =
                    Some(Damage { offset: frame.offset, soundings: header.map_or(0, |header| header.beams), cause });
                break;
            }
            match header {
                Some(header) => {
                    let number =
                        self.pings.number(if header.time.is_nan() { frame.offset } else { header.time.to_bits() });
                    pings.push(Ping { header, range: frame.range, number });
                }
                None if pings.is_empty() => self.frames.window.make_room(),
                None => {}
            }
            if self.frames.window.is_full() {
                break;
            }
        }
        if pings.is_empty() && damage.is_none() {
            return Ok(None);
        }

        self.frames.window.hand_over(buffer);
        let options = Arc::clone(&self.options);
        Ok(Some(Box::new(move |block, batch| {
            batch.tide_applied = Some(false);
            for Ping { header, range, number } in pings {
                header.decode(&block[range], number, &options, batch);
            }
            damage.map_or(Ok(()), |damage| options.report(damage, batch))
        })))
    }
}
