//! The shape of a table of text, worked out from its first lines: delimiter, header and first row.

use super::heading::Heading;
use super::lines::each_line;
use super::number::{is_angle, is_missing, is_number};
use super::split::{DELIMITERS, Delimiter, comment, is_blank, split};
use super::time::{is_clock, is_date};

/// The rows that decide the delimiter and the width.
const TRIAL_ROWS: usize = 64;

pub struct Table<'a> {
    sample: &'a [u8],
    pub delimiter: Delimiter,
    /// The usual number of cells in a row, without empty ones at its end.
    pub width: usize,
    /// The offset of the first row.
    pub start: usize,
    /// The lines before it.
    pub preamble: Vec<String>,
    /// The place among them of the header.
    header: Option<usize>,
    /// Empty without a header.
    pub headings: Vec<Heading>,
    /// A line that seems to be a header, but whose names are unknown or do not match the columns.
    pub unclear_header: Option<String>,
}

fn is_value(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit())
        && (is_number(cell) || is_angle(cell) || is_date(cell) || is_clock(cell))
}

fn values(cells: &[&str]) -> usize {
    cells.iter().filter(|cell| is_value(cell)).count()
}

/// The number of cells without the empty ones at the end.
pub fn filled_width(cells: &[&str]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

impl<'a> Table<'a> {
    /// The table whose rows have at least `least` values, if the sample holds one.
    pub fn find(sample: &'a [u8], least: usize) -> Option<Self> {
        let is_row = |cells: &[&str]| {
            let values = values(cells);
            values >= least
                || (values > 0 && values + cells.iter().filter(|c| !c.is_empty() && is_missing(c)).count() >= least)
        };
        let mut widths = DELIMITERS.map(|_| Vec::new());
        for (_, line) in each_line(sample).filter(|(_, line)| comment(line).is_none()) {
            for (widths, delimiter) in widths.iter_mut().zip(DELIMITERS) {
                let cells = if delimiter == b' ' || line.contains(char::from(delimiter)) {
                    split(&line, delimiter)
                } else {
                    Vec::new()
                };
                widths.extend(is_row(&cells).then(|| filled_width(&cells)));
            }
            if widths.iter().any(|widths| widths.len() >= TRIAL_ROWS) {
                break;
            }
        }
        // Blanks also split a table that is padded with them, so they must do clearly better to win.
        let score = |index: &usize| widths[*index].len() * if DELIMITERS[*index] == b' ' { 1 } else { 2 };
        let best = (0..DELIMITERS.len()).rev().max_by_key(score)?;
        let (delimiter, widths) = (DELIMITERS[best], &widths[best]);
        let width =
            *widths.iter().max_by_key(|width| (widths.iter().filter(|other| other == width).count(), **width))?;

        let mut preamble = Vec::new();
        let mut start = sample.len();
        for (offset, line) in each_line(sample) {
            let cells = split(&line, delimiter);
            // A title can hold a few numbers, but has more words than a row has.
            let wordy =
                cells.len() != width && cells.iter().filter(|cell| cell.starts_with(char::is_alphabetic)).count() > 1;
            if comment(&line).is_none() && is_row(&cells) && (!wordy || is_value(cells[0])) {
                start = offset;
                break;
            }
            preamble.push((offset, line.into_owned()));
        }
        let mut table = Self {
            sample,
            delimiter,
            width,
            start,
            preamble: Vec::new(),
            header: None,
            headings: Vec::new(),
            unclear_header: None,
        };
        let header = table.find_header(&preamble);
        // A damaged first row is no title: it must be read, and refused.
        let begins_like_a_row = |line: &str| {
            let cells = split(line, delimiter);
            let values = values(&cells);
            comment(line).is_none()
                && values > 0
                && (header.is_some() || values + 1 >= least || cells.len() == width && values > 1)
                && (is_value(cells[0]) || cells.len() == width)
        };
        let after_header = header.map_or(0, |index| index + 1);
        if let Some(first) = (after_header..preamble.len()).find(|&index| begins_like_a_row(&preamble[index].1)) {
            table.start = preamble[first].0;
            preamble.truncate(first);
        }
        table.preamble = preamble.into_iter().map(|(_, line)| line).collect();
        Some(table)
    }

    /// Sets the headings, and gives the header's place among the lines before the first row.
    fn find_header(&mut self, lines: &[(usize, String)]) -> Option<usize> {
        let mut units: Option<Vec<&str>> = None;
        let written =
            lines.iter().enumerate().rev().filter(|(_, (_, line))| line.contains(|c: char| c.is_alphabetic()));
        for (nearness, (index, (_, line))) in written.take(16).enumerate() {
            let text = comment(line).unwrap_or(line);
            let cells = split(text, self.delimiter);
            if let Some(mut names) = self.names(text) {
                for (name, unit) in names.iter_mut().zip(units.iter().flatten()) {
                    *name = format!("{name} ({unit})");
                }
                self.headings = names.iter().map(|name| Heading::new(name)).collect();
                (self.header, self.unclear_header) = (Some(index), None);
                return Some(index);
            }
            let fits = filled_width(&cells) == self.width && values(&cells) == 0;
            if (fits || self.delimiter != b' ') && cells.iter().any(|cell| cell.parse::<crate::model::Unit>().is_ok()) {
                units = Some(cells.clone());
            }
            let owned: Vec<String> = cells.iter().map(|cell| cell.to_string()).collect();
            let names_columns = known_names(&tokens(text)).max(known_names(&owned)) >= 2;
            if nearness == 0 && (names_columns || (fits && comment(line).is_none())) {
                self.unclear_header = Some(line.trim_matches(is_blank).into());
            }
        }
        None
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

/// Names between blanks. A unit or a datum belongs to the name before it.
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
    let clock = (1..row.len()).find(|&index| is_clock(&row[index]) && is_date(&row[index - 1]));
    readings.into_iter().enumerate().find_map(|(attempt, mut names)| {
        // One name over a date and a time that blanks have parted.
        if let Some(index) =
            clock.filter(|index| delimiter == b' ' && names.len() + 1 == width && *index <= names.len())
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
