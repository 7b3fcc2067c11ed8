//! Stray fixes: a few soundings so far from the survey that the grid would be mostly emptiness.

use std::collections::BTreeMap;

use leadline_algorithms::Extent;

use crate::model::{Lattice, Surface, TileKey, Tiling, Totals};

/// Blocks of this size hold whole tiles of any size, so the verdict does not depend on the tiles.
const BLOCKS: Tiling = Tiling { shift: 8 };

/// A stray lies farther from the survey than this many metres, and than this many of its diagonals.
const LEAST_GAP: f64 = 1000.0;
const DIAGONALS: f64 = 3.0;

/// The most soundings that count as strays and not as a second area: 1 %, up to a few pings.
pub fn most_strays(soundings: u64) -> u64 {
    if soundings < 10 { 0 } else { (soundings / 100).clamp(1, 2048) }
}

/// Takes strays out of the surface, and gives what each group of them held.
pub fn remove_strays(surface: &Surface, lattice: &Lattice) -> Vec<Totals> {
    let mut blocks: BTreeMap<TileKey, (Totals, Vec<TileKey>)> = BTreeMap::new();
    surface.each_tile(|key, totals| {
        let block = BLOCKS.covering(totals.known);
        let (all, tiles) = blocks.entry((block.south, block.west)).or_default();
        all.merge(totals);
        tiles.push(key);
    });
    let groups: Vec<(Extent, u64)> = blocks.values().map(|(totals, _)| (totals.known, totals.soundings)).collect();
    let strays = blocks.into_values().zip(find_strays(&groups, lattice)).filter(|(_, stray)| *stray);
    let remove = |((totals, tiles), _): ((Totals, Vec<TileKey>), bool)| {
        tiles.into_iter().for_each(|key| surface.remove(key));
        totals
    };
    strays.map(remove).collect()
}

/// Whether each group of soundings, given by its cells and their number, is a stray.
pub fn find_strays(groups: &[(Extent, u64)], lattice: &Lattice) -> Vec<bool> {
    let allowed = most_strays(groups.iter().map(|group| group.1).sum());
    // The survey is what remains once that many soundings are peeled from each side.
    let peeled = |edge: fn(&Extent) -> i32| {
        let mut edges: Vec<(i32, u64)> = groups.iter().map(|(cells, soundings)| (edge(cells), *soundings)).collect();
        edges.sort_unstable();
        let mut passed = 0;
        let beyond_strays = |(_, soundings): &(i32, u64)| {
            passed += soundings;
            passed > allowed
        };
        edges.into_iter().find(beyond_strays).map(|(edge, _)| edge)
    };
    let sides = (peeled(|e| e.west), peeled(|e| e.south), peeled(|e| -e.east), peeled(|e| -e.north));
    let (Some(west), Some(south), Some(east), Some(north)) = sides else { return vec![false; groups.len()] };
    let core = Extent::new(west, south, -east, -north);
    let spacing = lattice.spacing(core.south);
    let gap = LEAST_GAP.max(DIAGONALS * (core.columns() as f64 * spacing.x).hypot(core.rows() as f64 * spacing.y));
    let near = core.grown((gap / spacing.x) as i32, (gap / spacing.y) as i32);
    groups.iter().map(|(cells, _)| cells.intersection(&near).is_empty()).collect()
}
