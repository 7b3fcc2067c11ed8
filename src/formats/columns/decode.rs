//! From rows in memory to soundings.
//!
//! Numbers are copied in runs of rows. Flags, labels and similar columns are parsed as text, once for each distinct
//! combination of their values.

use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::table::{Column, Kind, SoundingTable};
use crate::formats::text::ids;
use crate::formats::text::layout::{Layout, Row, THU, TVU, X, Y, Z};
use crate::formats::text::row::ParsedLine;
use crate::formats::text::time::EPOCH_SECONDS;
use crate::model::{self, Batch, Reason};
use crate::{Error, Place, Result};

pub struct Decoder {
    table: SoundingTable,
    layout: Layout,
    /// Whether the positions, depths and uncertainties are all plain numbers.
    is_numeric: bool,
    /// The column of times, if the time is one column of seconds since 1970.
    seconds: Option<usize>,
    /// The other columns that affect a row. They are parsed as text.
    text_columns: Vec<usize>,
}

/// What the text columns say of a row.
#[derive(Clone, Copy)]
enum RowStatus {
    /// The row is used. This holds its time, line, ping and beam, as far as the text columns give them.
    Used(Row),
    Rejected,
    /// The whole row must be read as text.
    NeedsText,
}

impl Decoder {
    pub fn new(table: SoundingTable, layout: Layout) -> Self {
        let holds_numbers = |column: usize| matches!(table.columns[column].kind, Kind::Numbers);
        let is_numeric = layout
            .measures
            .iter()
            .flatten()
            .all(|measure| holds_numbers(measure.column) && measure.hemisphere.is_none());

        let times = layout.time_format.as_ref().map_or(&[][..], |time_format| &time_format.columns);
        let counts_seconds = |column: &usize| match table.columns[*column].kind {
            Kind::Numbers => layout.first_row[*column].parse().is_ok_and(|first| EPOCH_SECONDS.contains(&first)),
            Kind::Times { .. } => true,
            Kind::Words(_) => false,
        };
        let seconds = times.first().copied().filter(|_| times.len() == 1).filter(counts_seconds);

        let mut text_columns: Vec<usize> = layout.flags.iter().map(|flag| flag.column).collect();
        text_columns.extend(layout.labels.iter().map(|label| label.column));
        text_columns.extend(layout.class.iter().map(|class| class.column));
        text_columns.extend(times.iter().filter(|_| seconds.is_none()));
        text_columns.extend(layout.ids.0.into_iter().flatten().filter(|column| !holds_numbers(*column)));
        Self { table, layout, is_numeric, seconds, text_columns }
    }

    pub fn decode(&self, rows: Range<usize>, batch: &mut Batch) -> Result<()> {
        if !self.is_numeric || self.has_degrees_out_of_range(rows.clone()) || self.has_times_out_of_range(rows.clone())
        {
            rows.clone().try_for_each(|row| self.read_general(row, batch))?;
        } else {
            self.read_in_runs(rows.clone(), batch)?;
        }
        self.layout.scale(batch);
        self.name_lines(rows, batch);
        Ok(())
    }

    fn measure(&self, place: usize) -> Option<&Column> {
        Some(&self.table.columns[self.layout.measures[place]?.column])
    }

    fn has_degrees_out_of_range(&self, rows: Range<usize>) -> bool {
        let exceeds = |place: usize, limit: f64| {
            self.measure(place).is_some_and(|column| model::Range::of(&column.values(rows.clone())).magnitude() > limit)
        };
        self.layout.in_degrees && (exceeds(X, 360.0) || exceeds(Y, 90.0))
    }

    /// Whether the job needs times, and some of these rows have a number that cannot be a time.
    fn has_times_out_of_range(&self, rows: Range<usize>) -> bool {
        let times = self.seconds.filter(|_| self.layout.needs_time).map(|column| &self.table.columns[column]);
        let is_out_of_range = |time: &f64| !time.is_nan() && !EPOCH_SECONDS.contains(time);
        times.is_some_and(|times| matches!(times.kind, Kind::Numbers) && times.values(rows).iter().any(is_out_of_range))
    }

    fn read_in_runs(&self, rows: Range<usize>, batch: &mut Batch) -> Result<()> {
        let text_values: Vec<Vec<f64>> =
            self.text_columns.iter().map(|column| self.table.columns[*column].values(rows.clone())).collect();
        let mut statuses = FxHashMap::default();

        let mut start = 0;
        while start < rows.len() {
            let end = text_values.iter().fold(rows.len(), |end, values| {
                start + values[start..end].iter().take_while(|value| value.to_bits() == values[start].to_bits()).count()
            });
            let key: Vec<u64> = text_values.iter().map(|values| values[start].to_bits()).collect();
            let mut run = rows.start + start..rows.start + end;
            match *statuses.entry(key).or_insert_with_key(|key| self.status_of(key)) {
                RowStatus::Used(shared) => self.append(run, &shared, batch),
                RowStatus::Rejected => batch.rejected.add(Reason::Flagged, run.len() as u64),
                RowStatus::NeedsText => run.try_for_each(|row| self.read_general(row, batch))?,
            }
            start = end;
        }
        Ok(())
    }

    /// `key` has the bits of each text column's value.
    fn status_of(&self, key: &[u64]) -> RowStatus {
        let mut cells = vec!["NaN".to_owned(); self.table.columns.len()];
        for measure in self.layout.measures.iter().flatten() {
            cells[measure.column] = "1".into();
        }
        for (&column, &bits) in self.text_columns.iter().zip(key) {
            cells[column] = self.table.columns[column].text(f64::from_bits(bits));
        }
        match self.read_cells(&cells) {
            ParsedLine::Row(row) => RowStatus::Used(row),
            ParsedLine::Rejected => RowStatus::Rejected,
            _ => RowStatus::NeedsText,
        }
    }

    /// Adds a run of rows. `shared` has the values of the text columns, which are the same in all of them.
    fn append(&self, rows: Range<usize>, shared: &Row, batch: &mut Batch) {
        for (place, values) in [(X, &mut batch.x), (Y, &mut batch.y), (Z, &mut batch.depth)] {
            if let Some(column) = self.measure(place) {
                column.values.append(rows.clone(), values);
            }
        }
        for (place, values) in [(TVU, &mut batch.tvu), (THU, &mut batch.thu)] {
            if let Some((column, measure)) = self.measure(place).zip(self.layout.measures[place]) {
                values.extend(column.values(rows.clone()).iter().map(|value| (value * measure.factor) as f32));
            }
        }

        let length = batch.len();
        match (self.seconds, &self.layout.time_format) {
            (Some(column), Some(time_format)) => {
                append_times(&self.table.columns[column], rows.clone(), time_format.zone, &mut batch.time)
            }
            (_, Some(_)) => batch.time.resize(length, shared.time),
            (_, None) => {}
        }
        for (part, numbers) in self.layout.ids.of_batch(batch) {
            match self.layout.ids.0[part].filter(|column| !self.text_columns.contains(column)) {
                Some(column) => numbers.extend(self.table.columns[column].values(rows.clone()).into_iter().map(id_of)),
                None => numbers.resize(length, shared.ids[part]),
            }
        }
    }

    fn read_general(&self, row: usize, batch: &mut Batch) -> Result<()> {
        let cell = |(index, column): (usize, &Column)| {
            let value = column.values(row..row + 1)[0];
            let is_measure = self.layout.measures.iter().flatten().any(|measure| measure.column == index);
            // An exponent ensures that the decimal point is not read as a thousands separator.
            if is_measure && matches!(column.kind, Kind::Numbers) { format!("{value:e}") } else { column.text(value) }
        };
        let cells: Vec<String> = self.table.columns.iter().enumerate().map(cell).collect();
        let fault = |cause: &str| Error::at(Path::new(&self.table.name), Place::Row(row as u64), cause);
        self.layout.add_line(self.read_cells(&cells), fault, batch)
    }

    fn read_cells(&self, cells: &[String]) -> ParsedLine {
        let cells: Vec<&str> = cells.iter().map(String::as_str).collect();
        self.layout.read_cells(&cells, true).unwrap_or_else(ParsedLine::Damaged)
    }

    fn name_lines(&self, rows: Range<usize>, batch: &mut Batch) {
        let lines = self.layout.ids.0[0].map(|column| &self.table.columns[column]);
        let Some(column) = lines.filter(|column| matches!(column.kind, Kind::Words(_))) else { return };
        for run in column.values(rows).chunk_by(|one, next| one.to_bits() == next.to_bits()) {
            let name = column.text(run[0]);
            let number = ids::number(name.as_bytes());
            if ids::HASHED_NAMES.contains(&number) {
                batch.line_names.insert(number, name);
            }
        }
    }
}

/// `zone` is the offset from UTC, in seconds, of times that have none of their own.
fn append_times(column: &Column, rows: Range<usize>, zone: f64, times: &mut Vec<f64>) {
    let start = times.len();
    column.values.append(rows, times);
    for time in &mut times[start..] {
        match column.kind {
            Kind::Times { in_utc: false, .. } => *time -= zone,
            Kind::Numbers if !EPOCH_SECONDS.contains(time) => *time = f64::NAN,
            _ => {}
        }
    }
}

/// The number of a line, a ping or a beam.
fn id_of(value: f64) -> u32 {
    let number = value as u32;
    if f64::from(number) == value && value < 1e9 { number } else { ids::number(value.to_string().as_bytes()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::text::layout::tests::layout_of;

    #[test]
    fn reading_in_runs_agrees_with_reading_row_by_row() {
        let rows = 0..500;
        let column = |value: fn(f64) -> f64| rows.clone().map(|row| value(row as f64)).collect::<Vec<_>>();
        let words = |all: &[&str]| all.iter().map(|word| word.to_string()).collect();
        let table = SoundingTable::new("table")
            .with_times("Time (UTC-5)", column(|row| 1_780_315_200.0 + (row / 7.0).floor() / 4.0), false)
            .with_numbers("x", column(|row| 500_000.0 + row / 3.0))
            .with_numbers("y", column(|row| 4_750_000.0 - row / 7.0))
            .with_numbers("depth", column(|row| [12.345, f64::NAN, 9999.0, 1.234][row as usize % 4]))
            .with_numbers("tvu", column(|row| row / 1000.0))
            .with_words("line", column(|row| (row / 200.0).floor()), words(&["East", "7", "West"]))
            .with_numbers("beam", column(|row| if row == 9.0 { f64::NAN } else { row % 7.0 }))
            .with_words("status", column(|row| row % 11.0 - 9.0), words(&["Accepted", "Rejected"]))
            .with_numbers("class", column(|row| if row % 13.0 == 5.0 { 2.0 } else { 40.0 }));
        let head = "Time (UTC-5),x,y,depth,tvu,line,beam,status,class\n2026-06-01T12:00:00,500000.5,4750000.5,12.5,0.5,East,1,Accepted,40\n";

        let [in_runs, row_by_row] = [true, false].map(|is_numeric| {
            let decoder = Decoder { is_numeric, ..Decoder::new(table.clone(), layout_of(head)) };
            let mut batch = Batch::default();
            decoder.decode(rows.clone(), &mut batch).unwrap();
            batch
        });
        assert_eq!(format!("{in_runs:?}"), format!("{row_by_row:?}"));
        assert_eq!((in_runs.rejected.get(Reason::Flagged), in_runs.time[0]), (45, 1_780_315_200.0 + 5.0 * 3600.0));
    }
}
