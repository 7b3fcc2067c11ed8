//! A swath ping: its header, its subrecords and their scale factors.

use std::ops::Range;

use super::compression::decompress;
use super::uncertainty::TpuModeller;
use crate::formats::sonar::Ship;
use crate::model::{Batch, Reason};
use crate::system::field;

const SCALE_FACTORS: u8 = 100;
const BEAM_FLAGS: u8 = 16;

/// A scaled array of one value for each beam.
struct Array {
    subrecord: u8,
    name: &'static str,
    signed: bool,
}

/// The arrays that gridding needs, and their places in the list.
const ARRAYS: [Array; 5] = [
    Array { subrecord: 1, name: "depth", signed: false },
    Array { subrecord: 2, name: "across-track", signed: true },
    Array { subrecord: 3, name: "along-track", signed: true },
    Array { subrecord: 19, name: "vertical error", signed: false },
    Array { subrecord: 20, name: "horizontal error", signed: false },
];
const DEPTH: usize = 0;
const ACROSS: usize = 1;
const ALONG: usize = 2;
const TVU: usize = 3;
const THU: usize = 4;

/// The low bits of a beam's flags say whether it is to be ignored, or else selected.
const IGNORED: u8 = 1;
const SELECTED: u8 = 2;

/// The bit of a ping's flags which says that the tide was derived from GNSS heights.
const GNSS_TIDE: u16 = 1 << 13;

/// A corrector of 99.99 m is unknown.
const UNKNOWN_CORRECTOR: i16 = 9999;

type Fault = String;

#[derive(Clone, Copy)]
pub struct Scale {
    multiplier: f64,
    offset: f64,
    compressed: bool,
}

/// The scale of each of [`ARRAYS`]. An entry lasts until a later ping replaces it.
pub type Scales = [Option<Scale>; 5];

/// A ping whose arrays are found but not yet decoded.
pub struct Ping {
    scales: Scales,
    arrays: [Option<Range<usize>>; 5],
    flags: Option<Range<usize>>,
}

/// The options for decoding pings.
#[derive(Clone, Copy)]
pub struct PingOptions {
    /// The factor that scales the file's uncertainties to 95 % confidence.
    pub to_95: f64,
    pub needs_ranges: bool,
}

/// The number of beams that a ping's header claims, and at least 1.
pub fn beams(payload: &[u8]) -> u64 {
    payload.get(16..18).map_or(1, |count| u16::from_be_bytes(field(count, 0)).max(1).into())
}

/// Whether the ping's header shows that a tide was applied to its depths. The header must be complete.
pub fn shows_tide(payload: &[u8]) -> bool {
    let flags = u16::from_be_bytes(field(payload, 20));
    let corrector = i16::from_be_bytes(field(payload, 24));
    flags & u16::from(IGNORED) == 0 && (flags & GNSS_TIDE != 0 || ![0, UNKNOWN_CORRECTOR].contains(&corrector))
}

impl Ping {
    /// Finds the subrecords, and takes any scale factors among them into `scales`.
    pub fn scan(payload: &[u8], header_length: usize, scales: &mut Scales) -> Result<Self, Fault> {
        if payload.len() < header_length {
            return Err("the ping is shorter than its header".into());
        }

        let mut arrays = [const { None }; 5];
        let mut flags = None;
        let mut at = header_length;
        while payload.len() - at > 4 {
            let word = u32::from_be_bytes(field(payload, at));
            let id = (word >> 24) as u8;
            let body = at + 4..at + 4 + (word & 0xff_ffff) as usize;
            let array = ARRAYS.iter().position(|array| array.subrecord == id);

            if body.end > payload.len() {
                // Real files overstate the length of a last subrecord by as much as its own header.
                let is_needed = array.is_some() || matches!(id, SCALE_FACTORS | BEAM_FLAGS);
                if !is_needed && (body.end <= payload.len() + 4 || flags.is_some()) {
                    break;
                }
                return Err(format!("subrecord {id} runs past the end of the ping"));
            }
            at = body.end;
            match (array, id) {
                (Some(index), _) => arrays[index] = Some(body),
                (_, BEAM_FLAGS) => flags = Some(body),
                (_, SCALE_FACTORS) => read_scales(&payload[body], scales).ok_or("the scale factors are cut short")?,
                _ => {}
            }
        }
        Ok(Self { scales: *scales, arrays, flags })
    }

    /// Adds the accepted beams to the batch, or nothing at all if the ping is damaged.
    pub fn decode(
        &self,
        payload: &[u8],
        PingOptions { to_95, needs_ranges }: PingOptions,
        modeller: Option<&TpuModeller>,
        batch: &mut Batch,
    ) -> Result<(), Fault> {
        let beams = usize::from(u16::from_be_bytes(field(payload, 16)));
        let degrees = |at| f64::from(i32::from_be_bytes(field(payload, at))) * 1e-7;
        let longitude = degrees(8);
        let latitude = degrees(12);
        let heading = f64::from(u16::from_be_bytes(field(payload, 30))) / 100.0;

        let has_offsets = self.arrays[ACROSS].is_some() || self.arrays[ALONG].is_some();
        let unusable = if payload[21] & IGNORED != 0 {
            Some(Reason::FlaggedPing)
        } else if longitude.abs() > 180.0 || latitude.abs() > 90.0 || (has_offsets && heading > 360.0) {
            Some(Reason::NoPosition)
        } else if longitude == 0.0 && latitude == 0.0 {
            Some(Reason::ZeroPosition)
        } else if self.arrays[DEPTH].is_none() || beams == 0 {
            Some(Reason::NoDepth)
        } else {
            None
        };
        if let Some(reason) = unusable {
            batch.rejected.add(reason, beams as u64);
            return Ok(());
        }

        let flags = self.flags.clone().map_or(&[][..], |body| &payload[body]);
        if self.flags.is_some() && flags.len() < beams {
            return Err(format!("there are {} beam flags for {beams} beams", flags.len()));
        }
        let depth = self.array(DEPTH, payload, beams)?;
        let across = self.array(ACROSS, payload, beams)?;
        let along = self.array(ALONG, payload, beams)?;
        let tvu = self.array(TVU, payload, beams)?;
        let thu = self.array(THU, payload, beams)?;

        let ship = Ship::new(longitude, latitude, heading);
        let time = time(payload);
        let transducer_depth = transducer_depth(payload);
        let sonar_depth = transducer_depth + tide_corrector(payload);
        let mut flagged = 0;
        for (beam, &depth) in depth.iter().enumerate() {
            let flag = flags.get(beam).copied().unwrap_or(0);
            if flag & IGNORED != 0 {
                flagged += 1;
                continue;
            }
            let value = |array: &[f64]| array.get(beam).copied().unwrap_or(0.0);
            let (x, y) = ship.beam_position(value(&along), value(&across));
            batch.x.push(x);
            batch.y.push(y);
            // Zero is GSF's marker for a beam without a depth.
            batch.depth.push(if depth == 0.0 { f64::NAN } else { depth });
            batch.tvu.push((value(&tvu) * to_95) as f32);
            batch.thu.push((value(&thu) * to_95) as f32);
            batch.time.push(time);
            batch.beam.push(beam as u32);
            if needs_ranges {
                let square = (depth - sonar_depth).powi(2) + value(&across).powi(2) + value(&along).powi(2);
                batch.range.push(square.sqrt() as f32);
            }
            batch.designated.push(flag & SELECTED != 0);
            if let Some(modeller) = modeller {
                modeller.fill_missing_tpu(batch, depth - transducer_depth, value(&across));
            }
        }
        batch.rejected.add(Reason::Flagged, flagged);
        Ok(())
    }

    /// One of [`ARRAYS`] in metres; empty if the ping lacks it.
    fn array(&self, index: usize, payload: &[u8], beams: usize) -> Result<Vec<f64>, Fault> {
        let Some(body) = self.arrays[index].clone().map(|body| &payload[body]) else { return Ok(Vec::new()) };
        let Array { name, signed, .. } = ARRAYS[index];
        let scale = self.scales[index].filter(|scale| scale.multiplier > 0.0);
        let scale = scale.ok_or_else(|| format!("the {name} array has no usable scale factor"))?;

        let metres = |stored: i64| stored as f64 / scale.multiplier - scale.offset;
        let wide = |value: i32| metres(if signed { value.into() } else { (value as u32).into() });
        let narrow = |value: i16| metres(if signed { value.into() } else { (value as u16).into() });
        let values = match body.len() {
            // Compressed values are signed in every array, so a drying height needs no offset.
            _ if scale.compressed => {
                decompress(body, beams).map(|values| values.into_iter().map(|value| metres(value.into())).collect())
            }
            length if length == 2 * beams => {
                Some(body.as_chunks().0.iter().map(|v| narrow(i16::from_be_bytes(*v))).collect())
            }
            length if length == 4 * beams => {
                Some(body.as_chunks().0.iter().map(|v| wide(i32::from_be_bytes(*v))).collect())
            }
            _ => None,
        };
        values.ok_or_else(|| format!("the {name} array does not hold {beams} beams"))
    }
}

/// The ping's depth corrector in metres, or zero if it is unknown. The header must be complete.
fn transducer_depth(payload: &[u8]) -> f64 {
    let centimetres = i32::from_be_bytes(field(payload, 26));
    if centimetres == i32::from(UNKNOWN_CORRECTOR) { 0.0 } else { f64::from(centimetres) / 100.0 }
}

/// The tide corrector that was added to the ping's depths in metres, or zero if unknown. The header must be complete.
fn tide_corrector(payload: &[u8]) -> f64 {
    let centimetres = i16::from_be_bytes(field(payload, 24));
    if centimetres == UNKNOWN_CORRECTOR { 0.0 } else { f64::from(centimetres) / 100.0 }
}

/// The time that begins a record, in seconds since 1970; NaN if unset.
pub fn time(payload: &[u8]) -> f64 {
    let word = |at| f64::from(u32::from_be_bytes(field(payload, at)));
    if word(0) > 0.0 { word(0) + word(4) * 1e-9 } else { f64::NAN }
}

fn read_scales(body: &[u8], scales: &mut Scales) -> Option<()> {
    let (count, entries) = body.split_first_chunk()?;
    for entry in entries.as_chunks::<12>().0.get(..u32::from_be_bytes(*count) as usize)? {
        if let Some(index) = ARRAYS.iter().position(|array| array.subrecord == entry[0]) {
            scales[index] = Some(Scale {
                multiplier: u32::from_be_bytes(field(entry, 4)).into(),
                offset: i32::from_be_bytes(field(entry, 8)).into(),
                compressed: entry[1] & 0x0f == 1,
            });
        }
    }
    Some(())
}
