//! Numbers and angles as people write them.

use std::str::FromStr;

use crate::model::{Unit, choose};
use crate::{Error, Result};

/// The mark between a number's whole and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// 12.5
    Point = b'.' as isize,
    /// 12,5
    Comma = b',' as isize,
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        choose(text, &[("point", Self::Point), (".", Self::Point), ("comma", Self::Comma), (",", Self::Comma)])
    }
}

const MINUS: [char; 5] = ['-', '−', '–', '‐', '‑'];

/// Besides the point and the comma, what may stand between thousands.
const GROUPING: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_'];

/// Whether a cell says that it has no value.
pub fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 14] =
        ["", "na", "nan", "-nan", "n/a", "#n/a", "<na>", "n.a.", "null", "none", "nodata", "-", "--", "?"];
    WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// How a file writes its numbers.
#[derive(Clone, Copy, Debug)]
pub struct Notation {
    pub mark: DecimalMark,
    /// Whether the other mark is known to stand between thousands.
    pub grouped: bool,
}

/// What a number's text alone shows of its marks.
enum Marks {
    None,
    Certain(Notation),
    /// One mark before three digits, as in 1,234.
    Open(DecimalMark),
}

fn marks(digits: &str) -> Marks {
    let Some(last) = digits.rfind(['.', ',']) else { return Marks::None };
    let (mark, other) = match digits.as_bytes()[last] {
        b'.' => (DecimalMark::Point, DecimalMark::Comma),
        _ => (DecimalMark::Comma, DecimalMark::Point),
    };
    let (whole, fraction) = (&digits[..last], &digits[last + 1..]);
    if whole.contains(char::from(mark as u8)) {
        Marks::Certain(Notation { mark: other, grouped: true })
    } else if fraction.len() == 3
        && (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && !fraction.contains(['e', 'E'])
    {
        Marks::Open(mark)
    } else {
        Marks::Certain(Notation { mark, grouped: whole.contains(char::from(other as u8)) })
    }
}

fn sign(cell: &str) -> (f64, &str) {
    cell.strip_prefix(MINUS).map_or((1.0, cell.strip_prefix('+').unwrap_or(cell)), |rest| (-1.0, rest))
}

impl Notation {
    /// The notation that some cells show, or a cell that leaves it open.
    pub fn of<'a>(
        cells: impl Iterator<Item = &'a str>,
        stated: Option<DecimalMark>,
    ) -> std::result::Result<Self, &'a str> {
        let (mut points, mut commas, mut grouped, mut open) = (0, 0, false, None);
        for cell in cells.filter(|cell| is_number(cell) || is_angle(cell)) {
            let trimmed = cell.trim_matches(|c: char| !c.is_ascii_digit() && !matches!(c, '.' | ','));
            match marks(trimmed) {
                Marks::Certain(notation) => {
                    *if notation.mark == DecimalMark::Point { &mut points } else { &mut commas } += 1;
                    grouped |= notation.grouped;
                }
                Marks::Open(DecimalMark::Comma) => open = open.or(Some(cell)),
                _ => {}
            }
        }
        match (stated, open) {
            (Some(mark), _) => Ok(Self { mark, grouped: true }),
            (None, Some(cell)) if points + commas == 0 => Err(cell),
            (None, _) => {
                Ok(Self { mark: if commas > points { DecimalMark::Comma } else { DecimalMark::Point }, grouped })
            }
        }
    }

    /// A cell's value, if it is one finite number.
    pub fn number(self, cell: &str) -> Option<f64> {
        let (sign, digits) = sign(cell);
        if !digits.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '.' | ',')) {
            return None;
        }
        let mark = char::from(match marks(digits) {
            Marks::Certain(own) if !own.grouped || own.mark == self.mark => own.mark,
            Marks::Open(mark) if mark != self.mark && !self.grouped => return None,
            Marks::Certain(_) => return None,
            _ => self.mark,
        } as u8);
        if mark == '.'
            && let Ok(value) = fast_float2::parse::<f64, _>(digits)
        {
            return Some(sign * value).filter(|value| value.is_finite());
        }
        let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
        let mut groups = whole.split(|c| GROUPING.contains(&c) || matches!(c, '.' | ','));
        let mut plain = groups.next()?.to_owned();
        let may_group = (1..=3).contains(&plain.len());
        for group in groups {
            plain.push_str(Some(group).filter(|group| may_group && group.len() == 3)?);
        }
        format!("{plain}.{fraction}").parse::<f64>().ok().filter(|value| value.is_finite()).map(|value| sign * value)
    }

    /// A length that may have its unit after it, which must then be `unit`.
    pub fn length(self, cell: &str, unit: Unit) -> Option<f64> {
        let (digits, own) = without_unit(cell);
        self.number(digits).filter(|_| own.is_none_or(|own| own.resembles(unit.metres())))
    }
}

/// A cell without the unit that ends it, and that unit.
pub fn without_unit(cell: &str) -> (&str, Option<Unit>) {
    let digits = cell.trim_end_matches(char::is_alphabetic);
    match Some(&cell[digits.len()..]).filter(|unit| !unit.is_empty()).map(str::parse) {
        Some(Ok(unit)) => (digits.trim_end(), Some(unit)),
        _ => (cell, None),
    }
}

/// Whether a cell is a number in any notation.
pub fn is_number(cell: &str) -> bool {
    let reads = |mark| Notation { mark, grouped: true }.number(without_unit(cell).0).is_some();
    reads(DecimalMark::Point) || reads(DecimalMark::Comma)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    Longitude,
    Latitude,
}

/// The axis and sign of a hemisphere's letter.
pub fn hemisphere(letter: &str) -> Option<(Axis, f64)> {
    match letter {
        "N" | "n" => Some((Axis::Latitude, 1.0)),
        "S" => Some((Axis::Latitude, -1.0)),
        "E" | "e" => Some((Axis::Longitude, 1.0)),
        "W" | "w" => Some((Axis::Longitude, -1.0)),
        _ => None,
    }
}

/// Degrees from decimal degrees, or degrees and minutes with or without seconds; and the axis if a
/// hemisphere's letter tells it.
pub fn angle(cell: &str) -> Option<(f64, Option<Axis>)> {
    // The E of an exponent is no hemisphere.
    if let Some(degrees) = cell.parse::<f64>().ok().filter(|degrees| degrees.is_finite()) {
        return Some((degrees, None));
    }
    // A small s after minutes marked with m is seconds; otherwise it is south.
    let side =
        |letter: &str| hemisphere(letter).or((letter == "s" && !cell.contains('m')).then_some((Axis::Latitude, -1.0)));
    let leading = cell.split_at_checked(1).and_then(|(letter, rest)| Some((side(letter)?, rest)));
    let trailing =
        || cell.split_at_checked(cell.len().checked_sub(1)?).and_then(|(rest, letter)| Some((side(letter)?, rest)));
    let (side, rest) = leading.or_else(trailing).map_or((None, cell), |(side, rest)| (Some(side), rest.trim()));
    let (sign, rest) = sign(rest);
    if !rest.starts_with(|c: char| c.is_ascii_digit()) || (sign < 0.0 && side.is_some_and(|side| side.1 > 0.0)) {
        return None;
    }
    // Code pages disagree on the degree sign, so anything beyond ASCII may be one.
    let separates = |c: char| !c.is_ascii() || matches!(c, ' ' | '-' | ':' | '\'' | '"' | 'd' | 'm' | 's' | '*' | '_');
    let mut parts = rest.split(separates).filter(|part| !part.is_empty()).peekable();
    let mut degrees = 0.0;
    for (divisor, limit) in [(1.0, 360.0), (60.0, 60.0), (3600.0, 60.0)] {
        let Some(part) = parts.next() else { break };
        let fractional = |byte: u8| matches!(byte, b'.' | b',');
        if !part.bytes().all(|byte| byte.is_ascii_digit() || (fractional(byte) && parts.peek().is_none())) {
            return None;
        }
        degrees += part.replace(',', ".").parse::<f64>().ok().filter(|value| *value <= limit)? / divisor;
    }
    parts.next().is_none().then(|| (degrees * side.map_or(sign, |side| side.1), side.map(|side| side.0)))
}

/// Whether a cell is plainly an angle, and no number or pair of numbers.
pub fn is_angle(cell: &str) -> bool {
    let marked = || cell.contains(|c: char| !c.is_ascii() || matches!(c, '\'' | '"' | 'd' | ':'));
    let parts = || cell.split([' ', '-']).filter(|part| !part.is_empty()).count();
    angle(cell)
        .is_some_and(|(_, axis)| axis.is_some() || marked() || parts() == 3 || (parts() == 2 && cell.contains('.')))
        && !is_number(cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn angles() {
        let west = -(72.0 + 42.0 / 60.0 + 27.0 / 3600.0);
        for cell in
            ["072-42-27.000W", "W72°42'27\"", "-72 42 27", "72:42:27,0 W", "−72°42.45′", "72d42m27sW", "72.7075°W"]
        {
            assert!((angle(cell).unwrap().0 - west).abs() < 1e-12, "{cell}");
        }
        assert_eq!(angle("-0°30'").unwrap().0, -0.5);
        for cell in ["72 61 00", "-72.5N", "72.5 30", "1 2 3 4", "N", "12x"] {
            assert_eq!(angle(cell), None, "{cell}");
        }
    }

    #[test]
    fn numbers() {
        let (point, comma) = (DecimalMark::Point, DecimalMark::Comma);
        let cases = [
            ("1,234.5", point, true, Some(1234.5)),
            ("1.234,5", comma, true, Some(1234.5)),
            ("1 234,5", comma, false, Some(1234.5)),
            ("1,234", comma, false, Some(1.234)),
            ("1,234", point, true, Some(1234.0)),
            ("1,234", point, false, None),
            ("−1,5E2", comma, false, Some(-150.0)),
            ("12 34", point, false, None),
            ("1.2.3", point, false, None),
            ("1e999", point, false, None),
            ("inf", point, false, None),
        ];
        for (cell, mark, grouped, value) in cases {
            assert_eq!(Notation { mark, grouped }.number(cell), value, "{cell}");
        }
    }
}
