//! The shape of a line: its pattern of digits and other bytes. Lines that differ only in their digits have one shape.

use std::ops::Range;

use super::fast::{FastLine, MOST_DIGITS, POWERS, Plan, Step};
use super::ids::{self, PARTS};
use super::layout::Layout;
use super::time_format::{MOST_CELLS, TimeFormat};

/// The longest line, with its end.
pub const WIDTH: usize = 256;

/// The cells of a time must lie within this many bytes.
pub const TIME_WIDTH: usize = 64;

/// A line's numbers are, in order: x, y, depth, TVU and THU; the line, ping and beam; the fraction of a second.
pub const MEASURES: usize = 5;
pub const FRACTION: usize = MEASURES + PARTS;
pub const NUMBERS: usize = FRACTION + 1;

/// For each of those numbers that the table has, its index among the ones that are present.
pub struct NumberIndices {
    pub of: [Option<usize>; NUMBERS],
    pub count: usize,
}

impl NumberIndices {
    pub fn new(layout: &Layout) -> Self {
        let mut count = 0;
        let of = std::array::from_fn(|number| {
            let is_present = match number {
                ..MEASURES => layout.measures[number].is_some(),
                FRACTION => layout.time_format.is_some(),
                _ => layout.ids.0[number - MEASURES].is_some(),
            };
            count += usize::from(is_present);
            is_present.then(|| count - 1)
        });
        Self { of, count }
    }
}

#[derive(Clone, Copy)]
pub struct Number {
    /// A shuffle mask that right-aligns the digits in sixteen bytes, drops the decimal mark and pads with zeros.
    pub gather: [u8; 16],
    /// The power of ten that divides the digits. It is negative for a negative number.
    pub divisor: f64,
    pub start: u8,
}

impl Number {
    const ZERO: Self = Self { gather: [0x80; 16], divisor: 1.0, start: 0 };

    /// `None` unless it is a plain decimal of few enough digits.
    fn new(line: &[u8], span: Range<usize>) -> Option<Self> {
        let negative = line[span.start] == b'-';
        let start = span.start + usize::from(negative);
        let text = &line[start..span.end];
        let digits: Vec<u8> =
            (0..=u8::MAX).zip(text).filter(|(_, byte)| byte.is_ascii_digit()).map(|(at, _)| at).collect();
        if !(1..=MOST_DIGITS).contains(&digits.len()) || text.iter().any(u8::is_ascii_alphabetic) {
            return None;
        }

        let decimals = text.iter().rev().position(|byte| !byte.is_ascii_digit()).unwrap_or(0);
        let divisor = if negative { -POWERS[decimals] } else { POWERS[decimals] };
        let mut number = Self { divisor, start: start as u8, ..Self::ZERO };
        number.gather[16 - digits.len()..].copy_from_slice(&digits);
        Some(number)
    }
}

/// A number that cannot be read by gathering its digits.
pub struct SpecialNumber {
    pub place: usize,
    pub value: SpecialValue,
}

pub enum SpecialValue {
    /// It has an exponent or too many digits, and is parsed from this range of the line.
    Long(Range<usize>),
    /// It is missing, or stands for a name.
    Fixed(f64),
}

/// Where a line's time lies.
pub struct TimeCells {
    pub start: u8,
    /// Keeps only the time cells, and zeroes the fraction of a second. Many consecutive lines then have equal bytes.
    pub mask: [u8; TIME_WIDTH],
    /// The range of each cell, counted from `start`, in the order of [`TimeFormat::columns`].
    cells: [Range<usize>; MOST_CELLS],
}

impl TimeCells {
    /// The whole seconds of a time that has been masked.
    pub fn read(&self, time_format: &TimeFormat, masked: &[u8; TIME_WIDTH]) -> Option<f64> {
        time_format.read_spans(masked, &self.cells).map(|timestamp| timestamp.seconds)
    }
}

pub struct Shape {
    /// A line has this shape if each byte is from `least` to `least + span`. That allows any digit, one fixed byte or,
    /// past the line's end, any byte.
    pub least: [u8; WIDTH],
    pub span: [u8; WIDTH],
    pub length: usize,
    /// Whether a flag rejects such lines.
    pub is_rejected: bool,
    /// Indexed as [`NumberIndices`] gives.
    pub numbers: [Number; NUMBERS],
    pub special_numbers: Vec<SpecialNumber>,
    pub time: Option<TimeCells>,
}

impl Shape {
    /// The shape of a line that the fast parser accepts, if it has one.
    pub fn of(line: &[u8], plan: &Plan, layout: &Layout, indices: &NumberIndices) -> Option<Self> {
        if line.len() > WIDTH || !line.ends_with(b"\n") {
            return None;
        }
        let mut cells = Vec::new();
        let (parsed, _) = plan.read_row(layout, line, 0, |step, span| cells.push((step, span)))?;

        let mut shape = Self {
            least: [0; WIDTH],
            span: [u8::MAX; WIDTH],
            length: line.len(),
            is_rejected: matches!(parsed, FastLine::Rejected),
            numbers: [Number::ZERO; NUMBERS],
            special_numbers: Vec::new(),
            time: None,
        };
        for (at, &byte) in line.iter().enumerate() {
            shape.least[at] = if byte.is_ascii_digit() { b'0' } else { byte };
            shape.span[at] = if byte.is_ascii_digit() { 9 } else { 0 };
        }

        let mut times = [const { 0..0 }; MOST_CELLS];
        for (step, span) in cells {
            match step {
                Step::Number(measure) => shape.add_measure(line, span, indices.of[measure]?),
                Step::Id(part) => shape.add_id(line, span, indices.of[MEASURES + part]?),
                Step::Time(cell) => times[cell] = span,
                Step::Flag(_) | Step::Class | Step::Label(_) => shape.require_same_digits(line, span),
                Step::Skip => {}
            }
        }
        if let Some(time_format) = layout.time_format.as_ref().filter(|_| !shape.is_rejected) {
            shape.add_time(line, time_format, times, indices.of[FRACTION]?)?;
        }
        Some(shape)
    }

    /// Requires the digits in `span` to be the same in every line of this shape.
    fn require_same_digits(&mut self, line: &[u8], span: Range<usize>) {
        self.least[span.clone()].copy_from_slice(&line[span.clone()]);
        self.span[span].fill(0);
    }

    fn add_measure(&mut self, line: &[u8], span: Range<usize>, place: usize) {
        if !line[span.clone()].iter().any(u8::is_ascii_digit) {
            self.special_numbers.push(SpecialNumber { place, value: SpecialValue::Fixed(f64::NAN) });
        } else if let Some(number) = Number::new(line, span.clone()) {
            self.numbers[place] = number;
        } else {
            self.special_numbers.push(SpecialNumber { place, value: SpecialValue::Long(span) });
        }
    }

    fn add_id(&mut self, line: &[u8], span: Range<usize>, place: usize) {
        let cell = &line[span.clone()];
        let digits = cell.iter().take_while(|byte| byte.is_ascii_digit()).count();
        // A program that stores all numbers as floats writes 17 as 17.0.
        let is_whole = matches!(&cell[digits..], b"" | b".0") && digits <= ids::MOST_DIGITS;
        match Number::new(line, span.start..span.start + digits.max(1)).filter(|_| is_whole) {
            Some(number) => {
                self.numbers[place] = number;
                self.require_same_digits(line, span.start + digits..span.end);
            }
            None => {
                self.special_numbers
                    .push(SpecialNumber { place, value: SpecialValue::Fixed(ids::number(cell).into()) });
                self.require_same_digits(line, span);
            }
        }
    }

    fn add_time(
        &mut self,
        line: &[u8],
        time_format: &TimeFormat,
        spans: [Range<usize>; MOST_CELLS],
        place: usize,
    ) -> Option<()> {
        let used = &spans[..time_format.columns.len()];
        let start = used.iter().map(|span| span.start).min()?;
        let mut mask = [0; TIME_WIDTH];
        for span in used {
            mask.get_mut(span.start - start..span.end - start)?.fill(u8::MAX);
        }

        let decimals = time_format.read_spans(line, &spans)?.decimals;
        let fractions: Vec<_> = used.iter().flat_map(|span| fractions(line, span.clone())).collect();
        if let [fraction] = &fractions[..]
            && fraction.len() == decimals
            && let Some(number) = Number::new(line, fraction.clone())
        {
            self.numbers[place] = Number { divisor: POWERS[decimals], ..number };
            mask[fraction.start - start..fraction.end - start].fill(b'0');
        }

        let cells = spans.map(|span| span.start.saturating_sub(start)..span.end.saturating_sub(start));
        self.time = Some(TimeCells { start: start as u8, mask, cells });
        Some(())
    }
}

/// The digits that follow `hh:mm:ss.` and end the numbers of a cell, but for any offset from UTC.
fn fractions(line: &[u8], cell: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let follows_seconds = move |at: &usize| matches!(line[cell.start..*at], [.., b':', _, _, b':', _, _, b'.' | b',']);
    let digits_from =
        move |at: usize| at..at + line[at..cell.end].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let ends_time = move |digits: &Range<usize>| {
        let rest = line[digits.end..cell.end].trim_ascii_start();
        !digits.is_empty() && (rest.starts_with(b"+") || rest.starts_with(b"-") || !rest.iter().any(u8::is_ascii_digit))
    };
    (cell.start..cell.end).filter(follows_seconds).map(digits_from).filter(ends_time)
}
