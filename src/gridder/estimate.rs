//! Estimates a tile's nodes from its soundings or its running sums.

use leadline_algorithms::{Extent, Sounding};

use super::estimated::Estimated;
use super::marks::Marks;
use super::setup::Setup;
use super::shoals;
use super::tally::{Tally, tally};
use super::tile::Tile;
use crate::Result;
use crate::model::TileKey;

/// The working memory for each sounding of a window: the sounding, and its entry in an estimator's index.
const BYTES_PER_SOUNDING: usize = 2 * size_of::<Sounding>();

/// Estimates a tile with about `budget` bytes of working memory.
pub(super) fn estimate(setup: &Setup, key: TileKey, mut tile: Tile, budget: usize) -> Result<Estimated> {
    let extent = setup.tiling.extent(key);
    let wanted = extent.intersection(&setup.limit);
    let mut estimated = Estimated::empty(extent, setup.estimator.interpolates());
    estimated.keeps_shoals = setup.keeps_shoals;

    if let Some(fold) = setup.fold() {
        let sums = tile.take_sums(key, setup, fold)?;
        estimated.take(wanted, wanted, &fold.finish(&sums.state), &sums.tallies)?;
    } else {
        let parts = Parts { setup, tile: &tile, capacity: budget / BYTES_PER_SOUNDING };
        parts.estimate(Part { cells: wanted, soundings: tile.backlog.len }, &mut estimated)?;
    }
    Ok(estimated)
}

/// Some of a tile's cells.
#[derive(Clone, Copy)]
struct Part {
    cells: Extent,
    /// An upper limit on the number of soundings that can affect these cells.
    soundings: usize,
}

/// The soundings that can affect a part, in the order of the input.
struct Gathered {
    soundings: Vec<Sounding>,
    marks: Marks,
}

/// A tile that is estimated in parts small enough for the memory.
struct Parts<'a> {
    setup: &'a Setup<'a>,
    tile: &'a Tile,
    /// The soundings that fit in memory at once.
    capacity: usize,
}

/// The two halves of some cells, cut across their longer side.
fn halves(cells: Extent) -> [Extent; 2] {
    if cells.columns() > cells.rows() {
        let column = cells.west.midpoint(cells.east);
        [Extent { east: column, ..cells }, Extent { west: column, ..cells }]
    } else {
        let row = cells.south.midpoint(cells.north);
        [Extent { north: row, ..cells }, Extent { south: row, ..cells }]
    }
}

impl Parts<'_> {
    /// Estimates a part, halving it until its soundings fit.
    fn estimate(&self, part: Part, into: &mut Estimated) -> Result<()> {
        // Once the halo is most of a part, halving only repeats work.
        let exceeds_halo = part.cells.columns().max(part.cells.rows()) > self.tile.halo.widest().max(1) as usize;
        if part.soundings <= self.capacity || !exceeds_halo {
            return self.estimate_whole(part, into);
        }

        for cells in halves(part.cells) {
            let mut soundings = 0;
            let is_near = self.is_near(cells);
            self.tile.backlog.visit(&self.setup.spill, |some| soundings += some.iter().filter(&is_near).count())?;
            self.estimate(Part { cells, soundings }, into)?;
        }
        Ok(())
    }

    fn is_near(&self, cells: Extent) -> impl Fn(&&Sounding) -> bool {
        let near = self.tile.halo.around(cells);
        move |sounding| near.contains(sounding.column, sounding.row)
    }

    fn gather(&self, part: Part) -> Result<Gathered> {
        let Tile { backlog, marks, .. } = self.tile;
        let spill = &self.setup.spill;
        if part.soundings == backlog.len {
            return Ok(Gathered { soundings: backlog.all(spill)?, marks: marks.all(spill)? });
        }

        let is_near = self.is_near(part.cells);
        let mut soundings = Vec::with_capacity(part.soundings);
        let mut indices = Vec::with_capacity(part.soundings);
        let mut next = 0..;
        backlog.visit(spill, |some| {
            for (sounding, index) in some.iter().zip(&mut next).filter(|(sounding, _)| is_near(sounding)) {
                soundings.push(*sounding);
                indices.push(index);
            }
        })?;
        Ok(Gathered { soundings, marks: marks.all(spill)?.select(indices.into_iter()) })
    }

    fn estimate_whole(&self, part: Part, into: &mut Estimated) -> Result<()> {
        let Setup { estimator, keeps_shoals, lattice, limit, .. } = self.setup;
        let cells = part.cells;
        let halo = self.tile.halo;
        let margin_in = |row: i32| estimator.margin(lattice.spacing(row)) as i32;
        let margin = margin_in(cells.south).max(margin_in(cells.north - 1));
        let extent = cells.grown(margin, margin).intersection(limit);
        let window = lattice.window(extent, halo.rows);

        let Gathered { soundings, marks } = self.gather(part)?;
        let nodes = estimator.estimate(&window, &soundings);
        let mut tallies = vec![Tally::default(); extent.len()];
        tally(extent, &mut tallies, &soundings);
        into.take(cells, extent, &nodes, &tallies)?;

        if *keeps_shoals {
            shoals::add_least_depths(&window, cells, &nodes, &soundings, &marks, into);
        }
        Ok(())
    }
}
