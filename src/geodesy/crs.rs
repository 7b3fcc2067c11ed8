use std::collections::BTreeMap;
use std::fmt;
use std::sync::Mutex;

use serde_json::Value;

use super::library::describe;
use crate::model::{Bounds, ProductCrs, Unit, Vertical, VerticalDatum, VerticalReference, simplified};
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
}

/// What a CRS says of the third axis.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct VerticalCrs {
    pub reference: VerticalReference,
    pub unit: Option<Unit>,
    pub direction: Option<Vertical>,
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
        let crs = Self::parse_anew(text);
        lock(&PARSED).insert(text.into(), crs.clone());
        crs
    }

    fn parse_anew(text: &str) -> Option<Self> {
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
        let crs = Self::from_json(&describe(text)?)?;
        // PROJ takes any other text as a name to search for loosely, which could find anything.
        (text.contains([':', '[', '(']) || simplified(text) == simplified(&crs.name)).then_some(crs)
    }

    fn from_json(json: &Value) -> Option<Self> {
        let (horizontal, vertical) = match json["components"].as_array() {
            Some(parts) => (parts.first()?, parts.get(1).map(VerticalCrs::from_json)),
            None => (json, None),
        };
        let plain = unbound(horizontal);
        let axes = &plain["coordinate_system"]["axis"];
        let linear_unit = match plain["type"].as_str()? {
            "GeographicCRS" => None,
            "ProjectedCRS" => Some(metres(&axes[0]["unit"])?),
            _ => return None,
        };
        let ellipsoidal = axes[2]["name"].as_str().is_some_and(|name| name.to_lowercase().contains("ellipsoid"));
        let third_axis = || {
            let reference = if ellipsoidal { VerticalReference::Ellipsoid } else { VerticalReference::Unstated };
            VerticalCrs::on_axis(reference, &axes[2])
        };
        // The register's entry knows the datum where a home-made WKT only hints at it, but a code
        // that contradicts the projection beside it is not to be believed.
        let code = plain["id"]["code"].as_u64().filter(|_| plain["id"]["authority"] == "EPSG");
        let registered = code.and_then(|code| describe(&format!("EPSG:{code}"))).filter(|entry| agree(entry, plain));
        let epsg = code.filter(|_| registered.is_some()).map(|code| code as u32);
        let known = registered.as_ref().unwrap_or(plain);
        let limit = |name: &str| known["bbox"][name].as_f64();
        let area = || {
            Some(Bounds {
                west: limit("west_longitude")?,
                south: limit("south_latitude")?,
                east: limit("east_longitude")?,
                north: limit("north_latitude")?,
            })
        };
        Some(Self {
            definition: epsg.map_or_else(|| horizontal.to_string(), |code| format!("EPSG:{code}")),
            name: known["name"].as_str()?.into(),
            epsg,
            linear_unit,
            area: area(),
            vertical: vertical.unwrap_or_else(third_axis),
        })
    }

    /// The horizontal part, as text that [`Crs::parse`] takes.
    pub fn definition(&self) -> &str {
        &self.definition
    }

    pub fn is_geographic(&self) -> bool {
        self.linear_unit.is_none()
    }

    /// The S-102 CRS that this one is, or is named as.
    pub fn as_product(&self) -> Option<ProductCrs> {
        self.epsg.and_then(ProductCrs::from_epsg).or_else(|| ProductCrs::from_name(&self.name))
    }

    /// This CRS with the vertical part of another that agrees with it, if it has none of its own.
    pub fn completed_by(self, other: Option<&Self>) -> Self {
        match other.filter(|other| self.vertical == VerticalCrs::default() && self.same_horizontal(other)) {
            Some(other) => Self { vertical: other.vertical.clone(), ..self },
            None => self,
        }
    }

    /// Whether positions in the two mean the same without any transform.
    pub fn same_horizontal(&self, other: &Self) -> bool {
        self.definition == other.definition
    }
}

impl VerticalCrs {
    /// The vertical CRS with an EPSG code.
    pub fn from_epsg(code: u16) -> Option<Self> {
        let json = describe(&format!("EPSG:{code}"))?;
        if json["type"] == "VerticalCRS" { Some(Self::from_json(&json)) } else { Some(Crs::from_json(&json)?.vertical) }
    }

    /// The vertical CRS anywhere in some WKT, however the rest of it is written.
    pub fn within(wkt: &str) -> Self {
        let read = || {
            let wkt = &wkt[["VERT_CS[", "VERTCS[", "VERTCRS["].iter().find_map(|keyword| wkt.find(keyword))?..];
            let mut depth = 0;
            let closes = |c: char| {
                depth += i32::from(c == '[') - i32::from(c == ']');
                c == ']' && depth == 0
            };
            let named = || Some(VerticalReference::named(wkt.split('"').nth(1)?));
            match wkt.find(closes).and_then(|end| describe(&wkt[..=end])) {
                Some(json) => Some(Self::from_json(&json)),
                None => Some(Self { reference: named()?, ..Self::default() }),
            }
        };
        read().unwrap_or_default()
    }

    /// What this one states, and the rest from another.
    pub fn or(self, other: Self) -> Self {
        Self {
            reference: self.reference.or(other.reference),
            unit: self.unit.or(other.unit),
            direction: self.direction.or(other.direction),
        }
    }

    fn from_json(json: &Value) -> Self {
        let json = unbound(json);
        let named = |name: &Value| VerticalReference::named(name.as_str().unwrap_or(""));
        let reference = match (named(&json["name"]), named(&json["datum"]["name"])) {
            (VerticalReference::Other(_), datum @ (VerticalReference::Datum(_) | VerticalReference::Ellipsoid)) => {
                datum
            }
            (name, datum) => name.or(datum),
        };
        Self::on_axis(reference, &json["coordinate_system"]["axis"][0])
    }

    fn on_axis(reference: VerticalReference, axis: &Value) -> Self {
        let direction =
            axis["direction"].as_str().map(|way| if way == "down" { Vertical::Depth } else { Vertical::Elevation });
        Self { reference, unit: metres(&axis["unit"]).and_then(Unit::of_length), direction }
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

/// The reference in an S-100 file's `verticalDatum`, which is an EPSG code if its `verticalDatumReference` is 2.
pub fn s100_reference(datum: Option<f64>, register: Option<f64>) -> VerticalReference {
    let Some(code) = datum.filter(|code| *code >= 1.0) else { return VerticalReference::Unstated };
    let known = match register {
        Some(2.0) => describe(&format!("urn:ogc:def:datum:EPSG::{code}"))
            .and_then(|json| json["name"].as_str().map(VerticalReference::named))
            .or_else(|| VerticalCrs::from_epsg(code as u16).map(|crs| crs.reference)),
        _ => VerticalDatum::from_code(code as u16).map(VerticalReference::Datum),
    };
    known.unwrap_or_else(|| VerticalReference::Other(format!("vertical datum {code}")))
}

/// A CRS without the datum shift that may be attached to it.
fn unbound(json: &Value) -> &Value {
    json.get("source_crs").unwrap_or(json)
}

fn metres(unit: &Value) -> Option<f64> {
    if unit == "metre" { Some(1.0) } else { unit["conversion_factor"].as_f64() }
}

/// Whether two descriptions have the same kind, unit and projection parameters.
fn agree(one: &Value, other: &Value) -> bool {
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
