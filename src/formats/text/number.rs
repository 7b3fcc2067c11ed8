//! Numbers and angles as people write them.

use crate::formats::guide::DecimalMark;
use crate::model::Unit;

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
    /// Whether the other mark (point or comma) is known to separate thousands.
    pub grouped: bool,
}

/// What one number's text shows of the decimal mark and the thousands separator.
pub(super) enum Marks {
    None,
    Certain(Notation),
    /// One mark before three digits, as in 1,234. It could mark decimals or thousands.
    Ambiguous(DecimalMark),
}

pub(super) fn marks(digits: &str) -> Marks {
    let Some(last) = digits.rfind(['.', ',']) else { return Marks::None };
    let (mark, other) = match digits.as_bytes()[last] {
        b'.' => (DecimalMark::Point, DecimalMark::Comma),
        _ => (DecimalMark::Comma, DecimalMark::Point),
    };
    let whole = &digits[..last];
    let fraction = &digits[last + 1..];
    if whole.contains(char::from(mark as u8)) {
        Marks::Certain(Notation { mark: other, grouped: true })
    } else if fraction.len() == 3
        && (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && !fraction.contains(['e', 'E'])
    {
        Marks::Ambiguous(mark)
    } else {
        Marks::Certain(Notation { mark, grouped: whole.contains(char::from(other as u8)) })
    }
}

/// A cell's sign and the rest of it. Old programs write the minus last.
fn sign(cell: &str) -> (f64, &str) {
    match cell.strip_prefix(MINUS).or(cell.strip_suffix(MINUS)) {
        Some(rest) => (-1.0, rest),
        None => (1.0, cell.strip_prefix('+').unwrap_or(cell)),
    }
}

pub fn is_negative(cell: &str) -> bool {
    cell.starts_with(MINUS) || cell.ends_with(MINUS)
}

impl Notation {
    /// A cell's value, if it is one finite number.
    pub fn number(self, cell: &str) -> Option<f64> {
        let (sign, digits) = sign(cell);
        if !digits.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '.' | ',')) {
            return None;
        }
        let mark = char::from(match marks(digits) {
            Marks::Certain(own) if !own.grouped || own.mark == self.mark => own.mark,
            Marks::Ambiguous(mark) if mark != self.mark && !self.grouped => return None,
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
        let Length { digits, unit: own } = without_unit(cell);
        self.number(digits).filter(|_| own.is_none_or(|own| own.resembles(unit.metres())))
    }
}

/// A cell split into its number and the unit that ends it.
pub struct Length<'a> {
    pub digits: &'a str,
    pub unit: Option<Unit>,
}

pub fn without_unit(cell: &str) -> Length<'_> {
    let digits = cell.trim_end_matches(char::is_alphabetic);
    match Some(&cell[digits.len()..]).filter(|unit| !unit.is_empty()).map(str::parse) {
        Some(Ok(unit)) => Length { digits: digits.trim_end(), unit: Some(unit) },
        _ => Length { digits: cell, unit: None },
    }
}

/// Whether a cell is a number in any notation.
pub fn is_number(cell: &str) -> bool {
    // This shortcut matters: nearly every cell is a plain decimal or a word, and each of a file's first few thousand
    // cells is tested several times.
    let digits = cell.bytes().filter(u8::is_ascii_digit).count();
    let is_plain = (1..20).contains(&digits) && cell.len() == digits + usize::from(cell.contains('.'));
    is_plain || (digits > 0 && reads_as_number(cell))
}

fn reads_as_number(cell: &str) -> bool {
    let reads = |mark| Notation { mark, grouped: true }.number(without_unit(cell).digits).is_some();
    reads(DecimalMark::Point) || reads(DecimalMark::Comma)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    Longitude,
    Latitude,
}

#[derive(Clone, Copy)]
pub struct Hemisphere {
    pub axis: Axis,
    pub sign: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Angle {
    pub degrees: f64,
    /// Known if a hemisphere's letter tells it.
    pub axis: Option<Axis>,
}

pub fn hemisphere(letter: &str) -> Option<Hemisphere> {
    match letter {
        "N" | "n" => Some(Hemisphere { axis: Axis::Latitude, sign: 1.0 }),
        "S" => Some(Hemisphere { axis: Axis::Latitude, sign: -1.0 }),
        "E" | "e" => Some(Hemisphere { axis: Axis::Longitude, sign: 1.0 }),
        "W" | "w" => Some(Hemisphere { axis: Axis::Longitude, sign: -1.0 }),
        _ => None,
    }
}

/// The hemisphere whose letter begins or ends a cell, and the rest of the cell.
fn without_hemisphere(cell: &str) -> Option<(Hemisphere, &str)> {
    // A small s after minutes marked with m is seconds; otherwise it is south.
    let side = |letter: &str| hemisphere(if letter == "s" && !cell.contains('m') { "S" } else { letter });
    let leading = cell.split_at_checked(1).and_then(|(letter, rest)| Some((side(letter)?, rest.trim())));
    leading.or_else(|| {
        let (rest, letter) = cell.split_at_checked(cell.len().checked_sub(1)?)?;
        Some((side(letter)?, rest.trim()))
    })
}

/// An angle in decimal degrees, or in degrees and minutes with or without seconds.
pub fn angle(cell: &str) -> Option<Angle> {
    // The E of an exponent is no hemisphere.
    if let Some(degrees) = cell.parse::<f64>().ok().filter(|degrees| degrees.is_finite()) {
        return Some(Angle { degrees, axis: None });
    }

    let (side, rest) = without_hemisphere(cell).unzip();
    // Before a hemisphere's letter, a dash only separates.
    let (sign, digits) = sign(rest.map_or(cell, |rest| rest.trim_end_matches('-')));
    let is_contradictory = sign < 0.0 && side.is_some_and(|side| side.sign > 0.0);
    if !digits.starts_with(|c: char| c.is_ascii_digit()) || is_contradictory {
        return None;
    }
    Some(Angle {
        degrees: sexagesimal(digits)? * side.map_or(sign, |side| side.sign),
        axis: side.map(|side| side.axis),
    })
}

/// The degrees in up to three numbers, of which only the last may have a fraction.
fn sexagesimal(text: &str) -> Option<f64> {
    // Code pages disagree on the degree sign, so any symbol beyond ASCII is accepted as one. Most letters are not,
    // because they could name a hemisphere.
    let is_symbol = |c: char| !c.is_ascii() && (!c.is_alphabetic() || "ºªÂâø度分秒".contains(c));
    let separates = |c: char| is_symbol(c) || matches!(c, ' ' | '-' | ':' | '\'' | '"' | 'd' | 'm' | 's' | '*' | '_');
    let mut parts = text.split(separates).filter(|part| !part.is_empty()).peekable();

    let mut degrees = 0.0;
    for (divisor, limit) in [(1.0, 360.0), (60.0, 60.0), (3600.0, 60.0)] {
        let Some(part) = parts.next() else { break };
        let is_last = parts.peek().is_none();
        if !part.bytes().all(|byte| byte.is_ascii_digit() || (is_last && matches!(byte, b'.' | b','))) {
            return None;
        }
        degrees += part.replace(',', ".").parse::<f64>().ok().filter(|value| *value <= limit)? / divisor;
    }
    parts.next().is_none().then_some(degrees)
}

/// Whether a cell is plainly an angle, and no number or pair of numbers.
pub fn is_angle(cell: &str) -> bool {
    let marked = || cell.contains(|c: char| !c.is_ascii() || matches!(c, '\'' | '"' | 'd' | ':'));
    let parts = || cell.split([' ', '-']).filter(|part| !part.is_empty()).count();
    angle(cell)
        .is_some_and(|angle| angle.axis.is_some() || marked() || parts() == 3 || (parts() == 2 && cell.contains('.')))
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
            assert!((angle(cell).unwrap().degrees - west).abs() < 1e-12, "{cell}");
        }
        assert_eq!(angle("-0°30'").unwrap().degrees, -0.5);
        for cell in ["72 61 00", "-72.5N", "72.5 30", "1 2 3 4", "N", "12x"] {
            assert_eq!(angle(cell), None, "{cell}");
        }
    }

    #[test]
    fn the_shortcut_in_is_number_agrees_with_parsing() {
        let pieces = ["", "1", "234", ".", ",", "-", "e", "ft", " "];
        for cell in pieces.iter().flat_map(|a| pieces.iter().flat_map(move |b| pieces.map(|c| [*a, b, c].concat()))) {
            assert_eq!(is_number(&cell), reads_as_number(&cell), "{cell}");
        }
    }

    #[test]
    fn numbers() {
        let point = DecimalMark::Point;
        let comma = DecimalMark::Comma;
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
