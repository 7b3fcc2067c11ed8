//! The fast way to read a line: plain decimals between plain delimiters.
//!
//! It gives up at anything else, and the line is then read the plain way.

use super::heading::Role;
use super::layout::{Layout, X, Y};
use super::row::rejects;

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
    /// Its place among the layout's labels.
    Label(usize),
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
        let times = layout.clock.iter().flat_map(|clock| clock.columns.iter().enumerate());
        let marks = layout.marks.iter().map(|&(column, role)| (column, Step::Mark(role)));
        let labels = layout.labels.iter().enumerate().map(|(place, label)| (label.column, Step::Label(place)));
        for (column, step) in marks.chain(labels).chain(times.map(|(place, &column)| (column, Step::Time(place)))) {
            *steps.get_mut(column)? = step;
        }
        for (place, measure) in layout.measures.iter().enumerate() {
            if let Some(measure) = measure {
                steps[Some(measure.column).filter(|_| measure.hemisphere.is_none())?] = Step::Number(place);
            }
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

    /// The values and time of the row that begins at `at`, and where the next line begins. `found` is
    /// told where each value lies.
    #[inline(always)]
    pub fn read_row(
        &self,
        layout: &Layout,
        bytes: &[u8],
        mut at: usize,
        mut found: impl FnMut(usize, std::ops::Range<usize>),
    ) -> Option<([f64; 5], f64, usize)> {
        let (mut values, mut times) = ([f64::NAN; 5], [(0, 0); 6]);
        let blanks = self.delimiter == b' ';
        let is_padding = |byte: u8| byte == b' ' || (byte == b'\t' && self.delimiter != b'\t');
        let skip_padding = |mut at: usize| {
            while is_padding(*bytes.get(at)?) {
                at += 1;
            }
            Some(at)
        };
        for (index, &step) in self.steps.iter().enumerate() {
            if index > 0 {
                let byte = *bytes.get(at)?;
                if byte != self.delimiter && !(blanks && byte == b'\t') {
                    return None;
                }
                at += 1;
            }
            at = skip_padding(at)?;
            if let Step::Number(place) = step {
                let start = at;
                (values[place], at) = decimal(bytes, at, self.mark)?;
                found(place, start..at);
                continue;
            }
            let start = at;
            while !self.stops[usize::from(*bytes.get(at)?)] {
                at += 1;
            }
            match step {
                _ if (blanks && at == start) || (index == 0 && bytes[start] == b'/') => return None,
                Step::Time(place) => times[place] = (start, at),
                Step::Label(place) if bytes[start..at] != *layout.labels[place].value.as_bytes() => return None,
                Step::Mark(role)
                    if rejects(role, std::str::from_utf8(&bytes[start..at]).ok()?.trim_end()) != Some(false) =>
                {
                    return None;
                }
                _ => {}
            }
        }
        while bytes.get(at).is_some_and(|&byte| byte == self.delimiter || is_padding(byte)) {
            at += 1;
        }
        at += match bytes.get(at..)? {
            [b'\n', ..] => 1,
            [b'\r', b'\n', ..] => 2,
            [b'\r', ..] => 1,
            _ => return None,
        };
        if layout.in_degrees && (values[X].abs() > 360.0 || values[Y].abs() > 90.0) {
            return None;
        }
        let Some(clock) = &layout.clock else { return Some((values, f64::NAN, at)) };
        let cell = |column| {
            let (start, end) =
                clock.columns.iter().position(|known| *known == column).map_or((0, 0), |place| times[place]);
            std::str::from_utf8(&bytes[start..end]).unwrap_or_default().trim_end()
        };
        Some((values, clock.read(cell)?, at))
    }
}

/// The decimal number at `start`, correctly rounded, and where it ends.
#[inline(always)]
fn decimal(bytes: &[u8], start: usize, mark: u8) -> Option<(f64, usize)> {
    let negative = *bytes.get(start)? == b'-';
    let first = start + usize::from(negative);
    let (mut at, mut digits) = (first, 0u64);
    let mut read_digits = |mut at: usize| loop {
        let digit = bytes.get(at)?.wrapping_sub(b'0');
        if digit > 9 {
            return Some(at);
        }
        digits = digits.wrapping_mul(10).wrapping_add(digit.into());
        at += 1;
    };
    at = read_digits(at)?;
    let (whole, mut fraction) = (at - first, 0);
    if bytes[at] == mark {
        let end = read_digits(at + 1)?;
        (fraction, at) = (end - at - 1, end);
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
