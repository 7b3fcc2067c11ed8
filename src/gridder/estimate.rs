//! From a tile's soundings or sums to its nodes.

use bytemuck::{Pod, Zeroable};
use leadline_algorithms::{Extent, Node, Shoal, Sounding};

use super::Gridder;
use super::lane::Tile;
use super::screen::Gathered;
use crate::model::TileKey;
use crate::{Error, Result};

/// The working memory for each sounding of a window: itself and an estimator's index of it.
const BYTES_A_SOUNDING: usize = 2 * size_of::<Sounding>();

/// What lies in a cell itself, whatever the estimator makes of it.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct Tally {
    pub soundings: u32,
    /// The least depth and its TVU as one number that is greater the shoaler they are, so that no branch is needed.
    shoalest: u64,
}

/// Orders the bits of depths from deep to shoal, and back.
#[inline(always)]
fn reversed(bits: u32) -> u32 {
    bits ^ (!(bits as i32 >> 31) as u32 >> 1)
}

impl Tally {
    /// The least depth and its TVU.
    pub fn least(&self) -> (f32, f32) {
        (f32::from_bits(reversed((self.shoalest >> 32) as u32)), f32::from_bits(self.shoalest as u32))
    }
}

pub(super) fn tally(extent: Extent, tallies: &mut [Tally], soundings: &[Sounding]) {
    for sounding in soundings {
        if let Some(tally) = extent.index(sounding.column, sounding.row).and_then(|index| tallies.get_mut(index)) {
            let rank = u64::from(reversed((sounding.depth as f32).to_bits())) << 32 | u64::from(sounding.tvu.to_bits());
            *tally = Tally { soundings: tally.soundings.saturating_add(1), shoalest: rank.max(tally.shoalest) };
        }
    }
}

/// The nodes and tallies of a whole tile, row by row from the south-west.
pub struct Estimated {
    pub extent: Extent,
    pub nodes: Vec<Node>,
    pub tallies: Vec<Tally>,
    /// Whether a node with no sounding in its cell is interpolated.
    pub interpolates: bool,
    /// Soundings that bear on their nodes, each with the number of its file.
    pub shoals: Vec<(Shoal, (Sounding, u32))>,
    /// The soundings rejected as fliers, and those of them that are on the shoal side.
    pub fliers: u64,
    pub shoal_fliers: Vec<(Sounding, u32)>,
}

impl Estimated {
    /// Takes the cells of `part` from results that cover `from`.
    fn take(&mut self, part: Extent, from: Extent, nodes: &[Node], tallies: &[Tally]) -> Result<()> {
        if nodes.len() != from.len() {
            return Err(Error::usage(format!(
                "the estimator gave {} nodes for a window of {}",
                nodes.len(),
                from.len()
            )));
        }
        for row in part.south..part.north {
            if let (Some(to), Some(source)) = (self.extent.index(part.west, row), from.index(part.west, row)) {
                self.nodes[to..][..part.columns()].copy_from_slice(&nodes[source..][..part.columns()]);
                self.tallies[to..][..part.columns()].copy_from_slice(&tallies[source..][..part.columns()]);
            }
        }
        Ok(())
    }
}

impl Gridder<'_> {
    pub(super) fn estimate(&self, key: TileKey, mut tile: Tile, budget: usize) -> Result<Estimated> {
        let extent = self.tiling.extent(key);
        let wanted = extent.intersection(&self.limit);
        let mut estimated = Estimated {
            extent,
            nodes: vec![Node::EMPTY; extent.len()],
            tallies: vec![Tally::default(); extent.len()],
            interpolates: self.estimator.interpolates(),
            shoals: Vec::new(),
            fliers: 0,
            shoal_fliers: Vec::new(),
        };
        match self.fold() {
            Some(fold) => {
                let sums = tile.take_sums(key, self, fold)?;
                estimated.take(wanted, wanted, &fold.finish(&sums.state), &sums.tallies)?;
            }
            None => self.estimate_part(&tile, wanted, tile.backlog.len, budget / BYTES_A_SOUNDING, &mut estimated)?,
        }
        Ok(estimated)
    }

    /// Estimates some of a tile's cells from at most `count` soundings, halving them until these fit.
    fn estimate_part(&self, tile: &Tile, part: Extent, count: usize, room: usize, into: &mut Estimated) -> Result<()> {
        let near = |part: Extent| {
            let near = part.grown(tile.halo.0, tile.halo.1);
            move |sounding: &&Sounding| near.contains(sounding.column, sounding.row)
        };
        // Once the halo is most of a part, halving only repeats work.
        if count > room && part.columns().max(part.rows()) > tile.halo.0.max(tile.halo.1).max(1) as usize {
            let (column, row) = (part.west.midpoint(part.east), part.south.midpoint(part.north));
            let halves = match part.columns() > part.rows() {
                true => [Extent { east: column, ..part }, Extent { west: column, ..part }],
                false => [Extent { north: row, ..part }, Extent { south: row, ..part }],
            };
            for half in halves {
                let mut count = 0;
                tile.backlog.visit(&self.spill, |_, soundings| count += soundings.iter().filter(near(half)).count())?;
                self.estimate_part(tile, half, count, room, into)?;
            }
            return Ok(());
        }
        let mut gathered = Gathered { soundings: Vec::with_capacity(count), files: Vec::new() };
        tile.backlog.visit(&self.spill, |file, some| {
            match count == tile.backlog.len {
                true => gathered.soundings.extend_from_slice(some),
                false => gathered.soundings.extend(some.iter().filter(near(part))),
            }
            gathered.files.push((gathered.soundings.len(), file));
        })?;
        let margin = [part.south, part.north - 1].map(|row| self.estimator.margin(self.lattice.spacing(row)) as i32);
        let extent = part.grown(margin[0].max(margin[1]), margin[0].max(margin[1])).intersection(&self.limit);
        let window = self.lattice.window(extent, tile.halo.1);
        self.screen.inspect(|screen| screen.reject(&window, part, tile.halo, &mut gathered, into));
        let nodes = self.estimator.estimate(&window, &gathered.soundings);
        let mut tallies = vec![Tally::default(); extent.len()];
        tally(extent, &mut tallies, &gathered.soundings);
        into.take(part, extent, &nodes, &tallies)?;
        self.screen.inspect(|screen| into.shoals.extend(screen.shoals(&window, part, tile.halo, &nodes, &gathered)));
        Ok(())
    }
}
