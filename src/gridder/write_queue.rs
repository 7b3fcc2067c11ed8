//! The queue of soundings that wait to be spilled to disk.
//!
//! A swath keeps only a few lanes busy. So a lane only queues its soundings, and the threads that decode the input
//! write them.

use std::sync::{Arc, Mutex};

use leadline_algorithms::Sounding;

use super::packed::{Anchor, PackedSounding};
use crate::Result;
use crate::system::lock;
use crate::system::spill::{Slot, Spill};

/// Some of a tile's soundings, which are written and read together.
pub enum Segment {
    Waiting(Vec<Vec<Sounding>>),
    Unpacked(Slot<Sounding>),
    Packed(Anchor, Slot<PackedSounding>),
}

impl Segment {
    fn write(&mut self, spill: &Spill) -> Result<()> {
        let Self::Waiting(blocks) = self else { return Ok(()) };
        let Some(anchor) = blocks.iter().flatten().next().map(Anchor::at) else { return Ok(()) };

        let mut packed = Vec::with_capacity(blocks.iter().map(Vec::len).sum());
        *self = match blocks.iter().all(|block| anchor.pack(block, &mut packed)) {
            true => Self::Packed(anchor, spill.write(&packed)?),
            false => Self::Unpacked(spill.write(&blocks.concat())?),
        };
        Ok(())
    }

    pub fn append_to(&self, soundings: &mut Vec<Sounding>, spill: &Spill) -> Result<()> {
        match self {
            Self::Waiting(blocks) => soundings.extend(blocks.iter().flatten()),
            Self::Unpacked(slot) => soundings.extend_from_slice(&spill.read(*slot)?),
            Self::Packed(anchor, slot) => soundings.extend(spill.read(*slot)?.iter().map(|one| anchor.unpack(one))),
        }
        Ok(())
    }
}

struct QueuedSegment {
    segment: Arc<Mutex<Segment>>,
    bytes: usize,
}

#[derive(Default)]
struct Queue {
    segments: Vec<QueuedSegment>,
    bytes: usize,
}

#[derive(Default)]
pub struct WriteQueue(Mutex<Queue>);

impl WriteQueue {
    pub fn add(&self, blocks: Vec<Vec<Sounding>>) -> Arc<Mutex<Segment>> {
        let bytes = blocks.iter().map(|block| block.capacity() * size_of::<Sounding>()).sum();
        let segment = Arc::new(Mutex::new(Segment::Waiting(blocks)));
        let mut queue = lock(&self.0);
        queue.segments.push(QueuedSegment { segment: Arc::clone(&segment), bytes });
        queue.bytes += bytes;
        segment
    }

    /// Writes segments until no more than so many bytes are waiting.
    pub fn write_down_to(&self, bytes: usize, spill: &Spill) -> Result<()> {
        while let Some(queued) = self.take_beyond(bytes) {
            lock(&queued.segment).write(spill)?;
        }
        Ok(())
    }

    fn take_beyond(&self, bytes: usize) -> Option<QueuedSegment> {
        let mut queue = lock(&self.0);
        let queued = if queue.bytes > bytes { queue.segments.pop()? } else { return None };
        queue.bytes -= queued.bytes;
        Some(queued)
    }
}
