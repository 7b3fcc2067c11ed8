//! Where one UTM zone's nodes end and the next one's begin.
//!
//! No water may fall between two zones, and an ECDIS allows them to overlap by only one cell (S-158:98, 98_3001). So a
//! zone keeps each cell that reaches west of its eastern meridian, and its neighbour each that those do not cover.

use crate::Result;
use crate::geodesy::Transformers;
use crate::model::{Bounds, Lattice, ProductCrs, Ring};

/// How far a cell reaches from its node along the axes of the next zone, in cells. The zones are up to 6° askew.
const REACH: f64 = 0.56;

/// The points along a parallel.
const STEPS: usize = 128;

/// The most rows between two points along a meridian, since straight lines bend in the next zone.
const STRAIGHT_ROWS: i64 = 32;

/// The northing of the equator in a southern zone.
const SOUTHERN_EQUATOR: f64 = 1e7;

/// A ring round the nodes that a zone keeps, between the parallels of a box in degrees that spans the zone.
pub fn own_nodes(lattice: Lattice, band: Bounds, transformers: &mut Transformers) -> Result<Ring> {
    let crs = lattice.crs;
    let area = crs.area();
    let neighbour = Lattice { crs: ProductCrs::zone_at(area.west - 1.0, area.centre().1), ..lattice };

    let east = eastern_edge(lattice, band, 0.0, transformers)?;
    let west = eastern_edge(neighbour, band, REACH, transformers)?;
    let from_neighbour = transformers.between(&neighbour.crs.into(), &crs.into())?;
    let west: Ring = west.into_iter().rev().filter_map(|point| from_neighbour.point(point)).collect();

    let from_degrees = transformers.between(&ProductCrs::WGS84.into(), &crs.into())?;
    let longitudes = || (1..STEPS).map(|step| area.west + (area.east - area.west) * step as f64 / STEPS as f64);
    let south: Ring = longitudes().filter_map(|x| from_degrees.point((x, band.south))).collect();
    let north: Ring = longitudes().rev().filter_map(|x| from_degrees.point((x, band.north))).collect();

    // Northern cells end on the equator, and southern ones may straddle it.
    let last_southern_node = SOUTHERN_EQUATOR + lattice.step.1 * (0.5 - 1e-6);
    let on_own_side = |y: f64| if area.south < 0.0 { y.min(last_southern_node) } else { y.max(0.0) };
    Ok([south, east, north, west].concat().into_iter().map(|(x, y)| (x, on_own_side(y))).collect())
}

/// The steps in which a zone's cells end in the east, from south to north, drawn in by so many cells.
fn eastern_edge(lattice: Lattice, band: Bounds, inset: f64, transformers: &mut Transformers) -> Result<Ring> {
    let meridian = Meridian::east_of(lattice);

    let first = meridian.at_latitude(band.south, transformers)?.1.floor() as i64;
    let last = meridian.at_latitude(band.north, transformers)?.1.floor() as i64;

    let mut edge = Vec::new();
    let mut below = meridian.end_of_row(first, transformers)?;
    for row in first..=last + 1 {
        let end = meridian.end_of_row(row, transformers)?;
        if end != below || row % STRAIGHT_ROWS == 0 || row == first || row > last {
            // A step is drawn in toward the longer row.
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

    /// The first column of a row that lies beyond it. This hangs on the row alone, so that both zones find the same.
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
