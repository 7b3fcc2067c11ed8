//! Each sounding's file and verdict, on their way to its tile. Nearly every sounding has the same as the one before it,
//! so they travel a stretch at a time.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use leadline_algorithms::cleaning::Verdict;

use crate::Result;
use crate::system::spill::{Slot, Spill};

const VERDICTS: [Verdict; 4] = [Verdict::Doubtful, Verdict::Feature, Verdict::Noise, Verdict::Seabed];

/// What a node needs to know of a sounding in order to keep a shoal.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Mark {
    pub file: u32,
    /// One more than its cluster's place in the audit, or zero.
    cluster: u32,
    verdict: u16,
    /// 1 if too few soundings lie round it to confirm it.
    is_sparse: u16,
}

impl Mark {
    pub fn new(file: u32, verdict: Verdict, cluster: Option<u32>, is_sparse: bool) -> Self {
        let cluster = cluster.map_or(0, |cluster| cluster + 1);
        Self { file, cluster, verdict: verdict as u16, is_sparse: is_sparse.into() }
    }

    pub fn verdict(self) -> Verdict {
        VERDICTS[usize::from(self.verdict)]
    }

    pub fn cluster(self) -> Option<u32> {
        self.cluster.checked_sub(1)
    }

    pub fn is_sparse(self) -> bool {
        self.is_sparse != 0
    }
}

/// Some soundings in a row that have one mark.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Stretch {
    mark: Mark,
    len: u32,
}

/// The marks of a list of soundings. It is empty where shoals are not kept.
#[derive(Default)]
pub struct Marks {
    marks: Vec<Mark>,
    /// Where the stretch of each ends in the list.
    ends: Vec<u32>,
}

impl Marks {
    /// Adds the next so many soundings of the list.
    #[inline]
    pub fn push(&mut self, mark: Mark, len: u32) {
        let end = self.ends.last().unwrap_or(&0) + len;
        if self.marks.last() == Some(&mark) {
            self.ends.pop();
        } else {
            self.marks.push(mark);
        }
        self.ends.push(end);
    }

    /// That of the sounding at a place in the list.
    pub(super) fn of(&self, place: usize) -> Mark {
        self.marks[self.ends.partition_point(|end| *end as usize <= place)]
    }

    /// The verdict of every sounding in the list.
    pub(super) fn verdicts(&self) -> Vec<Verdict> {
        let mut verdicts = Vec::new();
        for (mark, end) in self.marks.iter().zip(&self.ends) {
            verdicts.resize(*end as usize, mark.verdict());
        }
        verdicts
    }

    /// The stretches of some of the list.
    pub(super) fn within(&self, places: Range<u32>) -> impl Iterator<Item = Stretch> {
        let first = self.ends.partition_point(|end| *end <= places.start);
        let mut start = places.start;
        self.marks[first..].iter().zip(&self.ends[first..]).map_while(move |(&mark, &end)| {
            let from = std::mem::replace(&mut start, end);
            (from < places.end).then(|| Stretch { mark, len: end.min(places.end) - from })
        })
    }

    /// Those of the soundings at some places, as a list of their own.
    pub(super) fn select(&self, places: impl Iterator<Item = u32>) -> Self {
        let mut selected = Self::default();
        if !self.marks.is_empty() {
            places.for_each(|place| selected.push(self.of(place as usize), 1));
        }
        selected
    }
}

/// The marks of a tile's backlog, in its order: first those on disk, then those in memory.
#[derive(Default)]
pub(super) struct TileMarks {
    spilled: Vec<Slot<Stretch>>,
    resident: Vec<Stretch>,
}

impl TileMarks {
    pub fn bytes(&self) -> usize {
        self.resident.capacity() * size_of::<Stretch>()
    }

    pub fn extend(&mut self, stretches: impl Iterator<Item = Stretch>) {
        for stretch in stretches {
            match self.resident.last_mut().filter(|last| last.mark == stretch.mark) {
                Some(last) => last.len += stretch.len,
                None => self.resident.push(stretch),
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

    pub fn all(&self, spill: &Spill) -> Result<Marks> {
        let mut marks = Marks::default();
        for slot in &self.spilled {
            spill.read(*slot)?.iter().for_each(|stretch| marks.push(stretch.mark, stretch.len));
        }
        self.resident.iter().for_each(|stretch| marks.push(stretch.mark, stretch.len));
        Ok(marks)
    }
}
