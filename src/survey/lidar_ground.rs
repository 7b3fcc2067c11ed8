//! Warns when lidar points of the ground class stand above the depth of their cell. Such points are not gridded as
//! seabed, but a drying rock is classed as ground.

use std::collections::BTreeSet;
use std::sync::Mutex;

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;

use crate::Result;
use crate::model::{Batch, Code, Lattice, Notice, Surface, TileKey};
use crate::system::spill::{Slot, Spill};
use crate::system::{lock, unshare};

/// Metres. A smaller height is within the TVU of Order 1a, which lidar surveys are flown to meet.
const NOTABLE_HEIGHT: f32 = 0.5;

/// The highest ground point of one batch in one cell.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct HighestPoint {
    column: i32,
    row: i32,
    depth: f32,
}

/// A survey's ground points. There can be far more land than sea, so they are kept on disk until the surface is known.
pub struct LidarGround {
    lattice: Lattice,
    spill: Spill,
    batches: Mutex<Vec<Slot<HighestPoint>>>,
}

/// Ground that stands above a node.
struct GroundAboveNode {
    point: HighestPoint,
    height: f32,
}

impl LidarGround {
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

        let highest_points: Vec<HighestPoint> =
            highest.into_iter().map(|([column, row], depth)| HighestPoint { column, row, depth }).collect();
        if !highest_points.is_empty() {
            let slot = self.spill.write(&highest_points)?;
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
        let mut found_above = Vec::new();
        for slot in batches {
            found_above.extend(above_nodes(self.spill.read(slot)?, surface, &tiles)?);
        }

        let place = |found: &GroundAboveNode| [found.point.column, found.point.row];
        let cells: BTreeSet<[i32; 2]> = found_above.iter().map(place).collect();
        let worst = found_above.iter().max_by(|a, b| a.height.total_cmp(&b.height).then(place(a).cmp(&place(b))));
        Ok(worst.map(|worst| {
            let (x, y) = self.lattice.node(worst.point.column, worst.point.row);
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

fn above_nodes(
    mut highest_points: Vec<HighestPoint>,
    surface: &Surface,
    tiles: &BTreeSet<TileKey>,
) -> Result<Vec<GroundAboveNode>> {
    let key = |point: &HighestPoint| surface.tiling().key(point.column, point.row);
    highest_points.retain(|point| tiles.contains(&key(point)));
    highest_points.sort_by_key(key);

    let mut found_above = Vec::new();
    for in_tile in highest_points.chunk_by(|one, other| key(one) == key(other)) {
        let extent = surface.tiling().extent(key(&in_tile[0]));
        let cells = surface.read(extent)?;
        for &point in in_tile {
            let Some(index) = extent.index(point.column, point.row) else { continue };
            let height = cells[index].depth - point.depth;
            if height > NOTABLE_HEIGHT {
                found_above.push(GroundAboveNode { point, height });
            }
        }
    }
    Ok(found_above)
}
