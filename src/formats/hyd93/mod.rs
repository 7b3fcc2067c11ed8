//! HYD93, the fixed-column format of NCEI's survey archive.

use std::path::Path;
use std::sync::Arc;

use super::input::Input;
use super::reader::{Decode, Opened, OpenedSoundings, ReadHints, SoundingFormat, Source, damaged};
use super::stated::Stated;
use super::text::lines::{Lines, each_line};
use super::text::split::{is_blank, shown};
use crate::model::{Batch, Reason, Vertical};
use crate::{Error, Result};

pub const FORMAT: SoundingFormat = SoundingFormat { recognise, open };

const RECORD_LENGTH: usize = 37;

/// The cartographic code of a plain sounding.
const SOUNDING: i64 = 711;

/// The number of lines that are examined to recognise the format.
const TRIAL_LINES: usize = 20;

struct Record {
    /// In millionths of a degree.
    latitude: i64,
    longitude: i64,
    /// In tenths of a metre.
    value: i64,
    /// 0 for a known depth.
    value_type: i64,
    code: i64,
}

impl Record {
    fn parse(line: &str) -> Option<Self> {
        let line = Some(line.trim_end()).filter(|line| line.len() == RECORD_LENGTH)?;
        let field = |start: usize, end: usize| line.get(start..end)?.trim_start().parse().ok();
        let record = Self {
            latitude: field(8, 17)?,
            longitude: field(17, 27)?,
            value: field(27, 33)?,
            value_type: field(33, 34)?,
            code: field(34, 37)?,
        };

        let survey = line[..8].trim_end();
        let is_name = survey.starts_with(char::is_alphanumeric) && !survey.contains([' ', ',', ';', '.', '\t']);
        is_name.then_some(record)
    }

    fn add_to(&self, batch: &mut Batch) {
        if self.value_type != 0 || self.code != SOUNDING {
            batch.rejected.add(Reason::NotASounding, 1);
            return;
        }

        // Nines stand for unknown.
        let has_position = self.latitude.abs() <= 90_000_000 && self.longitude.abs() <= 360_000_000;
        let has_depth = !matches!(self.value.abs(), 99_999 | 999_999);
        batch.x.push(if has_position { self.longitude as f64 / 1e6 } else { f64::NAN });
        batch.y.push(self.latitude as f64 / 1e6);
        batch.depth.push(if has_depth { self.value as f64 / 10.0 } else { f64::NAN });
    }
}

fn recognise(head: &[u8]) -> bool {
    let written = each_line(head).map(|(_, line)| line).filter(|line| !line.trim().is_empty());
    let lines: Vec<_> = written.take(TRIAL_LINES).collect();
    let records: Vec<Record> = lines.iter().filter_map(|line| Record::parse(line)).collect();
    records.len() * 2 > lines.len()
        && (lines[0].starts_with(char::is_alphabetic) || records.iter().any(|record| record.code == SOUNDING))
}

struct Hyd93 {
    lines: Lines,
    path: Arc<Path>,
    skip_bad: bool,
}

fn open(input: Input, _: &ReadHints) -> Result<Option<OpenedSoundings>> {
    let path = input.path.as_path().into();
    let lines = Lines::open(input)?;

    let mut stated = Stated::new("HYD93");
    stated.in_degrees = true;
    stated.define("HYD93", Vertical::Depth, "dm".parse()?);
    stated.remarks.detail("encoding", &lines.encoding);
    stated.remarks.detail("vertical values", "depth, positive down, in dm");

    Ok(Some(Opened::new(stated, |meaning, _| {
        Ok(Box::new(Hyd93 { lines, path, skip_bad: meaning.skip_bad }) as Box<dyn Source>)
    })))
}

impl Source for Hyd93 {
    fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Decode>> {
        let Some(block_start) = self.lines.next_block(buffer)? else { return Ok(None) };
        let path = Arc::clone(&self.path);
        let skip_bad = self.skip_bad;

        Ok(Some(Box::new(move |bytes, batch| {
            for (offset, line) in each_line(bytes) {
                if let Some(record) = Record::parse(&line) {
                    record.add_to(batch);
                } else if !line.trim_matches(is_blank).is_empty() {
                    let cause = format!("'{}' is not a HYD93 record", shown(&line));
                    damaged(batch, skip_bad, 1, Error::at(&path, block_start.place(bytes, offset), cause))?;
                }
            }
            Ok(())
        })))
    }
}
