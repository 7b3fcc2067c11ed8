//! The lines, pings and beams of soundings, on their way from a batch to the judge.

use leadline_algorithms::clusters::{Provenance, Sighting, Stretch, UNKNOWN};

use crate::Result;
use crate::model::{Batch, UNNUMBERED};
use crate::system::spill::{Slot, Spill};

const _: () = assert!(UNKNOWN == UNNUMBERED);

/// Where the soundings of a batch came from. `file` is the number of its file.
pub(super) fn provenance(batch: &Batch, file: u32) -> Provenance {
    // A column at a time, since these loops have no branch and nearly every sounding continues its stretch.
    let mut begins = vec![false; batch.len()];
    mark_breaks(&mut begins, &batch.line, |before, line| before == line);
    mark_breaks(&mut begins, &batch.ping, |before, ping| before == ping);
    mark_breaks(&mut begins, &batch.beam, |before, beam| {
        before.saturating_add(1) == beam && (before == UNKNOWN) == (beam == UNKNOWN)
    });
    mark_breaks(&mut begins, &batch.designated, |before, designated| before == designated);
    mark_breaks(&mut begins, &batch.kept, |before, kept| before == kept);
    if batch.ping.is_empty() {
        mark_breaks(&mut begins, &batch.time, |before, time| before.to_bits() == time.to_bits());
    }

    let mut provenance = Provenance::default();
    let mut start = 0;
    while start < batch.len() {
        let len = 1 + memchr::memchr(1, bytemuck::cast_slice(&begins[start + 1..])).unwrap_or(batch.len() - start - 1);
        provenance.push(Stretch { first: sighting(batch, file, start), len: len as u32 });
        start += len;
    }
    provenance
}

#[inline(always)]
fn mark_breaks<T: Copy>(begins: &mut [bool], column: &[T], continues: impl Fn(T, T) -> bool) {
    let pairs = column.iter().zip(column.iter().skip(1));
    for (begins, (before, value)) in begins.iter_mut().skip(1).zip(pairs) {
        *begins |= !continues(*before, *value);
    }
}

fn sighting(batch: &Batch, file: u32, index: usize) -> Sighting {
    let number = |column: &[u32]| column.get(index).copied().unwrap_or(UNKNOWN);
    // Microseconds come round in about half an hour, and then two pings would have to meet in one place.
    let by_time = batch.time.get(index).filter(|time| time.is_finite()).map(|time| (time * 1e6) as i64 as u32 >> 1);
    let is_set = |column: &[bool]| column.get(index) == Some(&true);
    Sighting {
        file,
        line: number(&batch.line),
        ping: batch.ping.get(index).copied().or(by_time).unwrap_or(UNKNOWN),
        beam: number(&batch.beam),
        record: index as u32,
        vouched_for: u32::from(is_set(&batch.designated) || is_set(&batch.kept)),
    }
}

/// The sightings of a tile's backlog, in its order: first those on disk, then those in memory.
#[derive(Default)]
pub(super) struct Sightings {
    spilled: Vec<Slot<Stretch>>,
    resident: Vec<Stretch>,
}

impl Sightings {
    pub fn bytes(&self) -> usize {
        self.resident.capacity() * size_of::<Stretch>()
    }

    /// `earlier` counts the records before their batch, so that nothing depends on where batches begin.
    pub fn extend(&mut self, stretches: impl Iterator<Item = Stretch>, earlier: u32) {
        for mut stretch in stretches {
            stretch.first.record += earlier;
            if !self.resident.last_mut().is_some_and(|last| last.absorb(stretch)) {
                self.resident.push(stretch);
            }
        }
    }

    pub fn spill(&mut self, spill: &Spill) -> Result<()> {
        let resident = std::mem::take(&mut self.resident);
        if !resident.is_empty() {
            self.spilled.push(spill.write(&resident)?);
        }
        Ok(())
    }

    /// Those of the soundings at some places in the backlog, which must be in rising order; or of them all.
    pub fn provenance(&self, spill: &Spill, places: Option<&[u32]>) -> Result<Provenance> {
        let mut provenance = Provenance::default();
        let mut wanted = places;
        let mut start = 0;
        let mut take = |stretches: &[Stretch]| {
            for stretch in stretches {
                let Some(places) = &mut wanted else {
                    provenance.push(*stretch);
                    continue;
                };
                while let Some((&place, later)) =
                    places.split_first().filter(|(place, _)| **place < start + stretch.len)
                {
                    provenance.push(Stretch { first: stretch.first.advanced(place - start), len: 1 });
                    *places = later;
                }
                start += stretch.len;
            }
        };
        for slot in &self.spilled {
            take(&spill.read(*slot)?);
        }
        take(&self.resident);
        Ok(provenance)
    }
}
