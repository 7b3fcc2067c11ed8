//! Soundings on their way to the disk.
//!
//! A swath keeps only a few lanes busy. So a lane merely sets soundings aside, and the threads that decode write them.

use std::sync::{Arc, Mutex};

use leadline_algorithms::Sounding;

use super::narrow::{Anchor, Narrow};
use crate::Result;
use crate::system::lock;
use crate::system::spill::{Slot, Spill};

/// Some of a tile's soundings, which are written and read together.
pub enum Segment {
    Waiting(Vec<Vec<Sounding>>),
    Whole(Slot<Sounding>),
    Narrow(Anchor, Slot<Narrow>),
}

impl Segment {
    fn write(&mut self, spill: &Spill) -> Result<()> {
        let Self::Waiting(blocks) = self else { return Ok(()) };
        let Some(anchor) = blocks.iter().flatten().next().map(Anchor::at) else { return Ok(()) };

        let mut narrow = Vec::with_capacity(blocks.iter().map(Vec::len).sum());
        *self = match blocks.iter().all(|block| anchor.narrow(block, &mut narrow)) {
            true => Self::Narrow(anchor, spill.write(&narrow)?),
            false => Self::Whole(spill.write(&blocks.concat())?),
        };
        Ok(())
    }

    pub fn append_to(&self, soundings: &mut Vec<Sounding>, spill: &Spill) -> Result<()> {
        match self {
            Self::Waiting(blocks) => soundings.extend(blocks.iter().flatten()),
            Self::Whole(slot) => soundings.extend_from_slice(&spill.read(*slot)?),
            Self::Narrow(anchor, slot) => soundings.extend(spill.read(*slot)?.iter().map(|one| anchor.widened(one))),
        }
        Ok(())
    }
}

struct Parcel {
    segment: Arc<Mutex<Segment>>,
    bytes: usize,
}

#[derive(Default)]
struct Queue {
    parcels: Vec<Parcel>,
    bytes: usize,
}

#[derive(Default)]
pub struct Outbox(Mutex<Queue>);

impl Outbox {
    pub fn add(&self, blocks: Vec<Vec<Sounding>>) -> Arc<Mutex<Segment>> {
        let bytes = blocks.iter().map(|block| block.capacity() * size_of::<Sounding>()).sum();
        let segment = Arc::new(Mutex::new(Segment::Waiting(blocks)));
        let mut queue = lock(&self.0);
        queue.parcels.push(Parcel { segment: Arc::clone(&segment), bytes });
        queue.bytes += bytes;
        segment
    }

    /// Writes segments until no more than so many bytes are waiting.
    pub fn write_down_to(&self, bytes: usize, spill: &Spill) -> Result<()> {
        while let Some(parcel) = self.take_beyond(bytes) {
            lock(&parcel.segment).write(spill)?;
        }
        Ok(())
    }

    fn take_beyond(&self, bytes: usize) -> Option<Parcel> {
        let mut queue = lock(&self.0);
        let parcel = if queue.bytes > bytes { queue.parcels.pop()? } else { return None };
        queue.bytes -= parcel.bytes;
        Some(parcel)
    }
}
