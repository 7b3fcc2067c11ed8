//! The tiled gridder: routes soundings to tiles, holds them within a memory budget, and runs an
//! estimator on each tile.
//!
//! Every tile sees its soundings in the order of the input, whatever the threads and the spilling.

mod backlog;
mod estimate;
mod lane;
mod overlap;
mod route;
mod screen;
mod shares;

use std::sync::atomic::{AtomicU64, Ordering};

use leadline_algorithms::{Estimator, Extent, Fold};
use rayon::prelude::*;

pub use self::estimate::Estimated;
pub use self::lane::Lane;
pub use self::overlap::{Corners, shares};
pub use self::route::{Routed, place};
pub use self::screen::Screen;
pub use self::shares::Blend;
use crate::Result;
use crate::model::{Lattice, TileKey, Tiling};
use crate::system::resources::Resources;
use crate::system::spill::Spill;

/// The shares of the memory budget for tiles that are filling, and for those being estimated.
const FILLING_SHARE: f64 = 0.55;
const ESTIMATING_SHARE: f64 = 0.2;

pub struct Gridder<'a> {
    estimator: &'a dyn Estimator,
    screen: Option<Screen>,
    lattice: Lattice,
    /// The cells wanted. Soundings outside still count at the nodes that they reach.
    limit: Extent,
    tiling: Tiling,
    resources: &'a Resources,
    spill: Spill,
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
        Ok(Self {
            estimator,
            screen: None,
            lattice,
            limit,
            tiling: Tiling { shift: resources.tile_shift()? },
            resources,
            spill: Spill::default(),
        })
    }

    /// The same gridder with tests for fliers and shoals.
    pub fn screened(self, screen: Screen) -> Self {
        Self { screen: Some(screen).filter(|screen| !screen.is_off()), ..self }
    }

    /// The estimator as a fold, unless it or the screen needs the soundings themselves.
    fn fold(&self) -> Option<&dyn Fold> {
        self.estimator.as_fold().filter(|_| self.screen.is_none())
    }

    /// A lane for each thread. Each owns a share of the tiles and must be given every batch, in order.
    pub fn lanes(&self) -> Vec<Lane<'_>> {
        let count = rayon::current_num_threads();
        (0..count).map(|index| Lane::new(self, index, count, self.resources.budget(FILLING_SHARE) / count)).collect()
    }

    /// Estimates every tile, in parallel, and gives each to `sink`.
    pub fn finish(&self, lanes: Vec<Lane>, sink: impl Fn(TileKey, Estimated) -> Result<()> + Sync) -> Result<()> {
        let mut tiles: Vec<_> = lanes.into_iter().flat_map(Lane::into_tiles).collect();
        tiles.sort_unstable_by_key(|(key, _)| *key);
        let (total, done) = (tiles.len() as u64, AtomicU64::new(0));
        let budget = self.resources.budget(ESTIMATING_SHARE) / rayon::current_num_threads();
        tiles.into_par_iter().with_max_len(1).try_for_each(|(key, tile)| {
            sink(key, self.estimate(key, tile, budget)?)?;
            self.resources.progress.report("gridding", done.fetch_add(1, Ordering::Relaxed) + 1, Some(total));
            Ok(())
        })
    }

    pub fn spilled(&self) -> u64 {
        self.spill.size()
    }
}
