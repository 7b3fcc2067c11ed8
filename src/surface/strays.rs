//! Stray fixes: a few soundings so far from the survey that the grid would be mostly empty.

use std::collections::BTreeMap;

use leadline_algorithms::Extent;

use crate::model::{Lattice, Surface, TileKey, Tiling, Totals};

/// Blocks of this size hold whole tiles of any size, so the result does not depend on the tile size.
const BLOCKS: Tiling = Tiling { shift: 8 };

/// A stray lies farther from the survey than this many metres, and than this many of its diagonals.
const LEAST_GAP: f64 = 1000.0;
const DIAGONALS: f64 = 3.0;

/// The most soundings that count as strays and not as a second area: 1 %, up to a few pings.
pub fn most_strays(soundings: u64) -> u64 {
    if soundings < 10 { 0 } else { (soundings / 100).clamp(1, 2048) }
}

/// The tiles of one block, and what they hold.
#[derive(Default)]
struct Block {
    totals: Totals,
    tiles: Vec<TileKey>,
}

/// Takes strays out of the surface, and gives what each group of them held.
pub fn remove_strays(surface: &Surface, lattice: &Lattice) -> Vec<Totals> {
    let mut blocks: BTreeMap<TileKey, Block> = BTreeMap::new();
    surface.each_tile(|key, totals| {
        let block = blocks.entry(BLOCKS.key(totals.known.west, totals.known.south)).or_default();
        block.totals.merge(totals);
        block.tiles.push(key);
    });
    let groups: Vec<(Extent, u64)> =
        blocks.values().map(|block| (block.totals.known, block.totals.soundings)).collect();

    let mut strays = Vec::new();
    for (block, is_stray) in blocks.into_values().zip(find_strays(&groups, lattice)) {
        if is_stray {
            for key in block.tiles {
                surface.remove(key);
            }
            strays.push(block.totals);
        }
    }
    strays
}

/// Whether each group of soundings, given by its cells and their number, is a stray.
pub fn find_strays(groups: &[(Extent, u64)], lattice: &Lattice) -> Vec<bool> {
    let Some(core) = core(groups) else { return vec![false; groups.len()] };
    let spacing = lattice.spacing(core.south);
    let gap = LEAST_GAP.max(DIAGONALS * (core.columns() as f64 * spacing.x).hypot(core.rows() as f64 * spacing.y));
    let near = core.grown((gap / spacing.x) as i32, (gap / spacing.y) as i32);
    groups.iter().map(|(cells, _)| cells.intersection(&near).is_empty()).collect()
}

/// The extent of the survey itself: what remains after [`most_strays`] soundings are trimmed from each side.
fn core(groups: &[(Extent, u64)]) -> Option<Extent> {
    let allowed = most_strays(groups.iter().map(|(_, soundings)| soundings).sum());
    let trimmed_edge = |edge: fn(&Extent) -> i32| {
        let mut edges: Vec<(i32, u64)> = groups.iter().map(|(cells, soundings)| (edge(cells), *soundings)).collect();
        edges.sort_unstable();
        let mut passed = 0;
        for (edge, soundings) in edges {
            passed += soundings;
            if passed > allowed {
                return Some(edge);
            }
        }
        None
    };

    let west = trimmed_edge(|cells| cells.west)?;
    let south = trimmed_edge(|cells| cells.south)?;
    let east = -trimmed_edge(|cells| -cells.east)?;
    let north = -trimmed_edge(|cells| -cells.north)?;
    Some(Extent::new(west, south, east, north))
}
