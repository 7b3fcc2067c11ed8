//! The general parser. It is slow, but it reads any valid line, and says what is wrong with an invalid one.

use super::detect::{class_in, decimals};
use super::ids;
use super::layout::{Layout, Measure, Row, X, Y, Z};
use super::number::{Angle, Axis, angle, hemisphere, is_missing, is_number};
use super::split::{comment, is_among, shown, split};
use super::table::{filled_width, names};
use super::titles::stated_crs;
use crate::formats::heading::{Heading, Role};

/// A new header is looked for with up to this many more columns than the old.
const MOST_NEW_COLUMNS: usize = 8;

/// What a line turns out to be.
#[derive(Debug)]
pub enum ParsedLine {
    /// Blank, a comment, or a title or header that comes again.
    Nothing,
    Row(Row),
    Rejected,
    /// A lidar point of this class, which is not seabed.
    OtherClass(u8, Row),
    Damaged(String),
    /// A header or a CRS unlike the file's first: what follows cannot be read in the same way.
    NewLayout,
    /// A unit, datum or zone unlike that of the rows before.
    NewLabel(String),
}

/// Whether a cell in a column of this role marks its row as rejected; `None` if it is neither true nor false.
pub fn rejects(role: Role, cell: &str) -> Option<bool> {
    let is = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
    if is(&["r", "rej", "rejected", "inactive", "invalid", "deleted", "disabled", "filtered", "bad", "noise"]) {
        return Some(true);
    }
    if role == Role::Status || is_missing(cell) || is(&["a", "accepted", "active", "valid", "ok", "good"]) {
        return Some(false);
    }

    let truth = if is(&["t", "true", "y", "yes", "x", "wahr", "vrai"]) {
        true
    } else if is(&["f", "false", "n", "no", "falsch", "faux"]) {
        false
    } else {
        cell.parse::<f64>().ok()? != 0.0
    };
    Some(truth == (role == Role::Rejected))
}

impl Layout {
    /// Reads a line. `ended` is false for a file's last line if it has no line end.
    pub fn read_line(&self, line: &str, ended: bool) -> ParsedLine {
        if let Some(text) = comment(line) {
            return if self.changes_layout(line, text) { ParsedLine::NewLayout } else { ParsedLine::Nothing };
        }
        let mut cells = split(line, self.delimiter);
        if self.delimiter == b'\t' && cells.len() < self.least_width {
            cells = split(line, b' ');
        }

        // A remark after the last value.
        if let Some(last) =
            cells.iter().position(|cell| cell.contains(" #") || cell.starts_with('#') && !is_missing(cell))
            && last + 1 >= self.width
        {
            cells[last] = cells[last].split('#').next().unwrap_or_default().trim_end();
            cells.truncate(last + 1);
        }
        if filled_width(&cells) == 0 {
            return ParsedLine::Nothing;
        }
        match self.read_cells(&cells, ended) {
            Ok(row) => row,
            Err(_) if is_among(&self.preamble, line) => ParsedLine::Nothing,
            Err(_) if self.changes_layout(line, line) => ParsedLine::NewLayout,
            Err(_) if names(line, self.delimiter, self.width, &self.first_row).is_some() => ParsedLine::Nothing,
            Err(cause) => ParsedLine::Damaged(cause),
        }
    }

    fn changes_layout(&self, line: &str, text: &str) -> bool {
        if self.preamble.iter().any(|seen| seen == line) {
            return false;
        }
        let differs = |(name, old): (&String, &Heading)| {
            let new = Heading::new(name);
            let named = Heading::new(&old.name);
            let role = if old.name.is_empty() {
                old.role.filter(|role| *role != Role::Z(None)).or(new.role)
            } else {
                named.role
            };
            new.role != role || new.unit != named.unit || new.reference != named.reference
        };
        let widths = 3..=self.width + MOST_NEW_COLUMNS;
        let header = widths.into_iter().find_map(|width| names(text, self.delimiter, width, &self.first_row));
        let has_all = |names: &[String]| {
            names.iter().filter(|name| Heading::new(name).role.is_some()).count() * 2 > names.len().max(4)
        };
        stated_crs(line).is_some()
            || header.is_some_and(|names| has_all(&names) && names.iter().zip(&self.headings).any(differs))
    }

    pub fn read_cells(&self, cells: &[&str], ended: bool) -> Result<ParsedLine, String> {
        let cell = |column: usize| cells.get(column).copied().unwrap_or("");
        // Words after the last column are a remark or a mark; numbers there mean that cells have shifted.
        let extra = cells.get(self.width..filled_width(cells)).unwrap_or_default();
        if cells.len() < self.least_width || extra.first().is_some_and(|first| first.is_empty() || is_number(first)) {
            return Err(format!("the row has {} columns where the others have {}", filled_width(cells), self.width));
        }
        let last_decimals = decimals(cell(self.least_width - 1)).unwrap_or(0);
        if !ended && cells.len() == self.least_width && self.last_decimals.is_some_and(|usual| last_decimals < usual) {
            return Err("the file ends in the middle of a number, so it seems to be cut short".into());
        }

        let flags = self.flags.iter().map(|flag| (flag.role, cell(flag.column)));
        for (role, cell) in flags.chain(extra.first().map(|cell| (Role::Status, *cell))) {
            if rejects(role, cell).ok_or_else(|| format!("'{}' is neither true nor false", shown(cell)))? {
                return Ok(ParsedLine::Rejected);
            }
        }
        if let Err(cause) = self.labels.iter().try_for_each(|label| label.check(cell(label.column))) {
            // A repeated header also fails this check. It must give `Err`, so that `read_line` can recognise it.
            let has_depth = is_number(cell(self.measures[Z].map_or(0, |depth| depth.column)));
            return if has_depth { Ok(ParsedLine::NewLabel(cause)) } else { Err(cause) };
        }

        let row = self.read_row(&cell)?;
        let Some(classes) = &self.class else { return Ok(ParsedLine::Row(row)) };
        let class = class_in(cell(classes.column))
            .ok_or_else(|| format!("'{}' is not a class", shown(cell(classes.column))))?;
        Ok(if classes.seabed.contains(&class) { ParsedLine::Row(row) } else { ParsedLine::OtherClass(class, row) })
    }

    fn read_row<'a>(&self, cell: &impl Fn(usize) -> &'a str) -> Result<Row, String> {
        let mut values = [f64::NAN; 5];
        for (index, measure) in self.measures.iter().enumerate() {
            let Some(measure) = measure.filter(|measure| !is_missing(cell(measure.column))) else { continue };
            values[index] = self.read_number(index, measure, cell).ok_or_else(|| {
                let name = ["position", "position", "depth", "TVU", "THU"][index];
                format!("'{}' in column {} cannot be read as a {name}", shown(cell(measure.column)), measure.column + 1)
            })?;
        }

        let ids = self.ids.0.map(|column| column.map_or(0, |column| ids::number(cell(column).as_bytes())));
        let Some(time_format) = &self.time_format else { return Ok(Row { values, time: f64::NAN, ids }) };
        match time_format.read(cell) {
            None if self.needs_time && !is_missing(cell(time_format.columns[0])) && !values[Z].is_nan() => {
                Err(format!("'{}' cannot be read as a time", shown(cell(time_format.columns[0]))))
            }
            time => Ok(Row { values, time: time.map_or(f64::NAN, |timestamp| timestamp.seconds), ids }),
        }
    }

    fn read_number<'a>(&self, index: usize, measure: Measure, cell: &impl Fn(usize) -> &'a str) -> Option<f64> {
        let text = cell(measure.column);
        if !(self.in_degrees && matches!(index, X | Y)) {
            return self.notation.length(text, measure.unit);
        }

        let as_number = self.notation.number(text).map(|degrees| Angle { degrees, axis: None });
        let mut found = as_number.or_else(|| angle(text))?;
        if let Some(column) = measure.hemisphere {
            let side = hemisphere(cell(column))?;
            found = Angle { degrees: found.degrees.abs() * side.sign, axis: Some(side.axis) };
        }

        let axis = if index == X { Axis::Longitude } else { Axis::Latitude };
        let limit = if index == X { 360.0 } else { 90.0 };
        (found.degrees.abs() <= limit && found.axis.is_none_or(|stated| stated == axis)).then_some(found.degrees)
    }
}
