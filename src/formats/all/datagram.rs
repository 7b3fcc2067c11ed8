//! The header and trailer that every datagram has. Offsets count from the start of its length field.

use jiff::civil::Date;

use crate::formats::sonar::{ByteOrder, Fields, Framing};
use crate::formats::window::LONGEST_RECORD;

pub const DEPTH: u8 = b'D';
pub const XYZ: u8 = b'X';
pub const EXTRA_DETECTIONS: u8 = b'l';
pub const POSITION: u8 = b'P';
pub const HEIGHT: u8 = b'h';
pub const INSTALLATION: u8 = b'I';
pub const RUNTIME: u8 = b'R';
pub const QUALITY_FACTORS: u8 = b'O';

const STX: u8 = 2;
const ETX: u8 = 3;

const HEADER_BYTES: usize = 20;

/// The ETX byte and the checksum.
const TRAILER_BYTES: usize = 3;

/// The length of a day that has a leap second.
const DAY_MILLISECONDS: u32 = 86_401_000;

/// A datagram with at least its header and its trailer.
#[derive(Clone, Copy)]
pub struct Datagram<'a>(pub Fields<'a>);

impl<'a> Datagram<'a> {
    /// Returns `None` if the bytes are too few for a header and a trailer.
    pub fn new(fields: Fields<'a>) -> Option<Self> {
        (fields.bytes.len() >= HEADER_BYTES + TRAILER_BYTES).then_some(Self(fields))
    }

    pub fn kind(self) -> u8 {
        self.0.u8(5)
    }

    pub fn model(self) -> u16 {
        self.0.u16(6)
    }

    pub fn counter(self) -> u16 {
        self.0.u16(16)
    }

    /// The serial number of the sonar head.
    pub fn serial_number(self) -> u16 {
        self.0.u16(18)
    }

    /// Seconds since 1970.
    pub fn time(self) -> Option<f64> {
        time(self.0)
    }

    /// The datagram without its trailer, or `None` if that is shorter than `length` bytes.
    pub fn body(self, length: usize) -> Option<Fields<'a>> {
        self.0.part(0, self.0.bytes.len() - TRAILER_BYTES).filter(|body| body.bytes.len() >= length)
    }

    pub fn has_valid_checksum(self) -> bool {
        let end = self.0.bytes.len() - TRAILER_BYTES;
        let sum = || self.0.bytes[5..end].iter().fold(0u16, |sum, &byte| sum.wrapping_add(byte.into()));
        self.0.u8(end) == ETX && sum() == self.0.u16(end + 1)
    }

    /// Real files have runtime datagrams that end in zeros.
    pub fn has_blank_trailer(self) -> bool {
        self.0.bytes.ends_with(&[0; TRAILER_BYTES])
    }
}

fn time(header: Fields) -> Option<f64> {
    let date = header.u32(8);
    let year = Some(date / 10_000).filter(|year| (1970..2200).contains(year))?;
    let day = Date::new(year as i16, (date / 100 % 100) as i8, (date % 100) as i8).ok()?;
    let milliseconds = Some(header.u32(12)).filter(|milliseconds| *milliseconds < DAY_MILLISECONDS)?;
    Some(day.duration_since(Date::constant(1970, 1, 1)).as_secs() as f64 + f64::from(milliseconds) / 1000.0)
}

pub struct DatagramFraming(pub ByteOrder);

impl Framing for DatagramFraming {
    const HEAD: usize = 16;

    fn length(&self, head: &[u8]) -> Option<usize> {
        let head = self.0.of(head).part(0, Self::HEAD)?;
        let length = (head.u32(0) as usize).checked_add(4)?;
        (head.u8(4) == STX && (Self::HEAD + TRAILER_BYTES..=LONGEST_RECORD).contains(&length)).then_some(length)
    }

    fn has_valid_end(&self, record: &[u8]) -> bool {
        record[record.len() - TRAILER_BYTES] == ETX
    }

    fn is_verified(&self, record: &[u8]) -> bool {
        Datagram::new(self.0.of(record)).is_some_and(Datagram::has_valid_checksum)
    }
}

/// Finds the byte order in which the file starts with a valid datagram. The format has no other signature.
pub fn byte_order(head: &[u8]) -> Option<ByteOrder> {
    let begins = |order: &ByteOrder| {
        let framing = DatagramFraming(*order);
        let Some(length) = framing.length(head) else { return false };
        // MB-System leaves the first date at zero, and a first datagram can be long or cut short.
        head.get(..length).is_some_and(|record| framing.is_verified(record)) || time(order.of(head)).is_some()
    };
    [ByteOrder::Little, ByteOrder::Big].into_iter().find(begins)
}
