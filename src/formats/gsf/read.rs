//! Opens a GSF file, reports what it states, and decodes its pings.

use super::ping::{self, PingOptions};
use super::records::{Content, Pings, Record, Records};
use super::uncertainty::TpuModeller;
use crate::formats::input::Input;
use crate::formats::reader::{Decode, Opened, OpenedSoundings, ReadHints, SoundingFormat, Source, damaged};
use crate::formats::stated::{Basis, Beams, MissingCorrection, Stated};
use crate::model::{Batch, Code, Notice, UNNUMBERED, Unit, Vertical};
use crate::system::field;
use crate::{Error, Place, Result};

pub const FORMAT: SoundingFormat = SoundingFormat { recognise, open };

fn recognise(head: &[u8]) -> bool {
    // The version follows the record's head, which may have a checksum.
    let has_version = |at: usize| head.get(at..).is_some_and(|text| text.starts_with(b"GSF-v"));
    (has_version(8) || has_version(12)) && head[..3] == [0; 3]
}

struct Block {
    bytes: Vec<u8>,
    pings: Pings,
}

struct Gsf {
    records: Records,
    /// The first block, which is read on opening for the parameters before its first ping.
    first: Option<Block>,
    options: PingOptions,
    modeller: Option<TpuModeller>,
    skip_bad: bool,
}

fn open(input: Input, guide: &ReadHints) -> Result<Option<OpenedSoundings>> {
    let mut records = Records::new(input)?;
    let mut bytes = Vec::new();
    let pings = records.next_pings(&mut bytes)?;

    let needs_ranges = guide.needs_pings;
    Ok(Some(Opened::new(stated(&records), move |meaning, _| {
        if let Some(crs) = meaning.crs.as_ref().filter(|crs| !crs.is_geographic()) {
            let cause =
                format!("GSF holds longitudes and latitudes, which {crs} does not; give --crs EPSG:4326 or the like");
            return Err(Error::file(&records.input.path, cause));
        }
        let first = Some(Block { bytes, pings });
        let modeller = meaning.modelling.as_ref().map(TpuModeller::new);
        let options = PingOptions { to_95: meaning.tvu.to_95, needs_ranges };
        Ok(Box::new(Gsf { records, first, options, modeller, skip_bad: meaning.skip_bad }) as Box<dyn Source>)
    })))
}

fn stated(records: &Records) -> Stated {
    let mut parameters = records.first_parameters.clone().unwrap_or_default();
    let mut stated = Stated::new(records.version.replace("-v0", " "));
    if records.pings_show_tide && parameters.tide_applied.replace(true) == Some(false) {
        let message = "says TIDE_COMPENSATED=NO, but its pings carry a tide corrector; the pings are believed";
        stated.remarks.notices.push(Notice::new(Code::STATEMENTS_CONFLICT, message));
    }
    stated.in_degrees = true;
    stated.beams = Beams::Bare;
    stated.missing = parameters.missing.values().cloned().collect();
    stated.draft_applied = stated.missing.iter().all(|missing| missing.lack != MissingCorrection::Draft);
    stated.crs.add(Basis::Field, "its GEOID", parameters.crs());
    stated.define("GSF", Vertical::Depth, Unit::METRE);
    stated.add_reference(Basis::Field, "its TIDAL_DATUM", parameters.reference());

    let tide = match parameters.tide_applied {
        Some(true) => "applied",
        Some(false) => "not applied",
        None => "not stated",
    };
    stated.remarks.detail("vertical values", "depth, positive down, in m");
    stated.remarks.detail("tide", tide);
    stated
}

impl Source for Gsf {
    fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Decode>> {
        let pings = match self.first.take() {
            Some(first) => {
                *buffer = first.bytes;
                first.pings
            }
            None => self.records.next_pings(buffer)?,
        };
        if pings.records.is_empty() {
            return Ok(None);
        }

        let path = self.records.input.path.clone();
        let modeller = self.modeller.clone();
        let Self { options, skip_bad, .. } = *self;
        Ok(Some(Box::new(move |bytes, batch| {
            batch.tide_applied = pings.tide_applied;
            for Record { offset, payload, content } in pings.records {
                if let Err(DamagedRecord { soundings, cause }) =
                    decode(content, &bytes[payload], options, modeller.as_ref(), batch)
                {
                    damaged(batch, skip_bad, soundings, Error::at(&path, Place::Byte(offset), cause))?;
                }
            }
            batch.notices.extend(modeller.and_then(|modeller| modeller.notice_if_unused(batch)));
            Ok(())
        })))
    }
}

/// The soundings of a damaged record.
struct DamagedRecord {
    soundings: u64,
    cause: String,
}

fn decode(
    content: Content,
    payload: &[u8],
    options: PingOptions,
    modeller: Option<&TpuModeller>,
    batch: &mut Batch,
) -> std::result::Result<(), DamagedRecord> {
    match content {
        Content::Swath(ping) => ping
            .decode(payload, options, modeller, batch)
            .map_err(|cause| DamagedRecord { soundings: ping::beams(payload), cause }),
        Content::SingleBeam => decode_single_beam(payload, options, modeller, batch)
            .ok_or_else(|| DamagedRecord { soundings: 1, cause: "the ping is cut short".into() }),
        Content::Damage { soundings, cause } => Err(DamagedRecord { soundings, cause }),
    }
}

/// The obsolete single-beam record: a time, a position, and the depth in centimetres at byte 30.
fn decode_single_beam(
    payload: &[u8],
    options: PingOptions,
    modeller: Option<&TpuModeller>,
    batch: &mut Batch,
) -> Option<()> {
    let payload = payload.get(..34)?;
    let number = |at| f64::from(i32::from_be_bytes(field(payload, at)));
    let longitude = number(8) * 1e-7;
    let latitude = number(12) * 1e-7;
    let centimetres = number(30);

    batch.x.push(if longitude.abs() > 180.0 || latitude.abs() > 90.0 { f64::NAN } else { longitude });
    batch.y.push(latitude);
    batch.depth.push(if centimetres == 0.0 { f64::NAN } else { centimetres / 100.0 });
    batch.tvu.push(0.0);
    batch.thu.push(0.0);
    batch.time.push(ping::time(payload));
    batch.designated.push(false);
    batch.beam.push(UNNUMBERED);
    batch.range.extend(options.needs_ranges.then_some(f32::NAN));
    if let Some(modeller) = modeller {
        modeller.fill_missing_tpu(batch, centimetres / 100.0, 0.0);
    }
    Some(())
}
