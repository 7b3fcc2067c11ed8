//! A tile's soundings that no estimator has seen yet.

use std::sync::{Arc, Mutex};

use leadline_algorithms::Sounding;

use super::write_queue::{Segment, WriteQueue};
use crate::Result;
use crate::system::lock;
use crate::system::spill::Spill;

/// Blocks grow to this many soundings: small enough for the allocator to reuse.
const LARGEST_BLOCK: usize = 2048;

/// Spilled soundings are written and read about this many at a time.
const SEGMENT: usize = 16 << 10;

/// Soundings in order: first those on disk, then those in memory.
#[derive(Default)]
pub struct Backlog {
    spilled: Vec<Arc<Mutex<Segment>>>,
    resident: Vec<Vec<Sounding>>,
    pub len: usize,
    /// The bytes held in memory.
    pub bytes: usize,
}

impl Backlog {
    pub fn push(&mut self, mut soundings: &[Sounding]) {
        while !soundings.is_empty() {
            match self.resident.last_mut() {
                Some(block) if block.len() < block.capacity() => {
                    let (now, later) = soundings.split_at(soundings.len().min(block.capacity() - block.len()));
                    block.extend_from_slice(now);
                    self.len += now.len();
                    soundings = later;
                }
                full => {
                    let doubled = full.map_or(0, |block| 2 * block.len());
                    let capacity = soundings.len().max(doubled).next_power_of_two().min(LARGEST_BLOCK);
                    self.resident.push(Vec::with_capacity(capacity));
                    // The block itself and the allocator's header take about as much as two soundings.
                    self.bytes += (capacity + 2) * size_of::<Sounding>();
                }
            }
        }
    }

    /// Moves the soundings that are in memory to the queue for the disk.
    pub fn set_aside(&mut self, write_queue: &WriteQueue) {
        let mut segment = Vec::new();
        let mut soundings = 0;
        let mut blocks = std::mem::take(&mut self.resident).into_iter().peekable();
        while let Some(block) = blocks.next() {
            soundings += block.len();
            segment.push(block);
            if soundings >= SEGMENT || blocks.peek().is_none() {
                self.spilled.push(write_queue.add(std::mem::take(&mut segment)));
                soundings = 0;
            }
        }
        self.bytes = 0;
    }

    /// Calls `visit` with all the soundings in order, some at a time.
    pub fn visit(&self, spill: &Spill, mut visit: impl FnMut(&[Sounding])) -> Result<()> {
        let mut soundings = Vec::new();
        for segment in &self.spilled {
            soundings.clear();
            lock(segment).append_to(&mut soundings, spill)?;
            visit(&soundings);
        }
        for block in &self.resident {
            visit(block);
        }
        Ok(())
    }

    /// All the soundings in order.
    pub fn all(&self, spill: &Spill) -> Result<Vec<Sounding>> {
        let mut soundings = Vec::with_capacity(self.len);
        for segment in &self.spilled {
            lock(segment).append_to(&mut soundings, spill)?;
        }
        for block in &self.resident {
            soundings.extend_from_slice(block);
        }
        Ok(soundings)
    }
}
