//! Lidar's ground is not seabed, yet a drying rock is classed as ground. Where any stands above the depth of its cell,
//! the user must know.

use std::collections::BTreeSet;
use std::sync::Mutex;

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;

use crate::Result;
use crate::model::{Batch, Code, Lattice, Notice, Surface, TileKey};
use crate::system::spill::{Slot, Spill};
use crate::system::{lock, unshare};

/// Metres. Less is within the TVU of Order 1a, which lidar is flown to.
const NOTABLE_HEIGHT: f32 = 0.5;

/// The highest ground of one batch in one cell.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Summit {
    column: i32,
    row: i32,
    depth: f32,
}

/// There can be far more land than sea, so it waits on disk until the surface is known.
pub struct Ground {
    lattice: Lattice,
    spill: Spill,
    batches: Mutex<Vec<Slot<Summit>>>,
}

/// Ground that stands above a node.
struct Standing {
    summit: Summit,
    height: f32,
}

impl Ground {
    pub fn new(lattice: Lattice) -> Self {
        Self { lattice, spill: Spill::default(), batches: Mutex::default() }
    }

    /// Adds points that are reduced, and in the lattice's CRS.
    pub fn add(&self, points: &Batch) -> Result<()> {
        let mut highest: FxHashMap<[i32; 2], f32> = FxHashMap::default();
        for ((&x, &y), &depth) in points.x.iter().zip(&points.y).zip(&points.depth) {
            let (column, row) = self.lattice.to_cells(x, y);
            if (column + row).is_finite() {
                let least = highest.entry([column.floor() as i32, row.floor() as i32]).or_insert(f32::INFINITY);
                *least = least.min(depth as f32);
            }
        }

        let summits: Vec<Summit> =
            highest.into_iter().map(|([column, row], depth)| Summit { column, row, depth }).collect();
        if !summits.is_empty() {
            let slot = self.spill.write(&summits)?;
            lock(&self.batches).push(slot);
        }
        Ok(())
    }

    pub fn notice(self, surface: &Surface) -> Result<Option<Notice>> {
        let batches = unshare(self.batches);
        if batches.is_empty() {
            return Ok(None);
        }
        let tiles: BTreeSet<TileKey> = surface.keys().into_iter().collect();
        let mut standing = Vec::new();
        for slot in batches {
            standing.extend(above(self.spill.read(slot)?, surface, &tiles)?);
        }

        let place = |found: &Standing| [found.summit.column, found.summit.row];
        let cells: BTreeSet<[i32; 2]> = standing.iter().map(place).collect();
        let worst = standing.iter().max_by(|a, b| a.height.total_cmp(&b.height).then(place(a).cmp(&place(b))));
        Ok(worst.map(|worst| {
            let (x, y) = self.lattice.node(worst.summit.column, worst.summit.row);
            let decimals = if self.lattice.crs.is_geographic() { 6 } else { 1 };
            let message = format!(
                "in {} cells lidar ground (class 2) stands above the depth, by as much as {:.2} m at {x:.decimals$}, \
                 {y:.decimals$}; if it is rock or shore, add 2 to the seabed's classes with --classes",
                cells.len(),
                worst.height
            );
            Notice::new(Code::GROUND_ABOVE_SEABED, message)
        }))
    }
}

fn above(mut summits: Vec<Summit>, surface: &Surface, tiles: &BTreeSet<TileKey>) -> Result<Vec<Standing>> {
    let key = |summit: &Summit| surface.tiling().key(summit.column, summit.row);
    summits.retain(|summit| tiles.contains(&key(summit)));
    summits.sort_by_key(key);

    let mut standing = Vec::new();
    for in_tile in summits.chunk_by(|one, other| key(one) == key(other)) {
        let extent = surface.tiling().extent(key(&in_tile[0]));
        let cells = surface.read(extent)?;
        for &summit in in_tile {
            let Some(index) = extent.index(summit.column, summit.row) else { continue };
            let height = cells[index].depth - summit.depth;
            if height > NOTABLE_HEIGHT {
                standing.push(Standing { summit, height });
            }
        }
    }
    Ok(standing)
}
