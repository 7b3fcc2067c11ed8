//! The page on which a person keeps or rejects doubtful clusters.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use leadline_algorithms::clusters::{Disc, Seen, Side};
use serde_json::{Value, json};

use super::canvas::Canvas;
use super::geojson::{cluster_properties, position, rounded};
use super::style::depth_map;
use crate::Result;
use crate::geodesy::Transformers;
use crate::model::{Cluster, Decision, Product, ProductCrs};
use crate::system::markup::Markup;

/// Pixels along the longer side of the map.
const MAP_SIDE: usize = 800;

/// What a disc is widened and deepened by, in metres, so that rounding in the file leaves out none of its soundings.
const MARGIN: f64 = 0.02;

/// `earlier` are the decisions that the surface was made with, in its CRS. The page saves them again with the new ones.
pub fn review_page(product: &Product, dataset: &Path, earlier: &[Decision]) -> Result<String> {
    let name = dataset.file_name().unwrap_or_default().to_string_lossy();
    let head = [
        Markup::fixed(r#"<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">"#),
        Markup::leaf("title", format!("Review: {name}")),
        Markup::nest("style", [Markup::fixed(include_str!("review/page.css"))]),
    ];
    let scripts = [include_str!("review/view.js"), include_str!("review/page.js")].map(Markup::fixed);
    let body = [
        Markup::fixed(include_str!("review/body.html")),
        Markup::data("data", &data(product, dataset, earlier)?),
        Markup::nest("script", scripts),
    ];
    let html = Markup::element("html", &[("lang", "en")], [Markup::nest("head", head), Markup::nest("body", body)]);
    Ok(format!("<!DOCTYPE html>\n{html}\n"))
}

fn data(product: &Product, dataset: &Path, earlier: &[Decision]) -> Result<Value> {
    let Product { lattice, audit, .. } = product;
    let canvas = Canvas::of_depths(product, MAP_SIDE)?;
    let map = depth_map(&canvas, String::new()).draw_bare();

    let mut transformers = Transformers::default();
    let to_degrees = transformers.between(&lattice.crs.into(), &ProductCrs::WGS84.into())?;
    let mut clusters = Vec::new();
    for (number, cluster) in (0..).zip(&audit.clusters).filter(|(_, cluster)| !cluster.view.is_empty()) {
        let mut entry = entry(number, cluster, product);
        let degrees = to_degrees.point(position(lattice, &cluster.top));
        entry["degrees"] = json!(degrees.map(|(longitude, latitude)| [rounded(longitude, 7), rounded(latitude, 7)]));
        clusters.push(entry);
    }

    let wanted = audit.clusters.iter().filter(|cluster| cluster.side == Side::Shoal && !cluster.discs.is_empty());
    let row = |decision: &Decision| {
        let word = if decision.keeps { "keep" } else { "reject" };
        json!([decision.x, decision.y, decision.radius, decision.depth, word])
    };
    Ok(json!({
        "dataset": dataset.file_name().unwrap_or_default().to_string_lossy(),
        "crs": lattice.crs.to_string(),
        "map": {"image": map.data_url(), "bounds": canvas.frame.bounds()},
        "left_out": wanted.count() - clusters.len(),
        "earlier": earlier.iter().filter(|decision| (decision.x + decision.y).is_finite()).map(row).collect::<Vec<_>>(),
        "clusters": clusters,
    }))
}

fn entry(number: u32, cluster: &Cluster, product: &Product) -> Value {
    let lattice = &product.lattice;
    // A millimetre, in either unit.
    let decimals = if lattice.crs.is_geographic() { 8 } else { 3 };
    let disc = |disc: &Disc| {
        let (x, y) = position(lattice, &disc.centre);
        let radius = f64::from(disc.radius) * 1.01 + MARGIN;
        [rounded(x, decimals), rounded(y, decimals), rounded(radius, 3), rounded(f64::from(disc.depth) + MARGIN, 3)]
    };
    let (x, y) = position(lattice, &cluster.top);

    let mut entry = Value::Object(cluster_properties(number, cluster, lattice));
    entry["x"] = rounded(x, decimals);
    entry["y"] = rounded(y, decimals);
    entry["bed_depth"] = rounded(cluster.evidence.bed_depth, 2);
    entry["because"] = json!(cluster.ground.describe());
    entry["source"] = json!(product.audit.files[cluster.file as usize].to_string_lossy());
    entry["discs"] = json!(cluster.discs.iter().map(disc).collect::<Vec<_>>());
    entry["view"] = view(cluster, product);
    entry
}

/// The soundings round a cluster. Each is four 16-bit numbers: steps east, north and down from the top, and
/// twice the number of its line, plus one for a member.
fn view(cluster: &Cluster, product: &Product) -> Value {
    let offsets = |seen: &Seen| [seen.east, seen.north, seen.depth - cluster.top.depth as f32];
    let farthest = cluster.view.iter().flat_map(offsets).fold(1.0, |farthest: f32, offset| farthest.max(offset.abs()));
    let step = farthest / f32::from(i16::MAX);

    let mut lines: Vec<u64> = cluster.view.iter().map(|seen| seen.line).collect();
    lines.sort_unstable();
    lines.dedup();

    let mut bytes = Vec::new();
    for seen in &cluster.view {
        let [east, north, down] = offsets(seen).map(|offset| (offset / step).round() as i16);
        let tag = 2 * lines.partition_point(|line| *line < seen.line) as i16 + i16::from(seen.is_member);
        bytes.extend([east, north, down, tag].into_iter().flat_map(i16::to_le_bytes));
    }
    let name = |line: &u64| match line.checked_sub(1 << 32) {
        Some(file) => product.audit.files[file as usize].file_name().unwrap_or_default().to_string_lossy().into_owned(),
        None => format!("line {line}"),
    };
    json!({"step": step, "lines": lines.iter().map(name).collect::<Vec<_>>(), "soundings": BASE64_STANDARD.encode(bytes)})
}
