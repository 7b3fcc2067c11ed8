//! The header and trailer that every datagram has, and the few values that are read from datagrams without soundings.

use crate::formats::sonar::{ByteOrder, Fields, Framing};

pub const SOUNDINGS: &[u8] = b"#MRZ";
pub const INSTALLATION: &[u8] = b"#IIP";
pub const POSITION: &[u8] = b"#SPO";
pub const MB_SYSTEM: &[u8] = b"#XMB";

pub const HEADER_BYTES: usize = 20;

/// The trailer repeats the datagram's length.
pub const TRAILER_BYTES: usize = 4;

pub fn fields(bytes: &[u8]) -> Fields<'_> {
    ByteOrder::Little.of(bytes)
}

pub fn kind(datagram: &[u8]) -> &[u8] {
    datagram.get(4..8).unwrap_or_default()
}

/// Seconds since 1970; NaN if unset.
pub fn time(datagram: &[u8]) -> f64 {
    let word = |offset| f64::from(fields(datagram).u32(offset));
    if word(12) > 0.0 { word(12) + word(16) * 1e-9 } else { f64::NAN }
}

/// The name that an installation datagram gives to the datum of the active position system.
pub fn datum(installation: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(installation.get(26..installation.len() - TRAILER_BYTES)?);
    let is_active = |item: &&str| item.trim().starts_with("POSI_") && item.contains("U=ACTIVE");
    let name = text.split(',').find(is_active)?.split(';').find_map(|entry| entry.trim().strip_prefix("G="))?;
    Some(name.into())
}

/// Whether a position datagram is from the active position system, which positions the pings.
pub fn is_active(position: &[u8]) -> bool {
    position.get(24).is_some_and(|status| status & 1 != 0)
}

pub struct DatagramFraming;

impl Framing for DatagramFraming {
    const HEAD: usize = 8;

    fn length(&self, head: &[u8]) -> Option<usize> {
        let [b'#', letters @ ..] = kind(head) else { return None };
        let length = fields(head).u32(0) as usize;
        (letters.iter().all(u8::is_ascii_uppercase) && length >= HEADER_BYTES + TRAILER_BYTES).then_some(length)
    }

    fn has_valid_end(&self, record: &[u8]) -> bool {
        record.ends_with(&record[..TRAILER_BYTES])
    }
}
