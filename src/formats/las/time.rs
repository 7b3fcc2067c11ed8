//! A point's GPS time as UTC.

use crate::model::Range;
use crate::system::vector::vectorised;

/// Adjusted standard GPS time counts from this many seconds after 1970, leap seconds aside.
const ADJUSTED_GPS_EPOCH: f64 = 1_315_964_800.0;

/// When GPS time became 14, 15 and so on seconds ahead of UTC.
const LEAPS: [f64; 5] = [1_136_073_600.0, 1_230_768_000.0, 1_341_100_800.0, 1_435_708_800.0, 1_483_228_800.0];

/// The seconds by which GPS time was ahead of UTC before the first of those leaps, and after the last.
const EARLIEST_LEAP_SECONDS: usize = 13;
const LEAP_SECONDS: f64 = (EARLIEST_LEAP_SECONDS + LEAPS.len()) as f64;

const SECONDS_IN_A_WEEK: f64 = 604_800.0;

/// Converts seconds since 1970 to adjusted standard GPS time.
pub fn from_utc(time: f64) -> f64 {
    time - ADJUSTED_GPS_EPOCH + (EARLIEST_LEAP_SECONDS + LEAPS.partition_point(|leap| *leap <= time)) as f64
}

/// Converts adjusted standard GPS times to seconds since 1970. `shift` is any further offset that was subtracted.
pub fn to_utc(times: &mut [f64], shift: f64) {
    if shift != 0.0 {
        for time in times.iter_mut() {
            *time += shift;
        }
    }

    let all_since_last_leap = Range::of(times).min + ADJUSTED_GPS_EPOCH >= LEAPS[LEAPS.len() - 1];
    if !all_since_last_leap {
        for time in times {
            *time = utc(*time);
        }
        return;
    }

    vectorised(
        #[inline(always)]
        || {
            for time in times {
                *time = *time + ADJUSTED_GPS_EPOCH - LEAP_SECONDS;
            }
        },
    );
}

fn utc(adjusted_gps: f64) -> f64 {
    // Some writers set the header's bit and still store seconds of the week, or zero.
    if (0.0..=SECONDS_IN_A_WEEK).contains(&adjusted_gps) {
        return f64::NAN;
    }
    let time = adjusted_gps + ADJUSTED_GPS_EPOCH;
    time - (EARLIEST_LEAP_SECONDS + LEAPS.partition_point(|leap| *leap <= time)) as f64
}
