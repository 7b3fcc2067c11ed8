//! Reads a file's datagrams in order, and queues each ping until its position is known.

use std::collections::VecDeque;

use super::datagram::{self, Datagram, DatagramFraming};
use super::depths::{Ping, stated_soundings};
use super::setup::Setup;
use super::track::{Fix, HEIGHT_SPAN, Series};
use crate::formats::input::Input;
use crate::formats::sonar::{ByteOrder, Damage, Frames, Numbering, PingLabel, doubt_of_heights, is_position};
use crate::model::Notice;
use crate::{Error, Place, Result};

/// Pings wait for a fix until they take this many bytes: half a minute of the fastest sonar.
const MOST_WAITING_BYTES: usize = 32 << 20;

/// A ping's quality factors lie within this many pings of it.
const NEAR_PINGS: usize = 8;

/// Bits of a position's descriptor. The first marks the active position system. The second means that the true position
/// is in a Simrad 90 sentence.
const ACTIVE: u8 = 0x80;
const SIMRAD_90: u8 = 0x08;

/// The height type for the height of the water line, as derived from the position system.
const WATER_LINE: u8 = 0;

pub enum Entry {
    Ping(Ping),
    Damage(Damage),
}

impl Entry {
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + if let Self::Ping(ping) = self { ping.bytes.len() } else { 0 }
    }
}

struct QualityFactors {
    counter: u16,
    serial_number: u16,
    values: Vec<f32>,
}

impl QualityFactors {
    fn read(datagram: Datagram) -> Option<Self> {
        let body = datagram.body(24)?;
        let size = 4 * usize::from(body.u8(22).max(1));
        let entries = body.part(24, body.count(20) * size)?.bytes.chunks_exact(size);
        let values = entries.map(|entry| body.order.of(entry).f32(0)).collect();
        Some(Self { counter: datagram.counter(), serial_number: datagram.serial_number(), values })
    }

    fn belong_to(&self, datagram: Datagram) -> bool {
        datagram.kind() == datagram::XYZ
            && datagram.counter() == self.counter
            && datagram.serial_number() == self.serial_number
    }
}

/// What has been read so far.
#[derive(Default)]
pub struct State {
    /// The sonar model of the first ping.
    pub model: Option<u16>,
    /// The installation's name for the datum of the positions, at the first ping.
    pub datum: String,
    pub fixes: Series<Fix>,
    pub heights: Series<f64>,
    pub has_damage: bool,
    /// The notices that have not yet been added to a batch.
    pub notices: Vec<Notice>,
    needs_heights: bool,
    setup: Setup,
    pings: Numbering,
    heads: Numbering,
    /// The quality factors that were read before their pings.
    quality_factors: VecDeque<QualityFactors>,
    waiting: VecDeque<Entry>,
    waiting_bytes: usize,
}

pub struct PingQueue {
    pub state: State,
    pub has_ended: bool,
    frames: Frames<DatagramFraming>,
    order: ByteOrder,
}

impl PingQueue {
    pub fn new(input: Input, order: ByteOrder, needs_heights: bool) -> Self {
        let state = State { needs_heights, ..State::default() };
        Self { state, has_ended: false, frames: Frames::new(input, DatagramFraming(order)), order }
    }

    /// Reads until the first entry in the queue is ready. Returns false if there are no more entries.
    pub fn read_ahead(&mut self) -> Result<bool> {
        while !self.has_ended && !self.state.is_first_ready() {
            self.read_datagram()?;
        }
        Ok(!self.state.waiting.is_empty())
    }

    pub fn next_entry(&mut self) -> Result<Option<Entry>> {
        self.read_ahead()?;
        Ok(self.state.take_first())
    }

    fn read_datagram(&mut self) -> Result<()> {
        self.frames.window.make_room();
        let Some(frame) = self.frames.next_frame()? else {
            self.has_ended = true;
            return Ok(());
        };

        let fields = self.order.of(self.frames.window.get(frame.range));
        match (frame.fault, Datagram::new(fields)) {
            (Some(cause), _) => {
                self.state.add_damage(Damage { offset: frame.offset, soundings: stated_soundings(fields), cause })
            }
            (None, Some(datagram)) => {
                let refusal = |cause| Error::at(&self.frames.window.input.path, Place::Byte(frame.offset), cause);
                self.state.handle_datagram(datagram, frame.offset).map_err(refusal)?;
            }
            (None, None) => {}
        }
        Ok(())
    }
}

type Refusal = &'static str;

impl State {
    fn handle_datagram(&mut self, datagram: Datagram, offset: u64) -> std::result::Result<(), Refusal> {
        let kind = datagram.kind();
        let is_reading = kind == datagram::POSITION || (kind == datagram::HEIGHT && self.needs_heights);
        // Other datagrams only refine the uncertainty or name a datum, so a damaged one is skipped.
        let is_whole = || datagram.has_valid_checksum() || datagram.has_blank_trailer();
        match kind {
            datagram::XYZ | datagram::DEPTH | datagram::EXTRA_DETECTIONS => self.add_ping(datagram, offset),
            _ if is_reading && !datagram.has_valid_checksum() => {
                self.add_damage(Damage { offset, soundings: 0, cause: "the datagram's checksum is wrong" });
            }
            datagram::POSITION => self.add_fix(datagram)?,
            datagram::HEIGHT if is_reading => self.add_height(datagram),
            datagram::INSTALLATION if is_whole() => self.read_installation(datagram)?,
            datagram::RUNTIME if is_whole() => self.setup.read_runtime(datagram),
            datagram::QUALITY_FACTORS if is_whole() => self.add_quality_factors(datagram),
            _ => {}
        }
        Ok(())
    }

    fn read_installation(&mut self, datagram: Datagram) -> std::result::Result<(), Refusal> {
        let Some(datum) = self.setup.read_installation(datagram).filter(|datum| !datum.is_empty()) else {
            return Ok(());
        };
        if self.model.is_none() {
            self.datum = datum;
        } else if !self.datum.is_empty() && datum != self.datum {
            return Err("the datum changes in mid-file; split the file here");
        }
        Ok(())
    }

    fn add_fix(&mut self, datagram: Datagram) -> std::result::Result<(), Refusal> {
        // Another system's antenna is elsewhere on the vessel, and the beams are not measured from it.
        let Some(body) = datagram.body(38).filter(|body| body.u8(36) & ACTIVE != 0) else { return Ok(()) };
        if body.u8(36) & SIMRAD_90 != 0 {
            return Err("its positions are Simrad 90 sentences, which can be on a map grid; export it as GSF");
        }

        let fix = Fix { longitude: f64::from(body.i32(24)) / 1e7, latitude: f64::from(body.i32(20)) / 2e7 };
        let is_valid = is_position(fix.longitude, fix.latitude)
            && body.i32(24) != i32::MAX
            && (fix.longitude != 0.0 || fix.latitude != 0.0);
        if let Some(time) = datagram.time().filter(|_| is_valid) {
            self.fixes.add(time, fix);
        }
        if self.needs_heights {
            self.notices.extend(doubt_of_heights(body.bytes).filter(|doubt| !self.notices.contains(doubt)));
        }
        Ok(())
    }

    fn add_height(&mut self, datagram: Datagram) {
        let body = datagram.body(25).filter(|body| body.u8(24) == WATER_LINE && body.i32(20) != i32::MAX);
        if let Some((body, time)) = body.zip(datagram.time()) {
            self.heights.add(time, f64::from(body.i32(20)) / 100.0);
        }
    }

    fn add_quality_factors(&mut self, datagram: Datagram) {
        let Some(factors) = QualityFactors::read(datagram) else { return };
        for entry in self.waiting.iter_mut().rev().take(NEAR_PINGS) {
            if let Entry::Ping(ping) = entry
                && factors.belong_to(Datagram(datagram.0.order.of(&ping.bytes)))
            {
                ping.quality_factors = factors.values;
                return;
            }
        }
        self.quality_factors.truncate(NEAR_PINGS);
        self.quality_factors.push_front(factors);
    }

    fn add_ping(&mut self, datagram: Datagram, offset: u64) {
        let Some(time) = datagram.time() else {
            let cause = "the ping's date or time is impossible";
            return self.add_damage(Damage { offset, soundings: stated_soundings(datagram.0), cause });
        };
        self.model.get_or_insert(datagram.model());

        let place = self.quality_factors.iter().position(|factors| factors.belong_to(datagram));
        let factors = place.and_then(|place| self.quality_factors.remove(place));
        let ping = Ping {
            offset,
            bytes: datagram.0.bytes.into(),
            label: PingLabel { time, number: self.pings.number(time.to_bits()) },
            head: self.heads.number(datagram.serial_number().into()),
            setup: self.setup,
            quality_factors: factors.map(|factors| factors.values).unwrap_or_default(),
            position: None,
            height: None,
        };
        self.enqueue(Entry::Ping(ping));
    }

    fn add_damage(&mut self, damage: Damage) {
        self.has_damage = true;
        self.enqueue(Entry::Damage(damage));
    }

    fn enqueue(&mut self, entry: Entry) {
        self.waiting_bytes += entry.bytes();
        self.waiting.push_back(entry);
    }

    fn is_first_ready(&self) -> bool {
        match self.waiting.front() {
            None => false,
            Some(Entry::Ping(_)) if self.waiting_bytes > MOST_WAITING_BYTES => true,
            Some(Entry::Ping(ping)) => {
                let time = ping.label.time;
                self.fixes.can_position(time) && (!self.needs_heights || self.heights.has_passed(time + HEIGHT_SPAN))
            }
            Some(Entry::Damage(_)) => true,
        }
    }

    fn take_first(&mut self) -> Option<Entry> {
        let mut entry = self.waiting.pop_front()?;
        self.waiting_bytes -= entry.bytes();
        if let Entry::Ping(ping) = &mut entry {
            ping.position = self.fixes.position_at(ping.label.time);
            ping.height = self.heights.smoothed(ping.label.time);
        }
        Some(entry)
    }
}
