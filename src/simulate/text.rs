//! Simulated soundings as text.

use super::Simulation;
use crate::model::{Batch, ProductCrs};

pub fn header(options: &Simulation, crs: ProductCrs, delimiter: u8) -> Vec<u8> {
    let mut names = if options.geographic { vec!["lon", "lat", "depth"] } else { vec!["x", "y", "depth"] };
    names.extend(["tvu", "thu"].into_iter().filter(|_| !options.no_tpu));
    names.extend(options.times.then_some("time"));
    // Programs that read XYZ expect any header to be a comment, and those that read CSV do not.
    let mark = if delimiter == b',' { "" } else { "# " };
    format!("# CRS: {crs}\n{mark}{}\n", names.join(&char::from(delimiter).to_string())).into()
}

pub fn rows(batch: &Batch, options: &Simulation, delimiter: u8) -> Vec<u8> {
    let mut text = Vec::with_capacity(batch.len() * 64);
    let decimals = if options.geographic { 8 } else { 2 };
    for index in 0..batch.len() {
        let mut put = |value: f64, decimals: u32| {
            fixed(&mut text, value, decimals);
            text.push(delimiter);
        };
        put(batch.x[index], decimals);
        put(batch.y[index], decimals);
        put(batch.depth[index], 3);
        if !options.no_tpu {
            put(batch.tvu[index].into(), 2);
            put(batch.thu[index].into(), 2);
        }
        if options.times {
            put(batch.time[index], 2);
        }
        text.pop();
        text.push(b'\n');
    }
    text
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
    let (mut digits, mut at, mut left) = ([b'.'; 24], 24, scaled.unsigned_abs());
    let point = 23 - decimals as usize;
    while left > 0 || at >= point {
        at -= 1;
        if at != point {
            (digits[at], left) = (b'0' + (left % 10) as u8, left / 10);
        }
    }
    text.extend((scaled < 0).then_some(b'-'));
    text.extend_from_slice(&digits[at..]);
}

#[cfg(test)]
mod tests {
    #[test]
    fn fixed_matches_the_standard_formatter() {
        for (value, decimals) in
            [(0.0, 2), (0.016, 2), (-0.26, 3), (-70.123_456_789, 8), (4_750_000.996, 2), (1_780_315_200.05, 2)]
        {
            let mut text = Vec::new();
            super::fixed(&mut text, value, decimals);
            assert_eq!(String::from_utf8(text).unwrap(), format!("{value:.0$}", decimals as usize));
        }
    }
}
