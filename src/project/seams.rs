//! Where two polygons on different lattices meet.
//!
//! Each has the nodes that reach into it, so together they would overlap by up to two, and an ECDIS allows one
//! (S-158:98, 98_3001). So one of them gives up the nodes that the other's cover.

use std::collections::BTreeSet;

use leadline_algorithms::Extent;

use super::cells::reaches_into;
use super::degrees;
use super::polygons::Polygon;
use crate::Result;
use crate::geodesy::Transformers;
use crate::model::Lattice;

/// How far a cell reaches from its node along the axes of the next zone, in cells. The zones are up to 6° askew.
const REACH: f64 = 0.56;

/// No node farther than this many from a polygon's edge can lie under the nodes of a neighbour.
const NEAR_EDGE: i32 = 2;

/// The columns and rows of the nodes along a polygon's edge that the nodes of a neighbour cover.
pub fn covered_nodes(
    polygon: &Polygon,
    lattice: Lattice,
    neighbour: &Polygon,
    other_lattice: Lattice,
    transformers: &mut Transformers,
) -> Result<BTreeSet<(i32, i32)>> {
    let mut nodes = along_edge(polygon, lattice, transformers)?;
    let other_shape = neighbour.shape_in(other_lattice.crs, 0.0, transformers)?;
    let transformer = transformers.between(&lattice.crs.into(), &other_lattice.crs.into())?;

    let mut is_covered = |column: f64, row: f64| {
        let Some((x, y)) = transformer.point(lattice.position(column, row)) else { return false };
        let (column, row) = other_lattice.to_cells(x, y);
        reaches_into(&other_lattice, column.floor() as i32, row.floor() as i32, &other_shape)
    };
    nodes.retain(|&(column, row)| {
        let mut points = Extent::new(-1, -1, 2, 2).cells();
        let along = |node: i32, side: i32| f64::from(node) + 0.5 + REACH * f64::from(side);
        points.all(|(east, north)| is_covered(along(column, east), along(row, north)))
    });
    Ok(nodes)
}

fn along_edge(polygon: &Polygon, lattice: Lattice, transformers: &mut Transformers) -> Result<BTreeSet<(i32, i32)>> {
    let mut nodes = BTreeSet::new();
    for ring in &polygon.rings {
        let corners: Vec<_> = degrees::project(ring, lattice.crs, transformers)?
            .into_iter()
            .map(|(x, y)| lattice.to_cells(x, y))
            .collect();
        for (&(x, y), &(next_x, next_y)) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let steps = (next_x - x).hypot(next_y - y).ceil().max(1.0);
            for share in (0..steps as u32).map(|step| f64::from(step) / steps) {
                let node = |from: f64, to: f64| (from + share * (to - from)).floor() as i32;
                nodes.extend(Extent::cell(node(x, next_x), node(y, next_y)).grown(NEAR_EDGE, NEAR_EDGE).cells());
            }
        }
    }
    Ok(nodes)
}
