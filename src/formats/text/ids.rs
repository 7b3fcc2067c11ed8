//! The columns that identify a sounding's line, ping and beam.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use super::lines::each_line;
use super::number::is_missing;
use super::split::{Delimiter, split};
use crate::formats::heading::{Heading, Role};
use crate::model::{Batch, UNNUMBERED, simplified};

/// The line, the ping and the beam.
pub const PARTS: usize = 3;

/// A whole number of this many digits fits in 32 bits.
pub const MOST_DIGITS: usize = 9;

const NAMES: [&[&str]; PARTS] =
    [&["line", "linename", "surveyline", "trackline", "transect"], &["ping", "profile", "swath"], &["beam"]];

/// The range of the IDs that are hashes of names. It lies above every ID that is written as a number.
pub const HASHED_NAMES: std::ops::Range<u32> = 1 << 30..UNNUMBERED;

/// What may follow one of `NAMES` in a heading, as in "Ping No".
const ENDINGS: [&str; 7] = ["", "id", "no", "nr", "num", "number", "index"];

/// The column of each part.
#[derive(Clone, Copy, Debug, Default)]
pub struct IdColumns(pub [Option<usize>; PARTS]);

impl IdColumns {
    pub fn find(headings: &[Heading]) -> Self {
        Self(std::array::from_fn(|part| {
            let is_named = |heading: &Heading| {
                let name = simplified(&heading.name);
                let has_name = NAMES[part]
                    .iter()
                    .any(|known| name.strip_prefix(known).is_some_and(|rest| ENDINGS.contains(&rest)));
                has_name && heading.role.is_none()
            };
            let given = headings.iter().position(|heading| heading.role == Some(Role::Id(part as u8)));
            given.or_else(|| headings.iter().position(is_named))
        }))
    }

    /// Finds the names of a batch's survey lines in the block that it was read from. The first row is usually enough.
    pub fn name_lines(&self, block: &[u8], delimiter: Delimiter, batch: &mut Batch) {
        let Some(column) = self.0[0] else { return };
        let numbers = batch.line.chunk_by(|one, next| one == next).map(|run| run[0]);
        let mut unnamed: BTreeSet<u32> = numbers.filter(|number| HASHED_NAMES.contains(number)).collect();
        for (_, row) in each_line(block) {
            if unnamed.is_empty() {
                return;
            }
            let name = split(&row, delimiter).get(column).copied().unwrap_or_default();
            if unnamed.remove(&number(name.as_bytes())) {
                batch.line_names.insert(number(name.as_bytes()), name.trim().into());
            }
        }
    }

    /// The batch's column for each part that the table has, with the part's number.
    #[inline(always)]
    pub fn of_batch<'a>(&self, batch: &'a mut Batch) -> impl Iterator<Item = (usize, &'a mut Vec<u32>)> + use<'a> {
        let present = self.0;
        [&mut batch.line, &mut batch.ping, &mut batch.beam]
            .into_iter()
            .enumerate()
            .filter(move |(part, _)| present[*part].is_some())
    }
}

/// The ID in a cell: its whole number, or a hash if the cell is a name.
#[inline]
pub fn number(cell: &[u8]) -> u32 {
    let cell = cell.trim_ascii();
    if (1..=MOST_DIGITS).contains(&cell.len()) && cell.iter().all(u8::is_ascii_digit) {
        return cell.iter().fold(0, |number, digit| 10 * number + u32::from(digit - b'0'));
    }

    let text = String::from_utf8_lossy(cell);
    match text.parse::<f64>() {
        _ if is_missing(&text) => UNNUMBERED,
        Ok(number) if number.fract() == 0.0 && (0.0..1e9).contains(&number) => number as u32,
        _ => HASHED_NAMES.start | (rustc_hash::FxBuildHasher.hash_one(cell) >> 34) as u32,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_itself_however_it_is_written_and_names_differ() {
        assert_eq!([&b"17"[..], b" 017 ", b"17.0", b"1.7e+01"].map(number), [17; 4]);
        assert_eq!(number(b""), UNNUMBERED);
        assert_ne!(number(b"0001_20260601_120000"), number(b"0002_20260601_120000"));
    }
}
