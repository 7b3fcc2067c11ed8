//! The shape of a line: what it has in common with those that differ from it only in their digits.

use std::ops::Range;

use super::clock::{Clock, MOST_CELLS};
use super::fast::{MOST_DIGITS, POWERS, Plan, Step, Taken};
use super::layout::Layout;
use super::origin::{self, PARTS};

/// The longest line, with its end.
pub const WIDTH: usize = 256;

/// The cells of a time must lie within this many bytes.
pub const TIME_WIDTH: usize = 64;

/// The position, the depth and the two uncertainties; the parts of the origin; the fraction of a second.
pub const MEASURES: usize = 5;
pub const FRACTION: usize = MEASURES + PARTS;
pub const NUMBERS: usize = FRACTION + 1;

/// The numbers that a table has, each with its place among them.
pub struct Places {
    pub of: [Option<usize>; NUMBERS],
    pub count: usize,
}

impl Places {
    pub fn new(layout: &Layout) -> Self {
        let mut count = 0;
        let of = std::array::from_fn(|number| {
            let is_present = match number {
                ..MEASURES => layout.measures[number].is_some(),
                FRACTION => layout.clock.is_some(),
                _ => layout.origin.0[number - MEASURES].is_some(),
            };
            count += usize::from(is_present);
            is_present.then(|| count - 1)
        });
        Self { of, count }
    }
}

#[derive(Clone, Copy)]
pub struct Number {
    /// Moves its digits to the right of sixteen bytes, past the decimal mark, with zeros before.
    pub gather: [u8; 16],
    /// Negative for a negative number.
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

/// A number that gathering digits does not give.
pub struct Oddity {
    pub place: usize,
    pub value: Odd,
}

pub enum Odd {
    /// It has an exponent or too many digits, and lies here.
    Long(Range<usize>),
    /// It is missing, or stands for a name.
    Fixed(f64),
}

/// Where a line's time lies.
pub struct TimeCells {
    pub start: u8,
    /// Leaves only the cells, with zeros for the fraction of a second. Many lines in a row are then alike.
    pub mask: [u8; TIME_WIDTH],
    /// From `start`, in the order of the clock's columns.
    cells: [Range<usize>; MOST_CELLS],
}

impl TimeCells {
    /// The whole seconds of a time that has been masked.
    pub fn read(&self, clock: &Clock, masked: &[u8; TIME_WIDTH]) -> Option<f64> {
        clock.read_spans(masked, &self.cells).map(|stamp| stamp.seconds)
    }
}

pub struct Shape {
    /// Each byte of such a line is from its `least` to `span` more: a digit, a fixed byte, or past the end anything.
    pub least: [u8; WIDTH],
    pub span: [u8; WIDTH],
    pub length: usize,
    /// Whether a mark rejects such lines.
    pub is_rejected: bool,
    /// By their [`Places`].
    pub numbers: [Number; NUMBERS],
    pub oddities: Vec<Oddity>,
    pub time: Option<TimeCells>,
}

impl Shape {
    /// The shape of a line that the fast way takes, if it has one.
    pub fn of(line: &[u8], plan: &Plan, layout: &Layout, places: &Places) -> Option<Self> {
        if line.len() > WIDTH || !line.ends_with(b"\n") {
            return None;
        }
        let mut cells = Vec::new();
        let (taken, _) = plan.read_row(layout, line, 0, |step, span| cells.push((step, span)))?;

        let mut shape = Self {
            least: [0; WIDTH],
            span: [u8::MAX; WIDTH],
            length: line.len(),
            is_rejected: matches!(taken, Taken::Rejected),
            numbers: [Number::ZERO; NUMBERS],
            oddities: Vec::new(),
            time: None,
        };
        for (at, &byte) in line.iter().enumerate() {
            shape.least[at] = if byte.is_ascii_digit() { b'0' } else { byte };
            shape.span[at] = if byte.is_ascii_digit() { 9 } else { 0 };
        }

        let mut times = [const { 0..0 }; MOST_CELLS];
        for (step, span) in cells {
            match step {
                Step::Number(measure) => shape.add_measure(line, span, places.of[measure]?),
                Step::Origin(part) => shape.add_origin(line, span, places.of[MEASURES + part]?),
                Step::Time(cell) => times[cell] = span,
                Step::Mark(_) | Step::Class | Step::Label(_) => shape.fix(line, span),
                Step::Skip => {}
            }
        }
        if let Some(clock) = layout.clock.as_ref().filter(|_| !shape.is_rejected) {
            shape.add_time(line, clock, times, places.of[FRACTION]?)?;
        }
        Some(shape)
    }

    /// Makes some digits a part of the shape.
    fn fix(&mut self, line: &[u8], span: Range<usize>) {
        self.least[span.clone()].copy_from_slice(&line[span.clone()]);
        self.span[span].fill(0);
    }

    fn add_measure(&mut self, line: &[u8], span: Range<usize>, place: usize) {
        if !line[span.clone()].iter().any(u8::is_ascii_digit) {
            self.oddities.push(Oddity { place, value: Odd::Fixed(f64::NAN) });
        } else if let Some(number) = Number::new(line, span.clone()) {
            self.numbers[place] = number;
        } else {
            self.oddities.push(Oddity { place, value: Odd::Long(span) });
        }
    }

    fn add_origin(&mut self, line: &[u8], span: Range<usize>, place: usize) {
        let cell = &line[span.clone()];
        let digits = cell.iter().take_while(|byte| byte.is_ascii_digit()).count();
        // A program that knows only one kind of number writes 17.0.
        let is_whole = matches!(&cell[digits..], b"" | b".0") && digits <= origin::MOST_DIGITS;
        match Number::new(line, span.start..span.start + digits.max(1)).filter(|_| is_whole) {
            Some(number) => {
                self.numbers[place] = number;
                self.fix(line, span.start + digits..span.end);
            }
            None => {
                self.oddities.push(Oddity { place, value: Odd::Fixed(origin::number(cell).into()) });
                self.fix(line, span);
            }
        }
    }

    fn add_time(&mut self, line: &[u8], clock: &Clock, spans: [Range<usize>; MOST_CELLS], place: usize) -> Option<()> {
        let used = &spans[..clock.columns.len()];
        let start = used.iter().map(|span| span.start).min()?;
        let mut mask = [0; TIME_WIDTH];
        for span in used {
            mask.get_mut(span.start - start..span.end - start)?.fill(u8::MAX);
        }

        let decimals = clock.read_spans(line, &spans)?.decimals;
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
    let ends_clock = move |digits: &Range<usize>| {
        let rest = line[digits.end..cell.end].trim_ascii_start();
        !digits.is_empty() && (rest.starts_with(b"+") || rest.starts_with(b"-") || !rest.iter().any(u8::is_ascii_digit))
    };
    (cell.start..cell.end).filter(follows_seconds).map(digits_from).filter(ends_clock)
}
