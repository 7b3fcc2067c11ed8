//! Decodes an `#MRZ` datagram. Each block stores its own size, and later versions of the format only append fields to
//! the blocks, so the same code reads every version.

use leadline_algorithms::propagation::{Beam, Detection};

use super::datagram::{fields, time};
use crate::formats::sonar::{BeamWidths, Fields, PingLabel, PingOptions, Sounding, Swath, is_position};
use crate::model::{Batch, Code, Notice, Reason, UNNUMBERED};

/// The least size of each block, which reaches to the last field that is read.
const COMMON_BYTES: usize = 6;
const PING_BYTES: usize = 144;
const RECEIVER_BYTES: usize = 32;
const SOUNDING_BYTES: usize = 104;

/// The detection types that are accepted. A sounding of any other type is rejected, although its depth looks plausible.
const NORMAL: u8 = 0;
const EXTRA_DETECTION: u8 = 1;

/// The status of a sensor that has failed.
const INVALID: u8 = 1;

/// No sea surface is this many metres from the ellipsoid. The value that means "no height" is beyond this limit.
const FARTHEST_HEIGHT: f64 = 998.0;

/// No sounding is this many degrees from its vessel, even near a pole.
const FARTHEST_BEAM: f64 = 45.0;

pub struct Fan<'a> {
    datagram: &'a [u8],
    /// Its place among the fans of its ping.
    index: u8,
    ping: Fields<'a>,
    /// The number of main soundings, and the number of all soundings including the extra detections.
    main: usize,
    pub count: usize,
    /// The offset of the first sounding, and the size of each in bytes.
    start: usize,
    size: usize,
}

impl<'a> Fan<'a> {
    /// Finds the blocks before the soundings.
    pub fn scan(datagram: &'a [u8]) -> Option<Self> {
        let all = fields(datagram);
        let block = |offset: usize, least: usize| {
            let size = all.part(offset, 2)?.count(0);
            all.part(offset, size).filter(|_| size >= least)
        };

        let mut offset = 24;
        let common = block(offset, COMMON_BYTES)?;
        offset += common.bytes.len();
        let ping = block(offset, PING_BYTES)?;
        offset += ping.bytes.len() + ping.count(92) * ping.count(94);
        let receiver = block(offset, RECEIVER_BYTES)?;
        offset += receiver.bytes.len() + receiver.count(28) * receiver.count(30);

        let main = receiver.count(2);
        let count = main + receiver.count(26);
        Some(Self { datagram, index: common.u8(5), ping, main, count, start: offset, size: receiver.count(6) })
    }

    /// Adds the accepted soundings to the batch, or nothing at all if the datagram is too short for them. `has_edits`
    /// is true for a file written by MB-System, which keeps its beam flags in bytes that are undefined in other files.
    pub fn decode(&self, number: u32, has_edits: bool, options: &PingOptions, batch: &mut Batch) -> Option<()> {
        if self.count == 0 {
            return Some(());
        }
        let soundings = fields(self.datagram).part(self.start, self.count * self.size)?;
        let entries = soundings.bytes.chunks_exact(Some(self.size).filter(|size| *size >= SOUNDING_BYTES)?);
        let origin = match self.origin(options.on_ellipsoid) {
            Ok(origin) => origin,
            Err(reason) => {
                batch.rejected.add(reason, self.count as u64);
                return Some(());
            }
        };
        if self.ping.u8(122) == INVALID {
            let message = "the motion sensor had failed for some pings, so they may lack heave, roll and pitch";
            batch.notice(Notice::new(Code::CORRECTIONS_MISSING, message));
        }

        let widths = BeamWidths { transmit: self.ping.real(72), receive: self.ping.real(76) };
        let transducer_z = self.ping.real(104) + self.ping.real(108);
        let first = u32::from(self.index) * self.main as u32;
        let mut swath = Swath::begin(batch, options, options.sonar(widths));
        for (index, entry) in entries.enumerate() {
            let entry = fields(&entry[..SOUNDING_BYTES]);
            let is_extra = index >= self.main || entry.u8(3) == EXTRA_DETECTION;
            let is_edited = has_edits && entry.u8(10) == 1 && entry.u8(11) & 1 != 0;
            if is_edited || !matches!(entry.u8(3), NORMAL | EXTRA_DETECTION) {
                swath.batch.rejected.add(Reason::Flagged, 1);
            } else if is_extra && !options.extra_detections {
                swath.batch.rejected.add(Reason::ExtraDetection, 1);
            } else {
                swath.add(origin.sounding(
                    entry,
                    if is_extra { UNNUMBERED } else { first + index as u32 },
                    transducer_z,
                ));
            }
        }
        swath.end(PingLabel { time: time(self.datagram), number });
        Some(())
    }

    fn origin(&self, on_ellipsoid: bool) -> Result<Origin, Reason> {
        let latitude = self.ping.f64(124);
        let longitude = self.ping.f64(132);
        // A longitude of 200 means that there is no position.
        if self.ping.u8(121) == INVALID || !is_position(longitude, latitude) || longitude == 200.0 {
            return Err(Reason::NoFix);
        }
        if longitude == 0.0 && latitude == 0.0 {
            return Err(Reason::ZeroPosition);
        }

        let zero_z = if on_ellipsoid {
            Some(self.ping.real(140)).filter(|height| height.abs() < FARTHEST_HEIGHT).ok_or(Reason::NoHeight)?
        } else {
            self.ping.real(108)
        };
        Ok(Origin { longitude, latitude, zero_z })
    }
}

/// The vessel's reference point, from which a sounding is measured.
struct Origin {
    longitude: f64,
    latitude: f64,
    /// How far the water line, or the ellipsoid, lies below the reference point.
    zero_z: f64,
}

impl Origin {
    #[inline(always)]
    fn sounding(&self, entry: Fields, number: u32, transducer_z: f64) -> Sounding {
        let north = entry.real(88);
        let east = entry.real(92);
        let is_near = north.abs() + east.abs() < FARTHEST_BEAM;
        let z = entry.real(96);
        let percent = entry.real(16);
        Sounding {
            position: (if is_near { self.longitude + east } else { f64::NAN }, self.latitude + north),
            depth: z - self.zero_z,
            number,
            beam: Beam {
                depth: z - transducer_z,
                across: entry.real(100),
                detection: if percent > 0.0 { Detection::Quality(percent * 0.01) } else { Detection::Amplitude },
            },
        }
    }
}
