//! Everything that is needed to read a file's rows. It is decided once, from the first lines.

use super::columns::Refusal;
use super::detect::{DetectedTable, decimals};
use super::ids::{IdColumns, PARTS};
use super::notation;
use super::number::{Notation, angle, is_number};
use super::split::{Delimiter, delimiter_name};
use super::time_format::TimeFormat;
use super::titles::Label;
use crate::formats::guide::role_name;
use crate::formats::heading::{FlagColumn, Heading, Role};
use crate::formats::meaning::{Meaning, UncertaintyMeaning};
use crate::formats::reader::ReadHints;
use crate::formats::stated::Remarks;
use crate::model::{Code, Notice, Unit, Vertical, words};

/// Fewer rows than this could have the same decimals by chance.
const ROWS_TO_SHOW_DECIMALS: usize = 21;

/// The longest word that can be a flag such as "rejected". A longer one is a name or a remark.
const LONGEST_FLAG: usize = 12;

/// The indices of the numbers in [`Row::values`].
pub const X: usize = 0;
pub const Y: usize = 1;
pub const Z: usize = 2;
pub const TVU: usize = 3;
pub const THU: usize = 4;

/// A row as it is written.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// NaN where missing.
    pub values: [f64; 5],
    /// Seconds since 1970; NaN if unknown.
    pub time: f64,
    /// Its line, ping and beam.
    pub ids: [u32; PARTS],
}

/// A column of lidar classes.
#[derive(Clone, Debug)]
pub struct ClassColumn {
    pub column: usize,
    pub seabed: Vec<u8>,
}

/// A column of numbers.
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    pub column: usize,
    pub unit: Unit,
    /// Turns a value into metres of depth, metres at 95 %, or the CRS's units.
    pub factor: f64,
    /// The column beside an angle that holds its hemisphere.
    pub hemisphere: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub delimiter: Delimiter,
    pub notation: Notation,
    pub in_degrees: bool,
    /// The most cells that a row may have, and the fewest.
    pub width: usize,
    pub least_width: usize,
    pub measures: [Option<Measure>; 5],
    pub time_format: Option<TimeFormat>,
    pub needs_time: bool,
    pub skip_bad: bool,
    /// Empty unless the job needs them.
    pub ids: IdColumns,
    /// The columns that may mark a row as rejected.
    pub flags: Vec<FlagColumn>,
    pub class: Option<ClassColumn>,
    /// The value that the title lines give for a missing depth.
    pub no_data: Option<f64>,
    pub labels: Vec<Label>,
    /// The decimals of the last column, if all sampled rows have the same number. A last line with fewer is cut short.
    pub last_decimals: Option<usize>,
    /// The lines before the first row, which may come again where files were joined.
    pub preamble: Vec<String>,
    pub headings: Vec<Heading>,
    pub first_row: Vec<String>,
}

impl Layout {
    /// Works out the layout, and adds what it shows to the remarks.
    pub fn new(
        detected: DetectedTable,
        guide: &ReadHints,
        meaning: &Meaning,
        remarks: &mut Remarks,
    ) -> Result<Self, Refusal> {
        let measures = measures(&detected, meaning);
        let numbers = measures.iter().flatten().flat_map(|measure| detected.cells(measure.column));
        let least_width = least_width(&detected);

        let layout = Self {
            delimiter: detected.table.delimiter,
            notation: notation::find(numbers, guide.decimal, remarks)?,
            in_degrees: detected.position.in_degrees,
            width: detected.headings.len(),
            least_width,
            measures,
            time_format: time_format(&detected, guide, remarks)?,
            needs_time: guide.needs_time,
            skip_bad: meaning.skip_bad,
            ids: if guide.needs_pings { IdColumns::find(&detected.headings) } else { IdColumns::default() },
            flags: flags(&detected, remarks),
            class: detected.class.map(|column| ClassColumn { column, seabed: meaning.seabed.classes.clone() }),
            no_data: detected.titles.no_data(),
            last_decimals: usual_decimals(&detected.rows, least_width - 1),
            labels: detected.titles.labels,
            preamble: detected.table.preamble,
            headings: detected.headings,
            first_row: detected.rows.into_iter().next().unwrap_or_default(),
        };
        remarks.detail("separator", delimiter_name(layout.delimiter));
        remarks.detail("columns", layout.columns(meaning.direction));
        remarks.detail("vertical values", format!("{}, in {}", meaning.direction, meaning.unit));
        Ok(layout)
    }

    /// The columns as `--columns` would name them, each with its heading.
    fn columns(&self, direction: Vertical) -> String {
        let [x, y] = if self.in_degrees { [Role::Longitude, Role::Latitude] } else { [Role::X, Role::Y] };
        let roles = [x, y, Role::Z(Some(direction)), Role::Tvu, Role::Thu];
        let ids = IdColumns::find(&self.headings).0;
        let describe = |(column, heading): (usize, &Heading)| {
            let measure =
                self.measures.iter().position(|measure| measure.is_some_and(|measure| measure.column == column));
            let name = match measure {
                Some(index) => role_name(Some(roles[index])),
                None if self.time_format.as_ref().is_some_and(|time_format| time_format.columns.contains(&column)) => {
                    "time"
                }
                None if self.flags.iter().any(|flag| flag.column == column) => "status",
                None if self.class.as_ref().is_some_and(|class| class.column == column) => "class",
                None => match ids.iter().position(|known| *known == Some(column)) {
                    Some(part) => role_name(Some(Role::Id(part as u8))),
                    None => "_",
                },
            };
            if heading.name.is_empty() { name.into() } else { format!("{name} ('{}')", heading.name) }
        };
        self.headings.iter().enumerate().map(describe).collect::<Vec<_>>().join(", ")
    }
}

fn measures(detected: &DetectedTable, meaning: &Meaning) -> [Option<Measure>; 5] {
    let position = |column: usize| {
        let hemisphere = detected.hemisphere_of(column);
        let is_signed = || detected.mostly(column, |cell| angle(cell).is_some_and(|angle| angle.degrees < 0.0));
        let counts_backward = detected.headings[column].reversed && hemisphere.is_none() && !is_signed();
        let factor = if counts_backward { -1.0 } else { 1.0 };
        Measure { column, unit: detected.unit(column).unwrap_or(Unit::METRE), factor, hemisphere }
    };
    let uncertainty = |column: usize, meaning: UncertaintyMeaning| Measure {
        column,
        unit: meaning.unit,
        factor: meaning.factor(),
        hemisphere: None,
    };
    [
        Some(position(detected.position.x)),
        Some(position(detected.position.y)),
        Some(Measure { column: detected.z, unit: meaning.unit, factor: meaning.to_depth(), hemisphere: None }),
        detected.tvu.map(|column| uncertainty(column, meaning.tvu)),
        detected.thu.map(|column| uncertainty(column, meaning.thu)),
    ]
}

/// Finds the time columns. A problem with them is an error only if the job needs the times.
fn time_format(
    detected: &DetectedTable,
    guide: &ReadHints,
    remarks: &mut Remarks,
) -> Result<Option<TimeFormat>, Refusal> {
    let DetectedTable { table, headings, rows, titles, .. } = detected;
    match TimeFormat::find(table, headings, rows, guide.date_order, titles.time_zone()) {
        Ok(time_format)
            if guide.needs_time && !time_format.as_ref().is_some_and(|time_format| time_format.has_time_of_day) =>
        {
            Err("has no times of day, which a water level needs; name the column as time with --columns".into())
        }
        Err(why) if !guide.needs_time => {
            let message = format!("the survey's dates are not taken from it: {why}");
            remarks.notices.push(Notice::new(Code::TIMES_UNREAD, message));
            Ok(None)
        }
        found => found,
    }
}

/// The fewest cells that a whole row has.
fn least_width(detected: &DetectedTable) -> usize {
    // In a table separated by blanks, a short row does not show which number is missing, so all are required.
    let is_needed =
        |column: usize| detected.table.delimiter == b' ' || detected.cells(column).count() == detected.rows.len();
    let numeric =
        (0..detected.headings.len()).filter(|&column| detected.mostly(column, is_number) && is_needed(column));
    let last_read = detected.position.x.max(detected.position.y).max(detected.z);
    numeric.fold(last_read, usize::max) + 1
}

/// The decimals of a column, if all rows have the same number. The last row is ignored, because it may end the file and
/// be cut short.
fn usual_decimals(rows: &[Vec<String>], column: usize) -> Option<usize> {
    if rows.len() < ROWS_TO_SHOW_DECIMALS {
        return None;
    }
    let mut counts = rows[..rows.len() - 1].iter().map(|row| decimals(row.get(column)?));
    let first = counts.next()??;
    counts.all(|count| count == Some(first)).then_some(first)
}

/// Finds the columns that can reject a row. Numbers under a name such as "flag" are not used, because they could mean
/// either accepted or rejected.
fn flags(detected: &DetectedTable, remarks: &mut Remarks) -> Vec<FlagColumn> {
    let mut flags = Vec::new();
    for (column, heading) in detected.headings.iter().enumerate() {
        let holds_short_words = || !detected.mostly(column, |cell| is_number(cell) || cell.len() > LONGEST_FLAG);
        match heading.role {
            Some(Role::Status) if detected.mostly(column, is_number) && !detected.varies(column) => {}
            Some(Role::Status) if detected.mostly(column, is_number) => {
                let message = format!(
                    "the numbers in '{}' are not used; if they mark bad rows, name the column active or rejected in \
                     --columns",
                    heading.name
                );
                remarks.notices.push(Notice::new(Code::STATUS_COLUMN_UNUSED, message));
            }
            Some(role) if role.is_flag() => flags.push(FlagColumn { column, role }),
            None if is_confidence(heading) && detected.varies(column) => {
                let message =
                    format!("'{}' is not used, so every row counts; remove those that it marks as poor", heading.name);
                remarks.notices.push(Notice::new(Code::STATUS_COLUMN_UNUSED, message));
            }
            // An unnamed column of words may hold "rejected" too.
            None if heading.name.is_empty() && holds_short_words() => {
                flags.push(FlagColumn { column, role: Role::Status })
            }
            _ => {}
        }
    }
    flags
}

/// Whether a column gives the sounder's confidence. A "quality code" does not: archives add it, and it marks no bad
/// rows.
fn is_confidence(heading: &Heading) -> bool {
    let words = words(&heading.name);
    let has = |names: &[&str]| words.iter().any(|word| names.contains(&word.as_str()));
    has(&["confidence", "conf", "quality", "qual", "reliability"]) && !has(&["code"])
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::formats::meaning::SeabedClasses;
    use crate::formats::text::table::Table;
    use crate::model::VerticalReference;

    /// The layout of a table of depths in metres.
    pub fn layout_of(sample: &str) -> Layout {
        let in_metres = UncertaintyMeaning { unit: Unit::METRE, to_95: 1.0 };
        let meaning = Meaning {
            crs: None,
            reference: VerticalReference::Unstated,
            direction: Vertical::Depth,
            unit: Unit::METRE,
            tvu: in_metres,
            thu: in_metres,
            seabed: SeabedClasses { classes: vec![40, 43], found_classified: None },
            modelling: None,
            extra_detections: false,
            skip_bad: false,
        };
        let guide = ReadHints { needs_pings: true, ..ReadHints::default() };
        let (detected, _) = DetectedTable::of(Table::find(sample.as_bytes(), 3).unwrap(), &guide).unwrap();
        Layout::new(detected, &guide, &meaning, &mut Remarks::default()).unwrap()
    }
}
