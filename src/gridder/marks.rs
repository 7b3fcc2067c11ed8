//! Carries each sounding's file and cleaning verdict (its mark) to its tile. Nearly every sounding has the same mark as
//! the one before it, so marks are run-length encoded.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use leadline_algorithms::cleaning::Verdict;

use crate::Result;
use crate::system::spill::{Slot, Spill};

const VERDICTS: [Verdict; 4] = [Verdict::Doubtful, Verdict::Feature, Verdict::Noise, Verdict::Seabed];

/// The facts about a sounding that are needed to keep least depths.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Mark {
    pub file: u32,
    /// The index of its cluster in the audit plus one, or zero if it has none.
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

/// Consecutive soundings that have the same mark.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MarkRun {
    mark: Mark,
    len: u32,
}

/// The marks of a list of soundings. It is empty where shoals are not kept.
#[derive(Default)]
pub struct Marks {
    marks: Vec<Mark>,
    /// For each mark, the index in the list at which its run ends.
    ends: Vec<u32>,
}

impl Marks {
    /// Gives a mark to the next `len` soundings of the list.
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

    /// The mark of the sounding at an index in the list.
    pub(super) fn of(&self, index: usize) -> Mark {
        self.marks[self.ends.partition_point(|end| *end as usize <= index)]
    }

    /// The verdict of every sounding in the list.
    pub(super) fn verdicts(&self) -> Vec<Verdict> {
        let mut verdicts = Vec::new();
        for (mark, end) in self.marks.iter().zip(&self.ends) {
            verdicts.resize(*end as usize, mark.verdict());
        }
        verdicts
    }

    /// The runs within a range of the list.
    pub(super) fn within(&self, indices: Range<u32>) -> impl Iterator<Item = MarkRun> {
        let first = self.ends.partition_point(|end| *end <= indices.start);
        let mut start = indices.start;
        self.marks[first..].iter().zip(&self.ends[first..]).map_while(move |(&mark, &end)| {
            let from = std::mem::replace(&mut start, end);
            (from < indices.end).then(|| MarkRun { mark, len: end.min(indices.end) - from })
        })
    }

    /// The marks of the soundings at some indices, as a new list.
    pub(super) fn select(&self, indices: impl Iterator<Item = u32>) -> Self {
        let mut selected = Self::default();
        if !self.marks.is_empty() {
            indices.for_each(|index| selected.push(self.of(index as usize), 1));
        }
        selected
    }
}

/// The marks of a tile's backlog, in its order: first those on disk, then those in memory.
#[derive(Default)]
pub(super) struct TileMarks {
    spilled: Vec<Slot<MarkRun>>,
    resident: Vec<MarkRun>,
}

impl TileMarks {
    pub fn bytes(&self) -> usize {
        self.resident.capacity() * size_of::<MarkRun>()
    }

    pub fn extend(&mut self, runs: impl Iterator<Item = MarkRun>) {
        for run in runs {
            match self.resident.last_mut().filter(|last| last.mark == run.mark) {
                Some(last) => last.len += run.len,
                None => self.resident.push(run),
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
            spill.read(*slot)?.iter().for_each(|run| marks.push(run.mark, run.len));
        }
        self.resident.iter().for_each(|run| marks.push(run.mark, run.len));
        Ok(marks)
    }
}
