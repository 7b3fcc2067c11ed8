//! GeoJSON, in longitude and latitude as RFC 7946 has it.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::Result;
use crate::geodesy::Transformers;
use crate::model::{Finding, Lattice, Product, ProductCrs};

/// Writes a collection with one feature a line.
pub fn write_features(out: &mut impl Write, features: impl Iterator<Item = Value>) -> io::Result<()> {
    write!(out, r#"{{"type":"FeatureCollection","features":["#)?;
    for (index, feature) in features.enumerate() {
        write!(out, "{}\n{feature}", if index > 0 { "," } else { "" })?;
    }
    writeln!(out, "\n]}}")
}

/// A number with so many decimals, or null.
pub fn rounded(value: impl Into<f64>, decimals: i32) -> Value {
    json!((value.into() * 10f64.powi(decimals)).round() / 10f64.powi(decimals))
}

/// A finding's position in the product's CRS.
pub fn place(lattice: &Lattice, finding: &Finding) -> (f64, f64) {
    let along = |cell: i32, offset: f32| f64::from(cell) + 0.5 + f64::from(offset);
    lattice.position(along(finding.column, finding.east), along(finding.row, finding.north))
}

/// A point for each finding of the audit trail.
pub fn audit_features(product: &Product) -> Result<impl Iterator<Item = Value>> {
    let Product { lattice, audit, .. } = product;
    let (mut longitudes, mut latitudes): (Vec<f64>, Vec<f64>) =
        audit.findings.iter().map(|found| place(lattice, found)).unzip();
    Transformers::default()
        .between(&lattice.crs.into(), &ProductCrs::WGS84.into())?
        .apply(&mut longitudes, &mut latitudes);
    let feature = move |(found, (longitude, latitude)): (&Finding, (f64, f64))| {
        let (x, y) = place(lattice, found);
        let decimals = if lattice.crs.is_geographic() { 8 } else { 2 };
        let point = json!({"type": "Point", "coordinates": [rounded(longitude, 8), rounded(latitude, 8)]});
        json!({
            "type": "Feature",
            "geometry": Some(point).filter(|_| longitude.is_finite()),
            "properties": {
                "reason": found.cause.name(),
                "override": found.cause.is_override(),
                "depth": rounded(found.depth, 3),
                "depth_before": rounded(found.depth_before, 2),
                "depth_after": rounded(found.after, 2),
                "x": rounded(x, decimals),
                "y": rounded(y, decimals),
                "source": found.file.map(|file| audit.files[file as usize].to_string_lossy()),
            },
        })
    };
    Ok(audit.findings.iter().zip(longitudes.into_iter().zip(latitudes)).map(feature))
}
