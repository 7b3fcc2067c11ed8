//! A tile while it fills.

use leadline_algorithms::{Fold, Sounding, Window};

use super::backlog::Backlog;
use super::halo::Halo;
use super::marks::TileMarks;
use super::setup::Setup;
use super::tally::{Tally, tally};
use crate::Result;
use crate::model::TileKey;
use crate::system::spill::Slot;

/// The running sums of a tile's nodes, for an estimator that folds.
pub(super) struct Sums {
    pub window: Window,
    pub state: Vec<f64>,
    pub tallies: Vec<Tally>,
}

impl Sums {
    fn add(&mut self, fold: &dyn Fold, soundings: &[Sounding]) {
        fold.fold(&self.window, &mut self.state, soundings);
        tally(self.window.extent(), &mut self.tallies, soundings);
    }

    /// Reads every cache line in turn, which takes far less time than meeting them at random.
    fn prefetch(&self) {
        let states = self.state.iter().step_by(8).map(|word| word.to_bits());
        let tallies = self.tallies.iter().step_by(4).map(|tally| u64::from(tally.soundings));
        std::hint::black_box(states.chain(tallies).fold(0, |all, one| all ^ one));
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.state[..]) + size_of_val(&self.tallies[..])
    }
}

/// Zeros that are really written. Pages that the system zeroes would fault twice, on the first read and on the first
/// write, and stall every core.
fn touched_zeros<T: Default + Clone>(len: usize) -> Vec<T> {
    std::iter::repeat_n(std::hint::black_box(T::default()), len).collect()
}

/// Where a tile's sums are on disk.
#[derive(Clone, Copy)]
struct SpilledSums {
    state: Slot<f64>,
    tallies: Slot<Tally>,
}

/// A tile's soundings are those in its sums, then those in its backlog.
///
/// It has sums in memory only once its backlog makes them worth their size. So a thin track costs
/// little, and a tile is not fetched back from disk or main memory for each stray sounding.
#[derive(Default)]
pub(super) struct Tile {
    sums: Option<Box<Sums>>,
    /// Where its sums were last spilled.
    spilled: Option<SpilledSums>,
    pub backlog: Backlog,
    /// The marks of the backlog's soundings, if shoals are kept.
    pub marks: TileMarks,
    pub halo: Halo,
    /// The number of the last batch that came to it.
    pub last_used: u64,
}

impl Tile {
    pub fn bytes(&self) -> usize {
        self.backlog.bytes + self.marks.bytes() + self.sums.as_deref().map_or(0, Sums::bytes)
    }

    /// Adds soundings straight to its sums, if it has them in memory and nothing is waiting. Tells whether it did.
    pub fn fold_at_once(&mut self, fold: &dyn Fold, soundings: &[Sounding]) -> bool {
        let Some(sums) = self.sums.as_mut().filter(|_| self.backlog.len == 0) else { return false };
        sums.add(fold, soundings);
        true
    }

    /// Folds the backlog into the sums, if it is long enough to be worth fetching them.
    pub fn fold_if_due(&mut self, key: TileKey, setup: &Setup, fold: &dyn Fold, scattered: bool) -> Result<()> {
        // A sounding is four words, so this many take a quarter of the memory that the sums do.
        let worth_folding = (fold.words() << (2 * setup.tiling.shift)) / 16;
        // Sums that are out of the cache, or on disk, are worth fetching only for a longer backlog.
        let factor = match (&self.sums, self.spilled) {
            (Some(_), _) if scattered => 4,
            (Some(_), _) => 0,
            (None, Some(_)) => 8,
            (None, None) => 1,
        };
        if self.backlog.len >= factor * worth_folding {
            self.sums = Some(self.take_sums(key, setup, fold)?);
        }
        Ok(())
    }

    /// The sums of all its soundings, taken out of the tile.
    pub fn take_sums(&mut self, key: TileKey, setup: &Setup, fold: &dyn Fold) -> Result<Box<Sums>> {
        let mut sums = match self.sums.take() {
            Some(sums) => {
                if self.backlog.len >= sums.tallies.len() {
                    sums.prefetch();
                }
                sums
            }
            None => self.load_sums(key, setup, fold)?,
        };
        std::mem::take(&mut self.backlog).visit(&setup.spill, |soundings| sums.add(fold, soundings))?;
        Ok(sums)
    }

    /// The sums that were spilled, or else empty ones.
    fn load_sums(&self, key: TileKey, setup: &Setup, fold: &dyn Fold) -> Result<Box<Sums>> {
        let extent = setup.tiling.extent(key).intersection(&setup.limit);
        let window = setup.lattice.window(extent, self.halo.rows);
        let sums = match self.spilled {
            Some(slots) => {
                Sums { window, state: setup.spill.read(slots.state)?, tallies: setup.spill.read(slots.tallies)? }
            }
            None => {
                Sums { window, state: touched_zeros(extent.len() * fold.words()), tallies: touched_zeros(extent.len()) }
            }
        };
        Ok(Box::new(sums))
    }

    pub fn spill(&mut self, Setup { spill, write_queue, .. }: &Setup) -> Result<()> {
        if let Some(sums) = self.sums.take() {
            if let Some(slots) = self.spilled {
                spill.rewrite(slots.state, &sums.state)?;
                spill.rewrite(slots.tallies, &sums.tallies)?;
            } else {
                self.spilled =
                    Some(SpilledSums { state: spill.write(&sums.state)?, tallies: spill.write(&sums.tallies)? });
            }
        }
        self.backlog.set_aside(write_queue);
        self.marks.spill(spill)
    }
}
