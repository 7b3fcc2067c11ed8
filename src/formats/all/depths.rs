//! The three datagrams that hold soundings.

use leadline_algorithms::propagation::{Beam, Detection, Sonar};

use super::datagram::{DEPTH, Datagram, EXTRA_DETECTIONS, XYZ};
use super::setup::Setup;
use super::track::PingPosition;
use crate::formats::sonar::{Fields, PingLabel, PingOptions, Ship, Sounding, Swath};
use crate::model::{Batch, Code, Notice, Reason, UNNUMBERED};

/// A ping's position may be extrapolated for this many seconds, plus one second for each so many metres of depth. Deep
/// water needs more, because a ping has the time of its transmission but is written after its last echo arrives.
const EXTRAPOLATION_SECONDS: f64 = 3.0;
const DEPTH_PER_EXTRA_SECOND: f64 = 200.0;

/// The bit that marks a bad detection in XYZ and extra detections, and a phase detection in the old depth datagram.
const HIGH_BIT: u8 = 0x80;

/// One unit of the quality byte stands for this fraction of the range.
const QUALITY_STEP: f64 = 1.0 / 2500.0;

/// The old depth datagram does not say how many samples a phase detection had.
const PHASE_SAMPLES: f64 = 10.0;

/// The range of the old datagram's transducer depth field, in metres. The multiplier adds whole multiples of it.
const TRANSDUCER_DEPTH_RANGE: f64 = 655.36;

/// The models that are an EM 3000 with two heads, and the number of the second head's first beam.
const EM_3000_DUAL: std::ops::RangeInclusive<u16> = 3003..=3008;
const SECOND_HEAD: u8 = 128;

const TOO_SHORT: &str = "the datagram is too short for its beams";

/// A datagram of soundings, with what the rest of the file says of it.
pub struct Ping {
    pub offset: u64,
    pub bytes: Vec<u8>,
    pub label: PingLabel,
    /// Which of the sonar's heads it is from, counted from 0.
    pub head: u32,
    pub setup: Setup,
    /// The Ifremer quality factor of each beam, if the sonar gave them.
    pub quality_factors: Vec<f32>,
    pub position: Option<PingPosition>,
    /// The height of the water line above the ellipsoid.
    pub height: Option<f64>,
}

/// The number of soundings that a datagram claims, whether it is whole or not.
pub fn stated_soundings(fields: Fields) -> usize {
    let count = |offset| fields.part(offset, 2).map_or(0, |count| count.count(0));
    match fields.bytes.get(5) {
        Some(&XYZ) => count(28),
        Some(&DEPTH) => fields.bytes.get(27).map_or(0, |count| (*count).into()),
        Some(&EXTRA_DETECTIONS) => count(46),
        _ => 0,
    }
}

/// A beam as a datagram gives it.
struct RawBeam {
    /// The depth below the transducer.
    z: f64,
    across: f64,
    along: f64,
    number: u32,
    detection: Detection,
}

/// What a datagram says of all its beams.
struct Header {
    /// In hundredths of a degree.
    heading: u16,
    /// The depth below the water line of the point from which `z` is measured.
    depth: f64,
    sonar: Option<Sonar>,
}

type BeamResult = Result<RawBeam, Reason>;

impl Ping {
    /// Adds the accepted beams to the batch, or nothing at all if the datagram is damaged.
    pub fn decode(&self, datagram: Datagram, options: &PingOptions, batch: &mut Batch) -> Result<(), &'static str> {
        if !datagram.has_valid_checksum() {
            return Err("the datagram's checksum is wrong");
        }
        let decoded = match datagram.kind() {
            XYZ => self.decode_xyz(datagram, options, batch),
            DEPTH => self.decode_depth(datagram, options, batch),
            _ => self.decode_extra_detections(datagram, options, batch),
        };
        decoded.ok_or(TOO_SHORT)
    }

    fn decode_xyz(&self, datagram: Datagram, options: &PingOptions, batch: &mut Batch) -> Option<()> {
        let body = datagram.body(40)?;
        let count = body.count(28);
        let entries = body.part(40, 20 * count)?.bytes.as_chunks::<20>().0;

        let first = self.head.wrapping_mul(count as u32);
        let beams = entries.iter().enumerate().map(|(index, entry)| {
            let entry = body.order.of(entry);
            // A bad beam holds a plausible depth, interpolated from its neighbours.
            if entry.u8(16) & HIGH_BIT != 0 || entry.i8(17) < 0 {
                return Err(Reason::Flagged);
            }
            let fraction = match self.quality_factors.get(index) {
                Some(&factor) if factor > 0.0 => 10f32.powf(-factor).into(),
                _ => f64::from(entry.u8(14).max(1)) * QUALITY_STEP,
            };
            Ok(RawBeam {
                z: entry.real(0),
                across: entry.real(4),
                along: entry.real(8),
                number: first.wrapping_add(index as u32),
                detection: Detection::Quality(fraction),
            })
        });
        let header = Header { heading: body.u16(20), depth: body.real(24), sonar: options.sonar(self.setup.widths) };
        self.add(header, beams, options, batch);
        Some(())
    }

    fn decode_depth(&self, datagram: Datagram, options: &PingOptions, batch: &mut Batch) -> Option<()> {
        let body = datagram.body(32)?;
        let length = 16 * usize::from(body.u8(27));
        let entries = body.part(32, length)?.bytes.as_chunks::<16>().0;
        let multiplier = body.part(32 + length, 1)?.i8(0);

        let model = datagram.model();
        let z_step = f64::from(body.u8(28)) / 100.0;
        let xy_step = f64::from(body.u8(29)) / 100.0;
        let is_dual = EM_3000_DUAL.contains(&model);
        let second_head_lower = if is_dual { f64::from(body.i16(30)) / 100.0 } else { 0.0 };
        if second_head_lower != 0.0 {
            let message = "its EM 3000D's heads are at different depths, and the difference is added to the second's \
                           soundings; programs differ on this, so check for a step where the heads meet";
            batch.notice(Notice::new(Code::STATEMENT_UNCLEAR, message));
        }

        let beams = entries.iter().map(|entry| {
            let entry = body.order.of(entry);
            // A field's greatest value marks it as invalid.
            let (z, invalid) = match model {
                120 | 300 => (i32::from(entry.u16(0)), i32::from(u16::MAX)),
                _ => (i32::from(entry.i16(0)), i32::from(i16::MAX)),
            };
            if z == 0 || z == invalid || z_step == 0.0 {
                return Err(Reason::NoDepth);
            }
            if entry.i16(2) == i16::MAX || entry.i16(4) == i16::MAX {
                return Err(Reason::NoPosition);
            }
            let number = entry.u8(15);
            Ok(RawBeam {
                z: f64::from(z) * z_step + if number >= SECOND_HEAD { second_head_lower } else { 0.0 },
                across: f64::from(entry.i16(2)) * xy_step,
                along: f64::from(entry.i16(4)) * xy_step,
                number: (self.head << 8) + u32::from(number),
                detection: if entry.u8(12) & HIGH_BIT != 0 {
                    Detection::Phase(PHASE_SAMPLES)
                } else {
                    Detection::Amplitude
                },
            })
        });

        let sampling_rate = (!is_dual).then(|| body.u16(30).into());
        let header = Header {
            heading: body.u16(20),
            depth: self.transducer_depth(body.u16(24), multiplier, model),
            sonar: options
                .sonar(self.setup.widths)
                .map(|sonar| self.setup.with_range_uncertainty(sonar, model, sampling_rate)),
        };
        self.add(header, beams, options, batch);
        Some(())
    }

    fn transducer_depth(&self, centimetres: u16, multiplier: i8, model: u16) -> f64 {
        let depth = f64::from(centimetres) / 100.0;
        // Old software can leave any value in the multiplier. But -1 with a depth near the top of the range is real: it
        // means that the transducer is just above the water.
        let is_in_air = multiplier == -1 && depth > 0.9 * TRANSDUCER_DEPTH_RANGE;
        let ignores_multiplier = model >= 3000 && self.setup.has_old_software && !is_in_air;
        if ignores_multiplier { depth } else { depth + TRANSDUCER_DEPTH_RANGE * f64::from(multiplier) }
    }

    fn decode_extra_detections(&self, datagram: Datagram, options: &PingOptions, batch: &mut Batch) -> Option<()> {
        let body = datagram.body(56)?;
        let count = body.count(46);
        if !options.extra_detections || count == 0 {
            batch.rejected.add(Reason::ExtraDetection, count as u64);
            return Some(());
        }

        let size = Some(body.count(54)).filter(|size| *size >= 48)?;
        let entries = body.part(56 + body.count(48) * body.count(50), count * size)?.bytes.chunks_exact(size);
        let beams = entries.map(|entry| {
            let entry = body.order.of(entry);
            if entry.u8(39) & HIGH_BIT != 0 {
                return Err(Reason::Flagged);
            }
            Ok(RawBeam {
                z: entry.real(0),
                across: entry.real(4),
                along: entry.real(8),
                number: UNNUMBERED,
                detection: Detection::Amplitude,
            })
        });
        let header = Header { heading: body.u16(28), depth: body.real(32), sonar: options.sonar(self.setup.widths) };
        self.add(header, beams, options, batch);

        let message = "its extra detections are placed as its beams are, which no real .all file has \
                       confirmed; check one against a known object";
        batch.notice(Notice::new(Code::POSITIONS_DOUBTFUL, message));
        Some(())
    }

    #[inline(always)]
    fn add(
        &self,
        header: Header,
        beams: impl ExactSizeIterator<Item = BeamResult> + Clone,
        options: &PingOptions,
        batch: &mut Batch,
    ) {
        let deepest = || beams.clone().flatten().map(|beam| beam.z).fold(0.0, f64::max);
        let is_near_a_fix = |position: &PingPosition| {
            position.extrapolated_seconds <= EXTRAPOLATION_SECONDS
                || position.extrapolated_seconds <= EXTRAPOLATION_SECONDS + deepest() / DEPTH_PER_EXTRA_SECOND
        };
        let heading = f64::from(header.heading) / 100.0;
        let Some(position) = self.position.filter(is_near_a_fix).filter(|_| heading <= 360.0) else {
            return batch.rejected.add(Reason::NoFix, beams.len() as u64);
        };
        let Some(height) = (if options.on_ellipsoid { self.height } else { Some(0.0) }) else {
            return batch.rejected.add(Reason::NoHeight, beams.len() as u64);
        };
        if position.is_single_fix {
            let message = "has only one fix, which all its pings are given; they can be metres out along the track";
            batch.notice(Notice::new(Code::POSITIONS_DOUBTFUL, message));
        }

        let ship = Ship::new(position.fix.longitude, position.fix.latitude, heading);
        let mut swath = Swath::begin(batch, options, header.sonar);
        for outcome in beams {
            match outcome {
                Ok(RawBeam { z, across, along, number, detection }) => swath.add(Sounding {
                    position: ship.beam_position(along, across),
                    depth: z + header.depth - height,
                    number,
                    beam: Beam { depth: z, across: across - self.setup.transducer_across, detection },
                }),
                Err(reason) => swath.batch.rejected.add(reason, 1),
            }
        }
        swath.end(self.label);
    }
}
