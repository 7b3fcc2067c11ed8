use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::Mutex;

use serde_json::Value;

use super::proj::describe;
use super::vertical_crs::{VerticalCrs, metres, without_datum_shift};
use crate::model::{Bounds, ProductCrs, simplified};
use crate::system::lock;

/// The CRS of an input: anything geographic or projected that PROJ knows.
#[derive(Clone, Debug, PartialEq)]
pub struct Crs {
    /// The horizontal part, as PROJ takes it.
    pub(super) definition: String,
    pub name: String,
    pub epsg: Option<u32>,
    /// Metres in a unit of easting; `None` for longitude and latitude.
    pub linear_unit: Option<f64>,
    /// The area of use in degrees.
    pub area: Option<Bounds>,
    pub vertical: VerticalCrs,
    /// The folder of the datum-shift grids that transforms from it may use.
    pub shift_grids: Option<PathBuf>,
}

impl Crs {
    /// Reads an EPSG code, WKT, PROJJSON, a PROJ string or a CRS's exact name.
    pub fn parse(text: &str) -> Option<Self> {
        // A survey's files nearly always share one CRS, and PROJ takes milliseconds over each.
        static PARSED: Mutex<BTreeMap<String, Option<Crs>>> = Mutex::new(BTreeMap::new());
        let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}'));
        if let Some(known) = lock(&PARSED).get(text) {
            return known.clone();
        }
        let crs = Self::parse_uncached(text);
        lock(&PARSED).insert(text.into(), crs.clone());
        crs
    }

    fn parse_uncached(text: &str) -> Option<Self> {
        let upper = text.to_ascii_uppercase();
        let code = upper.trim_start_matches("EPSG").trim_start_matches([':', ' ']);
        if let Some(product) = code.parse().ok().and_then(ProductCrs::from_epsg) {
            return Some(product.into());
        }
        if !code.is_empty() && code.bytes().all(|byte| byte.is_ascii_digit() || byte == b'+') {
            return Self::from_json(&describe(&format!("EPSG:{code}"))?);
        }
        if text.contains("proj=") && !text.contains('[') {
            return Self::from_json(&describe(&format!("{text} +type=crs"))?);
        }
        let mut crs = Self::from_json(&describe(text)?)?;
        crs.vertical = VerticalCrs::within(text).or(crs.vertical);
        // PROJ takes any other text as a name to search for loosely, which could find anything.
        (text.contains([':', '[', '(']) || simplified(text) == simplified(&crs.name)).then_some(crs)
    }

    fn from_json(json: &Value) -> Option<Self> {
        let horizontal = json["components"].get(0).unwrap_or(json);
        let plain = without_datum_shift(horizontal);
        let linear_unit = match plain["type"].as_str()? {
            "GeographicCRS" => None,
            "ProjectedCRS" => Some(metres(&plain["coordinate_system"]["axis"][0]["unit"])?),
            _ => return None,
        };

        // Prefer the EPSG register's entry, which defines the datum where a hand-written WKT may only suggest it. But
        // ignore an EPSG code that contradicts the projection written beside it.
        let code = plain["id"]["code"].as_u64().filter(|_| plain["id"]["authority"] == "EPSG");
        let registered =
            code.and_then(|code| describe(&format!("EPSG:{code}"))).filter(|entry| same_parameters(entry, plain));
        let epsg = code.filter(|_| registered.is_some()).map(|code| code as u32);
        let known = registered.as_ref().unwrap_or(plain);

        let definition = match (easting_first(known), epsg) {
            (Some(reordered), _) => reordered.to_string(),
            (None, Some(code)) => format!("EPSG:{code}"),
            (None, None) => horizontal.to_string(),
        };
        let name = known["name"].as_str()?;
        Some(Self {
            definition,
            name: name.into(),
            epsg,
            linear_unit,
            area: area(known).or_else(|| area(&registered_by_name(name, plain)?)),
            vertical: VerticalCrs::of(json),
            shift_grids: None,
        })
    }

    /// The horizontal part, as text that [`Crs::parse`] takes.
    pub fn definition(&self) -> &str {
        &self.definition
    }

    pub fn with_shift_grids(self, shift_grids: Option<PathBuf>) -> Self {
        Self { shift_grids, ..self }
    }

    pub fn is_geographic(&self) -> bool {
        self.linear_unit.is_none()
    }

    /// The S-102 CRS that this one is, or is named as.
    pub fn as_product(&self) -> Option<ProductCrs> {
        self.epsg.and_then(ProductCrs::from_epsg).or_else(|| ProductCrs::from_name(&self.name))
    }

    /// If this CRS has no vertical part, takes that of `other`, provided that their horizontal parts agree.
    pub fn completed_by(self, other: &Self) -> Self {
        let adds = self.vertical == VerticalCrs::default() && other.vertical != self.vertical;
        if adds && self.resembles(other) { Self { vertical: other.vertical.clone(), ..self } } else { self }
    }

    /// Whether two CRSs put a position in one place to a few metres, however they are named.
    pub fn resembles(&self, other: &Self) -> bool {
        if self.same_horizontal(other) || (self.name == other.name && self.name != "unknown") {
            return true;
        }
        let (Some(one), Some(other)) = (describe(&self.definition), describe(&other.definition)) else { return false };
        same_parameters(without_datum_shift(&one), without_datum_shift(&other))
            && semi_major_axis(without_datum_shift(&one)) == semi_major_axis(without_datum_shift(&other))
    }

    /// Whether positions in the two mean the same without any transform.
    pub fn same_horizontal(&self, other: &Self) -> bool {
        self.definition == other.definition
    }
}

impl From<ProductCrs> for Crs {
    fn from(crs: ProductCrs) -> Self {
        Self {
            definition: crs.to_string(),
            name: crs.name(),
            epsg: Some(crs.epsg()),
            linear_unit: (!crs.is_geographic()).then_some(1.0),
            area: Some(crs.area()),
            vertical: VerticalCrs::default(),
            shift_grids: None,
        }
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.epsg {
            Some(code) => write!(f, "EPSG:{code} ({})", self.name),
            None => f.write_str(&self.name),
        }
    }
}

fn area(json: &Value) -> Option<Bounds> {
    let limit = |name: &str| json["bbox"][name].as_f64();
    Some(Bounds::new(
        limit("west_longitude")?,
        limit("south_latitude")?,
        limit("east_longitude")?,
        limit("north_latitude")?,
    ))
}

/// The EPSG register's entry with exactly this name and these parameters. ESRI's WKT has no EPSG code, so its area of
/// use must be found by name.
fn registered_by_name(name: &str, json: &Value) -> Option<Value> {
    let entry = describe(Some(name).filter(|name| name.contains(" / "))?)?;
    (entry["name"] == name && same_parameters(&entry, json)).then_some(entry)
}

fn semi_major_axis(json: &Value) -> Option<f64> {
    let geographic = json.get("base_crs").unwrap_or(json);
    let datum = geographic.get("datum").unwrap_or(&geographic["datum_ensemble"]);
    datum["ellipsoid"]["semi_major_axis"].as_f64()
}

/// If a polar CRS has its northing first, returns it with the easting first, as files have it. PROJ's own reordering
/// swaps the axes once too often between two such CRSs.
fn easting_first(json: &Value) -> Option<Value> {
    let axes = &json["coordinate_system"]["axis"];
    let is_polar = json["type"] == "ProjectedCRS" && axes[0]["direction"] == axes[1]["direction"];
    if !is_polar || !axes[0]["name"].as_str()?.eq_ignore_ascii_case("northing") {
        return None;
    }
    let mut reordered = json.clone();
    reordered["coordinate_system"]["axis"].as_array_mut()?.swap(0, 1);
    reordered.as_object_mut()?.remove("id");
    // PROJ also recognises a registered CRS by its name, so the name must change too.
    reordered["name"] = format!("{} (E,N)", json["name"].as_str()?.trim_end_matches(" (N,E)")).into();
    Some(reordered)
}

/// Whether two descriptions have the same kind, unit and projection parameters.
fn same_parameters(one: &Value, other: &Value) -> bool {
    let numbers = |json: &Value| {
        let parameters = json["conversion"]["parameters"].as_array().into_iter().flatten();
        let mut numbers: Vec<f64> = parameters.filter_map(|parameter| parameter["value"].as_f64()).collect();
        numbers.sort_by(f64::total_cmp);
        numbers
            .extend(metres(&json["coordinate_system"]["axis"][0]["unit"]).filter(|_| json["type"] == "ProjectedCRS"));
        numbers
    };
    let ours = numbers(one);
    let theirs = numbers(other);
    // WKT is often written with nine or ten digits.
    one["type"] == other["type"]
        && ours.len() == theirs.len()
        && ours.iter().zip(&theirs).all(|(a, b)| (a - b).abs() <= 1e-8 * a.abs().max(1.0))
}
