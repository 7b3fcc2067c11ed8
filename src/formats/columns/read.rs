//! Opens a table in memory, and reports what its names state.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::decode::Decoder;
use super::table::{Column, Kind, SoundingTable};
use crate::formats::reader::{Decode, Opened, OpenedSoundings, ReadHints, Source};
use crate::formats::text::detect::DetectedTable;
use crate::formats::text::layout::Layout;
use crate::formats::text::table::Table;
use crate::model::{Code, Notice};
use crate::{Error, Result};

/// About as many rows as are used to detect the layout of a text file.
const SAMPLE_ROWS: usize = 1024;

/// The soundings of a block fit a core's cache.
const BLOCK_ROWS: usize = 8192;

struct Rows {
    decoder: Arc<Decoder>,
    left: std::ops::Range<usize>,
    meter: Arc<AtomicU64>,
}

/// `meter` counts the rows read.
pub fn open(table: &SoundingTable, guide: &ReadHints, meter: &Arc<AtomicU64>) -> Result<OpenedSoundings> {
    let path = PathBuf::from(&table.name);
    let (detected, mut stated) =
        DetectedTable::of(as_text(table, &path)?, guide).map_err(|refusal| Error::file(&path, refusal))?;
    stated.format = "columns in memory".into();
    let position = [detected.position.x, detected.position.y].map(|column| &table.columns[column]);
    if position.iter().any(|column| column.values.is_single_precision()) || were_single_precision(position) {
        let message = "its positions are in single precision, which can move them by half a metre; keep them as \
                       float64 from the time that they are read";
        stated.remarks.notices.push(Notice::new(Code::POSITIONS_COARSE, message));
    }

    let table = table.clone();
    let guide = guide.clone();
    let meter = Arc::clone(meter);
    let signs = detected.signs();
    let opened = Opened::new(stated, move |meaning, remarks| {
        let layout = Layout::new(detected, &guide, meaning, remarks).map_err(|refusal| Error::file(&path, refusal))?;
        check_times(&table, &layout).map_err(|refusal| Error::file(&path, refusal))?;
        let left = 0..table.rows();
        Ok(Box::new(Rows { decoder: Arc::new(Decoder::new(table, layout)), left, meter }) as Box<dyn Source>)
    });
    Ok(opened.with_signs(move || signs))
}

/// Whether the positions were once rounded to single precision. The nodes of a regular grid also fit single precision
/// exactly, but their fractions are simple: multiples of 1/16.
fn were_single_precision(position: [&Column; 2]) -> bool {
    let sample = position.map(|column| column.values(0..column.values.rows().min(SAMPLE_ROWS))).concat();
    let known = || sample.iter().filter(|value| value.is_finite());
    let is_numeric = position.iter().all(|column| matches!(column.kind, Kind::Numbers));
    is_numeric
        && known().all(|value| f64::from(*value as f32) == *value)
        && known().any(|value| (value * 16.0).fract() != 0.0)
}

/// Refuses times that have lost something in becoming numbers, if the job needs them.
fn check_times(table: &SoundingTable, layout: &Layout) -> std::result::Result<(), String> {
    let time_columns =
        layout.time_format.as_ref().filter(|_| layout.needs_time).map_or(&[][..], |time_format| &time_format.columns);
    let (column, loss) = match *time_columns {
        [only] if table.columns[only].values.is_single_precision() => {
            (only, "is in single precision, with steps of two minutes")
        }
        [_, of_day] if matches!(table.columns[of_day].kind, Kind::Numbers) => {
            (of_day, "has lost its leading zeros as a number")
        }
        _ => return Ok(()),
    };
    Err(format!("the time in '{}' {loss}; read it as text, or as dates and times", table.columns[column].name))
}

/// Writes the table's names and first rows as text, and parses that.
fn as_text(table: &SoundingTable, path: &Path) -> Result<Table> {
    let rows = table.rows();
    if let Some(other) = table.columns.iter().find(|column| column.values.rows() != rows) {
        let [first, name] = [&table.columns[0].name, &other.name];
        let cause =
            format!("its columns differ in length: '{first}' has {rows} rows, and '{name}' {}", other.values.rows());
        return Err(Error::file(path, cause));
    }

    let line = |cells: Vec<String>| {
        let plain: Vec<String> = cells.iter().map(|cell| cell.replace(['\t', '\r', '\n', '"', '#'], " ")).collect();
        format!("\"{}\"\n", plain.join("\"\t\""))
    };
    let mut text = String::new();
    if table.columns.iter().any(|column| !column.name.is_empty()) {
        text += &line(table.columns.iter().map(|column| column.name.clone()).collect());
    }
    let first = first_full_row(table);
    let sample = first..rows.min(first + SAMPLE_ROWS);
    let columns: Vec<Vec<String>> = table.columns.iter().map(|column| texts(column, sample.clone())).collect();
    for row in 0..sample.len() {
        text += &line(columns.iter().map(|cells| cells[row].clone()).collect());
    }

    let is_whole = |found: &Table| found.delimiter == b'\t' && found.width == table.columns.len();
    let cause = "holds no soundings; it needs rows, and columns of numbers such as x, y and depth";
    Table::find(text.as_bytes(), 3).filter(is_whole).ok_or_else(|| Error::file(path, cause))
}

fn texts(column: &Column, rows: std::ops::Range<usize>) -> Vec<String> {
    column.values(rows).into_iter().map(|value| column.text(value)).collect()
}

/// The first row with at least three values. Any number of nearly empty rows may come before it, and they do not show
/// the layout.
fn first_full_row(table: &SoundingTable) -> usize {
    let first_in = |start: usize| {
        let rows = start..table.rows().min(start + SAMPLE_ROWS);
        let columns: Vec<Vec<f64>> = table.columns.iter().map(|column| column.values(rows.clone())).collect();
        rows.into_iter().find(|row| columns.iter().filter(|values| values[row - start].is_finite()).count() >= 3)
    };
    (0..table.rows()).step_by(SAMPLE_ROWS).find_map(first_in).unwrap_or(0)
}

impl Source for Rows {
    fn next_block(&mut self, _: &mut Vec<u8>) -> Result<Option<Decode>> {
        let rows = self.left.start..self.left.end.min(self.left.start + BLOCK_ROWS);
        if rows.is_empty() {
            return Ok(None);
        }
        self.left.start = rows.end;
        self.meter.fetch_add(rows.len() as u64, Ordering::Relaxed);

        let decoder = Arc::clone(&self.decoder);
        Ok(Some(Box::new(move |_, batch| decoder.decode(rows, batch))))
    }
}
