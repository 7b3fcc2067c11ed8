//! Gathers the soundings of one region from the blocks of a survey.
//!
//! In ping order each block covers a small area, so a region reads only a few. A block that is spread over many
//! regions is instead read once, and its soundings are copied out to them.

use leadline_algorithms::cleaning::{RawSounding, UNKNOWN};

use super::pings::{Swath, line_of, ping_of};
use super::regions::{Region, Regions};
use crate::Result;
use crate::ingest::{Store, StoredBlock};
use crate::model::{Batch, Bounds, UNNUMBERED};
use crate::system::spill::{Slot, Spill};
use crate::system::stop;

const _: () = assert!(UNKNOWN == UNNUMBERED);

/// A block is copied out if more regions than these would read it from disk, or search it in memory.
const MOST_READS: usize = 16;
const MOST_SEARCHES: usize = 128;

/// The soundings that wait for each region before they are written.
const WAITING: usize = 512;

/// Where one region's soundings are.
#[derive(Default)]
struct Sources {
    blocks: Vec<usize>,
    copied: Vec<Slot<RawSounding>>,
    waiting: Vec<RawSounding>,
}

pub struct Gatherer<'a> {
    store: &'a Store,
    swaths: &'a [Swath],
    pub regions: Regions,
    /// For each region.
    sources: Vec<Sources>,
    spill: Spill,
}

impl<'a> Gatherer<'a> {
    pub fn new(store: &'a Store, swaths: &'a [Swath], regions: Regions) -> Result<Self> {
        let sources = regions.0.iter().map(|_| Sources::default()).collect();
        let mut gatherer = Self { store, swaths, regions, sources, spill: Spill::default() };
        for (number, block) in store.blocks.iter().enumerate() {
            let mut met = Vec::new();
            gatherer.regions.each_meeting(block.bounds, &mut |region| met.push(region));
            if met.len() > if block.is_on_disk() { MOST_READS } else { MOST_SEARCHES } {
                gatherer.copy_out(block)?;
            } else {
                met.into_iter().for_each(|region| gatherer.sources[region].blocks.push(number));
            }
        }
        Ok(gatherer)
    }

    pub fn spilled(&self) -> u64 {
        self.spill.size()
    }

    /// The regions that may own soundings.
    pub fn occupied(&self) -> impl Iterator<Item = usize> {
        (0..self.sources.len()).filter(|region| {
            let Sources { blocks, copied, waiting } = &self.sources[*region];
            let is_own = |block: &usize| self.store.blocks[*block].bounds.meets(self.regions.0[*region].own);
            blocks.iter().any(is_own) || !copied.is_empty() || !waiting.is_empty()
        })
    }

    fn copy_out(&mut self, block: &StoredBlock) -> Result<()> {
        stop::check()?;
        let batch = block.read()?;
        let mut reader = Reader::new(block, &batch, self.swaths);
        let mut met = Vec::new();
        for (index, (&x, &y)) in batch.x.iter().zip(&batch.y).enumerate() {
            self.regions.each_meeting(Bounds::new(x, y, x, y), &mut |region| met.push(region));
            for region in met.drain(..) {
                let sources = &mut self.sources[region];
                sources.waiting.extend(reader.sounding(index, &self.regions.0[region]));
                if sources.waiting.len() >= WAITING {
                    sources.copied.push(self.spill.write(&sources.waiting)?);
                    sources.waiting.clear();
                }
            }
        }
        Ok(())
    }

    /// Leaves the soundings of a region and its halo in `soundings`, in metres and in the order of the input.
    pub fn gather(&self, number: usize, soundings: &mut Vec<RawSounding>) -> Result<()> {
        let region = &self.regions.0[number];
        let sources = &self.sources[number];
        soundings.clear();
        for block in sources.blocks.iter().map(|block| &self.store.blocks[*block]) {
            let batch = block.read()?;
            let mut reader = Reader::new(block, &batch, self.swaths);
            for index in 0..batch.len() {
                if let Some(sounding) = reader.sounding(index, region) {
                    soundings.push(sounding);
                }
            }
        }

        if !sources.copied.is_empty() || !sources.waiting.is_empty() {
            for slot in &sources.copied {
                soundings.extend(self.spill.read(*slot)?);
            }
            soundings.extend(&sources.waiting);
            soundings.sort_by_key(|sounding| sounding.record);
        }
        Ok(())
    }
}

/// Reads the soundings of a block, in their order.
struct Reader<'a> {
    block: &'a StoredBlock,
    batch: &'a Batch,
    /// Those that do not end before the sounding in hand.
    swaths: &'a [Swath],
}

impl<'a> Reader<'a> {
    fn new(block: &'a StoredBlock, batch: &'a Batch, swaths: &'a [Swath]) -> Self {
        let first = swaths.partition_point(|swath| swath.records.end <= block.first_record);
        Self { block, batch, swaths: &swaths[first..] }
    }

    /// `None` if it lies beyond the region's halo, or a person has rejected it.
    #[inline(always)]
    fn sounding(&mut self, index: usize, region: &Region) -> Option<RawSounding> {
        let batch = self.batch;
        let is_set = |column: &[bool]| column.get(index) == Some(&true);
        if !region.with_halo.contains(batch.x[index], batch.y[index]) || is_set(&batch.dropped) {
            return None;
        }

        let record = self.block.first_record + index as u64;
        while self.swaths.first().is_some_and(|swath| swath.records.end <= record) {
            self.swaths = &self.swaths[1..];
        }
        let swath = self.swaths.first().filter(|swath| swath.records.start <= record);
        Some(RawSounding {
            x: batch.x[index] * region.scale.x,
            y: batch.y[index] * region.scale.y,
            record,
            depth: batch.depth[index] as f32,
            line: line_of(batch, self.block.file, index),
            ping: ping_of(batch, index),
            beam: batch.beam.get(index).copied().unwrap_or(UNKNOWN),
            range: swath.map_or(f32::NAN, |swath| swath.range(batch, index, region.scale)),
            nadir_range: swath.map_or(f32::NAN, |swath| swath.nadir_range),
            is_kept: u32::from(is_set(&batch.designated) || is_set(&batch.kept)),
            file: self.block.file,
        })
    }
}
