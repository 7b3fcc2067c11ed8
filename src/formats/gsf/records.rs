//! Splits a file into records, and tracks the scale factors and parameters that apply to later records.

use std::io::BufReader;
use std::ops::Range;

use super::parameters::Parameters;
use super::ping::{self, Ping, Scales};
use crate::formats::input::Input;
use crate::system::field;
use crate::{Error, Place, Result};

const HEADER: u32 = 1;
const SWATH_PING: u32 = 2;
const PROCESSING_PARAMETERS: u32 = 4;
const SINGLE_BEAM_PING: u32 = 10;

/// The bits of a record's identifier that give its kind.
const KIND_BITS: u32 = 0x3f_ffff;

/// Sixteen times the limit of the format's own library.
const LONGEST_RECORD: usize = 8 << 20;

/// A block of this size fits a core's cache beside its soundings.
const BLOCK_BYTES: usize = 256 << 10;

/// Compressed pings can hold many beams in few bytes.
const BLOCK_BEAMS: u64 = 1 << 16;

#[allow(clippy::large_enum_variant, reason = "nearly every record is a swath")]
pub enum Content {
    Swath(Ping),
    SingleBeam,
    Damage { soundings: u64, cause: String },
}

pub struct Record {
    /// Where it begins in the file.
    pub offset: u64,
    /// Where its payload lies in the block.
    pub payload: Range<usize>,
    pub content: Content,
}

/// The pings of one block.
pub struct Pings {
    pub records: Vec<Record>,
    pub tide_applied: Option<bool>,
}

/// What came of reading one record.
enum ReadOutcome {
    Kind(u32),
    End,
    Damaged(&'static str),
}

pub struct Records {
    pub input: Input,
    offset: u64,
    ended: bool,
    pub version: String,
    scales: Scales,
    parameters: Parameters,
    /// Whether any ping's header has shown that a tide was applied. This overrides the processing parameters.
    pub pings_show_tide: bool,
    /// The parameters at the first ping, by which the whole file is described.
    pub first_parameters: Option<Parameters>,
}

impl Records {
    pub fn new(input: Input) -> Result<Self> {
        Ok(Self {
            input: input.through(|reader| Box::new(BufReader::with_capacity(64 << 10, reader)))?,
            offset: 0,
            ended: false,
            version: String::new(),
            scales: Scales::default(),
            parameters: Parameters::default(),
            pings_show_tide: false,
            first_parameters: None,
        })
    }

    /// Reads the next block's pings into `buffer`.
    pub fn next_pings(&mut self, buffer: &mut Vec<u8>) -> Result<Pings> {
        let mut records = Vec::new();
        let mut beams = 0;
        let mut head = Vec::new();
        buffer.clear();

        while !self.ended && buffer.len() < BLOCK_BYTES && beams < BLOCK_BEAMS {
            let offset = self.offset;
            let start = buffer.len();
            let content = match self.read_record(&mut head, buffer)? {
                ReadOutcome::Kind(SWATH_PING) => self.scan(&buffer[start..]),
                ReadOutcome::Kind(SINGLE_BEAM_PING) => Ok(Content::SingleBeam),
                ReadOutcome::Damaged(cause) => Err(cause.into()),
                ReadOutcome::End => break,
                ReadOutcome::Kind(kind) => {
                    let tide_applied = self.tide_applied();
                    self.read_metadata_record(kind, &buffer[start..], offset)?;
                    buffer.truncate(start);
                    if self.tide_applied() != tide_applied && !records.is_empty() {
                        return Ok(Pings { records, tide_applied });
                    }
                    continue;
                }
            };

            let is_swath = head.get(7) == Some(&(SWATH_PING as u8));
            let soundings = if is_swath { ping::beams(&buffer[start..]) } else { 1 };
            if is_swath && content.is_err() {
                // The record may have held new factors, and the old ones would give wrong depths.
                self.scales = Scales::default();
            }
            let content = content.unwrap_or_else(|cause| Content::Damage { soundings, cause });

            self.first_parameters.get_or_insert_with(|| self.parameters.clone());
            records.push(Record { offset, payload: start..buffer.len(), content });
            beams += soundings;
        }
        Ok(Pings { records, tide_applied: self.tide_applied() })
    }

    fn tide_applied(&self) -> Option<bool> {
        if self.pings_show_tide { Some(true) } else { self.parameters.tide_applied }
    }

    fn scan(&mut self, payload: &[u8]) -> std::result::Result<Content, String> {
        // Version 3 added the ellipsoid's fields to a ping's header.
        let header_length = if self.version.as_str() < "GSF-v03" { 42 } else { 56 };
        let ping = Ping::scan(payload, header_length, &mut self.scales)?;
        self.pings_show_tide |= ping::shows_tide(payload);
        Ok(Content::Swath(ping))
    }

    /// Reads a record's head, and appends its payload to `buffer`.
    fn read_record(&mut self, head: &mut Vec<u8>, buffer: &mut Vec<u8>) -> Result<ReadOutcome> {
        const CUT_SHORT: ReadOutcome = ReadOutcome::Damaged("the file ends inside this record");

        // The next record cannot be found after a bad length, so reading ends here unless this record is complete.
        self.ended = true;
        if !self.input.fill(head, 0, 8)? {
            return Ok(if head.is_empty() { ReadOutcome::End } else { CUT_SHORT });
        }
        let length = u32::from_be_bytes(field(head, 0)) as usize;
        let identifier = u32::from_be_bytes(field(head, 4));
        if length > LONGEST_RECORD || identifier & KIND_BITS == 0 {
            return Ok(ReadOutcome::Damaged("no GSF record begins here, so the rest of the file cannot be read"));
        }

        let start = buffer.len();
        let has_checksum = identifier >> 31 == 1;
        if (has_checksum && !self.input.fill(head, 8, 4)?) || !self.input.fill(buffer, start, length)? {
            return Ok(CUT_SHORT);
        }
        self.ended = false;
        self.offset += (head.len() + length) as u64;

        let sum = || buffer[start..].iter().fold(0u32, |sum, &byte| sum.wrapping_add(byte.into()));
        if has_checksum && sum() != u32::from_be_bytes(field(head, 8)) {
            return Ok(ReadOutcome::Damaged("the record's checksum is wrong"));
        }
        Ok(ReadOutcome::Kind(identifier & KIND_BITS))
    }

    fn read_metadata_record(&mut self, kind: u32, payload: &[u8], offset: u64) -> Result<()> {
        match kind {
            HEADER => self.version = String::from_utf8_lossy(payload).trim_end_matches('\0').into(),
            PROCESSING_PARAMETERS => self.parameters.update(payload),
            _ => return Ok(()),
        }

        let now = &self.parameters;
        if self
            .first_parameters
            .as_ref()
            .is_some_and(|first| first.crs() != now.crs() || first.reference() != now.reference())
        {
            let cause = "the datum changes in mid-file; split the file here";
            return Err(Error::at(&self.input.path, Place::Byte(offset), cause));
        }
        Ok(())
    }
}
