//! A LAS file's header and variable-length records.

use std::fs::File;
use std::io::{Seek, SeekFrom};
use std::os::unix::fs::FileExt;

use crate::geodesy::{Crs, VerticalCrs};
use crate::ingest::Input;
use crate::ingest::geokeys::GeoKeys;
use crate::system::field;
use crate::{Error, Place, Result};

/// The length of each point format without extra bytes.
const BASE_LENGTHS: [usize; 11] = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];

/// No real file has this much before its points, or a CRS record this long.
const LONGEST_PREAMBLE: u64 = 256 << 20;

pub struct Header {
    pub raw: las::raw::Header,
    pub format: u8,
    pub compressed: bool,
    pub points: u64,
    /// Owner, record ID and content.
    records: Vec<(String, u16, Vec<u8>)>,
    /// The file, where it can be read in any order.
    pub file: Option<File>,
}

impl Header {
    /// Reads the header and leaves `input` at the first point.
    pub fn read(input: &mut Input) -> Result<Self> {
        let path = input.path.clone();
        let fault = |byte: u64, cause: &str| Error::at(&path, Place::Byte(byte), cause);
        let cut_short = |byte: usize| fault(byte as u64, "the file ends inside its LAS header; copy it again");
        let mut bytes = Vec::new();
        let size = if input.head.len() < 100 { 227 } else { u32::from_le_bytes(field(&input.head, 96)) };
        if !(227..LONGEST_PREAMBLE).contains(&size.into()) {
            return Err(fault(96, "the LAS header is damaged: its offset to the points is impossible"));
        }
        if !input.fill(&mut bytes, 0, size as usize)? {
            return Err(cut_short(bytes.len()));
        }
        let raw = las::raw::Header::read_from(&bytes[..]).map_err(|_| fault(0, "the LAS header is damaged"))?;
        let format = raw.point_data_record_format & 0x3f;
        if BASE_LENGTHS.get(usize::from(format)).is_none_or(|base| usize::from(raw.point_data_record_length) < *base) {
            return Err(fault(104, "the LAS header is damaged: it names no point format of that length"));
        }
        let scales = [raw.x_scale_factor, raw.y_scale_factor, raw.z_scale_factor];
        if !scales.iter().all(|scale| scale.is_normal()) || !(raw.x_offset + raw.y_offset + raw.z_offset).is_finite() {
            return Err(fault(131, "the LAS header is damaged: a scale or an offset is unusable"));
        }
        let large = raw.large_file.map_or(0, |large| large.number_of_point_records);
        let points = if large > 0 { large } else { raw.number_of_point_records.into() };
        let compressed = raw.point_data_record_format & 0xc0 != 0;
        let mut header = Self { format, compressed, points, records: Vec::new(), file: None, raw };
        let mut at = usize::from(header.raw.header_size);
        for _ in 0..header.raw.number_of_variable_length_records {
            let content = |head: &[u8]| bytes.get(at + 54..)?.get(..u16::from_le_bytes(field(head, 20)).into());
            let Some((head, content)) = bytes.get(at..at + 54).and_then(|head| Some((head, content(head)?))) else {
                return Err(fault(at as u64, "the LAS header is damaged: a record runs into the points"));
            };
            header.keep(head, content.to_vec());
            at += 54 + content.len();
        }
        let extended = header.raw.evlr.filter(|evlr| evlr.number_of_evlrs > 0);
        if input.seekable || compressed || extended.is_some() {
            let mut file = input.file(&bytes)?;
            if !input.seekable {
                file.seek(SeekFrom::Start(size.into())).map_err(Error::io(&path))?;
                input.continue_from(file.try_clone().map_err(Error::io(&path))?);
            }
            if let Some(evlr) = extended {
                let cause = "the records at the end of the file are missing or damaged; copy it again";
                header.read_extended(&file, evlr).ok_or_else(|| fault(evlr.start_of_first_evlr, cause))?;
            }
            header.file = Some(file);
        }
        Ok(header)
    }

    fn read_extended(&mut self, file: &File, evlr: las::raw::header::Evlr) -> Option<()> {
        let (mut at, size) = (evlr.start_of_first_evlr, file.metadata().ok()?.len());
        for _ in 0..evlr.number_of_evlrs {
            let mut head = [0; 60];
            file.read_exact_at(&mut head, at).ok()?;
            let length = u64::from_le_bytes(field(&head, 20));
            let end = length.checked_add(at + 60).filter(|end| *end <= size)?;
            // The long ones hold waveforms or an index.
            if length < 1 << 20 && head[2..].starts_with(b"LASF_") {
                let mut content = vec![0; length as usize];
                file.read_exact_at(&mut content, at + 60).ok()?;
                self.keep(&head, content);
            }
            at = end;
        }
        Some(())
    }

    fn keep(&mut self, head: &[u8], content: Vec<u8>) {
        self.records.push((text(&head[2..18]), u16::from_le_bytes(field(head, 18)), content));
    }

    pub fn record(&self, owner: &str, id: u16) -> Option<&[u8]> {
        self.records.iter().find(|record| record.0 == owner && record.1 == id).map(|record| &record.2[..])
    }

    pub fn base_length(&self) -> usize {
        BASE_LENGTHS[usize::from(self.format)]
    }

    /// The CRS from WKT, else from GeoKeys, and what either says of heights.
    pub fn crs(&self) -> (Option<Crs>, VerticalCrs) {
        let record = |id| self.record("LASF_Projection", id);
        let keys = GeoKeys {
            directory: record(34735)
                .unwrap_or_default()
                .as_chunks()
                .0
                .iter()
                .map(|pair| u16::from_le_bytes(*pair))
                .collect(),
            ascii: record(34737).unwrap_or_default().into(),
        };
        let wkt = record(2112).map(text).unwrap_or_default();
        let crs = Crs::parse(&wkt).or_else(|| keys.horizontal());
        // The vertical part may be readable where the whole is not, and feet must not be missed.
        let own = crs.as_ref().map(|crs| crs.vertical.clone()).unwrap_or_default();
        (crs, own.or(VerticalCrs::within(&wkt)).or(keys.vertical()))
    }
}

/// The text of a NUL-padded field.
pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|byte| *byte == 0).next().unwrap_or_default()).trim().into()
}
