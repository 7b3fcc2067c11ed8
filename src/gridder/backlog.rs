//! A tile's soundings that no estimator has seen yet.

use leadline_algorithms::Sounding;

use crate::Result;
use crate::system::spill::{Slot, Spill};

/// Blocks grow to this many soundings: small enough for the allocator to reuse.
const LARGEST_BLOCK: usize = 2048;

/// Spilled soundings are written and read about this many at a time.
const SEGMENT: usize = 32 << 10;

/// Soundings in order: first those on disk, then those in memory.
#[derive(Default)]
pub struct Backlog {
    spilled: Vec<Slot<Sounding>>,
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

    pub fn spill(&mut self, spill: &Spill) -> Result<()> {
        let mut segment = Vec::new();
        let mut blocks = std::mem::take(&mut self.resident).into_iter().peekable();
        while let Some(block) = blocks.next() {
            segment.extend(block);
            if segment.len() >= SEGMENT || blocks.peek().is_none() {
                self.spilled.push(spill.write(&segment)?);
                segment.clear();
            }
        }
        self.bytes = 0;
        Ok(())
    }

    /// Calls `visit` with all the soundings in order, some at a time.
    pub fn visit(&self, spill: &Spill, mut visit: impl FnMut(&[Sounding])) -> Result<()> {
        for slot in &self.spilled {
            visit(&spill.read(*slot)?);
        }
        for block in &self.resident {
            visit(block);
        }
        Ok(())
    }
}
