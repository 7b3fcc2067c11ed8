//! Decodes a GeoJSON feature, which is one sounding with its position and time.

use serde::Deserialize;
use serde_json::Value;

use super::metadata::{Correctors, number};
use crate::formats::meaning::Meaning;
use crate::formats::sonar::is_position;
use crate::formats::text::time::iso_seconds;
use crate::model::{Batch, Code, Notice};

/// NMEA 2000 uses the highest few 32-bit counts of centimetres to mean "no depth", and loggers copy those values.
const NO_DEPTH: f64 = 42_949_672.0;

/// A sounder that loses the seabed reports its own ringing as a depth under `RINGING` metres. That shows as a jump of
/// more than `JUMP_METRES` in less than `JUMP_SECONDS`.
const RINGING: f64 = 1.0;
const JUMP_METRES: f64 = 4.0;
const JUMP_SECONDS: f64 = 5.0;

#[derive(Deserialize)]
struct Feature {
    geometry: Option<Geometry>,
    properties: Option<Properties>,
}

#[derive(Deserialize)]
struct Geometry {
    coordinates: Vec<Value>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Properties {
    depth: Value,
    time: Value,
    /// East, north and vertical.
    uncertainty: Value,
}

#[derive(Clone, Copy)]
pub struct Decoder {
    pub correctors: Correctors,
    to_depth: f64,
    to_95: f64,
    in_degrees: bool,
}

impl Decoder {
    pub fn new(correctors: Correctors, meaning: &Meaning) -> Self {
        Self {
            correctors,
            to_depth: meaning.to_depth(),
            to_95: meaning.tvu.to_95,
            in_degrees: meaning.crs.as_ref().is_some_and(|crs| crs.is_geographic()),
        }
    }

    /// Adds a feature to the batch. Gives `None` if it is not a GeoJSON point.
    pub fn decode(&self, text: &[u8], batch: &mut Batch) -> Option<()> {
        let feature: Feature = serde_json::from_slice(text).ok()?;
        let properties = feature.properties.unwrap_or_default();
        let coordinates = feature.geometry.map(|geometry| geometry.coordinates).unwrap_or_default();
        if coordinates.iter().any(Value::is_array) {
            return None;
        }
        let (x, y) = match [0, 1].map(|axis| coordinates.get(axis).and_then(number)) {
            [Some(x), Some(y)] if !self.in_degrees || is_position(x, y) => (x, y),
            _ => (f64::NAN, f64::NAN),
        };
        // The seabed cannot be at or above the sounder, so loggers write zero or less to mean "no depth".
        let is_depth = |depth: &f64| *depth < NO_DEPTH && (*depth > 0.0 || self.correctors.is_reduced);
        let depth = number(&properties.depth).filter(is_depth).unwrap_or(f64::NAN);

        batch.x.push(x);
        batch.y.push(y);
        batch.depth.push(depth * self.to_depth + self.correctors.draft);
        batch.time.push(properties.time.as_str().and_then(iso_seconds).unwrap_or(f64::NAN));

        let part = |axis: usize| number(&properties.uncertainty[axis]).unwrap_or(0.0).max(0.0) * self.to_95;
        let horizontal = part(0).hypot(part(1));
        batch.tvu.push(part(2) as f32);
        batch.thu.push(if horizontal > 0.0 { horizontal.hypot(self.correctors.antenna_distance) as f32 } else { 0.0 });
        Some(())
    }

    /// Gives a notice if the sounder seems to have lost the seabed in this batch.
    pub fn lost_seabed_notice(&self, batch: &Batch) -> Option<Notice> {
        let is_jump = |(depths, times): (&[f64], &[f64])| {
            depths[0].min(depths[1]) < RINGING + self.correctors.draft
                && (depths[0] - depths[1]).abs() > JUMP_METRES
                && (times[0] - times[1]).abs() < JUMP_SECONDS
        };
        let message = "some crowd-sourced depths leap from deep water to under 1 m, as where a sounder loses the \
                       bottom; they are kept, so look at the shoalest places";
        batch.depth.windows(2).zip(batch.time.windows(2)).any(is_jump).then(|| Notice::new(Code::BOTTOM_LOST, message))
    }
}
