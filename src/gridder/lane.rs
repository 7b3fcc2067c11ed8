//! A share of the tiles while they fill.

use leadline_algorithms::{Fold, Sounding, Window};
use rustc_hash::FxHashMap;

use super::backlog::Backlog;
use super::estimate::{Tally, tally};
use super::{Gridder, Routed};
use crate::model::TileKey;
use crate::system::spill::Slot;
use crate::{Error, Result};

/// Eight times the tiles of a month's survey at half a metre.
const MOST_TILES: usize = 1 << 22;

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
    fn fetch(&self) {
        let states = self.state.iter().step_by(8).map(|word| word.to_bits());
        let tallies = self.tallies.iter().step_by(4).map(|tally| u64::from(tally.soundings));
        std::hint::black_box(states.chain(tallies).fold(0, |all, one| all ^ one));
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.state[..]) + size_of_val(&self.tallies[..])
    }
}

/// The system's own zeroed pages would fault twice, on the first read and the first write, and stall every core.
fn written_zeros<T: Default + Clone>(len: usize) -> Vec<T> {
    std::iter::repeat_n(std::hint::black_box(T::default()), len).collect()
}

/// A tile's soundings are those in its sums, then those in its backlog.
///
/// It has sums in memory only once its backlog makes them worth their size. So a thin track costs
/// little, and a tile is not fetched back from disk or main memory for each stray sounding.
#[derive(Default)]
pub(super) struct Tile {
    sums: Option<Box<Sums>>,
    /// Where its sums were last spilled.
    slots: Option<(Slot<f64>, Slot<Tally>)>,
    pub backlog: Backlog,
    pub halo: (i32, i32),
    last_used: u64,
}

impl Tile {
    fn bytes(&self) -> usize {
        self.backlog.bytes + self.sums.as_deref().map_or(0, Sums::bytes)
    }

    /// The sums of all its soundings, taken out of the tile.
    pub fn take_sums(&mut self, key: TileKey, gridder: &Gridder, fold: &dyn Fold) -> Result<Box<Sums>> {
        let mut sums = match self.sums.take() {
            Some(sums) => {
                if self.backlog.len >= sums.tallies.len() {
                    sums.fetch();
                }
                sums
            }
            None => self.load_sums(key, gridder, fold)?,
        };
        std::mem::take(&mut self.backlog).visit(&gridder.spill, |_, soundings| sums.add(fold, soundings))?;
        Ok(sums)
    }

    /// The sums that were spilled, or else empty ones.
    fn load_sums(&self, key: TileKey, gridder: &Gridder, fold: &dyn Fold) -> Result<Box<Sums>> {
        let extent = gridder.tiling.extent(key).intersection(&gridder.limit);
        let (state, tallies) = match self.slots {
            Some((state, tallies)) => (gridder.spill.read(state)?, gridder.spill.read(tallies)?),
            None => (written_zeros(extent.len() * fold.words()), written_zeros(extent.len())),
        };
        Ok(Box::new(Sums { window: gridder.lattice.window(extent, self.halo.1), state, tallies }))
    }

    fn spill(&mut self, gridder: &Gridder) -> Result<()> {
        let spill = &gridder.spill;
        match (self.sums.take(), self.slots) {
            (Some(sums), Some((state, tallies))) => {
                spill.rewrite(state, &sums.state).and(spill.rewrite(tallies, &sums.tallies))?
            }
            (Some(sums), None) => self.slots = Some((spill.write(&sums.state)?, spill.write(&sums.tallies)?)),
            (None, _) => {}
        }
        self.backlog.spill(spill)
    }
}

pub struct Lane<'a> {
    gridder: &'a Gridder<'a>,
    index: usize,
    lanes: usize,
    tiles: FxHashMap<TileKey, Tile>,
    bytes: usize,
    budget: usize,
    batches: u64,
}

impl<'a> Lane<'a> {
    pub(super) fn new(gridder: &'a Gridder, index: usize, lanes: usize, budget: usize) -> Self {
        Self { gridder, index, lanes, tiles: FxHashMap::default(), bytes: 0, budget, batches: 0 }
    }

    /// Takes this lane's share of the next batch.
    pub fn add(&mut self, routed: &Routed) -> Result<()> {
        let gridder = self.gridder;
        let fold = gridder.fold();
        let worth_folding = fold.map_or(0, |fold| (fold.words() << (2 * gridder.tiling.shift)) / 16);
        self.batches += 1;
        for (key, run) in &routed.runs {
            // Diagonal stripes, so that a swath in either direction keeps every lane busy.
            if key.0.wrapping_add(key.1) as u32 % self.lanes as u32 != self.index as u32 {
                continue;
            }
            let soundings = &routed.soundings[run.start as usize..run.end as usize];
            let tile = self.tiles.entry(*key).or_default();
            tile.last_used = self.batches;
            if let (Some(fold), Some(sums), false, 0) = (fold, &mut tile.sums, routed.scattered, tile.backlog.len) {
                sums.add(fold, soundings);
                continue;
            }
            let before = tile.bytes();
            tile.halo = (tile.halo.0.max(routed.halo.0), tile.halo.1.max(routed.halo.1));
            tile.backlog.push(routed.source, soundings);
            // Sums that are on disk, or out of the cache, are worth fetching only for a longer backlog.
            let patience = match (&tile.sums, tile.slots) {
                (Some(_), _) if routed.scattered => 4,
                (Some(_), _) => 0,
                (None, Some(_)) => 8,
                (None, None) => 1,
            };
            if let Some(fold) = fold.filter(|_| tile.backlog.len >= patience * worth_folding) {
                tile.sums = Some(tile.take_sums(*key, gridder, fold)?);
            }
            self.bytes = self.bytes + tile.bytes() - before;
            if self.bytes > self.budget {
                self.make_room()?;
            }
        }
        if self.tiles.len() > MOST_TILES / self.lanes {
            return Err(Error::Data(format!(
                "the soundings are scattered over more than {MOST_TILES} tiles; check --crs and the columns, or use \
                 larger cells or --bounds"
            )));
        }
        Ok(())
    }

    /// Spills the tiles that have gone longest without a sounding.
    fn make_room(&mut self) -> Result<()> {
        let mut resident: Vec<&mut Tile> = self.tiles.values_mut().filter(|tile| tile.bytes() > 0).collect();
        resident.sort_unstable_by_key(|tile| tile.last_used);
        for tile in resident {
            if self.bytes <= self.budget / 4 * 3 {
                break;
            }
            self.bytes -= tile.bytes();
            tile.spill(self.gridder)?;
        }
        Ok(())
    }

    pub(super) fn into_tiles(self) -> impl Iterator<Item = (TileKey, Tile)> {
        self.tiles.into_iter()
    }
}
