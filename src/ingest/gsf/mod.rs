//! The Generic Sensor Format, versions 1 to 3.
//!
//! Scale factors last from ping to ping, so records are framed and their factors followed in
//! order. The arrays are then decoded and the beams placed in parallel.

mod compression;
mod parameters;
mod ping;
mod position;

use std::io::BufReader;
use std::ops::Range;

use self::parameters::Parameters;
use self::ping::{Ping, Scales};
use super::{Context, Decode, Description, Input, Opened, Source, damaged};
use crate::geodesy::Crs;
use crate::model::{Batch, Code, Confidence, Notice};
use crate::system::field;
use crate::{Error, Place, Result};

const HEADER: u32 = 1;
const SWATH_PING: u32 = 2;
const PROCESSING_PARAMETERS: u32 = 4;
const SINGLE_BEAM_PING: u32 = 10;

/// Sixteen times the limit of the format's own library.
const LONGEST_RECORD: usize = 8 << 20;

const BLOCK_BYTES: usize = 256 << 10;

/// Compressed pings can hold many beams in few bytes.
const BLOCK_BEAMS: u64 = 1 << 16;

pub fn recognise(head: &[u8]) -> bool {
    [8, 12].iter().any(|&at| head.get(at..).is_some_and(|text| text.starts_with(b"GSF-v"))) && head[..3] == [0; 3]
}

#[allow(clippy::large_enum_variant, reason = "nearly every record is a swath")]
enum Content {
    Swath(Ping),
    SingleBeam,
    Damage { soundings: u64, cause: String },
}

struct Record {
    /// Where it begins in the file.
    offset: u64,
    /// Where its payload lies in the block.
    payload: Range<usize>,
    content: Content,
}

struct Gsf {
    input: Input,
    offset: u64,
    ended: bool,
    version: String,
    scales: Scales,
    parameters: Parameters,
    /// The first block, which is read on opening for the parameters before its first ping.
    first: Option<(Vec<u8>, Vec<Record>, Option<bool>)>,
    described: Option<Parameters>,
    to_95: f64,
    skip_bad: bool,
}

pub fn open(input: Input, context: &Context) -> Result<Option<Opened>> {
    let mut gsf = Gsf {
        input: input.through(|reader| Box::new(BufReader::with_capacity(64 << 10, reader)))?,
        offset: 0,
        ended: false,
        version: String::new(),
        scales: Scales::default(),
        parameters: Parameters::default(),
        first: None,
        described: None,
        to_95: context.options.input_confidence.map_or(1.0, Confidence::factor),
        skip_bad: context.options.skip_bad,
    };
    let mut buffer = Vec::new();
    let (records, tide_applied) = gsf.read_records(&mut buffer)?;
    gsf.first = Some((buffer, records, tide_applied));
    let parameters = gsf.described.clone().unwrap_or_default();
    let mut description = Description::new(&gsf.input, gsf.version.replace("-v0", " "), parameters.crs(), context)?;
    if let Some(crs) = description.crs.as_ref().filter(|crs| !Crs::is_geographic(crs)) {
        let cause =
            format!("GSF holds longitudes and latitudes, which {crs} does not; give --crs EPSG:4326 or the like");
        return Err(Error::file(&description.path, cause));
    }
    let options = &context.options;
    if options.units.is_some_and(|unit| unit.metres() != 1.0) || options.z.is_some_and(|z| z.sign() < 0.0) {
        description.notices.push(Notice::new(
            Code::FLAG_UNUSED,
            "GSF always holds depths in metres, so --units and --z do not apply to it",
        ));
    }
    (description.in_degrees, description.draft_applied) = (true, true);
    description.reference = parameters.reference().or(description.reference);
    let tide = parameters.tide_applied.map_or("not stated", |applied| if applied { "applied" } else { "not applied" });
    description.details.extend([("vertical values", "depth, positive down, in m".into()), ("tide", tide.into())]);
    Ok(Some((description, Box::new(gsf))))
}

impl Gsf {
    /// Reads the next block's pings, and says whether a tide is applied to them.
    fn read_records(&mut self, buffer: &mut Vec<u8>) -> Result<(Vec<Record>, Option<bool>)> {
        let (mut records, mut beams, mut head) = (Vec::new(), 0, Vec::new());
        buffer.clear();
        while !self.ended && buffer.len() < BLOCK_BYTES && beams < BLOCK_BEAMS {
            let (offset, start) = (self.offset, buffer.len());
            let content = match self.read_record(&mut head, buffer)? {
                Ok(SWATH_PING) => {
                    let header_length = if self.version.as_str() < "GSF-v03" { 42 } else { 56 };
                    Ping::scan(&buffer[start..], header_length, &mut self.scales).map(Content::Swath)
                }
                Ok(SINGLE_BEAM_PING) => Ok(Content::SingleBeam),
                Ok(kind) => {
                    let tide_before = self.parameters.tide_applied;
                    self.take_note(kind, &buffer[start..], offset)?;
                    buffer.truncate(start);
                    if self.parameters.tide_applied != tide_before && !records.is_empty() {
                        return Ok((records, tide_before));
                    }
                    continue;
                }
                Err(cause) => Err(cause),
            };
            let is_swath = head.get(7) == Some(&(SWATH_PING as u8));
            let soundings = if is_swath { ping::beams(&buffer[start..]) } else { 1 };
            let content = content.unwrap_or_else(|cause| {
                // The record may have held new factors, and the old ones would give wrong depths.
                if is_swath {
                    self.scales = Scales::default();
                }
                Content::Damage { soundings, cause }
            });
            self.described.get_or_insert_with(|| self.parameters.clone());
            records.push(Record { offset, payload: start..buffer.len(), content });
            beams += soundings;
        }
        Ok((records, self.parameters.tide_applied))
    }

    /// Appends a record's payload to `buffer`, and gives its kind or what is wrong with it.
    fn read_record(&mut self, head: &mut Vec<u8>, buffer: &mut Vec<u8>) -> Result<std::result::Result<u32, String>> {
        let cut_short = || Ok(Err("the file ends inside this record".into()));
        // Records cannot be found again after a bad length, so the file ends unless this one is whole.
        self.ended = true;
        if !self.input.fill(head, 0, 8)? {
            return if head.is_empty() { Ok(Ok(0)) } else { cut_short() };
        }
        let (length, identifier) = (u32::from_be_bytes(field(head, 0)) as usize, u32::from_be_bytes(field(head, 4)));
        if length > LONGEST_RECORD || identifier & 0x3f_ffff == 0 {
            return Ok(Err("no GSF record begins here, so the rest of the file cannot be read".into()));
        }
        let (start, has_checksum) = (buffer.len(), identifier >> 31 == 1);
        if (has_checksum && !self.input.fill(head, 8, 4)?) || !self.input.fill(buffer, start, length)? {
            return cut_short();
        }
        (self.ended, self.offset) = (false, self.offset + (head.len() + length) as u64);
        let sum = || buffer[start..].iter().fold(0u32, |sum, &byte| sum.wrapping_add(byte.into()));
        if has_checksum && sum() != u32::from_be_bytes(field(head, 8)) {
            return Ok(Err("the record's checksum is wrong".into()));
        }
        Ok(Ok(identifier & 0x3f_ffff))
    }

    fn take_note(&mut self, kind: u32, payload: &[u8], offset: u64) -> Result<()> {
        match kind {
            HEADER => self.version = String::from_utf8_lossy(payload).trim_end_matches('\0').into(),
            PROCESSING_PARAMETERS => self.parameters.update(payload),
            _ => return Ok(()),
        }
        match &self.described {
            Some(first) if first.crs() != self.parameters.crs() || first.reference() != self.parameters.reference() => {
                Err(Error::at(
                    &self.input.path,
                    Place::Byte(offset),
                    "the datum changes in mid-file; split the file here",
                ))
            }
            _ => Ok(()),
        }
    }
}

impl Source for Gsf {
    fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Decode>> {
        let (records, tide_applied) = match self.first.take() {
            Some((bytes, records, tide_applied)) => {
                *buffer = bytes;
                (records, tide_applied)
            }
            None => self.read_records(buffer)?,
        };
        if records.is_empty() {
            return Ok(None);
        }
        let (path, to_95, skip_bad) = (self.input.path.clone(), self.to_95, self.skip_bad);
        Ok(Some(Box::new(move |bytes, batch| {
            batch.tide_applied = tide_applied;
            for Record { offset, payload, content } in records {
                let payload = &bytes[payload];
                let outcome = match content {
                    Content::Swath(ping) => {
                        ping.decode(payload, to_95, batch).map_err(|cause| (ping::beams(payload), cause))
                    }
                    Content::SingleBeam => {
                        decode_single_beam(payload, batch).ok_or((1, "the ping is cut short".into()))
                    }
                    Content::Damage { soundings, cause } => Err((soundings, cause)),
                };
                if let Err((soundings, cause)) = outcome {
                    damaged(batch, skip_bad, soundings, Error::at(&path, Place::Byte(offset), cause))?;
                }
            }
            Ok(())
        })))
    }
}

/// The obsolete single-beam record: a time, a position, and the depth in centimetres at byte 30.
fn decode_single_beam(payload: &[u8], batch: &mut Batch) -> Option<()> {
    let payload = payload.get(..34)?;
    let number = |at| f64::from(i32::from_be_bytes(field(payload, at)));
    let (longitude, latitude) = (number(8) * 1e-7, number(12) * 1e-7);
    batch.x.push(if longitude.abs() > 180.0 || latitude.abs() > 90.0 { f64::NAN } else { longitude });
    batch.y.push(latitude);
    batch.depth.push(if number(30) == 0.0 { f64::NAN } else { number(30) / 100.0 });
    batch.tvu.push(0.0);
    batch.thu.push(0.0);
    batch.time.push(ping::time(payload));
    batch.designated.push(false);
    Some(())
}
