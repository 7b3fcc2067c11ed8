//! Joins the parts of an `#MRZ` datagram. A capture from the network stores each part as a separate datagram.

use super::datagram::{HEADER_BYTES, TRAILER_BYTES, fields};
use crate::formats::sonar::Damage;
use crate::formats::window::LONGEST_RECORD;

/// Where a part's content starts, after the number of parts and the part's own number.
const CONTENT: usize = HEADER_BYTES + 4;

/// The block that names the ping and the fan. Later versions repeat it in every part.
const COMMON_BYTES: usize = 12;

/// No sonar sends more fans at once.
const MOST_INCOMPLETE: usize = 8;

pub struct Joined {
    /// Where its first part begins in the file.
    pub offset: u64,
    /// The datagram so far, without a trailer.
    pub bytes: Vec<u8>,
    parts_read: u16,
}

impl Joined {
    /// Whether `part` is the next part of this datagram. All parts have the same system, time and number of parts.
    fn is_continued_by(&self, part: &[u8]) -> bool {
        self.bytes[9..22] == part[9..22] && self.parts_read.checked_add(1) == Some(fields(part).u16(22))
    }

    fn has_same_common_block(&self, part: &[u8]) -> bool {
        let common = CONTENT..CONTENT + COMMON_BYTES;
        part.get(common.clone()).is_some_and(|own| self.bytes.get(common) == Some(own))
    }
}

fn incomplete(offset: u64) -> Damage {
    Damage { offset, soundings: 0, cause: "a part of this ping is missing" }
}

/// Whether a datagram, less its trailer, is one of several parts.
pub fn is_part(datagram: &[u8]) -> bool {
    datagram.len() >= CONTENT && fields(datagram).u16(HEADER_BYTES) > 1
}

/// The datagrams that still lack a part, the oldest first.
#[derive(Default)]
pub struct Parts(Vec<Joined>);

impl Parts {
    /// Adds a part without its trailer, and returns the datagram if it is now complete.
    pub fn add(&mut self, part: &[u8], offset: u64) -> Result<Option<Joined>, Damage> {
        if fields(part).u16(22) == 1 {
            self.0.push(Joined { offset, bytes: part.into(), parts_read: 1 });
            return if self.0.len() > MOST_INCOMPLETE { Err(incomplete(self.0.remove(0).offset)) } else { Ok(None) };
        }

        let by_common = self.0.iter().rposition(|open| open.is_continued_by(part) && open.has_same_common_block(part));
        let place = by_common.or_else(|| self.0.iter().rposition(|open| open.is_continued_by(part)));
        let mut joined = self.0.remove(place.ok_or(incomplete(offset))?);
        joined.bytes.extend(&part[CONTENT + if by_common.is_some() { COMMON_BYTES } else { 0 }..]);
        joined.parts_read += 1;

        if joined.bytes.len() + TRAILER_BYTES > LONGEST_RECORD {
            return Err(Damage {
                cause: "the parts of this ping are longer than any ping",
                ..incomplete(joined.offset)
            });
        }
        if joined.parts_read == fields(part).u16(HEADER_BYTES) {
            return Ok(Some(joined));
        }
        self.0.push(joined);
        Ok(None)
    }

    /// Reports the datagrams that are still incomplete at the end of the file.
    pub fn drain_incomplete(&mut self) -> impl Iterator<Item = Damage> {
        self.0.drain(..).map(|open| incomplete(open.offset))
    }
}
