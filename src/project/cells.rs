//! The cells into which a series is split. Each becomes one dataset.

use leadline_algorithms::Extent;

use super::file::Series;
use super::polygons::{Polygon, Ring, crossings};
use crate::geodesy::{Transformers, check_zone, geographic_bounds};
use crate::model::{Bounds, Lattice, ProductCrs};
use crate::{Error, Result};

/// No degree of latitude is shorter, in metres.
const DEGREE: f64 = 110_000.0;

pub enum Scheme {
    /// So many nodes a side, counted from the CRS's zero.
    Squares(i32),
    Polygons(Vec<Polygon>),
}

/// What tells a cell from the others of its series.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Square(ProductCrs, i32, i32),
    Polygon(usize),
}

pub struct Cell {
    /// The dataset's, without its extension.
    pub name: String,
    pub lattice: Lattice,
    pub extent: Extent,
    /// In the lattice's CRS: the nodes outside these belong to other cells. Empty if all are its own.
    pub rings: Vec<Ring>,
}

/// A number in so many digits and capitals, if they suffice.
pub fn base36(number: i64, digits: u32) -> Option<String> {
    let digit = |place: u32| {
        char::from_digit((number / 36i64.pow(place) % 36) as u32, 36).map(|digit| digit.to_ascii_uppercase())
    };
    (0..36i64.pow(digits)).contains(&number).then(|| (0..digits).rev().map(digit).collect())?
}

/// A box in degrees with so many metres more on every side.
fn widened(bounds: Bounds, metres: f64) -> Bounds {
    let (up, latitude) = (metres / DEGREE, bounds.south.abs().max(bounds.north.abs()).min(89.9));
    let across = (up / latitude.to_radians().cos()).min(180.0);
    Bounds::new(
        bounds.west - across,
        (bounds.south - up).max(-90.0),
        bounds.east + across,
        (bounds.north + up).min(90.0),
    )
}

/// The part of the Earth whose nodes a zone has.
fn own_area(crs: ProductCrs) -> Bounds {
    match crs.epsg() {
        5041 => Bounds { south: 84.0, ..crs.area() },
        5042 => Bounds { north: -80.0, ..crs.area() },
        _ => crs.area(),
    }
}

fn project(crs: ProductCrs, ring: Ring, transformers: &mut Transformers) -> Result<Ring> {
    let (mut xs, mut ys): (Vec<f64>, Vec<f64>) = ring.into_iter().unzip();
    transformers.between(&ProductCrs::WGS84.into(), &crs.into())?.apply(&mut xs, &mut ys);
    Ok(xs.into_iter().zip(ys).collect())
}

impl Series {
    /// The cells that anything within `reach` metres of a box in degrees can touch.
    pub fn touched(&self, bounds: Bounds, reach: f64, transformers: &mut Transformers) -> Result<Vec<Key>> {
        let bounds = widened(bounds, reach);
        let side = match &self.scheme {
            Scheme::Squares(side) => *side,
            Scheme::Polygons(all) => {
                return Ok((0..all.len()).filter(|&index| all[index].bounds.meets(bounds)).map(Key::Polygon).collect());
            }
        };
        let longitudes = (0..=((bounds.east - bounds.west) / 3.0) as u32)
            .map(|step| bounds.west + 3.0 * f64::from(step))
            .chain([bounds.east]);
        let mut zones: Vec<ProductCrs> = longitudes
            .flat_map(|x| [bounds.south, bounds.north].map(|y| self.crs.unwrap_or(ProductCrs::zone_at(x, y))))
            .collect();
        zones.sort();
        zones.dedup();
        let mut keys = Vec::new();
        for crs in zones {
            let outline =
                project(crs, bounds.outline(if bounds.east - bounds.west > 0.05 { 16 } else { 1 }), transformers)?;
            let nodes = Bounds::round(outline)
                .map(|round| Lattice::new(crs, self.resolution).map(|lattice| lattice.cover(round)))
                .transpose()?;
            let Some(nodes) = nodes.map(|nodes| nodes.grown(1, 1)) else { continue };
            let [west, south, east, north] =
                [nodes.west, nodes.south, nodes.east - 1, nodes.north - 1].map(|edge| edge.div_euclid(side));
            let squares = Extent::new(west, south, east + 1, north + 1);
            if squares.len() > 1 << 20 {
                return Err(Error::Data(format!(
                    "a source would touch over a million cells of {}; check its CRS",
                    self.prefix
                )));
            }
            keys.extend(squares.cells().map(|(column, row)| Key::Square(crs, column, row)));
        }
        Ok(keys)
    }

    pub fn cell(&self, key: Key, transformers: &mut Transformers) -> Result<Cell> {
        match (key, &self.scheme) {
            (Key::Polygon(index), Scheme::Polygons(all)) => {
                let (polygon, (longitude, latitude)) = (&all[index], all[index].bounds.centre());
                let lattice =
                    Lattice::new(self.crs.unwrap_or(ProductCrs::zone_at(longitude, latitude)), self.resolution)?;
                let rings = polygon
                    .rings
                    .iter()
                    .map(|ring| project(lattice.crs, ring.clone(), transformers))
                    .collect::<Result<Vec<_>>>()?;
                let extent = Bounds::round(rings.iter().flatten().copied())
                    .map_or(Extent::EMPTY, |bounds| lattice.cover(bounds));
                Ok(Cell { name: format!("{}{}", self.prefix, polygon.name), lattice, extent, rings })
            }
            (Key::Square(crs, column, row), &Scheme::Squares(side)) => {
                self.square(crs, column, row, side, transformers)
            }
            _ => unreachable!("a series makes keys of its own scheme only"),
        }
    }

    fn square(
        &self,
        crs: ProductCrs,
        column: i32,
        row: i32,
        side: i32,
        transformers: &mut Transformers,
    ) -> Result<Cell> {
        let lattice = Lattice::new(crs, self.resolution)?;
        let mut extent = Extent::new(column * side, row * side, (column + 1) * side, (row + 1) * side);
        let zone = match crs.epsg() {
            code @ (5041 | 5042) => format!("00{}", if code == 5041 { 'N' } else { 'S' }),
            code => format!("{:02}{}", code % 100, if code < 32700 { 'N' } else { 'S' }),
        };
        // Counted round, so that any column and row has a name. The plan sees to it that no two share one.
        let digits = |number: i32, digits: u32| {
            base36(i64::from(number).rem_euclid(36i64.pow(digits)), digits).unwrap_or_default()
        };
        let place = if crs.is_geographic() {
            digits(column, 5) + &digits(row, 5)
        } else {
            zone + &digits(column, 3) + &digits(row, 4)
        };
        let mut cell = Cell { name: format!("{}{place}", self.prefix), lattice, extent, rings: Vec::new() };
        let (degrees, area) = (geographic_bounds(crs, lattice.bounds(extent))?, own_area(crs));
        if self.crs.is_some() || (degrees.west <= degrees.east && area.union(degrees) == area) {
            return Ok(cell);
        }
        // Zones overlap by a node, so that no shoal falls between them.
        let area = Bounds { south: area.south.max(degrees.south), north: area.north.min(degrees.north), ..area };
        let margin = widened(area, lattice.step.0);
        let outline = match crs.epsg() {
            5041 | 5042 => (0..7200)
                .map(|step| {
                    (
                        f64::from(step) / 20.0 - 180.0,
                        if crs.epsg() == 5041 {
                            84.0 - lattice.step.0 / DEGREE
                        } else {
                            lattice.step.0 / DEGREE - 80.0
                        },
                    )
                })
                .collect(),
            _ => margin.outline(128),
        };
        cell.rings = vec![project(crs, outline, transformers)?];
        if let (Err(_), Some(own)) = (check_zone(crs, degrees), Bounds::round(cell.rings[0].iter().copied())) {
            extent = extent.intersection(&lattice.cover(own));
        }
        Ok(Cell { extent, ..cell })
    }
}

impl Cell {
    /// A test of whether the nodes of a row are the cell's own.
    pub fn owns_in_row(&self, row: i32) -> impl Fn(i32) -> bool + use<> {
        let (lattice, all) = (self.lattice, self.rings.is_empty());
        let crossings = crossings(&self.rings, lattice.node(0, row).1);
        move |column| all || crossings.partition_point(|x| *x <= lattice.node(column, row).0) % 2 == 1
    }
}
