//! A series of datasets at one scale, and the cells into which it is split.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use leadline_algorithms::Extent;

use super::cells::{Cell, Key, Scheme, base36};
use super::polygons::{self, Ring};
use super::zones;
use crate::compile::Supersession;
use crate::geodesy::{Transformers, check_zone, geographic_bounds};
use crate::model::{
    Bounds, DisplayScales, Lattice, NavigationPurpose, ProductCrs, Resolution, ScaleClaim, share_scales,
};
use crate::options::parse_scale;
use crate::{Error, Result};

/// No degree of latitude is shorter, in metres.
const DEGREE: f64 = 110_000.0;

/// About what fills the 10 MB of S-102 clause 11.2.2.
const CELL_NODES: u16 = 600;

#[derive(clap::Args)]
pub struct ProductKeys {
    #[arg(long)]
    name: Option<String>,
    #[arg(long)]
    resolution: Option<Resolution>,
    #[arg(long, conflicts_with = "resolution", value_parser = parse_scale)]
    scale: Option<u32>,
    #[arg(long)]
    output_crs: Option<ProductCrs>,
    #[arg(long, value_parser = clap::value_parser!(u16).range(8..=8000))]
    cell_size: Option<u16>,
    #[arg(long, conflicts_with = "cell_size")]
    cells: Option<PathBuf>,
    #[arg(long)]
    supersession: Option<Supersession>,
    #[arg(long, value_delimiter = ',')]
    navigation_purpose: Vec<NavigationPurpose>,
    #[arg(long)]
    display_scales: Option<DisplayScales>,
}

pub struct Series {
    /// The start of its datasets' names: 102, the producer's code and two characters of its own.
    pub prefix: String,
    pub resolution: Resolution,
    /// `None` for each cell's own zone.
    pub crs: Option<ProductCrs>,
    pub scheme: Scheme,
    pub supersession: Supersession,
    pub navigation_purpose: Vec<NavigationPurpose>,
    /// If the project states them.
    pub display_scales: Option<DisplayScales>,
}

/// The display scales of each series by its prefix. Those not stated are kept apart from each other.
pub fn display_scales(all: &[Series]) -> BTreeMap<String, DisplayScales> {
    // By name, so that the order in the file changes nothing.
    let mut all: Vec<&Series> = all.iter().collect();
    all.sort_by_key(|series| &series.prefix);
    let claim = |series: &&Series| ScaleClaim { metres: series.resolution.metres(), stated: series.display_scales };
    let claims: Vec<ScaleClaim> = all.iter().map(claim).collect();

    // Products of one cell size, each with polygons of its own, are one chart series in several regions.
    let has_polygons = |index: usize| matches!(all[index].scheme, Scheme::Polygons(_));
    let are_rivals = |a: usize, b: usize| !(claims[a].has_cells_like(claims[b]) && has_polygons(a) && has_polygons(b));
    all.iter().map(|series| series.prefix.clone()).zip(share_scales(&claims, are_rivals)).collect()
}

/// A box in degrees with so many metres more on every side.
fn widened(bounds: Bounds, metres: f64) -> Bounds {
    let up = metres / DEGREE;
    let latitude = bounds.south.abs().max(bounds.north.abs()).min(89.9);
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
    pub fn new(keys: ProductKeys, code: &str, folder: &Path) -> Result<Self> {
        let resolution = keys.resolution.or(keys.scale.map(Resolution::for_scale));
        let resolution = resolution.ok_or_else(|| Error::usage("a product needs a scale or a resolution"))?;
        let crs = keys.output_crs.or(matches!(resolution, Resolution::ArcSeconds(_)).then_some(ProductCrs::WGS84));
        crs.map(|crs| Lattice::new(crs, resolution)).transpose()?;
        let name = keys.name.or_else(|| match resolution {
            Resolution::Metres(metres @ 1.0..1260.0) if metres.fract() == 0.0 => base36(metres as i64, 2),
            Resolution::Metres(metres) if (metres * 10.0).fract() == 0.0 => {
                Some(format!("Z{}", base36((metres * 10.0) as i64, 1)?))
            }
            _ => None,
        });
        let name = name.filter(|name| name.len() == 2 && polygons::is_name(name));
        let name = name.ok_or_else(|| Error::usage("this product needs a name: two of A-Z, 0-9 and _"))?;
        let scheme = match keys.cells {
            Some(path) => Scheme::Polygons(polygons::read(&folder.join(path))?),
            None => Scheme::Squares(keys.cell_size.unwrap_or(CELL_NODES).into()),
        };
        Ok(Self {
            prefix: format!("102{code}{name}"),
            resolution,
            crs,
            scheme,
            supersession: keys.supersession.unwrap_or_default(),
            navigation_purpose: keys.navigation_purpose,
            display_scales: keys.display_scales,
        })
    }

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
                let polygon = &all[index];
                let (longitude, latitude) = all[index].bounds.centre();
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
        let degrees = geographic_bounds(crs, lattice.bounds(extent))?;
        let area = own_area(crs);
        if self.crs.is_some() || (degrees.west <= degrees.east && area.union(degrees) == area) {
            return Ok(cell);
        }
        let band = Bounds { south: area.south.max(degrees.south), north: area.north.min(degrees.north), ..area };
        let ring = match crs.epsg() {
            5041 | 5042 => {
                // A polar grid overlaps the zones by a node, so that no shoal falls between them.
                let margin = lattice.step.0 / DEGREE;
                let latitude = if crs.epsg() == 5041 { area.south - margin } else { area.north + margin };
                project(crs, (0..7200).map(|step| (f64::from(step) / 20.0 - 180.0, latitude)).collect(), transformers)?
            }
            _ => zones::own_nodes(lattice, widened(band, lattice.step.0), transformers)?,
        };
        cell.rings = vec![ring];
        if let (Err(_), Some(own)) = (check_zone(crs, degrees), Bounds::round(cell.rings[0].iter().copied())) {
            extent = extent.intersection(&lattice.cover(own));
        }
        Ok(Cell { extent, ..cell })
    }
}
