//! The records: comments, and pings with a header in one of five forms. None has a length or a checksum.

use jiff::civil::Date;
use leadline_algorithms::propagation::{Beam, Detection};

use crate::formats::sonar::{
    BeamWidths, ByteOrder, Fields, Framing, PingLabel, PingOptions, Ship, Sounding, Swath, is_position,
};
use crate::model::{Batch, Reason};

/// The bit of a beam's flag that rejects the beam. If no other bit is set, the beam is null: it has no depth.
const UNUSABLE: u8 = 1;

/// A flag, a depth and two distances.
const BEAM_BYTES: usize = 7;

pub struct Header {
    bytes: usize,
    /// Seconds since 1970; NaN if impossible.
    pub time: f64,
    longitude: f64,
    latitude: f64,
    heading: f64,
    /// The depth below the water line of the point from which the stored depths are measured.
    sensor_depth: f64,
    widths: BeamWidths,
    pub beams: usize,
    /// The bytes of the amplitudes and the sidescan that follow the beams.
    imagery: usize,
    /// The metres in a stored unit.
    depth_step: f64,
    distance_step: f64,
}

fn imagery(amplitudes: i32, pixels: i32) -> Option<usize> {
    usize::try_from(amplitudes).ok()?.checked_mul(2)?.checked_add(usize::try_from(pixels).ok()?.checked_mul(6)?)
}

impl Header {
    /// Returns `None` if the bytes do not start with a ping's header.
    pub fn read(record: &[u8]) -> Option<Self> {
        let header = |bytes| ByteOrder::Big.of(record).part(0, bytes);
        match record.get(..2)? {
            b"V4" => {
                let header = header(90)?;
                Self::of_new_form(header, [70, 72, 74].map(|offset| header.i16(offset).into()), 78)
            }
            b"V5" => {
                let header = header(98)?;
                Self::of_new_form(header, [70, 74, 78].map(|offset| header.i32(offset)), 86)
            }
            b"dd" => Self::of_old_form(header(38)?),
            b"nn" => Self::of_old_form(header(44)?),
            b"DD" => {
                let header = header(48)?;
                Some(Self { sensor_depth: f64::from(header.i32(34)) / 1000.0, ..Self::of_old_form(header)? })
            }
            _ => None,
        }
    }

    fn of_new_form(header: Fields, [beams, amplitudes, pixels]: [i32; 3], steps: usize) -> Option<Self> {
        // Up to the year 2100.
        let time = Some(header.f64(2)).filter(|time| (1.0..4.1e9).contains(&time.abs()));
        Some(Self {
            bytes: header.bytes.len(),
            time: time.unwrap_or(f64::NAN),
            longitude: header.f64(10),
            latitude: header.f64(18),
            heading: header.real(42),
            sensor_depth: header.f64(26),
            widths: BeamWidths { transmit: header.real(66), receive: header.real(62) },
            beams: beams.try_into().ok()?,
            imagery: imagery(amplitudes, pixels)?,
            depth_step: header.real(steps),
            distance_step: header.real(steps + 4),
        })
    }

    fn of_old_form(header: Fields) -> Option<Self> {
        let signed = |offset| f64::from(header.i16(offset));
        let degrees = |offset| (f64::from(header.u16(offset)) + f64::from(header.u16(offset + 2)) * 1e-4) / 60.0;
        let new_year = Date::new(header.i16(2), 1, 1).ok().filter(|date| (1900..2100).contains(&date.year()));
        let year_start =
            new_year.map_or(f64::NAN, |date| date.duration_since(Date::constant(1970, 1, 1)).as_secs_f64());
        Some(Self {
            bytes: header.bytes.len(),
            time: year_start + (signed(4) - 1.0) * 86_400.0 + signed(6) * 60.0 + signed(8) + signed(10) / 1000.0,
            longitude: degrees(12),
            latitude: degrees(16) - 90.0,
            heading: f64::from(header.u16(20)) * 360.0 / 65_536.0,
            sensor_depth: 0.0,
            widths: BeamWidths::default(),
            beams: header.i16(24).try_into().ok()?,
            imagery: imagery(header.i16(26).into(), header.i16(28).into())?,
            depth_step: signed(30) / 1000.0,
            distance_step: signed(32) / 1000.0,
        })
    }

    /// Adds the accepted beams of a whole record to the batch.
    pub fn decode(&self, record: &[u8], number: u32, options: &PingOptions, batch: &mut Batch) {
        if let Some(reason) = self.why_unusable() {
            return batch.rejected.add(reason, self.beams as u64);
        }

        let (flags, arrays) = record[self.bytes..].split_at(self.beams);
        let stored =
            |array: usize, beam: usize| f64::from(ByteOrder::Big.of(arrays).i16(2 * (array * self.beams + beam)));
        let ship = Ship::new(self.longitude, self.latitude, self.heading);
        let mut swath = Swath::begin(batch, options, options.sonar(self.widths));
        for (beam, &flag) in flags.iter().enumerate() {
            if flag & UNUSABLE != 0 {
                swath.batch.rejected.add(if flag == UNUSABLE { Reason::NoDepth } else { Reason::Flagged }, 1);
                continue;
            }
            let z = stored(0, beam) * self.depth_step;
            let across = stored(1, beam) * self.distance_step;
            swath.add(Sounding {
                position: ship.beam_position(stored(2, beam) * self.distance_step, across),
                depth: z + self.sensor_depth,
                number: beam as u32,
                beam: Beam { depth: z, across, detection: Detection::Amplitude },
            });
        }
        swath.end(PingLabel { time: self.time, number });
    }

    fn why_unusable(&self) -> Option<Reason> {
        if !is_position(self.longitude, self.latitude) || !(-360.0..=720.0).contains(&self.heading) {
            Some(Reason::NoFix)
        } else if self.longitude == 0.0 && self.latitude == 0.0 {
            // MB-System gives the position 0, 0 to pings before a line's first fix, and does not flag them.
            Some(Reason::ZeroPosition)
        } else if self.depth_step > 0.0 {
            None
        } else {
            Some(Reason::NoDepth)
        }
    }
}

pub struct RecordFraming;

impl Framing for RecordFraming {
    const HEAD: usize = 98;
    const CAN_RESUME: bool = false;

    fn length(&self, head: &[u8]) -> Option<usize> {
        match head.get(..2)? {
            b"cc" => Some(130),
            b"##" => Some(166),
            _ => {
                let header = Header::read(head)?;
                header.beams.checked_mul(BEAM_BYTES)?.checked_add(header.imagery)?.checked_add(header.bytes)
            }
        }
    }

    fn has_valid_end(&self, _: &[u8]) -> bool {
        true
    }
}
