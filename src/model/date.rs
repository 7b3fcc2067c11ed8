use std::{fmt, str::FromStr};

use jiff::{Timestamp, civil, tz::Offset};

use crate::{Error, Result};

/// A day in UTC. Parses from `YYYYMMDD` or `YYYY-MM-DD`, and prints as S-100's `YYYYMMDD`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Date(pub(crate) civil::Date);

impl Date {
    /// The day that holds a time in seconds since 1970.
    pub(crate) fn from_time(seconds: f64) -> Option<Self> {
        let time = Timestamp::from_second(seconds.floor() as i64).ok().filter(|_| seconds.is_finite())?;
        Some(Self(Offset::UTC.to_datetime(time).date())).filter(|date| date.0.year() >= 1)
    }

    /// With hyphens, as XML has it.
    pub(crate) fn iso(self) -> String {
        self.0.to_string()
    }

    /// The same day of the next year, or the last of February.
    pub(crate) fn a_year_later(self) -> Self {
        Self(self.0.saturating_add(jiff::Span::new().years(1)))
    }

    /// Today, or the day of `SOURCE_DATE_EPOCH` if that is set.
    pub(crate) fn today() -> Result<Self> {
        let seconds = match std::env::var("SOURCE_DATE_EPOCH").ok().filter(|text| !text.is_empty()) {
            Some(text) => text.trim().parse().unwrap_or(f64::NAN),
            None => Timestamp::now().as_second() as f64,
        };
        Self::from_time(seconds).ok_or_else(|| Error::usage("SOURCE_DATE_EPOCH must be a time in seconds since 1970"))
    }
}

impl FromStr for Date {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        let date = text.parse::<civil::Date>().ok().filter(|_| matches!(text.len(), 8 | 10));
        date.map(Self).ok_or_else(|| Error::usage("give a real date as YYYYMMDD or YYYY-MM-DD"))
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}{:02}{:02}", self.0.year(), self.0.month(), self.0.day())
    }
}

/// A time in seconds since 1970 as ISO 8601 text.
pub fn iso_time(seconds: f64) -> Option<String> {
    let time = Timestamp::from_millisecond((seconds * 1e3).round() as i64).ok();
    time.filter(|_| seconds.is_finite()).map(|time| time.to_string())
}

/// A producer's date in S-100's form: `YYYYMMDD`, with hyphens for a month or day that is unknown.
pub fn tidy_date(text: &str) -> Option<String> {
    let text = text.trim().split(['T', ' ']).next()?;
    let mut digits = String::new();
    for part in text.split(['-', '/', '.']).take_while(|part| !part.is_empty()) {
        digits += &format!("{part:0>2}");
    }
    while digits.len() > 4 && digits.ends_with("00") {
        digits.truncate(digits.len() - 2);
    }
    let whole = format!("{digits}{}", "0101".get(digits.len().checked_sub(4)?..)?);
    let date = whole
        .parse::<Date>()
        .ok()
        .filter(|date| digits.len().is_multiple_of(2) && (1500..3000).contains(&date.0.year()));
    date.map(|_| format!("{digits:-<8}"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn producers_dates() {
        let cases = [
            ("2025-09-17", "20250917"),
            ("20250917T101112Z", "20250917"),
            ("1939", "1939----"),
            ("2003-4", "200304--"),
            ("1939----", "1939----"),
            ("19390000", "1939----"),
        ];
        for (text, tidy) in cases {
            assert_eq!(super::tidy_date(text).as_deref(), Some(tidy));
        }
        for text in ["N/A", "", "2025-13-01", "00010101", "17/09/2025"] {
            assert_eq!(super::tidy_date(text), None, "{text}");
        }
    }
}
