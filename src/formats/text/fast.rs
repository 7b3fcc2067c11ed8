//! The fast way to read a line: plain decimals between plain delimiters.
//!
//! It gives up at anything else, and the line is then read the plain way.

use std::ops::Range;

use super::evidence::class_in;
use super::layout::{Layout, Row, X, Y};
use super::origin::{self, PARTS};
use super::row::rejects;
use crate::formats::heading::Role;

/// More digits than this may not be exact in a double.
pub const MOST_DIGITS: usize = 15;

pub const POWERS: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

#[derive(Clone, Copy, PartialEq)]
enum Step {
    /// A number, and its place among the row's values.
    Number(usize),
    /// A cell of the time, and its place among the clock's columns.
    Time(usize),
    Mark(Role),
    Class,
    /// Its place among the layout's labels.
    Label(usize),
    /// The line, the ping or the beam.
    Origin(usize),
    Skip,
}

pub struct Plan {
    steps: Vec<Step>,
    delimiter: u8,
    mark: u8,
    /// The bytes that end a cell of text, or that only the plain way can judge.
    stops: [bool; 256],
}

impl Plan {
    /// `None` for a layout that the fast way would always give up on.
    pub fn new(layout: &Layout) -> Option<Self> {
        let mut steps = vec![Step::Skip; layout.width];
        for (part, column) in layout.origin.0.iter().enumerate() {
            if let Some(column) = *column {
                *steps.get_mut(column)? = Step::Origin(part);
            }
        }
        let times = layout.clock.iter().flat_map(|clock| clock.columns.iter().enumerate());
        let marks = layout.marks.iter().map(|mark| (mark.column, Step::Mark(mark.role)));
        let labels = layout.labels.iter().enumerate().map(|(place, label)| (label.column, Step::Label(place)));
        for (column, step) in marks.chain(labels).chain(times.map(|(place, &column)| (column, Step::Time(place)))) {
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

    /// The row that begins at `at`, and where the next line begins. `found` is
    /// told where each value lies, and after them each part of the origin.
    #[inline(always)]
    pub fn read_row(
        &self,
        layout: &Layout,
        bytes: &[u8],
        mut at: usize,
        mut found: impl FnMut(usize, Range<usize>),
    ) -> Option<(Row, usize)> {
        let mut values = [f64::NAN; 5];
        let mut origin = [0; PARTS];
        let mut times = [const { 0..0 }; 6];
        let blanks = self.delimiter == b' ';

        for (index, &step) in self.steps.iter().enumerate() {
            if index > 0 {
                let byte = *bytes.get(at)?;
                if byte != self.delimiter && !(blanks && byte == b'\t') {
                    return None;
                }
                at += 1;
            }
            while self.is_padding(*bytes.get(at)?) {
                at += 1;
            }

            let start = at;
            if let Step::Number(place) = step {
                (values[place], at) = decimal(bytes, at, self.mark)?;
                found(place, start..at);
                continue;
            }

            while !self.stops[usize::from(*bytes.get(at)?)] {
                at += 1;
            }
            match step {
                _ if (blanks && at == start) || (index == 0 && bytes[start] == b'/') => return None,
                Step::Origin(part) => {
                    origin[part] = origin::number(&bytes[start..at]);
                    found(values.len() + part, start..at);
                }
                Step::Time(place) => times[place] = start..at,
                Step::Class
                    if !layout
                        .class
                        .as_ref()?
                        .seabed
                        .contains(&class_in(std::str::from_utf8(&bytes[start..at]).ok()?)?) =>
                {
                    return None;
                }
                Step::Label(place) if bytes[start..at] != *layout.labels[place].value.as_bytes() => return None,
                Step::Mark(role)
                    if rejects(role, std::str::from_utf8(&bytes[start..at]).ok()?.trim_end()) != Some(false) =>
                {
                    return None;
                }
                _ => {}
            }
        }

        let next = self.next_line(bytes, at)?;
        if layout.in_degrees && (values[X].abs() > 360.0 || values[Y].abs() > 90.0) {
            return None;
        }
        let Some(clock) = &layout.clock else { return Some((Row { values, time: f64::NAN, origin }, next)) };
        let cell = |column| {
            let span =
                clock.columns.iter().position(|known| *known == column).map_or(0..0, |place| times[place].clone());
            std::str::from_utf8(&bytes[span]).unwrap_or_default().trim_end()
        };
        Some((Row { values, time: clock.read(cell)?, origin }, next))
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
