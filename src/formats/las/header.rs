//! A LAS file's header and variable-length records.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use crate::formats::geokeys::GeoKeys;
use crate::formats::input::Input;
use crate::formats::stated::{Basis, Stated};
use crate::geodesy::{Crs, VerticalCrs};
use crate::system::field;
use crate::system::os::FileAt;
use crate::{Error, Place, Result};

/// The length of each point format without extra bytes.
const BASE_LENGTHS: [usize; 11] = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];

/// No real file has this much before its points, or a CRS record this long.
const LONGEST_PREAMBLE: u64 = 256 << 20;

/// The size of the header of version 1.0, which later ones extend.
const SHORTEST_HEADER: u32 = 227;

/// The bytes before the content of a variable-length record, and of an extended one.
const RECORD_HEAD: usize = 54;
const EXTENDED_RECORD_HEAD: usize = 60;

/// Extended records longer than this hold waveforms or an index.
const LONGEST_KEPT_RECORD: u64 = 1 << 20;

/// Bits of the global encoding.
const CRS_IS_WKT: u16 = 1 << 4;
const HAS_TIME_OFFSET: u16 = 1 << 6;

/// A variable-length record.
struct Record {
    user_id: String,
    id: u16,
    content: Vec<u8>,
}

pub struct Header {
    pub raw: las::raw::Header,
    pub format: u8,
    pub compressed: bool,
    pub points: u64,
    /// The seconds that were subtracted from each GPS time, in addition to the usual 10^9.
    pub time_shift: f64,
    records: Vec<Record>,
    /// The file, if it is open for random access.
    pub file: Option<File>,
}

#[derive(Clone, Copy)]
struct Fault {
    byte: u64,
    cause: &'static str,
}

impl Header {
    /// Reads the header and leaves `input` at the first point.
    pub fn read(input: &mut Input) -> Result<Self> {
        let path = input.path.clone();
        let fault = |Fault { byte, cause }| Error::at(&path, Place::Byte(byte), cause);

        let size = if input.head.len() < 100 { SHORTEST_HEADER } else { u32::from_le_bytes(field(&input.head, 96)) };
        if size < SHORTEST_HEADER || u64::from(size) >= LONGEST_PREAMBLE {
            let cause = "the LAS header is damaged: its offset to the points is impossible";
            return Err(fault(Fault { byte: 96, cause }));
        }
        let mut bytes = Vec::new();
        if !input.fill(&mut bytes, 0, size as usize)? {
            let cause = "the file ends inside its LAS header; copy it again";
            return Err(fault(Fault { byte: bytes.len() as u64, cause }));
        }
        let mut header = Self::parse(&bytes).map_err(fault)?;

        let extended = header.raw.evlr.filter(|evlr| evlr.number_of_evlrs > 0);
        if input.seekable || header.compressed || extended.is_some() {
            let mut file = input.file(&bytes)?;
            if !input.seekable {
                file.seek(SeekFrom::Start(size.into())).map_err(Error::io(&path))?;
                input.continue_from(file.try_clone().map_err(Error::io(&path))?);
            }
            if let Some(evlr) = extended {
                let cause = "the records at the end of the file are missing or damaged; copy it again";
                header
                    .read_extended(&file, evlr)
                    .ok_or_else(|| fault(Fault { byte: evlr.start_of_first_evlr, cause }))?;
            }
            header.file = Some(file);
        }
        Ok(header)
    }

    /// Reads all that comes before the points.
    fn parse(bytes: &[u8]) -> std::result::Result<Self, Fault> {
        let version = las::Version::new(bytes[24], bytes[25]);
        if version.major != 1 || version.minor > 5 {
            return Err(Fault { byte: 24, cause: "its version of LAS is not one of 1.0 to 1.5; export it as 1.4" });
        }
        // Version 1.5 only adds to the end of 1.4's header, but the parser takes it for 1.0's.
        let as_known = [&bytes[..25], &[version.minor.min(4)]].concat();
        let raw = las::raw::Header::read_from(as_known.chain(&bytes[26..]));
        let raw =
            las::raw::Header { version, ..raw.map_err(|_| Fault { byte: 0, cause: "the LAS header is damaged" })? };
        let format = raw.point_data_record_format & 0x3f;
        if BASE_LENGTHS.get(usize::from(format)).is_none_or(|base| usize::from(raw.point_data_record_length) < *base) {
            return Err(Fault {
                byte: 104,
                cause: "the LAS header is damaged: it names no point format of that length",
            });
        }
        let scales = [raw.x_scale_factor, raw.y_scale_factor, raw.z_scale_factor];
        if !scales.iter().all(|scale| scale.is_normal()) || !(raw.x_offset + raw.y_offset + raw.z_offset).is_finite() {
            return Err(Fault { byte: 131, cause: "the LAS header is damaged: a scale or an offset is unusable" });
        }

        let large = raw.large_file.map_or(0, |large| large.number_of_point_records);
        let points = if large > 0 { large } else { raw.number_of_point_records.into() };
        let compressed = raw.point_data_record_format & 0xc0 != 0;
        let time_offset =
            bytes.get(391..393).filter(|_| version.minor == 5 && raw.global_encoding & HAS_TIME_OFFSET != 0);
        let time_shift =
            time_offset.map_or(0.0, |millions| f64::from(u16::from_le_bytes(field(millions, 0))) * 1e6 - 1e9);
        let mut header = Self { format, compressed, points, time_shift, records: Vec::new(), file: None, raw };

        let mut at = usize::from(header.raw.header_size);
        for _ in 0..header.raw.number_of_variable_length_records {
            let overrun = Fault { byte: at as u64, cause: "the LAS header is damaged: a record runs into the points" };
            let (head, rest) = bytes.get(at..).and_then(|rest| rest.split_at_checked(RECORD_HEAD)).ok_or(overrun)?;
            let content = rest.get(..u16::from_le_bytes(field(head, 20)).into()).ok_or(overrun)?;
            header.keep(head, content.to_vec());
            at += RECORD_HEAD + content.len();
        }
        Ok(header)
    }

    fn read_extended(&mut self, file: &File, evlr: las::raw::header::Evlr) -> Option<()> {
        let size = file.metadata().ok()?.len();
        let mut at = evlr.start_of_first_evlr;
        for _ in 0..evlr.number_of_evlrs {
            let mut head = [0; EXTENDED_RECORD_HEAD];
            file.read_exact_at(&mut head, at).ok()?;
            let start = at + EXTENDED_RECORD_HEAD as u64;
            let length = u64::from_le_bytes(field(&head, 20));
            at = length.checked_add(start).filter(|end| *end <= size)?;

            if length < LONGEST_KEPT_RECORD && head[2..].starts_with(b"LASF_") {
                let mut content = vec![0; length as usize];
                file.read_exact_at(&mut content, start).ok()?;
                self.keep(&head, content);
            }
        }
        Some(())
    }

    fn keep(&mut self, head: &[u8], content: Vec<u8>) {
        self.records.push(Record { user_id: text(&head[2..18]), id: u16::from_le_bytes(field(head, 18)), content });
    }

    pub fn record(&self, user_id: &str, id: u16) -> Option<&[u8]> {
        let record = self.records.iter().find(|record| record.user_id == user_id && record.id == id)?;
        Some(&record.content)
    }

    pub fn base_length(&self) -> usize {
        BASE_LENGTHS[usize::from(self.format)]
    }

    /// Adds what the WKT and the GeoKeys state. If there are both, a bit in the header says which takes precedence.
    pub fn state_crs(&self, stated: &mut Stated) {
        let record = |id| self.record("LASF_Projection", id).unwrap_or_default();
        let keys = GeoKeys {
            directory: record(34735).as_chunks().0.iter().map(|number| u16::from_le_bytes(*number)).collect(),
            doubles: record(34736).as_chunks().0.iter().map(|number| f64::from_le_bytes(*number)).collect(),
            ascii: record(34737).into(),
        };
        let wkt = text(self.record("LASF_Projection", 2112).or(self.record("liblas", 2112)).unwrap_or_default());

        if self.raw.global_encoding & CRS_IS_WKT != 0 {
            state_wkt(&wkt, stated);
            keys.state(stated);
        } else {
            keys.state(stated);
            state_wkt(&wkt, stated);
        }
    }
}

fn state_wkt(wkt: &str, stated: &mut Stated) {
    if wkt.contains('[') || wkt.contains(':') {
        let crs = Crs::parse(wkt);
        // The vertical part may be readable where the whole is not, and feet must not be missed.
        let vertical = crs.as_ref().map_or_else(|| VerticalCrs::within(wkt), |crs| crs.vertical.clone());
        stated.add_vertical_crs("its WKT", vertical);
        stated.crs.add_understood(Basis::Field, "its WKT", crs);
    }
}

/// The text of a NUL-padded field.
pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|byte| *byte == 0).next().unwrap_or_default()).trim().into()
}
