//! A lane is the set of tiles that one thread fills with soundings, within its own memory budget.

use leadline_algorithms::Fold;
use rustc_hash::FxHashMap;

use super::route::{Routed, Run};
use super::setup::Setup;
use super::tile::Tile;
use crate::model::TileKey;
use crate::{Error, Result};

/// The limit on the number of tiles. It is eight times what a month's survey needs at half a metre.
const MOST_TILES: usize = 1 << 22;

/// When the write queue holds more than the lanes' total budget divided by this, the lanes write to disk themselves.
const WAITING_DIVISOR: usize = 32;

/// A tile as it was when it was listed for spilling.
struct Idle {
    key: TileKey,
    last_used: u64,
}

pub struct Lane<'a> {
    setup: &'a Setup<'a>,
    fold: Option<&'a dyn Fold>,
    index: usize,
    lanes: usize,
    tiles: FxHashMap<TileKey, Tile>,
    /// The tiles to spill next. The least recently used is last.
    idle: Vec<Idle>,
    bytes: usize,
    budget: usize,
    batches: u64,
}

impl<'a> Lane<'a> {
    pub(super) fn new(setup: &'a Setup, index: usize, lanes: usize, budget: usize) -> Self {
        Self {
            setup,
            fold: setup.fold(),
            index,
            lanes,
            tiles: FxHashMap::default(),
            idle: Vec::new(),
            bytes: 0,
            budget,
            batches: 0,
        }
    }

    /// Adds the soundings of the next batch that belong to this lane's tiles.
    pub fn add(&mut self, routed: &Routed) -> Result<()> {
        self.batches += 1;
        for run in &routed.runs {
            if self.owns(run.tile) {
                self.add_run(routed, run)?;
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

    /// Lanes own diagonal stripes, so that a swath in either direction keeps them all busy.
    fn owns(&self, tile: TileKey) -> bool {
        tile.row.wrapping_add(tile.column) as u32 % self.lanes as u32 == self.index as u32
    }

    fn add_run(&mut self, routed: &Routed, run: &Run) -> Result<()> {
        let soundings = &routed.soundings[run.soundings.start as usize..run.soundings.end as usize];
        let tile = self.tiles.entry(run.tile).or_default();
        tile.last_used = self.batches;
        if let Some(fold) = self.fold
            && !routed.scattered
            && tile.fold_at_once(fold, soundings)
        {
            return Ok(());
        }

        let bytes_before = tile.bytes();
        tile.halo = tile.halo.union(routed.halo);
        tile.backlog.push(soundings);
        tile.marks.extend(routed.marks.within(run.soundings.clone()));
        if let Some(fold) = self.fold {
            tile.fold_if_due(run.tile, self.setup, fold, routed.scattered)?;
        }

        self.bytes = self.bytes + tile.bytes() - bytes_before;
        if self.bytes > self.budget {
            self.make_room()?;
        }
        Ok(())
    }

    /// Spills the tiles that have gone longest without a sounding: only as many as it must, so that no lane waits long.
    fn make_room(&mut self) -> Result<()> {
        while self.bytes > self.budget {
            let Some(Idle { key, last_used }) = self.idle.pop() else {
                self.find_idle();
                continue;
            };
            if let Some(tile) = self.tiles.get_mut(&key).filter(|tile| tile.last_used == last_used) {
                self.bytes -= tile.bytes();
                tile.spill(self.setup)?;
            }
        }
        self.setup.write_queue.write_down_to(self.budget * self.lanes / WAITING_DIVISOR, &self.setup.spill)
    }

    /// Lists the least recently used quarter of the tiles in memory.
    fn find_idle(&mut self) {
        let resident = self.tiles.iter().filter(|(_, tile)| tile.bytes() > 0);
        self.idle = resident.map(|(&key, tile)| Idle { key, last_used: tile.last_used }).collect();
        self.idle.sort_unstable_by_key(|idle| idle.last_used);
        self.idle.truncate(self.idle.len().div_ceil(4));
        self.idle.reverse();
    }

    pub(super) fn into_tiles(self) -> impl Iterator<Item = (TileKey, Tile)> {
        self.tiles.into_iter()
    }
}
