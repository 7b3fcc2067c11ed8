//! HYD93, the fixed-column format of NCEI's survey archive.

use std::sync::Arc;

use super::lines::{Lines, each_line};
use super::row::shown;
use crate::ingest::{Context, Decode, Description, Input, Opened, Source, damaged};
use crate::model::Reason;
use crate::{Error, Result};

/// The cartographic code of a plain sounding.
const SOUNDING: i64 = 711;

/// Latitude and longitude in millionths of a degree, value in tenths of a metre, value type and code.
fn record(line: &str) -> Option<[i64; 5]> {
    let line = Some(line.trim_end()).filter(|line| line.len() == 37)?;
    let field = |start: usize, end: usize| line.get(start..end)?.trim_start().parse().ok();
    let record = [field(8, 17)?, field(17, 27)?, field(27, 33)?, field(33, 34)?, field(34, 37)?];
    Some(record).filter(|_| {
        line.starts_with(char::is_alphanumeric) && !line[..8].trim_end().contains([' ', ',', ';', '.', '\t'])
    })
}

pub fn recognise(head: &[u8]) -> bool {
    let lines: Vec<_> = each_line(head).map(|(_, line)| line).filter(|line| !line.trim().is_empty()).take(20).collect();
    let records: Vec<_> = lines.iter().filter_map(|line| record(line)).collect();
    records.len() * 2 > lines.len()
        && (lines[0].starts_with(char::is_alphabetic) || records.iter().any(|record| record[4] == SOUNDING))
}

struct Hyd93 {
    lines: Lines,
    path: Arc<std::path::Path>,
    skip_bad: bool,
}

pub fn open(input: Input, context: &Context) -> Result<Option<Opened>> {
    let mut description = Description::new(&input, "HYD93", None, context)?;
    let lines = Lines::open(input)?;
    description.in_degrees = true;
    description
        .details
        .extend([("encoding", lines.encoding.clone()), ("vertical values", "depth, positive down, in dm".into())]);
    let source = Hyd93 { lines, path: description.path.as_path().into(), skip_bad: context.options.skip_bad };
    Ok(Some((description, Box::new(source))))
}

impl Source for Hyd93 {
    fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Decode>> {
        let Some(position) = self.lines.next_block(buffer)? else { return Ok(None) };
        let (path, skip_bad) = (Arc::clone(&self.path), self.skip_bad);
        Ok(Some(Box::new(move |bytes, batch| {
            for (offset, line) in
                each_line(bytes).filter(|(_, line)| !line.trim_matches(super::split::is_blank).is_empty())
            {
                match record(&line) {
                    // Nines stand for unknown.
                    Some([latitude, longitude, value, 0, SOUNDING]) => {
                        let known = latitude.abs() <= 90_000_000 && longitude.abs() <= 360_000_000;
                        batch.x.push(if known { longitude as f64 / 1e6 } else { f64::NAN });
                        batch.y.push(latitude as f64 / 1e6);
                        batch.depth.push(if matches!(value.abs(), 99_999 | 999_999) {
                            f64::NAN
                        } else {
                            value as f64 / 10.0
                        });
                    }
                    Some(_) => batch.rejected.add(Reason::NotASounding, 1),
                    None => {
                        let cause = format!("'{}' is not a HYD93 record", shown(&line));
                        damaged(batch, skip_bad, 1, Error::at(&path, position.place(bytes, offset), cause))?;
                    }
                }
            }
            Ok(())
        })))
    }
}
