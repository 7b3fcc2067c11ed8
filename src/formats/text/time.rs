//! Dates and times as people and programs write them.

use jiff::civil::Date;

use crate::formats::guide::DateOrder;

const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const DAY: f64 = 86_400.0;

/// The seconds since 1970 that are taken for a time: 1980 to 2096.
pub const EPOCH_SECONDS: std::ops::Range<f64> = 3.2e8..4e9;

/// A time as it was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timestamp {
    /// Seconds since 1970, in UTC if `zoned`.
    pub seconds: f64,
    /// The number of digits in the fraction of a second. The fraction is added last, so a caller that parses the whole
    /// seconds and adds the fraction itself gets the same result.
    pub decimals: usize,
    pub has_time_of_day: bool,
    pub zoned: bool,
}

/// A run of digits: its value, its length and the character before it.
#[derive(Clone, Copy, Default)]
struct Digits {
    value: u64,
    length: usize,
    after: u8,
}

#[derive(Default)]
struct Tokens {
    numbers: [Digits; 12],
    count: usize,
    month: Option<u64>,
    afternoon: Option<bool>,
    utc: bool,
}

impl Tokens {
    /// `None` for a word that no date has.
    fn take_word(&mut self, word: &[u8]) -> Option<()> {
        let is = |names: &[&str]| names.iter().any(|name| word.eq_ignore_ascii_case(name.as_bytes()));
        let begins = |name: &&str| word.get(..3).is_some_and(|start| start.eq_ignore_ascii_case(name.as_bytes()));
        if is(&["z", "utc", "gmt"]) {
            self.utc = true;
        } else if is(&["am", "pm"]) {
            self.afternoon = Some(is(&["pm"]));
        } else if !is(&["t", "st", "nd", "rd", "th"]) && !WEEKDAYS.iter().any(begins) {
            self.month = Some(MONTHS.iter().position(begins)? as u64 + 1);
        }
        Some(())
    }
}

fn tokens(text: &str) -> Option<Tokens> {
    // More digits would overflow, and can only be a needlessly fine fraction.
    const MOST_DIGITS: usize = 18;

    let bytes = text.as_bytes();
    let mut found = Tokens::default();
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        let run =
            |belongs: fn(&u8) -> bool| &bytes[at..at + bytes[at..].iter().take_while(|byte| belongs(byte)).count()];
        if byte.is_ascii_digit() {
            let digits = run(u8::is_ascii_digit);
            let kept = &digits[..digits.len().min(MOST_DIGITS)];
            let value = kept.iter().fold(0, |value, digit| value * 10 + u64::from(digit - b'0'));
            let after = at.checked_sub(1).map_or(b' ', |before| bytes[before]);
            *found.numbers.get_mut(found.count)? = Digits { value, length: kept.len(), after };
            found.count += 1;
            at += digits.len();
        } else if byte.is_ascii_alphabetic() {
            let word = run(u8::is_ascii_alphabetic);
            found.take_word(word)?;
            at += word.len();
        } else {
            at += 1;
        }
    }
    Some(found)
}

/// Seconds, milliseconds, microseconds or nanoseconds since 1970, told apart by size.
fn epoch(text: &str) -> Option<f64> {
    let value: f64 =
        fast_float2::parse(text).ok().or_else(|| text.contains(',').then(|| text.replace(',', ".").parse().ok())?)?;
    [1.0, 1e3, 1e6, 1e9].into_iter().map(|unit| value / unit).find(|seconds| EPOCH_SECONDS.contains(seconds))
}

/// The time that a text names. `order` settles dates that could be read in two ways.
pub fn timestamp(text: &str, order: Option<DateOrder>) -> Option<Timestamp> {
    timestamp_in(text, order, 0.0)
}

/// As [`timestamp`], converted to UTC. A time with no offset of its own is taken as `zone` seconds ahead of UTC.
pub fn timestamp_in(text: &str, order: Option<DateOrder>, zone: f64) -> Option<Timestamp> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    // Twelve and fourteen digits are also YYYYMMDDhhmm and YYYYMMDDhhmmss.
    let written = || calendar(text, order, zone);
    let counted = || epoch(text).map(|seconds| Timestamp { seconds, decimals: 0, has_time_of_day: true, zoned: true });
    if matches!(digits, 12 | 14) { written().or_else(counted) } else { counted().or_else(written) }
}

fn calendar(text: &str, order: Option<DateOrder>, zone: f64) -> Option<Timestamp> {
    let mut found = tokens(text)?;
    let numbers = &mut found.numbers[..found.count];
    let (date, used) = date(numbers, found.month, order)?;
    let midnight = date.duration_since(Date::constant(1970, 1, 1)).as_secs() as f64;

    let mut time_numbers = &numbers[used..];
    let mut offset = found.utc.then_some(0.0);
    // A sign begins an offset only once the minutes are past.
    let minutes_end = if time_numbers.first().is_some_and(|first| first.length >= 4) { 1 } else { 2 };
    let is_offset =
        |index: &usize| matches!(time_numbers[*index].after, b'+' | b'-') && time_numbers[index - 1].after != b'-';
    let dashed = time_numbers.get(1).is_some_and(|minutes| minutes.after == b'-') && minutes_end == 2;
    if let Some(start) = (minutes_end..time_numbers.len()).find(is_offset).filter(|_| !dashed) {
        let minutes = match time_numbers[start..] {
            [Digits { value, length: 4, .. }] => value / 100 * 60 + value % 100,
            [hours] if hours.value <= 14 => hours.value * 60,
            [hours, minutes] if hours.value <= 14 && minutes.value < 60 => hours.value * 60 + minutes.value,
            _ => return None,
        };
        offset = Some(minutes as f64 * if time_numbers[start].after == b'+' { 60.0 } else { -60.0 });
        time_numbers = &time_numbers[..start];
    }

    let TimeOfDay { whole, fraction } =
        if time_numbers.is_empty() { TimeOfDay::default() } else { time_of_day(time_numbers, found.afternoon)? };
    Some(Timestamp {
        seconds: (midnight + whole - offset.unwrap_or(zone))
            + fraction.value as f64 / 10u64.pow(fraction.length as u32) as f64,
        decimals: fraction.length,
        has_time_of_day: !time_numbers.is_empty(),
        zoned: offset.is_some(),
    })
}

/// The date that the numbers begin with, and how many of them it took.
fn date(numbers: &mut [Digits], month: Option<u64>, order: Option<DateOrder>) -> Option<(Date, usize)> {
    let civil = |year: u64, month: u64, day: u64| {
        let year = Some(year).filter(|year| (1800..2200).contains(year))?;
        Date::new(year as i16, month.try_into().ok()?, day.try_into().ok()?).ok()
    };
    // Years of two digits run from 1970 to 2069.
    let full = |year: Digits| match year.value {
        value if year.length > 2 => value,
        value @ ..70 => value + 2000,
        value => value + 1900,
    };
    let short = |number: Digits| number.length <= 2;

    match (&*numbers, month) {
        (&[year, day, ..], Some(month)) if year.length == 4 => Some((civil(year.value, month, day.value)?, 2)),
        (&[day, year, ..], Some(month)) if year.after != b':' => Some((civil(full(year), month, day.value)?, 2)),
        (_, Some(_)) => None,
        (&[Digits { value, length: length @ (8 | 12 | 14), .. }, ..], _) => {
            let unit = 10u64.pow(length as u32 - 8);
            numbers[0] = Digits { value: value % unit, length: length - 8, after: b'T' };
            Some((
                civil(value / unit / 10_000, value / unit / 100 % 100, value / unit % 100)?,
                usize::from(length == 8),
            ))
        }
        (&[year, day, ..], _) if year.length == 4 && day.length == 3 => {
            Some((civil(year.value, 1, 1)?.with().day_of_year(day.value as i16).build().ok()?, 2))
        }
        (&[a, b, c, ..], _) if a.length == 4 && short(b) && short(c) => Some((civil(a.value, b.value, c.value)?, 3)),
        (&[a, b, c, ..], _) if short(a) && short(b) && b.after != b':' && matches!(c.length, 2 | 4) => {
            // Dates that are written with points always have the day first.
            let order = order.or((b.after == b'.' && c.length == 4).then_some(DateOrder::Dmy))?;
            let date = match order {
                DateOrder::Dmy => civil(full(c), b.value, a.value),
                DateOrder::Mdy => civil(full(c), a.value, b.value),
                DateOrder::Ymd => civil(full(a), b.value, c.value),
            };
            Some((date?, 3))
        }
        _ => None,
    }
}

#[derive(Default)]
struct TimeOfDay {
    /// In seconds.
    whole: f64,
    fraction: Digits,
}

fn time_of_day(time_numbers: &[Digits], afternoon: Option<bool>) -> Option<TimeOfDay> {
    let (hour, minute, second, rest) = match *time_numbers {
        [Digits { value, length: 6, .. }, ref rest @ ..] => (value / 10_000, value / 100 % 100, value % 100, rest),
        [Digits { value, length: 4, after }] if after != b'.' => (value / 100, value % 100, 0, &[][..]),
        [hour, minute] if minute.after != b'.' => (hour.value, minute.value, 0, &[][..]),
        [hour, minute, second, ref rest @ ..] if second.after != b'.' || minute.after == b'.' => {
            (hour.value, minute.value, second.value, rest)
        }
        _ => return None,
    };
    let fraction = match rest {
        [] => Digits::default(),
        [digits] => *digits,
        _ => return None,
    };
    let hour = afternoon.map_or(Some(hour), |pm| (hour <= 12).then_some(hour % 12 + if pm { 12 } else { 0 }))?;
    let whole = (hour <= 24 && minute < 60 && second <= 60).then(|| (hour * 3600 + minute * 60 + second) as f64)?;
    (whole <= DAY).then_some(TimeOfDay { whole, fraction })
}

/// Whether a text is a date in any order, with or without a time.
pub fn is_date(text: &str) -> bool {
    [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].into_iter().any(|order| timestamp(text, Some(order)).is_some())
}

/// Whether a text is a time of day with no date.
pub fn is_time_of_day(text: &str) -> bool {
    text.get(1..3).is_some_and(|start| start.contains(':')) && timestamp(&format!("2000-01-01 {text}"), None).is_some()
}

/// The seconds since 1970 of a date and time in ISO 8601.
pub fn iso_seconds(text: &str) -> Option<f64> {
    timestamp(text.trim(), Some(DateOrder::Ymd))
        .filter(|timestamp| timestamp.has_time_of_day)
        .map(|timestamp| timestamp.seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_instant() {
        // `date -u -d '2021-05-04 22:11:12' +%s`
        let expected = 1_620_166_272.0;
        let spellings = [
            "2021-05-04T22:11:12Z",
            "2021-05-04 22:11:12.000",
            "2021/5/4 22:11:12 UTC",
            "2021-05-05T00:11:12+02:00",
            "2021-05-04 17:11:12.0-0500",
            "2021-05-04 22-11-12",
            "20210504T221112Z",
            "20210504221112",
            "2021-124 22:11:12",
            "04.05.2021 22:11:12",
            "4 May 2021 22:11:12",
            "Tue, May 4th, 2021 10:11:12 PM",
            "04-MAY-21 22:11:12",
            "1620166272",
            "1620166272000",
            "1.620166272e9",
        ];
        for text in spellings {
            assert_eq!(timestamp(text, None).map(|timestamp| timestamp.seconds), Some(expected), "{text}");
        }
        assert_eq!(timestamp("5/4/21 22:11:12", Some(DateOrder::Mdy)).unwrap().seconds, expected);
        for text in
            ["05/04/2021 22:11:12", "2021-02-30", "2021-05-04 25:00", "2021-05-04 10:00 EST", "44320.5", "22:11:12"]
        {
            assert_eq!(timestamp(text, None), None, "{text}");
        }
    }
}
