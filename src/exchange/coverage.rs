//! The outline of where a dataset has depths, simple enough for a catalogue.

use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::Extent;

use crate::Result;
use crate::geodesy::{Crs, Transformers};
use crate::model::{Frame, ProductCrs, Raster};

/// The outline follows blocks of cells, at most this many along the data's longer side.
const BLOCKS: usize = 64;

/// Long edges get a point every so many blocks, since they curve in longitude and latitude.
const STRAIGHT: i32 = 8;

type Corner = (i32, i32);

/// Rings of longitude and latitude, not closed: the outer one, then any holes.
pub type Polygon = Vec<Vec<(f64, f64)>>;

/// Calls `visit` with the column and row of each cell that has a depth.
fn each_filled(raster: &dyn Raster, mut visit: impl FnMut(i32, i32)) -> Result<()> {
    let whole: Frame = raster.description().frame;
    for piece in 0..raster.pieces() {
        for patch in raster.read(piece)? {
            let (west, south) = whole.to_cells(patch.frame.corner.0, patch.frame.corner.1);
            for index in (0..patch.depth.len()).filter(|&index| !patch.depth[index].is_nan()) {
                visit(
                    west.round() as i32 + (index % patch.frame.columns) as i32,
                    south.round() as i32 + (index / patch.frame.columns) as i32,
                );
            }
        }
    }
    Ok(())
}

pub fn polygons(raster: &dyn Raster, crs: &Crs) -> Result<Vec<Polygon>> {
    let (mut cells, mut blocks, mut last) = (Extent::EMPTY, BTreeSet::new(), None);
    each_filled(raster, |column, row| cells = cells.union(&Extent::cell(column, row)))?;
    let size = cells.columns().max(cells.rows()).div_ceil(BLOCKS).max(1) as i32;
    each_filled(raster, |column, row| {
        let block = ((column - cells.west) / size, (row - cells.south) / size);
        if last.replace(block) != Some(block) {
            blocks.insert(block);
        }
    })?;
    let (mut transformers, frame) = (Transformers::default(), raster.description().frame);
    let transformer = transformers.between(crs, &ProductCrs::WGS84.into())?;
    let mut place = |(column, row): Corner| {
        let (column, row) = ((cells.west + column * size).min(cells.east), (cells.south + row * size).min(cells.north));
        transformer.point(frame.position(column.into(), row.into()))
    };
    Ok(outlines(blocks)
        .into_iter()
        .map(|rings| rings.into_iter().map(|ring| ring.into_iter().filter_map(&mut place).collect()).collect())
        .collect())
}

/// The rings round each connected group of blocks.
fn outlines(mut blocks: BTreeSet<Corner>) -> Vec<Vec<Vec<Corner>>> {
    // Rings may not touch, so blocks that meet only at a corner are joined.
    let pinch = |blocks: &BTreeSet<Corner>| {
        let pairs = blocks.iter().flat_map(|&(x, y)| [((x, y), y + 1), ((x, y), y - 1)]);
        let apart = |&((x, y), other): &(Corner, i32)| {
            blocks.contains(&(x + 1, other)) && !blocks.contains(&(x + 1, y)) && !blocks.contains(&(x, other))
        };
        pairs.filter(apart).map(|((x, y), _)| (x + 1, y)).collect::<Vec<_>>()
    };
    while let joints @ [_, ..] = &pinch(&blocks)[..] {
        blocks.extend(joints);
    }
    let (mut unseen, mut polygons) = (blocks.clone(), Vec::new());
    while let Some(first) = unseen.pop_first() {
        // Each edge that faces an empty block, with the group on its left.
        let (mut waiting, mut edges) = (vec![first], BTreeMap::new());
        while let Some((x, y)) = waiting.pop() {
            let corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1), (x, y)];
            for (side, beyond) in [(x, y - 1), (x + 1, y), (x, y + 1), (x - 1, y)].into_iter().enumerate() {
                waiting.extend(unseen.take(&beyond));
                edges.extend((!blocks.contains(&beyond)).then_some((corners[side], corners[side + 1])));
            }
        }
        // The least corner is on the outer ring, so that comes first.
        polygons.push(std::iter::from_fn(|| ring(&mut edges)).collect());
    }
    polygons
}

fn ring(edges: &mut BTreeMap<Corner, Corner>) -> Option<Vec<Corner>> {
    let (mut before, mut at) = edges.pop_first()?;
    let mut ring = vec![before];
    while let Some(next) = edges.remove(&at) {
        let (turns, along) = (next.0 - at.0 != at.0 - before.0, if next.0 == at.0 { at.1 } else { at.0 });
        ring.extend((turns || along % STRAIGHT == 0).then_some(at));
        (before, at) = (at, next);
    }
    Some(ring)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_frame_has_a_hole_and_a_far_block_a_polygon_of_its_own() {
        let frame = (0..9).filter(|block| *block != 4).map(|block| (block % 3, block / 3));
        let expected = [
            vec![vec![(0, 0), (3, 0), (3, 3), (0, 3)], vec![(1, 1), (1, 2), (2, 2), (2, 1)]],
            vec![vec![(5, 1), (6, 1), (6, 2), (5, 2)]],
        ];
        assert_eq!(super::outlines(frame.chain([(5, 1)]).collect()), expected);
    }
}
