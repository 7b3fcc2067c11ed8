//! The columns that together give a row's time.

use std::ops::Range;

use super::columns::Refusal;
use super::number::is_missing;
use super::table::Table;
use super::time::{Timestamp, is_date, is_time_of_day, timestamp, timestamp_in};
use crate::formats::guide::DateOrder;
use crate::formats::heading::{Heading, Role};

/// From the year to the second.
pub const MOST_CELLS: usize = 6;

#[derive(Clone, Debug, PartialEq)]
pub struct TimeFormat {
    pub columns: Vec<usize>,
    /// Whether the columns are year, EIVA's month to minute, and seconds.
    is_eiva: bool,
    order: Option<DateOrder>,
    /// Seconds ahead of UTC, for times that have no offset of their own.
    pub zone: f64,
    /// Whether the times include a time of day, and not only a date.
    pub has_time_of_day: bool,
}

impl TimeFormat {
    /// Gives `None` if no column is named as a time. Fails if one is, but it cannot be read for certain.
    pub fn find(
        table: &Table,
        headings: &[Heading],
        rows: &[Vec<String>],
        order: Option<DateOrder>,
        stated_zone: Option<f64>,
    ) -> Result<Option<Self>, Refusal> {
        let example = |index: usize| {
            rows.iter().filter_map(|row| row.get(index)).find(|cell| !is_missing(cell)).map_or("", String::as_str)
        };
        let Some(columns) = find_columns(headings, example)? else { return Ok(None) };
        let is_eiva = columns
            .iter()
            .any(|&index| headings.get(index).is_some_and(|heading| heading.role == Some(Role::MonthToMinute)));
        let is_eiva = is_eiva && columns.len() == 3;
        let zone = columns.iter().find_map(|&index| headings.get(index)?.zone).or(stated_zone).unwrap_or(0.0);
        let mut time_format = Self { columns, is_eiva, order, zone, has_time_of_day: false };

        let first = time_format.text(example);
        if timestamp(&first, order).is_none() && order.is_none() {
            time_format.order = Some(time_format.find_order(table).ok_or_else(|| {
                format!("the date '{first}' can be read in more than one way; give --date-order dmy, mdy or ymd")
            })?);
        }
        let first = timestamp(&first, time_format.order)
            .ok_or_else(|| format!("the date '{first}' is no date in that order; check --date-order"))?;

        if zone.is_nan() && !first.zoned {
            return Err(
                "its times are local; convert them to UTC, or give the offset in the header, such as 'Time (UTC-5)'"
                    .into(),
            );
        }
        time_format.has_time_of_day = first.has_time_of_day;
        Ok(Some(time_format))
    }

    /// Finds the date order from a day above 12, if the year has four digits.
    fn find_order(&self, table: &Table) -> Option<DateOrder> {
        table.rows().find_map(|row| {
            let text = self.text(|index| row.get(index).map_or("", String::as_str));
            let fits = |order| timestamp(&text, Some(order)).is_some();
            let full_year = text.split(|c: char| !c.is_ascii_digit()).nth(2).is_some_and(|year| year.len() == 4);
            (full_year && fits(DateOrder::Dmy) != fits(DateOrder::Mdy))
                .then(|| if fits(DateOrder::Dmy) { DateOrder::Dmy } else { DateOrder::Mdy })
        })
    }

    fn text<'a>(&self, cell: impl Fn(usize) -> &'a str) -> String {
        match self.columns[..] {
            [year, middle, seconds] if self.is_eiva => {
                let padding = if cell(seconds).find(['.', ',']).unwrap_or(cell(seconds).len()) < 2 { "0" } else { "" };
                format!("{}{:0>8}{padding}{}", cell(year), cell(middle), cell(seconds))
            }
            _ => self.columns.iter().map(|&index| cell(index)).collect::<Vec<_>>().join(" "),
        }
    }

    /// A row's time, in UTC.
    pub fn read<'a>(&self, cell: impl Fn(usize) -> &'a str) -> Option<Timestamp> {
        match self.columns[..] {
            [only] => timestamp_in(cell(only), self.order, self.zone),
            _ => timestamp_in(&self.text(cell), self.order, self.zone),
        }
    }

    /// As [`Self::read`], from the ranges of the time cells in `bytes`, in the order of `columns`.
    pub fn read_spans(&self, bytes: &[u8], spans: &[Range<usize>; MOST_CELLS]) -> Option<Timestamp> {
        self.read(|column| {
            let place = self.columns.iter().position(|known| *known == column);
            std::str::from_utf8(place.map_or(&[], |place| &bytes[spans[place].clone()])).unwrap_or_default().trim_end()
        })
    }
}

/// The columns that together hold a time. `example` gives a cell of a column.
fn find_columns<'a>(headings: &[Heading], example: impl Fn(usize) -> &'a str) -> Result<Option<Vec<usize>>, Refusal> {
    let with = |role: Role| (0..headings.len()).filter(move |&index| headings[index].role == Some(role));
    let has_time_of_day = |text: &str| {
        [DateOrder::Dmy, DateOrder::Mdy]
            .into_iter()
            .any(|order| timestamp(text, Some(order)).is_some_and(|found| found.has_time_of_day))
    };

    let dates: Vec<usize> = with(Role::Time).filter(|&index| is_date(example(index))).collect();
    if let Some(&whole) = dates.iter().find(|&&index| has_time_of_day(example(index))) {
        return Ok(Some(vec![whole]));
    }
    if let Some(&date) = dates.first() {
        let completes =
            |index: &usize| *index != date && has_time_of_day(&format!("{} {}", example(date), example(*index)));
        let unnamed = Some(date + 1).filter(|&next| is_time_of_day(example(next)));
        return Ok(Some([date].into_iter().chain(with(Role::Time).find(completes).or(unnamed)).collect()));
    }

    let eiva_columns = [Role::TimePart(0), Role::MonthToMinute, Role::TimePart(5)].map(|role| with(role).next());
    if let [Some(year), Some(middle), Some(seconds)] = eiva_columns {
        return Ok(Some(vec![year, middle, seconds]));
    }
    // From the year to the day, the minute or the second.
    let parts: Vec<usize> = (0..6).map_while(|part| with(Role::TimePart(part)).next()).collect();
    if matches!(parts.len(), 3 | 5 | 6) {
        return Ok(Some(parts));
    }

    match with(Role::Time).map(example).find(|cell| !cell.is_empty()) {
        Some(cell) => Err(format!(
            "its time '{cell}' is not a date and time, such as 2024-05-04T10:11:12Z, or seconds since 1970"
        )),
        None => Ok(None),
    }
}
