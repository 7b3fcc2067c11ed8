//! The soundings that bear on a part of a tile, in one piece.

use leadline_algorithms::Sounding;

use super::estimated::Sourced;

/// Some soundings in a row that come from one file.
struct Stretch {
    /// One past the last of them.
    end: usize,
    file: u32,
}

/// Soundings in their defined order, and the files that they come from.
pub(super) struct Gathered {
    pub soundings: Vec<Sounding>,
    stretches: Vec<Stretch>,
}

impl Gathered {
    pub fn with_capacity(soundings: usize) -> Self {
        Self { soundings: Vec::with_capacity(soundings), stretches: Vec::new() }
    }

    /// Notes the file of the soundings added since the last call.
    pub fn end_stretch(&mut self, file: u32) {
        self.stretches.push(Stretch { end: self.soundings.len(), file });
    }

    pub fn sourced(&self, index: usize) -> Sourced {
        let stretch = self.stretches.partition_point(|stretch| stretch.end <= index);
        Sourced { sounding: self.soundings[index], file: self.stretches[stretch].file }
    }

    /// Removes the soundings at some indexes, which must be in rising order.
    pub fn remove(&mut self, indexes: &[usize]) {
        for stretch in &mut self.stretches {
            stretch.end -= indexes.partition_point(|index| *index < stretch.end);
        }

        let mut unwanted = indexes.iter().peekable();
        let mut index = 0;
        self.soundings.retain(|_| {
            let is_kept = unwanted.next_if_eq(&&index).is_none();
            index += 1;
            is_kept
        });
    }
}
