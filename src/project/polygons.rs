//! Polygons that a user draws, in GeoJSON: sheets, and a survey's `area` and `clears`.

use std::path::Path;

use geojson::{GeometryValue, Position};
use serde::Deserialize;
use serde_json::Value;

use super::degrees::{self, TURNS};
use super::stamps::digest;
use crate::geodesy::Transformers;
use crate::model::{Bounds, Overlap, ProductCrs, Ring, Shape, turn_toward};
use crate::{Error, Result};

/// A dataset's name has room for a sheet name of this many characters.
const LONGEST_NAME: usize = 10;

/// Edges are straight in longitude and latitude, so points are added at most this many degrees apart.
const MAX_STEP_DEGREES: f64 = 0.005;

/// A dataset lies within a degree of its CRS's area, so a polygon further than this from the area, in metres,
/// cannot affect it.
const BEYOND_ZONE: f64 = 250_000.0;

/// One feature of a GeoJSON file.
pub struct Polygon {
    /// The feature's own name, or else one made from its coordinates.
    pub name: String,
    /// Outer rings and holes alike. A portfolio stores a digest of their `Debug` text, so the type must not change.
    pub rings: Vec<Ring>,
    shape: Shape,
}

impl Polygon {
    /// The bounds in degrees. Their middle longitude is between -180 and 180.
    pub fn bounds(&self) -> Bounds {
        self.shape.bounds
    }

    /// Whether the polygon overlaps a box that is given in degrees.
    pub fn meets(&self, bounds: Bounds) -> bool {
        TURNS.iter().any(|turn| self.shape.overlap(bounds.moved_east(*turn)) != Overlap::None)
    }

    /// The polygon's shape in a product's CRS, after `turn` degrees are added to its longitudes.
    pub fn shape_in(&self, crs: ProductCrs, turn: f64, transformers: &mut Transformers) -> Result<Shape> {
        let mut rings = Vec::new();
        for ring in &self.rings {
            let turned: Ring = ring.iter().map(|(x, y)| (x + turn, *y)).collect();
            rings.push(degrees::project(&turned, crs, transformers)?);
        }
        Shape::new(&rings).ok_or_else(|| Error::Data(format!("the polygon {} is too wide for {crs}", self.name)))
    }
}

/// The shapes in a product's CRS of the polygons that lie near the area of that CRS.
pub fn shapes_in(polygons: &[Polygon], crs: ProductCrs, transformers: &mut Transformers) -> Result<Vec<Shape>> {
    let near = degrees::widened(crs.area(), BEYOND_ZONE);
    let mut shapes = Vec::new();
    for polygon in polygons {
        for turn in TURNS.into_iter().filter(|turn| polygon.bounds().moved_east(*turn).meets(near)) {
            shapes.push(polygon.shape_in(crs, turn, transformers)?);
        }
    }
    Ok(shapes)
}

pub fn is_name(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'_')
}

/// The same as [`read`], for polygons that give their names to datasets.
pub fn read_sheets(path: &Path) -> Result<Vec<Polygon>> {
    let polygons = read(path)?;
    for (index, Polygon { name, .. }) in polygons.iter().enumerate() {
        let is_taken = polygons[..index].iter().any(|earlier| earlier.name == *name);
        if is_taken || !is_name(name) || !(1..=LONGEST_NAME).contains(&name.len()) {
            let cause = format!("feature {} needs a name of its own: up to ten of A-Z, 0-9 and _", index + 1);
            return Err(Error::file(path, cause));
        }
    }
    Ok(polygons)
}

pub fn read(path: &Path) -> Result<Vec<Polygon>> {
    let bytes = std::fs::read(path).map_err(Error::io(path))?;
    let json: Value = serde_json::from_str(&encoding_rs::UTF_8.decode(&bytes).0)
        .map_err(|error| Error::file(path, format!("is not GeoJSON: {error}")))?;
    // Only the geometries go to the geojson crate, which would refuse features that lack a `type`.
    let features = json["features"].as_array().map_or(std::slice::from_ref(&json), Vec::as_slice);
    if features.is_empty() {
        return Err(Error::file(path, "has no polygon"));
    }

    let mut polygons = Vec::new();
    for (number, feature) in (1..).zip(features) {
        let refusal = || Error::file(path, format!("feature {number} is not a polygon in longitude and latitude"));
        polygons.push(polygon(feature).ok_or_else(refusal)?);
    }
    Ok(polygons)
}

fn polygon(feature: &Value) -> Option<Polygon> {
    let geometry = feature.get("geometry").unwrap_or(feature);
    let name = match [&feature["properties"]["name"], &feature["id"]].into_iter().find(|name| !name.is_null()) {
        Some(name) => name.as_str().map_or(name.to_string(), str::to_uppercase).replace([' ', '-'], "_"),
        None => digest(geometry["coordinates"].to_string())[..LONGEST_NAME].to_uppercase(),
    };

    // The parts of a polygon that is cut at 180 degrees are put side by side again.
    let mut rings = rings(geometry)?;
    let first = middle(rings.first()?)?;
    for ring in &mut rings {
        let turn = turn_toward(middle(ring)?, first);
        move_east(ring, turn);
    }
    let turn = turn_toward(middle(&rings.concat())?, 0.0);
    for ring in &mut rings {
        move_east(ring, turn);
        *ring = densified(ring);
    }
    Some(Polygon { name, shape: Shape::new(&rings)?, rings })
}

fn middle(ring: &[(f64, f64)]) -> Option<f64> {
    Bounds::round(ring.iter().copied()).map(|bounds| bounds.west.midpoint(bounds.east))
}

fn move_east(ring: &mut Ring, degrees: f64) {
    for (x, _) in ring {
        *x += degrees;
    }
}

fn rings(geometry: &Value) -> Option<Vec<Ring>> {
    let mut geometry = geometry.clone();
    let is_multiple = geometry["type"] == "MultiPolygon";
    let coordinates = geometry.get_mut("coordinates")?;
    if is_multiple {
        // A part that is null counts as empty.
        coordinates.as_array_mut()?.retain(Value::is_array);
    }
    drop_heights(coordinates);

    let parts = match GeometryValue::deserialize(geometry).ok()? {
        GeometryValue::Polygon { coordinates } => vec![coordinates],
        GeometryValue::MultiPolygon { coordinates } => coordinates,
        _ => return None,
    };
    parts.iter().flatten().map(|positions| ring(positions)).collect()
}

/// Keeps only longitude and latitude. Some programs write null for a height, which the geojson crate refuses.
fn drop_heights(coordinates: &mut Value) {
    match coordinates {
        Value::Array(position) if position.first().is_some_and(Value::is_number) => position.truncate(2),
        Value::Array(lists) => lists.iter_mut().for_each(drop_heights),
        _ => {}
    }
}

/// `None` unless there are three positions or more, all in degrees.
fn ring(positions: &[Position]) -> Option<Ring> {
    let in_degrees = |position: &Position| match *position.as_slice() {
        [x, y] if x.abs() <= 360.0 && y.abs() <= 90.0 => Some((x, y)),
        _ => None,
    };
    let points: Ring = positions.iter().map(in_degrees).collect::<Option<_>>()?;
    (points.len() > 2).then(|| degrees::joined(&points))
}

/// Adds points along each edge. Geo's `Densify` gives points that depend on the direction of the edge.
fn densified(ring: &[(f64, f64)]) -> Ring {
    let mut points = Ring::new();
    for (&(x, y), &(next_x, next_y)) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        points.push((x, y));
        let steps = ((next_x - x).hypot(next_y - y) / MAX_STEP_DEGREES).ceil();
        for step in (1..steps as u32).map(f64::from) {
            // Both ends are weighted alike, so two neighbours get the same points on the edge that they share.
            let between = |from: f64, to: f64| (from * (steps - step) + to * step) / steps;
            points.push((between(x, next_x), between(y, next_y)));
        }
    }
    points
}
