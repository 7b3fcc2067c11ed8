//! A tide gauge's time series, in any of the dialects that soundings come in.

use std::path::Path;
use std::sync::Arc;

use super::clock::Clock;
use super::columns::{Columns, Doubt, best};
use super::heading::{Heading, Match, Role};
use super::lines::{Lines, each_line, is_text};
use super::number::{Notation, is_missing, without_unit};
use super::row::{rejects, shown};
use super::split::{Delimiter, comment, is_blank, split};
use super::statements::{Label, Statements};
use super::table::{Table, filled_width};
use super::time::{is_clock, is_date};
use crate::geodesy::{Gauge, Level};
use crate::ingest::{Input, ReadOptions};
use crate::model::{Confidence, Range, Unit, Vertical, VerticalDatum, VerticalReference, iso_time};
use crate::{Error, Result};

/// The largest tides on Earth span 16 m.
const WIDEST_RANGE: f64 = 20.0;

/// No level changes by more than a bore's height in metres, and then so many a second.
const BORE: f64 = 2.5;
const STEEPEST: f64 = 5.0 / 3600.0;

/// What gauges write for a missing reading, with either sign.
const NO_DATA: [f64; 10] = [99.0, 99.9, 99.99, 99.999, 999.0, 999.9, 999.99, 9999.0, 99_999.0, 32_767.0];

/// What a user can say of a gauge file.
pub struct GaugeOptions<'a> {
    pub columns: Option<&'a Columns>,
    pub unit: Option<Unit>,
    pub read: &'a ReadOptions,
    pub datum: VerticalDatum,
    pub longest_gap: f64,
}

struct Layout {
    delimiter: Delimiter,
    width: usize,
    notation: Notation,
    clock: Clock,
    level: (usize, Unit),
    /// The column, its unit and the factor to 95 %.
    uncertainty: Option<(usize, Unit, f64)>,
    marks: Vec<(usize, Role)>,
    labels: Vec<Label>,
    preamble: Vec<String>,
}

pub fn read_gauge(path: &Path, options: &GaugeOptions) -> Result<Gauge> {
    let input = Input::open(path, &Arc::default())?;
    let not_a_gauge = || Error::file(path, "is neither S-104 nor text with rows of time and water level");
    let mut lines = Some(input).filter(|input| is_text(&input.head)).map(Lines::open).ok_or_else(not_a_gauge)??;
    let table = Table::find(lines.sample(), 2).ok_or_else(not_a_gauge)?;
    let start = table.start;
    let layout = Layout::new(table, options).map_err(|doubt| Error::file(path, doubt))?;
    lines.skip(start);
    let (mut readings, mut buffer) = (Vec::new(), Vec::new());
    while let Some(position) = lines.next_block(&mut buffer)? {
        for (offset, line) in each_line(&buffer) {
            readings
                .extend(layout.read(&line).map_err(|cause| Error::at(path, position.place(&buffer, offset), cause))?);
        }
    }
    readings.sort_by(|a, b| a.0.total_cmp(&b.0));
    readings.dedup();
    if let Some(pair) = readings.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let time = iso_time(pair[0].0).unwrap_or_default();
        return Err(Error::file(path, format!("has two different levels for {time}; keep one station's, in UTC")));
    }
    let (times, readings): (Vec<f64>, Vec<Level>) = readings.into_iter().unzip();
    let leaps = |at: usize| {
        (readings[at].height - readings[at - 1].height).abs() > BORE + STEEPEST * (times[at] - times[at - 1])
    };
    match Range::of(&readings.iter().map(|level| level.height).collect::<Vec<_>>()).known() {
        None => Err(Error::file(path, "has no reading in its column of levels; choose another with --gauge-columns")),
        Some(Range { min, max }) if max - min > WIDEST_RANGE => Err(Error::file(
            path,
            format!("its levels run from {min} to {max} m, which no tide does; check --gauge-units and those readings"),
        )),
        Some(_) if let Some(at) = (1..times.len()).find(|&at| leaps(at)) => Err(Error::file(
            path,
            format!(
                "its level leaps from {} to {} m at {}, which no tide does; remove the bad reading",
                readings[at - 1].height,
                readings[at].height,
                iso_time(times[at]).unwrap_or_default()
            ),
        )),
        Some(_) => Ok(Gauge { times, readings, longest_gap: options.longest_gap }),
    }
}

impl Layout {
    fn new(table: Table, options: &GaugeOptions) -> std::result::Result<Self, Doubt> {
        let rows: Vec<Vec<String>> = table.rows().take(256).collect();
        let first = rows.first().cloned().unwrap_or_default();
        let ask = |why: &str| format!("{why}; say what its columns hold with --gauge-columns, such as time,level");
        let parted = table.width == 3 && first.len() > 2 && is_date(&first[0]) && is_clock(&first[1]);
        let headings = match options.columns {
            Some(columns) => columns.headings(&table, &first, &mut Vec::new())?,
            None if !table.headings.is_empty() => table.headings.clone(),
            None if table.unclear_header.is_none() && (table.width == 2 || parted) => {
                let roles = std::iter::repeat_n(Role::Time, table.width - 1).chain([Role::Level]);
                roles.map(|role| Heading { role: Some(role), fit: Match::Exact, ..Heading::default() }).collect()
            }
            None => return Err(ask("has no header that names its time and its level")),
        };
        let find = |wanted: fn(Role) -> bool| best(&headings, wanted).map_err(|why| ask(&why));
        let level = match find(|role| role == Role::Level)? {
            None => find(|role| matches!(role, Role::Z(None | Some(Vertical::Elevation))))?,
            named => named,
        };
        let level = level.ok_or_else(|| ask("has no column named as a water level"))?;
        let statements = Statements::of(&table, true);
        match headings[level].reference.clone().or(statements.reference(true)) {
            VerticalReference::Unstated => {}
            VerticalReference::Datum(own) if own == options.datum => {}
            own => {
                return Err(format!(
                    "its levels are above another datum ({own}) than the product's ({})",
                    options.datum
                ));
            }
        }
        let cells = |column: usize| rows.iter().filter_map(move |row| row.get(column)).map(String::as_str);
        let own = headings[level].unit.or_else(|| cells(level).find_map(|cell| without_unit(cell).1));
        let unit = match (options.unit, own.or(statements.unit(true))) {
            (Some(given), Some(own)) if !given.resembles(own.metres()) => {
                return Err(format!("says that its unit is {own}, but --gauge-units says {given}"));
            }
            (None, None) if let Some(line) = statements.hint_of_unit() => {
                return Err(format!(
                    "the line '{line}' suggests that its levels are not in metres; give --gauge-units"
                ));
            }
            (given, own) => given.or(own).unwrap_or(Unit::METRE),
        };
        let uncertainty = find(|role| role == Role::Tvu)?.map(|column| {
            let confidence = if headings[column].one_sigma { Confidence::OneSigma } else { Confidence::NinetyFive };
            (column, headings[column].unit.unwrap_or(unit), confidence.factor())
        });
        let notation = Notation::of(cells(level), options.read.decimal).map_err(|cell| {
            format!("the comma in '{cell}' could mark decimals or thousands; give --decimal comma or --decimal point")
        })?;
        let clock = Clock::find(&table, &headings, &rows, options.read.date_order, statements.time_zone())?
            .filter(|clock| clock.precise);
        let is_mark = |(_, role): &(usize, Role)| matches!(role, Role::Active | Role::Rejected | Role::Status);
        Ok(Self {
            delimiter: table.delimiter,
            width: headings.len(),
            notation,
            clock: clock.ok_or_else(|| ask("has no column with a date and a time of day"))?,
            level: (level, unit),
            uncertainty,
            marks: (0..)
                .zip(&headings)
                .filter_map(|(column, named)| Some((column, named.role?)))
                .filter(is_mark)
                .collect(),
            labels: statements.labels,
            preamble: table.preamble,
        })
    }

    /// A line's time and level, if it has a reading.
    fn read(&self, line: &str) -> std::result::Result<Option<(f64, Level)>, String> {
        let cells = split(line, self.delimiter);
        let cell = |column: usize| cells.get(column).copied().unwrap_or("");
        let repeated = self.preamble.iter().any(|seen| seen.trim_matches(is_blank) == line.trim_matches(is_blank));
        let rejected = self.marks.iter().any(|&(column, role)| rejects(role, cell(column)) == Some(true));
        if comment(line).is_some() || repeated || rejected || is_missing(cell(self.level.0)) {
            return Ok(None);
        }
        if filled_width(&cells) > self.width {
            return Err(format!("the row has {} columns where the others have {}", filled_width(&cells), self.width));
        }
        self.labels.iter().try_for_each(|label| label.check(cell(label.column)))?;
        let number = |column: usize, unit: Unit| {
            self.notation.length(cell(column), unit).ok_or_else(|| format!("'{}' is not a number", shown(cell(column))))
        };
        let height = number(self.level.0, self.level.1)?;
        let time = self.clock.read(cell);
        let time = time.ok_or_else(|| format!("'{}' cannot be read as a time", shown(cell(self.clock.columns[0]))))?;
        let uncertainty = match self.uncertainty.filter(|(column, _, _)| !is_missing(cell(*column))) {
            Some((column, unit, factor)) => number(column, unit)?.max(0.0) * unit.metres() * factor,
            None => 0.0,
        };
        // In centimetres, 99 and 999 are ordinary readings.
        let is_marker = NO_DATA.contains(&height.abs()) && (height * self.level.1.metres()).abs() > WIDEST_RANGE;
        Ok((!is_marker).then_some((time, Level { height: height * self.level.1.metres(), uncertainty })))
    }
}
