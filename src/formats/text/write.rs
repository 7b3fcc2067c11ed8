//! Writes soundings as text.

use crate::model::{Batch, ProductCrs, UNNUMBERED, VerticalDatum};

pub struct Writer {
    pub crs: ProductCrs,
    pub datum: Option<VerticalDatum>,
    pub delimiter: u8,
    /// Whether lengths go to the millimetre and times to the microsecond, and not to the hundredth.
    pub is_precise: bool,
    pub with_tpu: bool,
    pub with_times: bool,
    pub with_pings: bool,
    /// The heading of a last column, which has a word for each sounding.
    pub word_column: Option<&'static str>,
}

impl Writer {
    pub fn header(&self) -> Vec<u8> {
        let mut names = if self.crs.is_geographic() { vec!["lon", "lat", "depth"] } else { vec!["x", "y", "depth"] };
        if self.with_tpu {
            names.extend(["tvu", "thu"]);
        }
        if self.with_times {
            names.push("time");
        }
        if self.with_pings {
            names.extend(["line", "ping", "beam"]);
        }
        names.extend(self.word_column);

        let datum = self.datum.map(|datum| format!("# Vertical datum: {}\n", datum.name())).unwrap_or_default();
        // Programs that read XYZ expect any header to be a comment, and those that read CSV do not.
        let mark = if self.delimiter == b',' { "" } else { "# " };
        format!("# CRS: {}\n{datum}{mark}{}\n", self.crs, names.join(&char::from(self.delimiter).to_string())).into()
    }

    /// `word` gives the last column's text for a sounding's index in the batch. An unknown value leaves its cell empty.
    pub fn rows(&self, batch: &Batch, word: impl Fn(usize) -> &'static str) -> Vec<u8> {
        let mut text = Vec::with_capacity(batch.len() * 64);
        let decimals = if self.is_precise { 3 } else { 2 };
        let position_decimals = if self.crs.is_geographic() { decimals + 6 } else { decimals };

        for index in 0..batch.len() {
            let mut put = |value: Option<f64>, decimals: u32| {
                if let Some(value) = value.filter(|value| value.is_finite()) {
                    fixed(&mut text, value, decimals);
                }
                text.push(self.delimiter);
            };
            put(Some(batch.x[index]), position_decimals);
            put(Some(batch.y[index]), position_decimals);
            put(Some(batch.depth[index]), 3);
            if self.with_tpu {
                for column in [&batch.tvu, &batch.thu] {
                    put(column.get(index).filter(|value| **value > 0.0).map(|value| f64::from(*value)), decimals);
                }
            }
            if self.with_times {
                put(batch.time.get(index).copied(), if self.is_precise { 6 } else { 2 });
            }
            if self.with_pings {
                for column in [&batch.line, &batch.ping, &batch.beam] {
                    put(column.get(index).filter(|number| **number != UNNUMBERED).map(|number| f64::from(*number)), 0);
                }
            }
            if self.word_column.is_some() {
                text.extend_from_slice(word(index).as_bytes());
            } else {
                text.pop();
            }
            text.push(b'\n');
        }
        text
    }
}

/// The nearest whole number.
#[inline(always)]
pub fn nearest(value: f64) -> i64 {
    (value + 0.5f64.copysign(value)) as i64
}

/// Writes a number with fixed decimals. It is several times as fast as the standard formatter, which would slow the
/// benchmarks.
#[inline(always)]
fn fixed(text: &mut Vec<u8>, value: f64, decimals: u32) {
    let scaled = nearest(value * 10u64.pow(decimals) as f64);
    let mut digits = [b'.'; 24];
    let mut at = digits.len();
    let point = at - 1 - decimals as usize;

    let mut left = scaled.unsigned_abs();
    while left > 0 || at >= point {
        at -= 1;
        if at != point {
            digits[at] = b'0' + (left % 10) as u8;
            left /= 10;
        }
    }

    if scaled < 0 {
        text.push(b'-');
    }
    // A whole number needs no point.
    text.extend_from_slice(&digits[at..digits.len() - usize::from(decimals == 0)]);
}

#[cfg(test)]
mod tests {
    #[test]
    fn fixed_matches_the_standard_formatter() {
        for (value, decimals) in [
            (0.0, 2),
            (0.0, 0),
            (170.0, 0),
            (0.016, 2),
            (-0.26, 3),
            (-70.123_456_789, 8),
            (4_750_000.996, 2),
            (1_780_315_200.05, 2),
        ] {
            let mut text = Vec::new();
            super::fixed(&mut text, value, decimals);
            assert_eq!(String::from_utf8(text).unwrap(), format!("{value:.0$}", decimals as usize));
        }
    }
}
