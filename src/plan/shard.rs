use std::str::FromStr;

use crate::{Error, Result};

/// Writing a dataset takes about as long as gridding this many soundings.
const WEIGHT_OF_A_CELL: u64 = 200_000;

/// One of several parts of a build. Parses from `I/N`, with I from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// From 0.
    index: u32,
    count: u32,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('/').map(|(number, count)| (number.parse::<u32>(), count.parse())) {
            Some((Ok(number @ 1..), Ok(count))) if number <= count => Ok(Self { index: number - 1, count }),
            _ => Err(Error::usage("give I/N with I from 1 to N, such as 2/8")),
        }
    }
}

impl Shard {
    /// Where its share of some items begins.
    pub(crate) fn start(self, items: usize) -> usize {
        items * self.index as usize / self.count as usize
    }

    /// Its run of cells. All the cells are shared out, done or not, so that shards agree whenever they start.
    pub(crate) fn part<T>(self, cells: &[T], weight: impl Fn(&T) -> u64) -> &[T] {
        let weights: Vec<u128> = cells.iter().map(|cell| (weight(cell) + WEIGHT_OF_A_CELL).into()).collect();
        let total: u128 = weights.iter().sum();

        // A cell belongs to the shard in whose share its middle lies.
        let mut before = 0;
        let mut owners = Vec::with_capacity(cells.len());
        for weight in weights {
            before += weight;
            owners.push((before - weight / 2) * u128::from(self.count) / total);
        }

        let first = owners.partition_point(|owner| *owner < self.index.into());
        let end = owners.partition_point(|owner| *owner <= self.index.into());
        &cells[first..end]
    }
}
