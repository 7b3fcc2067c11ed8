//! The verdicts of a survey's soundings.

use leadline_algorithms::cleaning::{Rule, Side, Verdict};

/// What is known of a sounding that is not seabed.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    /// Its place in the input.
    pub record: u64,
    /// Its cluster's place among those listed, or [`Label::UNLISTED`].
    pub cluster: u32,
    pub rule: Rule,
    pub side: Side,
}

impl Label {
    pub const UNLISTED: u32 = u32::MAX;

    pub fn verdict(&self) -> Verdict {
        self.rule.verdict()
    }

    pub fn cluster(&self) -> Option<u32> {
        Some(self.cluster).filter(|cluster| *cluster != Self::UNLISTED)
    }
}

/// In the order of the input. A sounding that has no label is seabed.
#[derive(Default)]
pub struct Labels(pub(super) Vec<Label>);

impl Labels {
    pub fn of(&self, record: u64) -> Option<&Label> {
        self.0.binary_search_by_key(&record, |label| label.record).ok().map(|place| &self.0[place])
    }

    /// For each of so many soundings in a row, its label.
    pub fn of_each(&self, first_record: u64, count: usize) -> Vec<Option<&Label>> {
        let mut labels = vec![None; count];
        let first = self.0.partition_point(|label| label.record < first_record);
        for label in self.0[first..].iter().take_while(|label| label.record < first_record + count as u64) {
            labels[(label.record - first_record) as usize] = Some(label);
        }
        labels
    }
}
