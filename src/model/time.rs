//! The time of day of an issue, which tells two editions of one day apart.

use std::fmt::{self, Display};
use std::str::FromStr;

use super::date::Date;
use crate::{Error, Result};

const MINUTE: i32 = 60;
const HOUR: i32 = 60 * MINUTE;
const DAY: i32 = 24 * HOUR;

/// A time of day. Parses from `hhmmss` or `hh:mm:ss`, then `Z`, an offset, or nothing for local time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time {
    seconds: i32,
    /// Seconds ahead of UTC.
    offset: Option<i32>,
}

/// The seconds in pairs of digits: hours, minutes and perhaps seconds, each up to its limit.
fn clock_seconds(digits: &str, limits: &[i32]) -> Option<i32> {
    if digits.len() != 2 * limits.len() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }

    let mut seconds = 0;
    for (place, (limit, unit)) in limits.iter().zip([HOUR, MINUTE, 1]).enumerate() {
        let value: i32 = digits[2 * place..2 * place + 2].parse().ok()?;
        if value > *limit {
            return None;
        }
        seconds += value * unit;
    }
    Some(seconds)
}

impl Time {
    fn parse(text: &str) -> Option<Self> {
        let text = text.trim().replace(':', "");
        let (clock, rest) = text.split_at_checked(6)?;
        let zone = match rest.strip_prefix('.') {
            Some(fraction) => fraction.trim_start_matches(|c: char| c.is_ascii_digit()),
            None => rest,
        };
        let offset = match zone.split_at_checked(1) {
            None if zone.is_empty() => None,
            Some(("Z", "")) => Some(0),
            Some(("+", digits)) => Some(clock_seconds(digits, &[14, 59])?),
            Some(("-", digits)) => Some(-clock_seconds(digits, &[14, 59])?),
            _ => return None,
        };

        // A leap second is legal, but XML has none.
        let seconds = clock_seconds(clock, &[23, 59, 60])?.min(DAY - 1);
        Some(Self { seconds, offset })
    }

    /// Seconds from midnight in UTC. Local time counts as UTC, since its zone is unknown.
    pub(crate) fn in_utc(self) -> i32 {
        self.seconds - self.offset.unwrap_or(0)
    }

    /// With colons, as XML has it.
    pub(crate) fn iso(self) -> String {
        self.joined(":")
    }

    fn joined(self, colon: &str) -> String {
        let hours_and_minutes = |seconds: i32| format!("{:02}{colon}{:02}", seconds / HOUR, seconds % HOUR / MINUTE);
        let zone = match self.offset {
            None => String::new(),
            Some(0) => "Z".into(),
            Some(offset @ 1..) => format!("+{}", hours_and_minutes(offset)),
            Some(offset) => format!("-{}", hours_and_minutes(-offset)),
        };
        format!("{}{colon}{:02}{zone}", hours_and_minutes(self.seconds), self.seconds % MINUTE)
    }

    /// So many seconds after a time, or after midnight in UTC, if that is on the same day.
    pub(crate) fn after(earlier: Option<Self>, seconds: i32) -> Option<Self> {
        let earlier = earlier.unwrap_or(Self { seconds: 0, offset: Some(0) });
        Some(Self { seconds: earlier.seconds + seconds, ..earlier }).filter(|later| later.seconds < DAY)
    }
}

impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text).ok_or_else(|| Error::usage("give a time as hhmmss, then Z or an offset such as +0100"))
    }
}

impl Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.joined(""))
    }
}

/// When a dataset or a cancellation was issued.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Issue {
    pub date: Date,
    pub time: Option<Time>,
}

impl Issue {
    /// The key by which issues are sorted. An issue without a time is at the start of its day.
    pub fn order(self) -> (Date, i32) {
        (self.date, self.time.map_or(0, Time::in_utc))
    }

    /// The earliest issue on `date` that is later than this issue, if one is possible.
    pub fn next_on(self, date: Date) -> Option<Self> {
        if date == self.date {
            Some(Self { date, time: Some(Time::after(self.time, 1)?) })
        } else {
            (date > self.date).then_some(Self { date, time: None })
        }
    }
}

impl Display for Issue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.time {
            Some(time) => write!(f, "{} at {time}", self.date),
            None => write!(f, "{}", self.date),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_of_iso_8601() {
        let cases = [
            ("123000+0100", "12:30:00+01:00", 41_400),
            ("101500", "10:15:00", 36_900),
            ("000001Z", "00:00:01Z", 1),
            ("000000-0330", "00:00:00-03:30", 12_600),
        ];
        for (basic, extended, in_utc) in cases {
            let time: Time = basic.parse().unwrap();
            assert_eq!(extended.parse::<Time>().unwrap(), time);
            assert_eq!(time.to_string(), basic);
            assert_eq!(time.iso(), extended);
            assert_eq!(time.in_utc(), in_utc);
        }
        for text in ["", "1015", "256000Z", "101500+1", "101500é", "10150é", "101500ZZ"] {
            assert!(text.parse::<Time>().is_err(), "{text}");
        }
    }
}
