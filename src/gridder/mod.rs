//! The tiled gridder: routes soundings to tiles, holds them within a memory budget, and runs an
//! estimator on each tile.
//!
//! Every tile sees its soundings in the order of the input, whatever the threads and the spilling.

mod backlog;
mod blend;
mod estimate;
mod estimated;
mod halo;
mod lane;
mod marks;
mod overlap;
mod packed;
mod place;
mod route;
mod setup;
mod shoals;
mod tally;
mod tile;
mod write_queue;

use std::sync::atomic::{AtomicU64, Ordering};

use leadline_algorithms::{Estimator, Extent};
use rayon::prelude::*;

pub use self::blend::Blend;
use self::blend::Contribution;
use self::estimate::estimate;
pub use self::estimated::{CellLeastDepth, Estimated, SourcedSounding};
use self::halo::Halo;
pub use self::lane::Lane;
pub use self::marks::{Mark, Marks};
pub use self::overlap::{Corners, contributions};
pub use self::place::place;
pub use self::route::Routed;
use self::route::{halo_for, route};
use self::setup::Setup;
use self::write_queue::WriteQueue;
use crate::Result;
use crate::model::{Batch, Lattice, TileKey, Tiling};
use crate::system::resources::Resources;
use crate::system::spill::Spill;
use crate::system::stop;

/// The shares of the memory budget for tiles that are filling, and for those being estimated.
const FILLING_SHARE: f64 = 0.55;
const ESTIMATING_SHARE: f64 = 0.2;

/// When tiles are spilled, the allocator keeps about this many of the freed bytes for each thread, and other threads
/// cannot use them.
const RETAINED_PER_THREAD: usize = 6 << 20;

pub struct Gridder<'a> {
    setup: Setup<'a>,
    resources: &'a Resources,
}

impl<'a> Gridder<'a> {
    pub fn new(
        estimator: &'a dyn Estimator,
        lattice: Lattice,
        limit: Option<Extent>,
        resources: &'a Resources,
    ) -> Result<Self> {
        let edge = Lattice::LIMIT as i32;
        let limit = limit.unwrap_or(Extent::new(-edge, -edge, edge, edge));
        let tiling = Tiling { shift: resources.tile_shift()? };
        let setup = Setup {
            estimator,
            keeps_shoals: false,
            lattice,
            limit,
            tiling,
            spill: Spill::default(),
            write_queue: WriteQueue::default(),
        };
        Ok(Self { setup, resources })
    }

    /// Sets whether the gridder also finds the nodes that do not represent the least depth in their cells.
    pub fn keeping_shoals(mut self, keeps_shoals: bool) -> Self {
        self.setup.keeps_shoals = keeps_shoals;
        self
    }

    /// Routes a batch in the lattice's CRS. To keep shoals, it needs a mark for each sounding.
    pub fn route(&self, batch: &Batch, marks: Marks) -> Result<Routed> {
        self.setup.write_queue.write_down_to(0, &self.setup.spill)?;
        let halo = halo_for(&self.setup, batch)?;
        Ok(route(&self.setup, place(self.setup.lattice, batch), marks, halo))
    }

    /// Routes the contributions of an existing grid's cells.
    pub fn route_contributions(&self, contributions: &[Contribution]) -> Routed {
        route(&self.setup, bytemuck::pod_collect_to_vec(contributions), Marks::default(), Halo::NONE)
    }

    /// A lane for each thread. Each owns a share of the tiles and must be given every batch, in order.
    pub fn lanes(&self) -> Vec<Lane<'_>> {
        let count = rayon::current_num_threads();
        let budget = self.filling_budget() / count;
        (0..count).map(|index| Lane::new(&self.setup, index, count, budget)).collect()
    }

    fn filling_budget(&self) -> usize {
        let share = self.resources.budget(FILLING_SHARE);
        let retained = RETAINED_PER_THREAD * rayon::current_num_threads();
        share - retained.min(share / 5)
    }

    /// Estimates every tile, in parallel, and gives each to `sink`.
    pub fn finish(&self, lanes: Vec<Lane>, sink: impl Fn(TileKey, Estimated) -> Result<()> + Sync) -> Result<()> {
        self.setup.write_queue.write_down_to(0, &self.setup.spill)?;
        let mut tiles: Vec<_> = lanes.into_iter().flat_map(Lane::into_tiles).collect();
        tiles.sort_unstable_by_key(|(key, _)| *key);
        let total = tiles.len() as u64;
        let done = AtomicU64::new(0);
        // With many threads each has little memory. Adding what the filling did not use lets more tiles be estimated
        // whole.
        let held: usize = tiles.iter().map(|(_, tile)| tile.bytes()).sum();
        let unused = if self.spilled() == 0 { self.filling_budget().saturating_sub(held) } else { 0 };
        let budget = (self.resources.budget(ESTIMATING_SHARE) + unused) / rayon::current_num_threads();
        tiles.into_par_iter().with_max_len(1).try_for_each(|(key, tile)| {
            let estimated = estimate(&self.setup, key, tile, budget)?;
            // This check comes after the estimate, because an estimator can report a failure only by stopping the job.
            stop::check()?;
            sink(key, estimated)?;
            self.resources.progress.report("gridding", done.fetch_add(1, Ordering::Relaxed) + 1, Some(total));
            Ok(())
        })
    }

    pub fn spilled(&self) -> u64 {
        self.setup.spill.size()
    }
}
