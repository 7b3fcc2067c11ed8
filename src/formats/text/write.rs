//! Writes soundings as text.

use crate::model::{Batch, ProductCrs};

pub struct Writer {
    pub crs: ProductCrs,
    pub delimiter: u8,
    pub with_tpu: bool,
    pub with_times: bool,
    pub with_pings: bool,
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

        // Programs that read XYZ expect any header to be a comment, and those that read CSV do not.
        let mark = if self.delimiter == b',' { "" } else { "# " };
        format!("# CRS: {}\n{mark}{}\n", self.crs, names.join(&char::from(self.delimiter).to_string())).into()
    }

    pub fn rows(&self, batch: &Batch) -> Vec<u8> {
        let mut text = Vec::with_capacity(batch.len() * 64);
        // A millimetre in degrees, or a centimetre.
        let position_decimals = if self.crs.is_geographic() { 8 } else { 2 };

        for index in 0..batch.len() {
            let mut put = |value: f64, decimals: u32| {
                fixed(&mut text, value, decimals);
                text.push(self.delimiter);
            };
            put(batch.x[index], position_decimals);
            put(batch.y[index], position_decimals);
            put(batch.depth[index], 3);
            if self.with_tpu {
                put(batch.tvu[index].into(), 2);
                put(batch.thu[index].into(), 2);
            }
            if self.with_times {
                put(batch.time[index], 2);
            }
            if self.with_pings {
                for column in [&batch.line, &batch.ping, &batch.beam] {
                    put(column[index].into(), 0);
                }
            }
            text.pop();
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

/// Several times as fast as the standard formatter, which benchmarks would wait for.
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
