//! GeoJSON, in longitude and latitude as RFC 7946 has it.

use std::io::{self, Write};

use leadline_algorithms::cleaning::{Side, Verdict};
use serde_json::{Map, Value, json};

use crate::Result;
use crate::geodesy::Transformers;
use crate::model::{Cluster, Finding, Lattice, Product, ProductCrs};

/// Writes a collection with one feature a line.
pub fn write_features(out: &mut impl Write, features: impl Iterator<Item = Value>) -> io::Result<()> {
    write!(out, r#"{{"type":"FeatureCollection","features":["#)?;
    for (index, feature) in features.enumerate() {
        write!(out, "{}\n{feature}", if index > 0 { "," } else { "" })?;
    }
    writeln!(out, "\n]}}")
}

/// A number rounded to `decimals` places, or null if it is not finite.
pub fn rounded(value: impl Into<f64>, decimals: i32) -> Value {
    json!((value.into() * 10f64.powi(decimals)).round() / 10f64.powi(decimals))
}

/// A finding's position in the product's CRS.
pub fn finding_position(lattice: &Lattice, finding: &Finding) -> (f64, f64) {
    lattice.position(in_cells(finding.column, finding.east), in_cells(finding.row, finding.north))
}

fn in_cells(cell: i32, offset: f32) -> f64 {
    f64::from(cell) + 0.5 + f64::from(offset)
}

/// A cluster's verdict, size, least depth and evidence. `number` is its index among the clusters.
pub fn cluster_properties(number: u32, cluster: &Cluster) -> Map<String, Value> {
    let evidence = &cluster.evidence;
    let least_depth = match cluster.side {
        Side::Shoal => cluster.top.depth,
        Side::Deep => cluster.top.depth - f64::from(evidence.thickness),
    };
    let properties = [
        ("cluster", json!(number + 1)),
        ("verdict", json!(cluster.verdict().name())),
        ("evidence", json!(cluster.rule.name())),
        ("likely_cause", json!(cluster.cause.name())),
        ("item", json!(cluster.item.filter(|_| cluster.verdict() == Verdict::Doubtful).map(|item| item + 1))),
        ("side", json!(if cluster.side == Side::Shoal { "shoal" } else { "deep" })),
        ("least_depth", rounded(least_depth, 3)),
        ("height", rounded(evidence.height, 2)),
        ("soundings", json!(cluster.soundings)),
        ("length", rounded(evidence.length, 2)),
        ("width", rounded(evidence.width, 2)),
        ("lines", json!(evidence.lines)),
        ("pings", json!(evidence.pings)),
        ("beams", json!(evidence.beams)),
        ("joins_bed", json!(evidence.joins_seabed)),
        ("seen_through", json!(evidence.seen_through)),
    ];
    properties.into_iter().map(|(name, value)| (name.into(), value)).collect()
}

/// A point for each finding of the audit trail.
pub fn audit_features(product: &Product) -> Result<impl Iterator<Item = Value>> {
    let Product { lattice, audit, .. } = product;
    let (mut longitudes, mut latitudes): (Vec<f64>, Vec<f64>) =
        audit.findings.iter().map(|found| finding_position(lattice, found)).unzip();
    Transformers::default()
        .between(&lattice.crs.into(), &ProductCrs::WGS84.into())?
        .apply(&mut longitudes, &mut latitudes);
    let feature = move |(found, (longitude, latitude)): (&Finding, (f64, f64))| {
        let (x, y) = finding_position(lattice, found);
        let decimals = if lattice.crs.is_geographic() { 8 } else { 2 };
        let point = json!({"type": "Point", "coordinates": [rounded(longitude, 8), rounded(latitude, 8)]});
        let mut feature = json!({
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
        });
        if let (Some(number), Some(properties)) = (found.cluster, feature["properties"].as_object_mut()) {
            properties.extend(cluster_properties(number, &audit.clusters[number as usize]));
        }
        feature
    };
    Ok(audit.findings.iter().zip(longitudes.into_iter().zip(latitudes)).map(feature))
}
