//! Divides the nodes between neighbouring sheets that are on different lattices.
//!
//! No water may fall between two sheets, and an ECDIS allows them to overlap by only one grid cell (S-158:98, 98_3001).
//!
//! - A UTM zone keeps each grid cell that reaches west of its eastern meridian. The next zone keeps each grid cell that
//!   those do not cover.
//! - A polygon has every node that reaches into it, so two polygons could overlap by two grid cells. One of them
//!   therefore gives up the nodes that the other's nodes cover.

use std::collections::BTreeSet;

use leadline_algorithms::Extent;

use super::degrees;
use super::polygons::Polygon;
use super::sheet::reaches_into;
use crate::Result;
use crate::geodesy::Transformers;
use crate::model::{Bounds, Lattice, ProductCrs, Ring};

/// How far a grid cell reaches from its node along the axes of the next zone, in grid cells. The axes of neighbouring
/// zones differ by up to 6°.
const REACH: f64 = 0.56;

/// No node farther than this many from a polygon's edge can lie under the nodes of a neighbour.
const NEAR_EDGE: i32 = 2;

/// The points along a parallel.
const PARALLEL_POINTS: usize = 128;

/// The most rows between two points along a meridian, since straight lines bend in the next zone.
const STRAIGHT_ROWS: i64 = 32;

/// The northing of the equator in a southern zone.
const SOUTHERN_EQUATOR: f64 = 1e7;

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

/// A ring round the nodes that a zone keeps, between the parallels of a box in degrees that spans the zone.
pub fn zone_nodes(lattice: Lattice, band: Bounds, transformers: &mut Transformers) -> Result<Ring> {
    let crs = lattice.crs;
    let area = crs.area();
    let neighbour = Lattice { crs: ProductCrs::zone_at(area.west - 1.0, area.centre().1), ..lattice };

    let east = eastern_edge(lattice, band, 0.0, transformers)?;
    let west = eastern_edge(neighbour, band, REACH, transformers)?;
    let from_neighbour = transformers.between(&neighbour.crs.into(), &crs.into())?;
    let west: Ring = west.into_iter().rev().filter_map(|point| from_neighbour.point(point)).collect();

    let from_degrees = transformers.between(&ProductCrs::WGS84.into(), &crs.into())?;
    let longitudes =
        || (1..PARALLEL_POINTS).map(|step| area.west + (area.east - area.west) * step as f64 / PARALLEL_POINTS as f64);
    let south: Ring = longitudes().filter_map(|x| from_degrees.point((x, band.south))).collect();
    let north: Ring = longitudes().rev().filter_map(|x| from_degrees.point((x, band.north))).collect();

    // Northern cells end on the equator, and southern ones may straddle it.
    let last_southern_node = SOUTHERN_EQUATOR + lattice.step.1 * (0.5 - 1e-6);
    let on_own_side = |y: f64| if area.south < 0.0 { y.min(last_southern_node) } else { y.max(0.0) };
    Ok([south, east, north, west].concat().into_iter().map(|(x, y)| (x, on_own_side(y))).collect())
}

/// The stepped eastern edge of a zone's grid cells, from south to north, moved inward by `inset` cells.
fn eastern_edge(lattice: Lattice, band: Bounds, inset: f64, transformers: &mut Transformers) -> Result<Ring> {
    let meridian = Meridian::east_of(lattice);

    let first = meridian.at_latitude(band.south, transformers)?.1.floor() as i64;
    let last = meridian.at_latitude(band.north, transformers)?.1.floor() as i64;

    let mut edge = Vec::new();
    let mut below = meridian.end_of_row(first, transformers)?;
    for row in first..=last + 1 {
        let end = meridian.end_of_row(row, transformers)?;
        if end != below || row % STRAIGHT_ROWS == 0 || row == first || row > last {
            // A step is moved inward, toward the longer row.
            let y = row as f64 + inset * (end - below).clamp(-1.0, 1.0);
            edge.extend([below, end].map(|column| lattice.position(column - inset, y)));
        }
        below = end;
    }
    Ok(edge)
}

/// A zone's eastern meridian, in the cells of its lattice.
struct Meridian {
    lattice: Lattice,
    longitude: f64,
}

impl Meridian {
    fn east_of(lattice: Lattice) -> Self {
        Self { lattice, longitude: lattice.crs.area().east }
    }

    fn at_latitude(&self, latitude: f64, transformers: &mut Transformers) -> Result<(f64, f64)> {
        let transformer = transformers.between(&ProductCrs::WGS84.into(), &self.lattice.crs.into())?;
        let (x, y) = transformer.point((self.longitude, latitude)).unwrap_or_default();
        Ok(self.lattice.to_cells(x, y))
    }

    /// The first column of a row that lies beyond the meridian. It depends only on the row, so both zones find the same
    /// column.
    fn end_of_row(&self, row: i64, transformers: &mut Transformers) -> Result<f64> {
        /// Within 0.6 % everywhere, so each round of the search gains two digits.
        const METRES_A_DEGREE: f64 = 111_100.0;
        const ROUNDS: usize = 5;

        let mut latitude = self.lattice.crs.area().centre().1;
        let mut found = self.at_latitude(latitude, transformers)?;
        for _ in 0..ROUNDS {
            latitude += (row as f64 + 0.5 - found.1) * self.lattice.step.1 / METRES_A_DEGREE;
            found = self.at_latitude(latitude, transformers)?;
        }
        Ok(found.0.ceil())
    }
}
