//! Finds the delimiter, the header and the first row of a text table, from its first lines.

use super::lines::each_line;
use super::number::{is_angle, is_missing, is_number};
use super::split::{DELIMITERS, Delimiter, comment, is_blank, split};
use super::time::{is_date, is_time_of_day};
use crate::formats::heading::Heading;
use crate::model::Unit;

/// The rows that decide the delimiter and the width.
const TRIAL_ROWS: usize = 64;

/// The number of rows that are examined to find what each column holds.
const SAMPLE_ROWS: usize = 256;

/// A header is looked for among this many lines of words before the first row.
const HEADER_REACH: usize = 16;

/// A line before the first row.
struct PreambleLine {
    offset: usize,
    text: String,
}

pub struct Table {
    sample: Vec<u8>,
    pub delimiter: Delimiter,
    /// The usual number of cells in a row, without empty ones at its end.
    pub width: usize,
    /// The offset of the first row.
    pub start: usize,
    /// The lines before it.
    pub preamble: Vec<String>,
    /// The index of the header in `preamble`.
    header: Option<usize>,
    /// Empty without a header.
    pub headings: Vec<Heading>,
    /// A line that seems to be a header, but whose names are unknown or do not match the columns.
    pub unclear_header: Option<String>,
}

fn is_value(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit())
        && (is_number(cell) || is_angle(cell) || is_date(cell) || is_time_of_day(cell))
}

fn values(cells: &[&str]) -> usize {
    cells.iter().filter(|cell| is_value(cell)).count()
}

/// The number of cells without the empty ones at the end.
pub fn filled_width(cells: &[&str]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

fn is_row(cells: &[&str], least: usize) -> bool {
    let values = values(cells);
    let marked_missing = || cells.iter().filter(|cell| !cell.is_empty() && is_missing(cell)).count();
    values >= least || (values > 0 && values + marked_missing() >= least)
}

/// The delimiter that makes the most rows of a sample's lines, and the usual width of those rows.
fn find_delimiter(sample: &[u8], least: usize) -> Option<(Delimiter, usize)> {
    let mut widths = DELIMITERS.map(|_| Vec::new());
    for (_, line) in each_line(sample).filter(|(_, line)| comment(line).is_none()) {
        for (widths, delimiter) in widths.iter_mut().zip(DELIMITERS) {
            if delimiter != b' ' && !line.contains(char::from(delimiter)) {
                continue;
            }
            let cells = split(&line, delimiter);
            if is_row(&cells, least) {
                widths.push(filled_width(&cells));
            }
        }
        if widths.iter().any(|widths| widths.len() >= TRIAL_ROWS) {
            break;
        }
    }

    // A table that is padded with blanks also splits at them, so blanks are chosen only if they give far more rows.
    let score = |index: &usize| widths[*index].len() * if DELIMITERS[*index] == b' ' { 1 } else { 2 };
    let best = (0..DELIMITERS.len()).rev().max_by_key(score)?;
    let rows_as_wide = |width: usize| widths[best].iter().filter(|other| **other == width).count();
    let width = widths[best].iter().copied().max_by_key(|&width| (rows_as_wide(width), width))?;
    Some((DELIMITERS[best], width))
}

impl Table {
    /// The table whose rows have at least `least` values, if the sample holds one.
    pub fn find(sample: &[u8], least: usize) -> Option<Self> {
        let (delimiter, width) = find_delimiter(sample, least)?;
        let mut table = Self {
            sample: sample.into(),
            delimiter,
            width,
            start: sample.len(),
            preamble: Vec::new(),
            header: None,
            headings: Vec::new(),
            unclear_header: None,
        };

        let mut leading = Vec::new();
        for (offset, line) in each_line(sample) {
            if table.is_first_row(&line, least) {
                table.start = offset;
                break;
            }
            leading.push(PreambleLine { offset, text: line.into_owned() });
        }
        table.find_header(&leading);

        // A damaged first row must not be skipped as a title line. It must be read, so that it is reported.
        let mut after_header = table.header.map_or(0, |index| index + 1)..leading.len();
        if let Some(first) = after_header.find(|&index| table.begins_like_a_row(&leading[index].text, least)) {
            table.start = leading[first].offset;
            leading.truncate(first);
        }
        table.preamble = leading.into_iter().map(|line| line.text).collect();
        Some(table)
    }

    fn is_first_row(&self, line: &str, least: usize) -> bool {
        let cells = split(line, self.delimiter);
        // A title can hold a few numbers, but has more words than a row has.
        let words = cells.iter().filter(|cell| cell.starts_with(char::is_alphabetic)).count();
        let is_wordy = cells.len() != self.width && words > 1;
        comment(line).is_none() && is_row(&cells, least) && (!is_wordy || is_value(cells[0]))
    }

    fn begins_like_a_row(&self, line: &str, least: usize) -> bool {
        let cells = split(line, self.delimiter);
        let values = values(&cells);
        let has_width = cells.len() == self.width;
        let has_enough = self.header.is_some() || values + 1 >= least || (has_width && values > 1);
        comment(line).is_none() && values > 0 && has_enough && (is_value(cells[0]) || has_width)
    }

    /// Sets the headings from the nearest line that names the columns, with the units of a line below it.
    fn find_header(&mut self, lines: &[PreambleLine]) {
        let mut units: Vec<&str> = Vec::new();
        let with_words = lines.iter().enumerate().rev().filter(|(_, line)| line.text.contains(char::is_alphabetic));
        for (nearness, (index, PreambleLine { text: line, .. })) in with_words.take(HEADER_REACH).enumerate() {
            let text = comment(line).unwrap_or(line);
            if let Some(mut names) = self.names(text) {
                for (name, unit) in names.iter_mut().zip(units) {
                    *name = format!("{name} ({unit})");
                }
                self.headings = names.iter().map(|name| Heading::new(name)).collect();
                self.header = Some(index);
                self.unclear_header = None;
                return;
            }

            let cells = split(text, self.delimiter);
            let fits = filled_width(&cells) == self.width && values(&cells) == 0;
            if (fits || self.delimiter != b' ') && cells.iter().any(|cell| cell.parse::<Unit>().is_ok()) {
                units.clone_from(&cells);
            }
            let owned: Vec<String> = cells.iter().map(|cell| cell.to_string()).collect();
            let names_columns = known_names(&tokens(text)).max(known_names(&owned)) >= 2;
            if nearness == 0 && (names_columns || (fits && comment(line).is_none())) {
                self.unclear_header = Some(line.trim_matches(is_blank).into());
            }
        }
    }

    /// The lines before the first row, but for the header.
    pub fn titles(&self) -> impl Iterator<Item = &String> {
        self.preamble.iter().enumerate().filter(|(index, _)| Some(*index) != self.header).map(|(_, line)| line)
    }

    /// The name of each column, if a line is a header with known names that match the columns.
    pub fn names(&self, line: &str) -> Option<Vec<String>> {
        let first_row = self.rows().next().unwrap_or_default();
        names(line, self.delimiter, self.width, &first_row)
    }

    /// Enough rows to show what each column holds.
    pub fn first_rows(&self) -> Vec<Vec<String>> {
        self.rows().take(SAMPLE_ROWS).collect()
    }

    /// The cells of the sample's rows.
    pub fn rows(&self) -> impl Iterator<Item = Vec<String>> {
        let lines = each_line(&self.sample[self.start..]).filter(|(_, line)| comment(line).is_none());
        let owned = |line: &str| {
            let cells = split(line, self.delimiter);
            let is_row = cells.iter().any(|cell| is_value(cell)) && cells.len() + 1 >= self.width;
            is_row.then(|| cells.into_iter().map(String::from).collect())
        };
        lines.filter_map(move |(_, line)| owned(&line))
    }
}

fn known_names(names: &[String]) -> usize {
    names.iter().filter(|name| Heading::new(name).role.is_some()).count()
}

/// Splits a header at blanks. A unit or a datum in brackets stays with the name before it.
fn tokens(line: &str) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for cell in split(line, b' ') {
        let unclosed = |name: &str| name.matches(['(', '[']).count() > name.matches([')', ']']).count();
        match names.last_mut() {
            Some(name) if cell.starts_with(['(', '[']) || unclosed(name) => *name = format!("{name} {cell}"),
            _ => names.push(cell.trim_end_matches([',', ';']).into()),
        }
    }
    names
}

/// The names in a header line, one for each column of a table like `row`.
pub fn names(line: &str, delimiter: Delimiter, width: usize, row: &[String]) -> Option<Vec<String>> {
    let by = |delimiter| {
        let cells = split(line, delimiter);
        cells[..filled_width(&cells)].iter().map(|cell| cell.to_string()).collect::<Vec<_>>()
    };
    let spaced = line.split("  ").map(str::trim).filter(|name| !name.is_empty()).map(String::from).collect();
    // A header's own delimiter may differ from the rows', as may the blanks inside its names.
    let readings = [
        if delimiter == b' ' { tokens(line) } else { by(delimiter) },
        by(b'\t'),
        by(b','),
        by(b';'),
        spaced,
        tokens(line),
    ];
    let time_of_day = (1..row.len()).find(|&index| is_time_of_day(&row[index]) && is_date(&row[index - 1]));
    readings.into_iter().enumerate().find_map(|(attempt, mut names)| {
        // One name can cover a date and a time of day that a blank has split into two cells.
        if let Some(index) =
            time_of_day.filter(|index| delimiter == b' ' && names.len() + 1 == width && *index <= names.len())
        {
            names.insert(index, names[index - 1].clone());
        }
        // Words at the end of each row, such as a remark, need no name.
        if attempt == 0 && row.get(names.len()..width).is_some_and(|rest| !rest.iter().any(|cell| is_value(cell))) {
            names.resize(width, String::new());
        }
        let fits = names.len() == width || (attempt == 0 && delimiter != b' ' && names.len() > width);
        (fits && known_names(&names) >= 2).then_some(names)
    })
}
