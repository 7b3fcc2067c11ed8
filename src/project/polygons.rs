//! Cells that a user draws, as GeoJSON polygons.

use std::path::Path;

use serde_json::Value;

use super::state::digest;
use crate::model::Bounds;
use crate::{Error, Result};

/// A dataset's name leaves this many characters for a cell's.
const LONGEST_NAME: usize = 10;

/// Edges are straight in longitude and latitude, so they get a point every so many degrees.
const STEP: f64 = 0.005;

pub type Ring = Vec<(f64, f64)>;

pub struct Polygon {
    pub name: String,
    /// Outer rings and holes alike: a place is inside if an odd number of them surround it.
    pub rings: Vec<Ring>,
    pub bounds: Bounds,
}

pub fn is_name(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'_')
}

pub fn read(path: &Path) -> Result<Vec<Polygon>> {
    let bytes = std::fs::read(path).map_err(Error::io(path))?;
    let json: Value = serde_json::from_str(&encoding_rs::UTF_8.decode(&bytes).0)
        .map_err(|error| Error::file(path, format!("is not GeoJSON: {error}")))?;
    let mut polygons: Vec<Polygon> = Vec::new();
    for (number, feature) in (1..).zip(json["features"].as_array().map_or(std::slice::from_ref(&json), Vec::as_slice)) {
        let refuse = |cause: &str| Error::file(path, format!("feature {number} {cause}"));
        let geometry = feature.get("geometry").unwrap_or(feature);
        let rings = rings(geometry).ok_or_else(|| refuse("is not a polygon in longitude and latitude"))?;
        let name = match [&feature["properties"]["name"], &feature["id"]].into_iter().find(|name| !name.is_null()) {
            Some(name) => name.as_str().map_or(name.to_string(), str::to_uppercase).replace([' ', '-'], "_"),
            None => digest(geometry["coordinates"].to_string())[..LONGEST_NAME].to_uppercase(),
        };
        if !(1..=LONGEST_NAME).contains(&name.len())
            || !is_name(&name)
            || polygons.iter().any(|known| known.name == name)
        {
            return Err(refuse("needs a name of its own: up to ten of A-Z, 0-9 and _"));
        }
        let bounds = Bounds::round(rings.iter().flatten().copied()).ok_or_else(|| refuse("is empty"))?;
        polygons.push(Polygon { name, rings, bounds });
    }
    if polygons.is_empty() { Err(Error::file(path, "has no polygon")) } else { Ok(polygons) }
}

fn rings(geometry: &Value) -> Option<Vec<Ring>> {
    let parts = match geometry["type"].as_str()? {
        "Polygon" => std::slice::from_ref(&geometry["coordinates"]),
        "MultiPolygon" => geometry["coordinates"].as_array()?,
        _ => return None,
    };
    let point =
        |point: &Value| point[0].as_f64().zip(point[1].as_f64()).filter(|(x, y)| x.abs() <= 180.0 && y.abs() <= 90.0);
    let ring = |ring: &Value| {
        ring.as_array()?.iter().map(point).collect::<Option<Ring>>().filter(|ring| ring.len() > 2).map(densified)
    };
    parts.iter().flat_map(|part| part.as_array().into_iter().flatten()).map(ring).collect()
}

fn densified(ring: Ring) -> Ring {
    let edge = |(&from, &to): (&(f64, f64), &(f64, f64))| {
        let steps = ((to.0 - from.0).hypot(to.1 - from.1) / STEP).ceil().max(1.0);
        // Weighted alike from both ends, so that two neighbours get the very same points on the edge that they share.
        let between =
            move |a: f64, b: f64, step: f64| if step == 0.0 { a } else { (a * (steps - step) + b * step) / steps };
        (0..steps as u32).map(move |step| (between(from.0, to.0, step.into()), between(from.1, to.1, step.into())))
    };
    ring.iter().zip(ring.iter().cycle().skip(1)).flat_map(edge).collect()
}

/// Where a level line crosses some rings, from west to east.
pub fn crossings(rings: &[Ring], y: f64) -> Vec<f64> {
    let edges = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let upward =
        edges.map(|(a, b)| if a.1 < b.1 { (a, b) } else { (b, a) }).filter(|(low, high)| low.1 <= y && y < high.1);
    let mut crossings: Vec<f64> =
        upward.map(|(low, high)| low.0 + (y - low.1) / (high.1 - low.1) * (high.0 - low.0)).collect();
    crossings.sort_by(f64::total_cmp);
    crossings
}
