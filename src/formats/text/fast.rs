//! The fast parser, which reads plain decimals between plain delimiters.
//!
//! It gives up at anything else, and the general parser then reads the line.

use std::ops::Range;

use super::detect::class_in;
use super::ids::{self, PARTS};
use super::layout::{Layout, Row, X, Y, Z};
use super::number::is_missing;
use super::row::rejects;
use super::time_format::MOST_CELLS;
use crate::formats::heading::Role;

/// More digits than this may not be exact in a double.
pub const MOST_DIGITS: usize = 15;

pub const POWERS: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    /// A number, and its place among the row's values.
    Number(usize),
    /// A cell of the time, and its index among the time columns.
    Time(usize),
    Flag(Role),
    Class,
    /// Its place among the layout's labels.
    Label(usize),
    /// The line, the ping or the beam.
    Id(usize),
    Skip,
}

/// The result of the fast parser for one line.
pub enum FastLine {
    Row(Row),
    Rejected,
}

pub struct Plan {
    steps: Vec<Step>,
    delimiter: u8,
    mark: u8,
    /// The bytes that end a cell of text, or that need the general parser.
    stops: [bool; 256],
}

impl Plan {
    /// `None` for a layout that the fast parser would always give up on.
    pub fn new(layout: &Layout) -> Option<Self> {
        let mut steps = vec![Step::Skip; layout.width];
        for (part, column) in layout.ids.0.iter().enumerate() {
            if let Some(column) = *column {
                *steps.get_mut(column)? = Step::Id(part);
            }
        }
        let times = layout.time_format.iter().flat_map(|time_format| time_format.columns.iter().enumerate());
        let flags = layout.flags.iter().map(|flag| (flag.column, Step::Flag(flag.role)));
        let labels = layout.labels.iter().enumerate().map(|(place, label)| (label.column, Step::Label(place)));
        for (column, step) in flags.chain(labels).chain(times.map(|(place, &column)| (column, Step::Time(place)))) {
            *steps.get_mut(column)? = step;
        }
        if let Some(class) = &layout.class {
            steps[class.column] = Step::Class;
        }
        for (place, measure) in layout.measures.iter().enumerate() {
            let Some(measure) = measure else { continue };
            if measure.hemisphere.is_some() {
                return None;
            }
            steps[measure.column] = Step::Number(place);
        }

        let blanks = layout.delimiter == b' ';
        let stops = std::array::from_fn(|byte| match byte as u8 {
            b' ' | b'\t' if blanks => true,
            // Between blanks, a lone hemisphere letter joins the cells before it.
            b'N' | b'S' if blanks => true,
            b'"' | b'\'' | b'#' | b'%' | b'!' | b'>' | b'*' | 0..32 | 128.. => true,
            byte => byte == layout.delimiter,
        });
        let mark = layout.notation.mark as u8;
        (mark != layout.delimiter).then_some(Self { steps, delimiter: layout.delimiter, mark, stops })
    }

    /// The line that begins at `at`, and where the next begins. `found` is told where each cell lies.
    #[inline(always)]
    pub fn read_row(
        &self,
        layout: &Layout,
        bytes: &[u8],
        mut at: usize,
        mut found: impl FnMut(Step, Range<usize>),
    ) -> Option<(FastLine, usize)> {
        let mut row = Row { values: [f64::NAN; 5], time: f64::NAN, ids: [0; PARTS] };
        let mut times = [const { 0..0 }; MOST_CELLS];
        let mut is_rejected = false;

        for (index, &step) in self.steps.iter().enumerate() {
            at = self.past_padding(bytes, if index == 0 { at } else { self.past_delimiter(bytes, at)? })?;
            let is_quoted = bytes[at] == b'"' && self.delimiter != b' ';
            let start = if is_quoted { self.past_padding(bytes, at + 1)? } else { at };

            if let Step::Number(place) = step
                && let Some(number) = decimal(bytes, start, self.mark)
            {
                (row.values[place], at) = number;
            } else {
                at = self.end_of_words(bytes, start).filter(|_| index > 0 || bytes[start] != b'/')?;
                match step {
                    Step::Id(part) => row.ids[part] = ids::number(&bytes[start..at]),
                    Step::Time(place) => times[place] = start..at,
                    Step::Skip => {}
                    _ => {
                        is_rejected |=
                            rejects_row(step, std::str::from_utf8(&bytes[start..at]).ok()?.trim_end(), layout)?
                    }
                }
            }
            found(step, start..at);
            if is_quoted {
                at = Some(at + 1).filter(|_| bytes.get(at) == Some(&b'"'))?;
            }
        }

        let next = self.next_line(bytes, at)?;
        if is_rejected {
            return Some((FastLine::Rejected, next));
        }
        if layout.in_degrees && (row.values[X].abs() > 360.0 || row.values[Y].abs() > 90.0) {
            return None;
        }
        if let Some(time_format) = &layout.time_format {
            row.time = time_format.read_spans(bytes, &times)?.seconds;
        }
        Some((FastLine::Row(row), next))
    }

    #[inline(always)]
    fn past_delimiter(&self, bytes: &[u8], at: usize) -> Option<usize> {
        let byte = *bytes.get(at)?;
        (byte == self.delimiter || (self.delimiter == b' ' && byte == b'\t')).then_some(at + 1)
    }

    #[inline(always)]
    fn past_padding(&self, bytes: &[u8], mut at: usize) -> Option<usize> {
        while self.is_padding(*bytes.get(at)?) {
            at += 1;
        }
        Some(at)
    }

    /// Where a cell of text ends. If blanks are the delimiter, a cell cannot be empty.
    #[inline(always)]
    fn end_of_words(&self, bytes: &[u8], start: usize) -> Option<usize> {
        let mut at = start;
        while !self.stops[usize::from(*bytes.get(at)?)] {
            at += 1;
        }
        (at > start || self.delimiter != b' ').then_some(at)
    }

    #[inline(always)]
    fn is_padding(&self, byte: u8) -> bool {
        byte == b' ' || (byte == b'\t' && self.delimiter != b'\t')
    }

    /// Where the next line begins, if only empty cells lie between `at` and the end of this one.
    #[inline(always)]
    fn next_line(&self, bytes: &[u8], mut at: usize) -> Option<usize> {
        while bytes.get(at).is_some_and(|&byte| byte == self.delimiter || self.is_padding(byte)) {
            at += 1;
        }
        match bytes.get(at..)? {
            [b'\r', b'\n', ..] => Some(at + 2),
            [b'\n' | b'\r', ..] => Some(at + 1),
            _ => None,
        }
    }
}

/// Whether a cell that is not a number rejects its row. `None` if the row needs the general parser.
#[inline(always)]
fn rejects_row(step: Step, cell: &str, layout: &Layout) -> Option<bool> {
    let is_usual = match step {
        Step::Flag(role) => return rejects(role, cell),
        Step::Number(place) => place >= Z && is_missing(cell),
        Step::Class => layout.class.as_ref()?.seabed.contains(&class_in(cell)?),
        Step::Label(place) => cell == layout.labels[place].value,
        _ => true,
    };
    is_usual.then_some(false)
}

/// The decimal number at `start`, correctly rounded, and where it ends.
#[inline(always)]
fn decimal(bytes: &[u8], start: usize, mark: u8) -> Option<(f64, usize)> {
    let negative = *bytes.get(start)? == b'-';
    let first = start + usize::from(negative);
    let mut digits = 0u64;
    let mut read_digits = |mut at: usize| loop {
        let digit = bytes.get(at)?.wrapping_sub(b'0');
        if digit > 9 {
            return Some(at);
        }
        digits = digits.wrapping_mul(10).wrapping_add(digit.into());
        at += 1;
    };

    let mut at = read_digits(first)?;
    let whole = at - first;
    let mut fraction = 0;
    if bytes[at] == mark {
        let end = read_digits(at + 1)?;
        fraction = end - at - 1;
        at = end;
    }
    if whole == 0 {
        return None;
    }

    if whole + fraction > MOST_DIGITS || bytes[at] | 0x20 == b'e' {
        let (value, length) = fast_float2::parse_partial::<f64, _>(&bytes[start..]).ok().filter(|_| mark == b'.')?;
        return value.is_finite().then_some((value, start + length));
    }
    // Both are exact, so one division rounds correctly.
    let value = digits as i64 as f64 / POWERS[fraction];
    Some((if negative { -value } else { value }, at))
}
