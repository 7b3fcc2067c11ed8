//! A tile's soundings that no estimator has seen yet.

use leadline_algorithms::Sounding;

use crate::Result;
use crate::system::spill::{Slot, Spill};

/// Blocks grow to this many soundings: small enough for the allocator to reuse.
const LARGEST_BLOCK: usize = 2048;

/// Spilled soundings are written and read about this many at a time.
const SEGMENT: usize = 32 << 10;

/// Soundings in order, each with the number of its file: first those on disk, then those in memory.
#[derive(Default)]
pub struct Backlog {
    spilled: Vec<(u32, Slot<Sounding>)>,
    resident: Vec<(u32, Vec<Sounding>)>,
    pub len: usize,
    /// The bytes held in memory.
    pub bytes: usize,
}

impl Backlog {
    pub fn push(&mut self, source: u32, mut soundings: &[Sounding]) {
        while !soundings.is_empty() {
            match self.resident.last_mut().filter(|(last, block)| *last == source && block.len() < block.capacity()) {
                Some((_, block)) => {
                    let (now, later) = soundings.split_at(soundings.len().min(block.capacity() - block.len()));
                    block.extend_from_slice(now);
                    (self.len, soundings) = (self.len + now.len(), later);
                }
                None => {
                    let before =
                        self.resident.last().filter(|(last, _)| *last == source).map_or(0, |(_, block)| block.len());
                    let capacity = soundings.len().max(2 * before).next_power_of_two().min(LARGEST_BLOCK);
                    self.resident.push((source, Vec::with_capacity(capacity)));
                    self.bytes += (capacity + 2) * size_of::<Sounding>();
                }
            }
        }
    }

    pub fn spill(&mut self, spill: &Spill) -> Result<()> {
        let (mut segment, mut blocks) = (Vec::new(), std::mem::take(&mut self.resident).into_iter().peekable());
        while let Some((source, block)) = blocks.next() {
            segment.extend(block);
            if segment.len() >= SEGMENT || blocks.peek().is_none_or(|(next, _)| *next != source) {
                self.spilled.push((source, spill.write(&segment)?));
                segment.clear();
            }
        }
        self.bytes = 0;
        Ok(())
    }

    /// Calls `visit` with all the soundings in order, some at a time, and the number of their file.
    pub fn visit(&self, spill: &Spill, mut visit: impl FnMut(u32, &[Sounding])) -> Result<()> {
        for &(source, slot) in &self.spilled {
            visit(source, &spill.read(slot)?);
        }
        self.resident.iter().for_each(|(source, block)| visit(*source, block));
        Ok(())
    }
}
