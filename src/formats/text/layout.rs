//! All that is needed to read a file's rows, settled once from its first lines.

use super::clock::Clock;
use super::columns::Doubt;
use super::evidence::{Evidence, decimals};
use super::notation;
use super::number::{Notation, angle, is_number};
use super::origin::{OriginColumns, PARTS};
use super::split::{Delimiter, delimiter_name};
use super::titles::Label;
use crate::formats::guide::role_name;
use crate::formats::heading::{Heading, Mark, Role};
use crate::formats::meaning::{Meaning, UncertaintyMeaning};
use crate::formats::reader::Guide;
use crate::formats::stated::Remarks;
use crate::model::{Code, Notice, Unit, Vertical, words};

/// Fewer rows than this could have the same decimals by chance.
const ROWS_TO_SHOW_DECIMALS: usize = 21;

/// A longer word is a name or a remark, not a mark such as "rejected".
const LONGEST_MARK: usize = 12;

/// The places of the numbers in a row's values.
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
    pub origin: [u32; PARTS],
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
    pub clock: Option<Clock>,
    pub needs_time: bool,
    pub skip_bad: bool,
    /// Empty unless the job needs them.
    pub origin: OriginColumns,
    /// The columns that may mark a row as rejected.
    pub marks: Vec<Mark>,
    pub class: Option<ClassColumn>,
    /// What the title gives as the mark of a missing depth.
    pub no_data: Option<f64>,
    pub labels: Vec<Label>,
    /// The decimals of the last column, where every row has as many: a last line with fewer is cut short.
    pub last_decimals: Option<usize>,
    /// The lines before the first row, which may come again where files were joined.
    pub preamble: Vec<String>,
    pub headings: Vec<Heading>,
    pub first_row: Vec<String>,
}

impl Layout {
    /// Works out the layout, and adds what it shows to the remarks.
    pub fn new(evidence: Evidence, guide: &Guide, meaning: &Meaning, remarks: &mut Remarks) -> Result<Self, Doubt> {
        let measures = measures(&evidence, meaning);
        let numbers = measures.iter().flatten().flat_map(|measure| evidence.cells(measure.column));
        let least_width = least_width(&evidence);

        let layout = Self {
            delimiter: evidence.table.delimiter,
            notation: notation::find(numbers, guide.decimal, remarks)?,
            in_degrees: evidence.position.in_degrees,
            width: evidence.headings.len(),
            least_width,
            measures,
            clock: clock(&evidence, guide, remarks)?,
            needs_time: guide.needs_time,
            skip_bad: meaning.skip_bad,
            origin: if guide.needs_pings { OriginColumns::find(&evidence.headings) } else { OriginColumns::default() },
            marks: marks(&evidence, remarks),
            class: evidence.class.map(|column| ClassColumn { column, seabed: meaning.seabed.classes.clone() }),
            no_data: evidence.titles.no_data(),
            last_decimals: usual_decimals(&evidence.rows, least_width - 1),
            labels: evidence.titles.labels,
            preamble: evidence.table.preamble,
            headings: evidence.headings,
            first_row: evidence.rows.into_iter().next().unwrap_or_default(),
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
        let origin = OriginColumns::find(&self.headings).0;
        let describe = |(column, heading): (usize, &Heading)| {
            let measure =
                self.measures.iter().position(|measure| measure.is_some_and(|measure| measure.column == column));
            let name = match measure {
                Some(index) => role_name(Some(roles[index])),
                None if self.clock.as_ref().is_some_and(|clock| clock.columns.contains(&column)) => "time",
                None if self.marks.iter().any(|mark| mark.column == column) => "status",
                None if self.class.as_ref().is_some_and(|class| class.column == column) => "class",
                None => match origin.iter().position(|known| *known == Some(column)) {
                    Some(part) => role_name(Some(Role::Origin(part as u8))),
                    None => "_",
                },
            };
            if heading.name.is_empty() { name.into() } else { format!("{name} ('{}')", heading.name) }
        };
        self.headings.iter().enumerate().map(describe).collect::<Vec<_>>().join(", ")
    }
}

fn measures(evidence: &Evidence, meaning: &Meaning) -> [Option<Measure>; 5] {
    let position = |column: usize| {
        let hemisphere = evidence.hemisphere_of(column);
        let is_signed = || evidence.mostly(column, |cell| angle(cell).is_some_and(|angle| angle.degrees < 0.0));
        let counts_backward = evidence.headings[column].reversed && hemisphere.is_none() && !is_signed();
        let factor = if counts_backward { -1.0 } else { 1.0 };
        Measure { column, unit: evidence.unit(column).unwrap_or(Unit::METRE), factor, hemisphere }
    };
    let uncertainty = |column: usize, meaning: UncertaintyMeaning| Measure {
        column,
        unit: meaning.unit,
        factor: meaning.factor(),
        hemisphere: None,
    };
    [
        Some(position(evidence.position.x)),
        Some(position(evidence.position.y)),
        Some(Measure { column: evidence.z, unit: meaning.unit, factor: meaning.to_depth(), hemisphere: None }),
        evidence.tvu.map(|column| uncertainty(column, meaning.tvu)),
        evidence.thu.map(|column| uncertainty(column, meaning.thu)),
    ]
}

/// The columns of the time. A fault in them stops only a job that needs the times.
fn clock(evidence: &Evidence, guide: &Guide, remarks: &mut Remarks) -> Result<Option<Clock>, Doubt> {
    let Evidence { table, headings, rows, titles, .. } = evidence;
    match Clock::find(table, headings, rows, guide.date_order, titles.time_zone()) {
        Ok(clock) if guide.needs_time && !clock.as_ref().is_some_and(|clock| clock.precise) => {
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
fn least_width(evidence: &Evidence) -> usize {
    // Between blanks nothing shows which number a short row lacks.
    let is_needed =
        |column: usize| evidence.table.delimiter == b' ' || evidence.cells(column).count() == evidence.rows.len();
    let numeric =
        (0..evidence.headings.len()).filter(|&column| evidence.mostly(column, is_number) && is_needed(column));
    let last_read = evidence.position.x.max(evidence.position.y).max(evidence.z);
    numeric.fold(last_read, usize::max) + 1
}

/// The decimals of a column, if all rows have as many. The last row may be the file's, and cut short.
fn usual_decimals(rows: &[Vec<String>], column: usize) -> Option<usize> {
    if rows.len() < ROWS_TO_SHOW_DECIMALS {
        return None;
    }
    let mut counts = rows[..rows.len() - 1].iter().map(|row| decimals(row.get(column)?));
    let first = counts.next()??;
    counts.all(|count| count == Some(first)).then_some(first)
}

/// The columns that can reject a row. Numbers under a name like "flag" could mean either thing.
fn marks(evidence: &Evidence, remarks: &mut Remarks) -> Vec<Mark> {
    let mut marks = Vec::new();
    for (column, heading) in evidence.headings.iter().enumerate() {
        let holds_short_words = || !evidence.mostly(column, |cell| is_number(cell) || cell.len() > LONGEST_MARK);
        match heading.role {
            Some(Role::Status) if evidence.mostly(column, is_number) && !evidence.varies(column) => {}
            Some(Role::Status) if evidence.mostly(column, is_number) => {
                let message = format!(
                    "the numbers in '{}' are not used; if they mark bad rows, name the column active or rejected in \
                     --columns",
                    heading.name
                );
                remarks.notices.push(Notice::new(Code::STATUS_COLUMN_UNUSED, message));
            }
            Some(role) if role.is_mark() => marks.push(Mark { column, role }),
            None if is_confidence(heading) && evidence.varies(column) => {
                let message =
                    format!("'{}' is not used, so every row counts; remove those that it marks as poor", heading.name);
                remarks.notices.push(Notice::new(Code::STATUS_COLUMN_UNUSED, message));
            }
            // An unnamed column of words may hold "rejected" too.
            None if heading.name.is_empty() && holds_short_words() => marks.push(Mark { column, role: Role::Status }),
            _ => {}
        }
    }
    marks
}

/// Whether a column says how sure the sounder was. A quality code is an archive's, and marks no bad rows.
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
            seabed: SeabedClasses { classes: vec![40, 43], guessed_wrong: None },
            modelling: None,
            extra_detections: false,
            skip_bad: false,
        };
        let guide = Guide { needs_pings: true, ..Guide::default() };
        let (evidence, _) = Evidence::of(Table::find(sample.as_bytes(), 3).unwrap(), &guide).unwrap();
        Layout::new(evidence, &guide, &meaning, &mut Remarks::default()).unwrap()
    }
}
