//! Water levels, from a tide gauge's table or from S-104.

use std::path::Path;

use super::context::Context;
use super::options::ReadOptions;
use super::settle::{Purpose, Settled, settle};
use crate::formats::gauge::{self, Reading};
use crate::formats::guide::Columns;
use crate::formats::s104;
use crate::geodesy::{Gauge, WaterLevels};
use crate::model::{Code, Notice, Range, Unit, VerticalDatum, iso_time};
use crate::{Error, Result};

/// Between two readings, a water level may change by the height of a tidal bore, in metres, plus this rate in metres a
/// second.
const TIDAL_BORE: f64 = 2.5;
const MAX_RATE: f64 = 5.0 / 3600.0;

/// The user's options for a tide gauge's file.
pub struct GaugeOptions<'a> {
    pub columns: Option<&'a Columns>,
    pub unit: Option<Unit>,
    pub read: &'a ReadOptions,
    pub datum: VerticalDatum,
    pub longest_gap: f64,
}

/// Opens the coverages that are on `datum`.
pub fn open_s104(path: &Path, datum: VerticalDatum, longest_gap: f64) -> Result<Settled<WaterLevels>> {
    let settled = settle(path, s104::open(path)?, Purpose::Levels(datum), &Context::default())?;
    Ok(settled.map(|levels| WaterLevels::new(levels.crs, levels.coverages, longest_gap)))
}

pub fn read_gauge(path: &Path, options: &GaugeOptions) -> Result<Settled<Gauge>> {
    let context = Context::new(&ReadOptions {
        columns: options.columns.cloned(),
        units: options.unit,
        decimal: options.read.decimal,
        date_order: options.read.date_order,
        ..ReadOptions::default()
    })?;
    let opened = gauge::open(path, &context.guide(None))?;
    let mut settled = settle(path, opened, Purpose::Levels(options.datum), &context)?;

    let readings = &mut settled.values;
    readings.sort_by(|one, other| one.time.total_cmp(&other.time));
    readings.dedup();
    if let Some(cause) = why_not_a_tide(readings) {
        return Err(Error::file(path, cause));
    }

    // A tide in feet is as plausible as one in metres, and makes every depth wrong.
    if settled.reading.assumed.contains(&"unit") {
        let Range { min, max } = heights(readings);
        let message = format!(
            "names no unit, so its levels, from {min} to {max}, are taken as metres; settle it with --gauge-units"
        );
        settled.remarks.notices.push(Notice::new(Code::UNIT_ASSUMED, message));
    }
    Ok(settled.map(|readings| Gauge {
        times: readings.iter().map(|reading| reading.time).collect(),
        readings: readings.iter().map(|reading| reading.level).collect(),
        longest_gap: options.longest_gap,
    }))
}

fn heights(readings: &[Reading]) -> Range {
    Range::of(&readings.iter().map(|reading| reading.level.height).collect::<Vec<_>>())
}

/// Why some readings, in order of time, cannot be those of a tide.
fn why_not_a_tide(readings: &[Reading]) -> Option<String> {
    let when = |reading: &Reading| iso_time(reading.time).unwrap_or_default();
    if let Some([first, _]) = readings.array_windows().find(|[one, other]| one.time == other.time) {
        return Some(format!("has two different levels for {}; keep one station's, in UTC", when(first)));
    }

    let Some(Range { min, max }) = heights(readings).known() else {
        return Some("has no reading in its column of levels; choose another with --gauge-columns".into());
    };
    if max - min > gauge::WIDEST_RANGE {
        return Some(format!(
            "its levels run from {min} to {max} m, which no tide does; check --gauge-units and those readings"
        ));
    }

    let leaps = |[before, after]: &&[Reading; 2]| {
        (after.level.height - before.level.height).abs() > TIDAL_BORE + MAX_RATE * (after.time - before.time)
    };
    let [before, after] = readings.array_windows().find(leaps)?;
    Some(format!(
        "its level leaps from {} to {} m at {}, which no tide does; remove the bad reading",
        before.level.height,
        after.level.height,
        when(after)
    ))
}
