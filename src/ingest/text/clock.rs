//! The columns that together give a row's time.

use super::columns::Doubt;
use super::heading::{Heading, Role};
use super::number::is_missing;
use super::table::Table;
use super::time::{DateOrder, Stamp, is_clock, is_date, stamp};

#[derive(Clone, Debug, PartialEq)]
pub struct Clock {
    pub columns: Vec<usize>,
    /// Whether the columns are year, EIVA's month to minute, and seconds.
    eiva: bool,
    order: Option<DateOrder>,
    /// Seconds ahead of UTC, for times that do not say.
    zone: f64,
    /// Whether the times are good for more than a date.
    pub precise: bool,
}

impl Clock {
    /// `None` if no column is named as a time; a doubt if one is but cannot be read for certain.
    pub fn find(
        table: &Table,
        headings: &[Heading],
        rows: &[Vec<String>],
        order: Option<DateOrder>,
        stated_zone: Option<f64>,
    ) -> Result<Option<Self>, Doubt> {
        let with = |role: Role| (0..headings.len()).filter(move |&index| headings[index].role == Some(role));
        let example = |index: usize| {
            rows.iter().filter_map(|row| row.get(index)).find(|cell| !is_missing(cell)).map_or("", String::as_str)
        };
        let dates: Vec<usize> = with(Role::Time).filter(|&index| is_date(example(index))).collect();
        let has_clock = |text: &str| {
            [DateOrder::Dmy, DateOrder::Mdy].iter().any(|o| stamp(text, Some(*o)).is_some_and(|s| s.has_clock))
        };
        let completes =
            |date: usize, index: usize| index != date && has_clock(&format!("{} {}", example(date), example(index)));
        let parts: Vec<usize> = (0..6).map_while(|part| with(Role::TimePart(part)).next()).collect();
        let eiva = [Role::TimePart(0), Role::MonthToMinute, Role::TimePart(5)].map(|role| with(role).next());
        let (columns, eiva) = if let Some(&whole) = dates.iter().find(|&&index| has_clock(example(index))) {
            (vec![whole], false)
        } else if let Some(&date) = dates.first() {
            let unnamed = Some(date + 1).filter(|&next| is_clock(example(next)));
            (
                [date].into_iter().chain(with(Role::Time).find(|&index| completes(date, index)).or(unnamed)).collect(),
                false,
            )
        } else if let [Some(year), Some(middle), Some(seconds)] = eiva {
            (vec![year, middle, seconds], true)
        } else if matches!(parts.len(), 3 | 5 | 6) {
            (parts, false)
        } else {
            return match with(Role::Time).find(|&index| !example(index).is_empty()) {
                Some(index) => Err(format!(
                    "its time '{}' is not a date and time, such as 2024-05-04T10:11:12Z, or seconds since 1970",
                    example(index)
                )),
                None => Ok(None),
            };
        };
        let zone = columns.iter().find_map(|&index| headings.get(index)?.zone).or(stated_zone).unwrap_or(0.0);
        let mut clock = Self { columns, eiva, order, zone, precise: false };
        let first = clock.text(example);
        if stamp(&first, order).is_none() && order.is_none() {
            clock.order = Some(clock.find_order(table).ok_or_else(|| {
                format!("the date '{first}' can be read in more than one way; give --date-order dmy, mdy or ymd")
            })?);
        }
        let first = stamp(&first, clock.order)
            .ok_or_else(|| format!("the date '{first}' is no date in that order; check --date-order"))?;
        if zone.is_nan() && !first.zoned {
            return Err(
                "its times are local; convert them to UTC, or give the offset in the header, such as 'Time (UTC-5)'"
                    .into(),
            );
        }
        clock.precise = first.has_clock;
        Ok(Some(clock))
    }

    /// The order that a day above 12 gives away, where the year has four digits.
    fn find_order(&self, table: &Table) -> Option<DateOrder> {
        table.rows().find_map(|row| {
            let text = self.text(|index| row.get(index).map_or("", String::as_str));
            let fits = |order| stamp(&text, Some(order)).is_some();
            let full_year = text.split(|c: char| !c.is_ascii_digit()).nth(2).is_some_and(|year| year.len() == 4);
            (full_year && fits(DateOrder::Dmy) != fits(DateOrder::Mdy))
                .then(|| if fits(DateOrder::Dmy) { DateOrder::Dmy } else { DateOrder::Mdy })
        })
    }

    fn text<'a>(&self, cell: impl Fn(usize) -> &'a str) -> String {
        match self.columns[..] {
            [year, middle, seconds] if self.eiva => {
                let padding = if cell(seconds).find(['.', ',']).unwrap_or(cell(seconds).len()) < 2 { "0" } else { "" };
                format!("{}{:0>8}{padding}{}", cell(year), cell(middle), cell(seconds))
            }
            _ => self.columns.iter().map(|&index| cell(index)).collect::<Vec<_>>().join(" "),
        }
    }

    /// A row's time in seconds since 1970 UTC.
    pub fn read<'a>(&self, cell: impl Fn(usize) -> &'a str) -> Option<f64> {
        let found = match self.columns[..] {
            [only] => stamp(cell(only), self.order),
            _ => stamp(&self.text(cell), self.order),
        };
        found.map(|Stamp { seconds, zoned, .. }| if zoned { seconds } else { seconds - self.zone })
    }
}
