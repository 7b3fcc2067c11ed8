//! Projects to build, and a build's folder as others' libraries read it.

use std::ops::Range;

use serde_json::{Value, json};

use super::dataset::{Dataset, Node};
use super::desk::Desk;

pub const BUILD: &str = "build p.toml -o out";

/// With the keys of `exchange::furnish`.
pub const PACKAGE: &str = "package out --key key.pem --cert cert.pem --email a@example.org --navigation-purpose port";

/// The facts of a survey that searched the whole bed, and found what was there.
pub const GOOD: &str = "full-coverage = true\nfeatures-detected = true\nleast-depths-measured = true\n\
                        feature-size = 2\nposition-uncertainty = 2";

/// A project file with one product.
pub fn project(product: &str, surveys: &str) -> String {
    format!("format = 1\n[producer]\nproducer-code = 'XX00'\nagency = 'Test'\n[[product]]\n{product}\n{surveys}")
}

/// A survey of the files whose names begin with its own.
pub fn survey(name: &str, keys: &str) -> String {
    format!("[[survey]]\nsurvey-id = '{name}'\ninputs = '{name}*'\ncrs = 32619\ndatum = 'MLLW'\n{keys}\n")
}

/// The same with good facts and a date.
pub fn good_survey(name: &str, year: u32, keys: &str) -> String {
    survey(name, &format!("{GOOD}\nend-date = {year}-01-01\n{keys}"))
}

/// Writes a sounding for each metre square of a rectangle, counted from 400000, 4750000, that `bed` gives a depth.
pub fn sound(desk: &Desk, name: &str, columns: Range<i32>, rows: Range<i32>, bed: impl Fn(i32, i32) -> Option<f64>) {
    let mut text = String::from("x,y,depth\n");
    for row in rows {
        for column in columns.clone() {
            if let Some(depth) = bed(column, row) {
                text += &format!("{},{},{depth}\n", 400_000.5 + f64::from(column), 4_750_000.5 + f64::from(row));
            }
        }
    }
    desk.write(name, text);
}

/// The same for a flat bed.
pub fn patch(desk: &Desk, name: &str, columns: Range<i32>, rows: Range<i32>, depth: f64) {
    sound(desk, name, columns, rows, |_, _| Some(depth));
}

/// Moves positions between degrees and one of S-102's CRSs, by PROJ alone.
pub struct Projection(Option<proj::Proj>);

impl Projection {
    pub fn new(epsg: u32) -> Self {
        let south = if epsg > 32700 { "+south" } else { "" };
        let utm = || proj::Proj::new(&format!("+proj=utm +zone={} {south} +ellps=WGS84", epsg % 100)).unwrap();
        Self((epsg != 4326).then(utm))
    }

    pub fn forward(&self, (longitude, latitude): (f64, f64)) -> (f64, f64) {
        match &self.0 {
            Some(utm) => utm.project((longitude.to_radians(), latitude.to_radians()), false).unwrap(),
            None => ((longitude + 180.0).rem_euclid(360.0) - 180.0, latitude),
        }
    }

    pub fn to_degrees(&self, position: (f64, f64)) -> (f64, f64) {
        let Some(utm) = &self.0 else { return position };
        let (longitude, latitude): (f64, f64) = utm.project(position, true).unwrap();
        (longitude.to_degrees(), latitude.to_degrees())
    }
}

/// The longitude and latitude of a place so many metres from 400000, 4750000 in EPSG:32619.
pub fn degrees(x: f64, y: f64) -> (f64, f64) {
    Projection::new(32619).to_degrees((400_000.0 + x, 4_750_000.0 + y))
}

/// Corners in degrees for a rectangle of such metres.
pub fn rectangle(west: f64, south: f64, east: f64, north: f64) -> Vec<(f64, f64)> {
    vec![degrees(west, south), degrees(east, south), degrees(east, north), degrees(west, north)]
}

/// The same for one of degrees.
pub fn graticule(west: f64, south: f64, east: f64, north: f64) -> Vec<(f64, f64)> {
    vec![(west, south), (east, south), (east, north), (west, north)]
}

/// GeoJSON for polygons, which are named P0, P1 and so on.
pub fn polygons(rings: &[Vec<(f64, f64)>]) -> String {
    let feature = |(number, ring): (usize, &Vec<(f64, f64)>)| {
        let closed: Vec<_> = ring.iter().chain(ring.first()).collect();
        json!({
            "type": "Feature",
            "properties": {"name": format!("P{number}")},
            "geometry": {"type": "Polygon", "coordinates": [closed]},
        })
    };
    json!({"type": "FeatureCollection", "features": rings.iter().enumerate().map(feature).collect::<Vec<_>>()})
        .to_string()
}

/// The properties of each feature of a GeoJSON file.
pub fn features(desk: &Desk, file: &str) -> Vec<Value> {
    let collection: Value = serde_json::from_slice(&desk.read(file)).unwrap();
    collection["features"].as_array().unwrap().iter().map(|feature| feature["properties"].clone()).collect()
}

/// One coverage of a dataset.
pub struct Sheet {
    pub name: String,
    pub projection: Projection,
    pub dataset: Dataset,
}

/// Every dataset of a build.
pub struct Chart(pub Vec<Sheet>);

impl Chart {
    pub fn read(desk: &Desk, folder: &str) -> Self {
        let mut sheets = Vec::new();
        for name in desk.names(folder).iter().filter(|name| name.ends_with(".H5")) {
            let path = desk.path(&format!("{folder}/{name}"));
            let file = hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).open(&path).unwrap();
            let epsg = file.attr("horizontalCRS").unwrap().read_scalar().unwrap();
            for number in 1..=file.group("BathymetryCoverage").unwrap().groups().unwrap().len() {
                sheets.push(Sheet {
                    name: name.clone(),
                    projection: Projection::new(epsg),
                    dataset: Dataset::read_instance(&path, number),
                });
            }
        }
        Self(sheets)
    }

    /// The nodes whose cells hold a longitude and latitude. Zones overlap, so there may be two.
    pub fn nodes_at(&self, place: (f64, f64)) -> Vec<Node> {
        let node = |sheet: &Sheet| {
            let (x, y) = sheet.projection.forward(place);
            sheet.dataset.at(x, y)
        };
        self.0.iter().filter_map(node).collect()
    }

    /// The depth in the metre square at a column and row from 400000, 4750000.
    pub fn depth(&self, column: i32, row: i32) -> Option<f32> {
        let mut depths =
            self.0.iter().filter_map(|sheet| sheet.dataset.depth(f64::from(column) + 0.5, f64::from(row) + 0.5));
        let depth = depths.next();
        assert_eq!(depths.next(), None, "datasets overlap");
        depth
    }

    /// The longitude, latitude and value of every node that has a depth.
    pub fn nodes(&self) -> Vec<((f64, f64), Node)> {
        let of_sheet = |sheet: &Sheet| -> Vec<_> {
            sheet.dataset.filled().map(|(x, y, node)| (sheet.projection.to_degrees((x, y)), node)).collect()
        };
        self.0.iter().flat_map(of_sheet).collect()
    }
}

/// Builds a project of one product into `out`, and gives the summary and the datasets.
#[track_caller]
pub fn build(desk: &Desk, product: &str, surveys: &[String]) -> (Value, Chart) {
    desk.write("p.toml", project(product, &surveys.concat()));
    (desk.run(BUILD), Chart::read(desk, "out"))
}

/// The same into an empty folder.
#[track_caller]
pub fn build_afresh(desk: &Desk, product: &str, surveys: &[String]) -> (Value, Chart) {
    desk.succeed("rm -rf out");
    build(desk, product, surveys)
}
