//! A series of datasets at one scale, and the sheets into which it is split.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use leadline_algorithms::Extent;

use super::degrees::{self, DEGREE, TURNS, widened};
use super::polygons::{self, Polygon};
use super::seams;
use super::sheet::{Limit, Neighbour, Sheet, SheetKey, base36};
use crate::geodesy::{Transformers, check_zone, geographic_bounds};
use crate::model::{
    Bounds, DisplayScales, Lattice, NavigationPurpose, ProductCrs, Resolution, Ring, ScaleRequest, Shape, share_scales,
};
use crate::options::parse_scale;
use crate::supersession::Supersession;
use crate::system::paths;
use crate::{Error, Result};

/// The default number of nodes along a sheet's side. Such a dataset about fills the 10 MB of S-102 clause 11.2.2.
const SHEET_NODES: u16 = 600;

/// No real source touches more sheets.
const MAX_SHEETS: usize = 1 << 20;

/// The sides of a box of more degrees than these bend noticeably when it is projected.
const STRAIGHT: f64 = 0.05;

const UPS_NORTH: u32 = 5041;
const UPS_SOUTH: u32 = 5042;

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

enum Scheme {
    /// Squares with this many nodes along each side, counted from the CRS's origin.
    Squares(i32),
    Polygons(Vec<Polygon>),
}

pub struct Series {
    /// The start of its datasets' names: 102, the producer's code and two characters of its own.
    pub prefix: String,
    pub resolution: Resolution,
    /// `None` if each sheet uses its own zone.
    pub crs: Option<ProductCrs>,
    /// The file of its polygons.
    pub file: Option<PathBuf>,
    scheme: Scheme,
    pub supersession: Supersession,
    pub navigation_purpose: Vec<NavigationPurpose>,
    /// If the project states them.
    pub display_scales: Option<DisplayScales>,
}

/// The display scales of each series, by its prefix. Scales that are not stated are chosen so that they do not overlap.
pub fn display_scales(all: &[Series]) -> BTreeMap<String, DisplayScales> {
    // By name, so that the order in the file changes nothing.
    let mut all: Vec<&Series> = all.iter().collect();
    all.sort_by_key(|series| &series.prefix);
    let request = |series: &&Series| ScaleRequest { metres: series.resolution.metres(), stated: series.display_scales };
    let requests: Vec<ScaleRequest> = all.iter().map(request).collect();

    // Products of one resolution, each with polygons of its own, are one chart series in several regions.
    let has_polygons = |index: usize| matches!(all[index].scheme, Scheme::Polygons(_));
    let must_differ =
        |a: usize, b: usize| !(requests[a].has_cells_like(requests[b]) && has_polygons(a) && has_polygons(b));
    all.iter().map(|series| series.prefix.clone()).zip(share_scales(&requests, must_differ)).collect()
}

impl Series {
    pub fn new(keys: ProductKeys, code: &str, folder: &Path) -> Result<Self> {
        let resolution = keys.resolution.or(keys.scale.map(Resolution::for_scale));
        let resolution = resolution.ok_or_else(|| Error::usage("a product needs a scale or a resolution"))?;
        let crs = keys.output_crs.or(matches!(resolution, Resolution::ArcSeconds(_)).then_some(ProductCrs::WGS84));
        if let Some(crs) = crs {
            Lattice::new(crs, resolution)?;
        }

        let name = keys.name.or_else(|| usual_name(resolution));
        let name = name.filter(|name| name.len() == 2 && polygons::is_name(name));
        let name = name.ok_or_else(|| Error::usage("this product needs a name: two of A-Z, 0-9 and _"))?;

        let file = keys.cells.map(|path| paths::from_folder(folder, path));
        let scheme = match &file {
            Some(path) => Scheme::Polygons(read_sheets(path, crs)?),
            None => Scheme::Squares(keys.cell_size.unwrap_or(SHEET_NODES).into()),
        };
        Ok(Self {
            prefix: format!("102{code}{name}"),
            resolution,
            crs,
            file,
            scheme,
            supersession: keys.supersession.unwrap_or_default(),
            navigation_purpose: keys.navigation_purpose,
            display_scales: keys.display_scales,
        })
    }

    /// The CRS of a sheet at this position.
    pub fn crs_at(&self, (longitude, latitude): (f64, f64)) -> ProductCrs {
        self.crs.unwrap_or(ProductCrs::zone_at(longitude, latitude))
    }

    /// Whether any sheet overlaps a box in degrees.
    pub fn covers(&self, bounds: Bounds) -> bool {
        match &self.scheme {
            Scheme::Squares(_) => true,
            Scheme::Polygons(all) => all.iter().any(|polygon| polygon.meets(bounds)),
        }
    }

    /// The sheets that anything within `reach` metres of a box in degrees can touch.
    pub fn touched(&self, bounds: Bounds, reach: f64, transformers: &mut Transformers) -> Result<Vec<SheetKey>> {
        match &self.scheme {
            Scheme::Squares(side) => self.squares(widened(bounds, reach), *side, transformers),
            Scheme::Polygons(all) => {
                // A polygon may own a node that it only reaches into by a corner.
                let near = widened(bounds, reach + self.resolution.metres());
                Ok((0..all.len()).filter(|&index| all[index].meets(near)).map(SheetKey::Polygon).collect())
            }
        }
    }

    fn squares(&self, bounds: Bounds, side: i32, transformers: &mut Transformers) -> Result<Vec<SheetKey>> {
        let mut keys = Vec::new();
        for crs in self.zones(bounds) {
            for nodes in self.nodes(bounds, crs, transformers)? {
                let square = |node: i32| node.div_euclid(side);
                let squares = Extent {
                    west: square(nodes.west),
                    south: square(nodes.south),
                    east: square(nodes.east - 1) + 1,
                    north: square(nodes.north - 1) + 1,
                };
                if squares.len() > MAX_SHEETS {
                    let cause = format!("a source would touch over a million cells of {}; check its CRS", self.prefix);
                    return Err(Error::Data(cause));
                }
                keys.extend(squares.cells().map(|(column, row)| SheetKey::Square { crs, column, row }));
            }
        }
        Ok(keys)
    }

    fn zones(&self, bounds: Bounds) -> BTreeSet<ProductCrs> {
        // Steps of half a zone miss none.
        let steps = (0..=((bounds.east - bounds.west) / 3.0) as u32).map(|step| bounds.west + 3.0 * f64::from(step));
        steps.chain([bounds.east]).flat_map(|x| [bounds.south, bounds.north].map(|y| self.crs_at((x, y)))).collect()
    }

    /// The nodes round a box in degrees. On a lattice in degrees, they may lie on both sides of 180.
    fn nodes(&self, bounds: Bounds, crs: ProductCrs, transformers: &mut Transformers) -> Result<Vec<Extent>> {
        let lattice = Lattice::new(crs, self.resolution)?;
        if crs.is_geographic() {
            let world = lattice.cover(crs.area());
            let turned = TURNS.map(|turn| lattice.cover(bounds.moved_east(turn)).grown(1, 1).intersection(&world));
            return Ok(turned.into_iter().filter(|nodes| !nodes.is_empty()).collect());
        }
        let steps = if bounds.east - bounds.west > STRAIGHT { 16 } else { 1 };
        let outline = degrees::project(&bounds.outline(steps), crs, transformers)?;
        Ok(Bounds::round(outline).map(|round| lattice.cover(round).grown(1, 1)).into_iter().collect())
    }

    pub fn sheet(&self, key: SheetKey, transformers: &mut Transformers) -> Result<Sheet> {
        match (key, &self.scheme) {
            (SheetKey::Polygon(index), Scheme::Polygons(all)) => self.polygon(&all[index], all, transformers),
            (SheetKey::Square { crs, column, row }, &Scheme::Squares(side)) => {
                let extent = Extent::new(column * side, row * side, (column + 1) * side, (row + 1) * side);
                self.square(self.prefix.clone() + &square_name(crs, column, row), crs, extent, transformers)
            }
            _ => unreachable!("a series makes keys of its own scheme only"),
        }
    }

    fn polygon(&self, polygon: &Polygon, all: &[Polygon], transformers: &mut Transformers) -> Result<Sheet> {
        let crs = self.crs_at(polygon.bounds().centre());
        let lattice = Lattice::new(crs, self.resolution)?;
        let own = polygon.shape_in(crs, 0.0, transformers)?;

        let near = widened(polygon.bounds(), 2.0 * self.resolution.metres());
        let mut neighbours = Vec::new();
        let mut ceded = BTreeSet::new();
        for other in all.iter().filter(|other| other.name != polygon.name && degrees::meet(other.bounds(), near)) {
            let other_lattice = Lattice { crs: self.crs_at(other.bounds().centre()), ..lattice };
            if other_lattice.crs == crs {
                let shape = other.shape_in(crs, 0.0, transformers)?;
                neighbours.push(Neighbour { shape, comes_first: other.name < polygon.name });
            } else if other_lattice.crs < crs {
                ceded.extend(seams::covered_nodes(polygon, lattice, other, other_lattice, transformers)?);
            }
        }

        Ok(Sheet {
            name: format!("{}{}", self.prefix, polygon.name),
            lattice,
            extent: lattice.cover(own.bounds),
            degrees: near,
            limit: Limit::Polygon { own, neighbours, ceded },
            polygon: polygon.rings.clone(),
        })
    }

    fn square(&self, name: String, crs: ProductCrs, extent: Extent, transformers: &mut Transformers) -> Result<Sheet> {
        let lattice = Lattice::new(crs, self.resolution)?;
        let extent = if crs.is_geographic() { extent.intersection(&lattice.cover(crs.area())) } else { extent };
        let stated = geographic_bounds(crs, lattice.bounds(extent))?;
        let degrees = if stated.east < stated.west { Bounds { east: stated.east + 360.0, ..stated } } else { stated };
        let mut sheet = Sheet { name, lattice, extent, degrees, limit: Limit::None, polygon: Vec::new() };

        let area = own_area(crs);
        if self.crs.is_some() || area.union(degrees) == area {
            return Ok(sheet);
        }

        let outline = zone_outline(lattice, degrees, transformers)?;
        let zone = Shape::new(&[outline]).ok_or_else(|| Error::Data(format!("{} is no place in {crs}", sheet.name)))?;
        if check_zone(crs, stated).is_err() {
            sheet.extent = extent.intersection(&lattice.cover(zone.bounds));
        }
        sheet.limit = Limit::Zone(zone);
        Ok(sheet)
    }
}

/// A whole number of metres in base 36, or Z and the tenths of one.
fn usual_name(resolution: Resolution) -> Option<String> {
    match resolution {
        Resolution::Metres(metres @ 1.0..1260.0) if metres.fract() == 0.0 => base36(metres as i64, 2),
        Resolution::Metres(metres) if (metres * 10.0).fract() == 0.0 => {
            Some(format!("Z{}", base36((metres * 10.0) as i64, 1)?))
        }
        _ => None,
    }
}

fn read_sheets(path: &Path, crs: Option<ProductCrs>) -> Result<Vec<Polygon>> {
    let sheets = polygons::read_sheets(path)?;
    let crosses = |sheet: &&Polygon| sheet.bounds().west < -180.0 || sheet.bounds().east > 180.0;
    match sheets.iter().find(crosses).filter(|_| crs.is_some_and(ProductCrs::is_geographic)) {
        Some(sheet) => {
            let cause =
                format!("{} crosses 180 degrees, which a dataset in degrees cannot; make two of it", sheet.name);
            Err(Error::file(path, cause))
        }
        None => Ok(sheets),
    }
}

fn square_name(crs: ProductCrs, column: i32, row: i32) -> String {
    // The numbers wrap round, so every column and row has a name. The schedule checks that no two sheets share one.
    let digits =
        |number: i32, digits: u32| base36(i64::from(number).rem_euclid(36i64.pow(digits)), digits).unwrap_or_default();
    if crs.is_geographic() {
        return digits(column, 5) + &digits(row, 5);
    }
    let zone = match crs.epsg() {
        UPS_NORTH => "00N".into(),
        UPS_SOUTH => "00S".into(),
        code => format!("{:02}{}", code % 100, if code < 32700 { 'N' } else { 'S' }),
    };
    zone + &digits(column, 3) + &digits(row, 4)
}

/// The part of the Earth whose nodes belong to a zone.
fn own_area(crs: ProductCrs) -> Bounds {
    match crs.epsg() {
        UPS_NORTH => Bounds { south: 84.0, ..crs.area() },
        UPS_SOUTH => Bounds { north: -80.0, ..crs.area() },
        _ => crs.area(),
    }
}

/// A ring round the nodes that a zone keeps at the latitudes of a sheet.
fn zone_outline(lattice: Lattice, sheet: Bounds, transformers: &mut Transformers) -> Result<Ring> {
    let area = own_area(lattice.crs);
    let (node_size, _) = lattice.step;
    // A polar grid overlaps the zones by a node, so that no shoal falls between them.
    let latitude = match lattice.crs.epsg() {
        UPS_NORTH => area.south - node_size / DEGREE,
        UPS_SOUTH => area.north + node_size / DEGREE,
        _ => {
            let band = Bounds { south: area.south.max(sheet.south), north: area.north.min(sheet.north), ..area };
            return seams::zone_nodes(lattice, widened(band, node_size), transformers);
        }
    };
    let parallel: Ring = (0..7200).map(|step| (f64::from(step) / 20.0 - 180.0, latitude)).collect();
    degrees::project(&parallel, lattice.crs, transformers)
}
