//! Reads a tide gauge's time series, from any of the kinds of text table that soundings can be read from.

use std::path::Path;
use std::sync::Arc;

use super::heading::{FlagColumn, Heading, Role};
use super::input::Input;
use super::meaning::{Meaning, UncertaintyMeaning};
use super::reader::{Opened, ReadHints};
use super::stated::{Basis, Remarks, Stated};
use super::text::columns::{Refusal, best};
use super::text::lines::{Lines, each_line, is_text};
use super::text::notation;
use super::text::number::{Notation, is_missing, without_unit};
use super::text::row::rejects;
use super::text::split::{Delimiter, comment, is_among, shown, split};
use super::text::table::{Table, filled_width};
use super::text::time::{is_date, is_time_of_day};
use super::text::time_format::TimeFormat;
use super::text::titles::{Kind, Label, Titles};
use crate::geodesy::Level;
use crate::model::{Unit, Vertical, VerticalReference};
use crate::{Error, Result};

/// The largest tides on Earth span 16 m.
pub const WIDEST_RANGE: f64 = 20.0;

/// What gauges write for a missing reading, with either sign.
const NO_DATA: [f64; 10] = [99.0, 99.9, 99.99, 99.999, 999.0, 999.9, 999.99, 9999.0, 99_999.0, 32_767.0];

/// A row has a time and a level.
const LEAST_VALUES: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub struct Reading {
    /// Seconds since 1970.
    pub time: f64,
    pub level: Level,
}

/// Opens a gauge's file. Its readings come in the order of its rows.
pub fn open(path: &Path, guide: &ReadHints) -> Result<Opened<Vec<Reading>>> {
    let not_a_gauge = || Error::file(path, "is neither S-104 nor text with rows of time and water level");
    let input = Input::open(path, &Arc::default())?;
    if !is_text(&input.head) {
        return Err(not_a_gauge());
    }
    let mut lines = Lines::open(input)?;
    let table = Table::find(lines.sample(), LEAST_VALUES).ok_or_else(not_a_gauge)?;
    lines.skip(table.start);
    let gauge = GaugeTable::new(table, guide).map_err(|refusal| Error::file(path, refusal))?;

    let path = path.to_owned();
    let guide = guide.clone();
    Ok(Opened::new(gauge.stated(), move |meaning, remarks| {
        let layout = Layout::new(gauge, &guide, meaning, remarks).map_err(|refusal| Error::file(&path, refusal))?;
        let mut readings = Vec::new();
        let mut buffer = Vec::new();
        while let Some(block_start) = lines.next_block(&mut buffer)? {
            for (offset, line) in each_line(&buffer) {
                let fault = |cause| Error::at(&path, block_start.place(&buffer, offset), cause);
                readings.extend(layout.read(&line).map_err(fault)?);
            }
        }
        Ok(readings)
    }))
}

fn ask_for_columns(why: &str) -> Refusal {
    format!("{why}; say what its columns hold with --gauge-columns: time, level, tvu or _ for each")
}

/// A gauge's table, with its columns found.
struct GaugeTable {
    table: Table,
    titles: Titles,
    rows: Vec<Vec<String>>,
    headings: Vec<Heading>,
    level: usize,
    uncertainty: Option<usize>,
}

impl GaugeTable {
    fn new(table: Table, guide: &ReadHints) -> std::result::Result<Self, Refusal> {
        let rows = table.first_rows();
        let first = rows.first().cloned().unwrap_or_default();
        let has_date_and_time = table.width == 3 && first.len() > 2 && is_date(&first[0]) && is_time_of_day(&first[1]);
        let headings = match &guide.columns {
            Some(columns) => columns.headings(&table, &first, &mut Vec::new())?,
            None if !table.headings.is_empty() => table.headings.clone(),
            None if table.unclear_header.is_none() && (table.width == 2 || has_date_and_time) => {
                let roles = std::iter::repeat_n(Role::Time, table.width - 1).chain([Role::Level]);
                roles.map(|role| Heading::unnamed(Some(role))).collect()
            }
            None => return Err(ask_for_columns("has no header that names its time and its level")),
        };

        let find = |wanted: fn(Role) -> bool| best(&headings, wanted).map_err(|why| ask_for_columns(&why));
        let level = match find(|role| role == Role::Level)? {
            None => find(|role| matches!(role, Role::Z(None | Some(Vertical::Elevation))))?,
            named => named,
        };
        let level = level.ok_or_else(|| ask_for_columns("has no column named as a water level"))?;
        let uncertainty = find(|role| role == Role::Tvu)?;
        Ok(Self { titles: Titles::of(&table, Kind::Gauge), table, rows, headings, level, uncertainty })
    }

    fn levels(&self) -> impl Iterator<Item = &str> {
        self.rows.iter().filter_map(|row| row.get(self.level)).map(String::as_str)
    }

    fn stated(&self) -> Stated {
        let mut stated = Stated::new("text");
        let heading = &self.headings[self.level];
        // A gauge's readings are never reduced, so words such as "observed" do not mean that a correction is missing.
        Heading { role: Some(Role::Level), lacks: Vec::new(), ..heading.clone() }.state(&mut stated);
        stated.unit.add(
            Basis::Name,
            "the unit after its values",
            self.levels().find_map(|cell| without_unit(cell).unit),
        );
        self.titles.state_unit(&mut stated);
        if heading.reference == VerticalReference::Unstated {
            stated.add_reference(Basis::Field, "its title", self.titles.references().next().unwrap_or_default());
        }

        if let Some(column) = self.uncertainty {
            self.headings[column].state_uncertainty(&mut stated.tvu);
        }
        stated
    }
}

struct Layout {
    delimiter: Delimiter,
    width: usize,
    notation: Notation,
    time_format: TimeFormat,
    level_column: usize,
    unit: Unit,
    /// The value that the file's title lines give for a missing reading.
    no_data: Option<f64>,
    uncertainty_column: Option<usize>,
    uncertainty: UncertaintyMeaning,
    flags: Vec<FlagColumn>,
    labels: Vec<Label>,
    preamble: Vec<String>,
}

impl Layout {
    fn new(
        gauge: GaugeTable,
        guide: &ReadHints,
        meaning: &Meaning,
        remarks: &mut Remarks,
    ) -> std::result::Result<Self, Refusal> {
        let notation = notation::find(gauge.levels(), guide.decimal, remarks)?;
        let time_format =
            TimeFormat::find(&gauge.table, &gauge.headings, &gauge.rows, guide.date_order, gauge.titles.time_zone())?;
        let time_format = time_format
            .filter(|time_format| time_format.has_time_of_day)
            .ok_or_else(|| ask_for_columns("has no column with a date and a time of day"))?;
        let flag = |(column, heading): (usize, &Heading)| {
            Some(FlagColumn { column, role: heading.role.filter(|role| role.is_flag())? })
        };

        Ok(Self {
            delimiter: gauge.table.delimiter,
            width: gauge.headings.len(),
            notation,
            time_format,
            level_column: gauge.level,
            unit: meaning.unit,
            no_data: gauge.titles.no_data(),
            uncertainty_column: gauge.uncertainty,
            uncertainty: meaning.tvu,
            flags: gauge.headings.iter().enumerate().filter_map(flag).collect(),
            labels: gauge.titles.labels,
            preamble: gauge.table.preamble,
        })
    }

    /// A line's reading, if it has one.
    fn read(&self, line: &str) -> std::result::Result<Option<Reading>, String> {
        let cells = split(line, self.delimiter);
        let cell = |column: usize| cells.get(column).copied().unwrap_or("");
        let is_rejected = self.flags.iter().any(|flag| rejects(flag.role, cell(flag.column)) == Some(true));
        if comment(line).is_some()
            || is_among(&self.preamble, line)
            || is_rejected
            || is_missing(cell(self.level_column))
        {
            return Ok(None);
        }
        if filled_width(&cells) > self.width {
            return Err(format!("the row has {} columns where the others have {}", filled_width(&cells), self.width));
        }
        for label in &self.labels {
            label.check(cell(label.column))?;
        }

        let number = |column: usize, unit: Unit| {
            self.notation.length(cell(column), unit).ok_or_else(|| format!("'{}' is not a number", shown(cell(column))))
        };
        let written = number(self.level_column, self.unit)?;
        let time = self.time_format.read(cell);
        let time =
            time.ok_or_else(|| format!("'{}' cannot be read as a time", shown(cell(self.time_format.columns[0]))))?;
        let UncertaintyMeaning { unit, to_95 } = self.uncertainty;
        let uncertainty = match self.uncertainty_column.filter(|column| !is_missing(cell(*column))) {
            Some(column) => number(column, unit)?.max(0.0) * unit.metres() * to_95,
            None => 0.0,
        };

        let height = written * self.unit.metres();
        // In centimetres, 99 and 999 are ordinary readings.
        let is_marker =
            self.no_data == Some(written) || (NO_DATA.contains(&written.abs()) && height.abs() > WIDEST_RANGE);
        Ok((!is_marker).then_some(Reading { time: time.seconds, level: Level { height, uncertainty } }))
    }
}
