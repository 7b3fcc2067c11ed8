//! Which line, ping and beam each sounding came from. This travels beside the soundings, a stretch at a time.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

/// A line, ping or beam that the input does not give.
pub const UNKNOWN: u32 = u32::MAX;

/// Stretches are seldom shorter than this, so a search passes one or two.
const SIGNPOST: u32 = 32;

/// Without ping numbers, near soundings this close in the file are of one ping: a ping has far more beams.
const SAME_PING_RECORDS: u32 = 16;

/// Where one sounding came from. Of lines and pings, all that matters is whether two are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Sighting {
    /// The number of its file.
    pub file: u32,
    /// Where this is unknown, the file is the line.
    pub line: u32,
    /// Its ping.
    pub ping: u32,
    /// Its beam.
    pub beam: u32,
    /// Its place among the records read.
    pub record: u32,
    /// 1 if a person has declared it real.
    pub vouched_for: u32,
}

impl Sighting {
    /// What tells its line from every other.
    pub fn line_id(&self) -> u64 {
        if self.line == UNKNOWN { 1 << 32 | u64::from(self.file) } else { self.line.into() }
    }

    /// That of the sounding so many records on in the same stretch.
    pub fn advanced(self, records: u32) -> Self {
        let beam = if self.beam == UNKNOWN { UNKNOWN } else { self.beam.wrapping_add(records) };
        Self { beam, record: self.record + records, ..self }
    }
}

pub(super) fn is_same_ping(one: &Sighting, other: &Sighting) -> bool {
    if one.line_id() != other.line_id() || one.ping != other.ping {
        return false;
    }
    one.ping != UNKNOWN
        || (one.file == other.file && one.record != UNKNOWN && one.record.abs_diff(other.record) <= SAME_PING_RECORDS)
}

/// Consecutive records of one ping, with consecutive beams.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Stretch {
    /// Where the first came from.
    pub first: Sighting,
    /// How many there are.
    pub len: u32,
}

impl Stretch {
    /// Takes in the next stretch, if that continues it.
    pub fn absorb(&mut self, next: Self) -> bool {
        let continues = self.first.advanced(self.len) == next.first;
        if continues {
            self.len += next.len;
        }
        continues
    }
}

/// The sightings of a list of soundings. An empty one says that they are of one line, and no more.
#[derive(Default)]
pub struct Provenance {
    stretches: Vec<Stretch>,
    /// Where each stretch ends in the list.
    ends: Vec<u32>,
    /// The stretch of every [`SIGNPOST`]th sounding, to start a search from.
    signposts: Vec<u32>,
}

impl Provenance {
    /// Adds the next soundings of the list.
    pub fn push(&mut self, stretch: Stretch) {
        let end = self.ends.last().unwrap_or(&0) + stretch.len;
        if self.stretches.last_mut().is_some_and(|last| last.absorb(stretch)) {
            self.ends.pop();
        } else {
            self.stretches.push(stretch);
        }
        self.ends.push(end);
        self.signposts.resize(end.div_ceil(SIGNPOST) as usize, self.stretches.len() as u32 - 1);
    }

    /// That of the sounding at a place in the list.
    pub fn of(&self, index: u32) -> Sighting {
        let nothing =
            Sighting { file: 0, line: UNKNOWN, ping: UNKNOWN, beam: UNKNOWN, record: UNKNOWN, vouched_for: 0 };
        self.within(index..index + 1).next().map_or(nothing, |stretch| stretch.first)
    }

    /// The stretches of some of the list.
    #[inline]
    pub fn within(&self, places: Range<u32>) -> impl Iterator<Item = Stretch> {
        let from =
            self.signposts.get((places.start / SIGNPOST) as usize).map_or(self.ends.len(), |stretch| *stretch as usize);
        let first = from + self.ends[from..].iter().take_while(|end| **end <= places.start).count();
        self.stretches[first..].iter().zip(&self.ends[first..]).map_while(move |(stretch, &end)| {
            let start = end - stretch.len;
            let from = start.max(places.start);
            (from < places.end)
                .then(|| Stretch { first: stretch.first.advanced(from - start), len: end.min(places.end) - from })
        })
    }

    /// That of the soundings at some places, as a list of their own.
    pub fn select(&self, places: impl Iterator<Item = u32>) -> Self {
        let mut selected = Self::default();
        if !self.stretches.is_empty() {
            for place in places {
                selected.push(Stretch { first: self.of(place), len: 1 });
            }
        }
        selected
    }
}
