//! The vertical part of a CRS.

use serde_json::Value;

use super::proj::{describe, unit_length};
use crate::model::{Unit, Vertical, VerticalDatum, VerticalReference};

/// The datum, unit and direction of a CRS's vertical axis, as far as it states them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct VerticalCrs {
    pub reference: VerticalReference,
    pub unit: Option<Unit>,
    pub direction: Option<Vertical>,
}

impl VerticalCrs {
    /// The vertical part of the CRS with an EPSG code, if it has one.
    pub fn from_epsg(code: u16) -> Option<Self> {
        Some(Self::of(&describe(&format!("EPSG:{code}"))?)).filter(|vertical| *vertical != Self::default())
    }

    /// The vertical CRS anywhere in some WKT, however the rest of it is written.
    pub fn within(wkt: &str) -> Self {
        let Some(wkt) = ["VERT_CS", "VERTCS", "VERTCRS"].iter().find_map(|keyword| wkt_node(wkt, keyword)) else {
            return Self::default();
        };
        let name = wkt.split('"').nth(1).unwrap_or_default();
        let mut vertical = describe(wkt).map_or_else(|| Self::from_refused_wkt(wkt, name), |json| Self::of(&json));

        // PROJ assumes metres, positive up, where the text does not say.
        if !wkt.contains("UNIT") {
            vertical.unit = Unit::mentioned_in(name);
        }
        let shift = wkt.split_once("\"Vertical_Shift\"").and_then(|(_, rest)| first_number(rest));
        if let Some(shift) = shift.filter(|shift| *shift != 0.0) {
            vertical.reference = VerticalReference::Other(format!("{name} shifted by {shift}"));
        }
        vertical
    }

    /// Reads the name, unit and direction directly from WKT that PROJ refuses.
    fn from_refused_wkt(wkt: &str, name: &str) -> Self {
        let factor = wkt_node(wkt, "UNIT").and_then(|unit| first_number(unit.splitn(3, '"').nth(2)?));
        let counts_down = wkt_node(wkt, "AXIS").map(|axis| axis.to_lowercase().replace(' ', "").contains(",down"));
        Self {
            reference: VerticalReference::named(name),
            unit: factor.and_then(Unit::of_length),
            direction: counts_down.map(|down| if down { Vertical::Depth } else { Vertical::Elevation }),
        }
    }

    /// Fills in from `other` whatever this one does not state.
    pub fn or(self, other: Self) -> Self {
        Self {
            reference: self.reference.or(other.reference),
            unit: self.unit.or(other.unit),
            direction: self.direction.or(other.direction),
        }
    }

    /// The vertical part of any CRS in PROJJSON.
    pub(super) fn of(json: &Value) -> Self {
        let json = without_datum_shift(json);
        if let Some(parts) = json["components"].as_array() {
            return parts.get(1).map(Self::of).unwrap_or_default();
        }

        let axes = &json["coordinate_system"]["axis"];
        if json["type"] != "VerticalCRS" {
            let is_ellipsoidal = axes[2]["name"].as_str().is_some_and(|name| name.to_lowercase().contains("ellipsoid"));
            let reference = if is_ellipsoidal { VerticalReference::Ellipsoid } else { VerticalReference::Unstated };
            return Self::on_axis(reference, &axes[2]);
        }

        let named = |name: &Value| VerticalReference::named(name.as_str().unwrap_or(""));
        let reference = match (named(&json["name"]), named(&json["datum"]["name"])) {
            (name @ VerticalReference::Other(_), VerticalReference::Other(_) | VerticalReference::Unstated) => name,
            (VerticalReference::Other(_), datum) => datum,
            (name, datum) => name.or(datum),
        };
        Self::on_axis(reference, &axes[0])
    }

    fn on_axis(reference: VerticalReference, axis: &Value) -> Self {
        let direction =
            axis["direction"].as_str().map(|way| if way == "down" { Vertical::Depth } else { Vertical::Elevation });
        Self { reference, unit: metres(&axis["unit"]).and_then(Unit::of_length), direction }
    }
}

/// The first node of some WKT with this keyword, to its closing bracket or to the end.
fn wkt_node<'a>(wkt: &'a str, keyword: &str) -> Option<&'a str> {
    let opens = |at: &usize| wkt[at + keyword.len()..].trim_start().starts_with('[');
    let wkt_node = &wkt[wkt.match_indices(keyword).map(|(at, _)| at).find(opens)?..];
    let mut depth = 0;
    let closes = |c: char| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        c == ']' && depth == 0
    };
    Some(wkt_node.find(closes).map_or(wkt_node, |end| &wkt_node[..=end]))
}

fn first_number(text: &str) -> Option<f64> {
    text.split([',', ']']).find(|part| !part.trim().is_empty())?.trim().parse().ok()
}

/// A CRS without the datum shift that may be attached to it.
pub(super) fn without_datum_shift(json: &Value) -> &Value {
    json.get("source_crs").unwrap_or(json)
}

/// The length of a unit in PROJJSON.
pub(super) fn metres(unit: &Value) -> Option<f64> {
    if unit == "metre" { Some(1.0) } else { unit["conversion_factor"].as_f64() }
}

/// The unit of length with an EPSG code.
pub fn epsg_unit(code: u16) -> Option<Unit> {
    const METRE: u16 = 9001;
    // The metre is known without opening PROJ's database.
    if code == METRE { Some(Unit::METRE) } else { Unit::of_length(unit_length(code)?) }
}

/// The vertical reference of the datum with an EPSG code.
pub fn epsg_datum(code: u16) -> Option<VerticalReference> {
    let json = describe(&format!("urn:ogc:def:datum:EPSG::{code}"))?;
    if json.get("ellipsoid").is_some() {
        return Some(VerticalReference::Ellipsoid);
    }
    json["name"].as_str().map(VerticalReference::named)
}

/// The reference in an S-100 file's `verticalDatum`, which is an EPSG code if its `verticalDatumReference` is 2.
pub fn s100_reference(datum: Option<f64>, register: Option<f64>) -> VerticalReference {
    let Some(code) = datum.filter(|code| *code >= 1.0) else { return VerticalReference::Unstated };
    let known = match register {
        Some(2.0) => epsg_datum(code as u16).or_else(|| VerticalCrs::from_epsg(code as u16).map(|crs| crs.reference)),
        _ => VerticalDatum::from_code(code as u16).map(VerticalReference::Datum),
    };
    known.unwrap_or_else(|| VerticalReference::Other(format!("vertical datum {code}")))
}
