//! The page on which a person keeps or rejects review items.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use leadline_algorithms::cleaning::LikelyCause;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::canvas::Canvas;
use super::geojson::{cluster_properties, rounded};
use super::style::depth_map;
use crate::Result;
use crate::geodesy::Transformers;
use crate::model::{Audit, Cluster, Decision, Disc, LineName, Product, ProductCrs, ReviewItem, Seen};
use crate::system::markup::Markup;

/// Pixels along the longer side of the map.
const MAP_SIDE: usize = 800;

/// The page saves the decisions that the surface was made with again, together with the new ones.
pub fn review_page(product: &Product, dataset: &Path) -> Result<String> {
    let name = dataset.file_name().unwrap_or_default().to_string_lossy();
    let head = [
        Markup::fixed(r#"<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">"#),
        Markup::leaf("title", format!("Review: {name}")),
        Markup::nest("style", [Markup::fixed(include_str!("review/page.css"))]),
    ];
    let scripts = [
        include_str!("review/view.js"),
        include_str!("review/decisions.js"),
        include_str!("review/sheet.js"),
        include_str!("review/detail.js"),
        include_str!("review/page.js"),
    ];
    let body = [
        Markup::fixed(include_str!("review/body.html")),
        Markup::data("data", &data(product, &name)?),
        Markup::nest("script", scripts.map(Markup::fixed)),
    ];
    let html = Markup::element("html", &[("lang", "en")], [Markup::nest("head", head), Markup::nest("body", body)]);
    Ok(format!("<!DOCTYPE html>\n{html}\n"))
}

fn data(product: &Product, dataset: &str) -> Result<Value> {
    let Product { lattice, audit, .. } = product;
    let canvas = Canvas::of_depths(product, MAP_SIDE)?;
    let map = depth_map(&canvas, String::new()).draw_bare();

    let mut transformers = Transformers::default();
    let to_degrees = transformers.between(&lattice.crs.into(), &ProductCrs::WGS84.into())?;
    let mut items = Vec::new();
    for (number, item) in (1..).zip(&audit.items).filter(|(_, item)| !item.view.is_empty()) {
        let top = audit.clusters[item.clusters[0] as usize].top;
        let mut entry = entry(number, item, audit, lattice.crs);
        let degrees = to_degrees.point((top.x, top.y));
        entry["degrees"] = json!(degrees.map(|(longitude, latitude)| [rounded(longitude, 7), rounded(latitude, 7)]));
        items.push(entry);
    }

    let row = |decision: &Decision| {
        let word = if decision.keeps { "keep" } else { "reject" };
        json!([decision.x, decision.y, decision.radius, decision.depth, word])
    };
    let earlier = audit.decisions.iter().filter(|decision| (decision.x + decision.y).is_finite());
    Ok(json!({
        "dataset": dataset,
        "crs": lattice.crs.to_string(),
        "map": {"image": map.data_url(), "bounds": canvas.frame.bounds()},
        "left_out": audit.items.len() - items.len(),
        "earlier": earlier.map(row).collect::<Vec<_>>(),
        "items": items,
    }))
}

/// The facts of an item's most dangerous cluster, with the item's own.
fn entry(number: u32, item: &ReviewItem, audit: &Audit, crs: ProductCrs) -> Value {
    let clusters = || item.clusters.iter().map(|cluster| &audit.clusters[*cluster as usize]);
    let first = &audit.clusters[item.clusters[0] as usize];
    // A millimetre, in either unit.
    let decimals = if crs.is_geographic() { 8 } else { 3 };
    let disc = |disc: &Disc| {
        let radius = disc.radius * 1.01 + Disc::MARGIN;
        [
            rounded(disc.x, decimals),
            rounded(disc.y, decimals),
            rounded(radius, 3),
            rounded(disc.depth + Disc::MARGIN, 3),
        ]
    };
    let discs = json!(item.discs.iter().map(disc).collect::<Vec<_>>());

    let mut entry = Value::Object(cluster_properties(item.clusters[0], first));
    entry["item"] = json!(number);
    // The browser remembers a decision under this, so it finds the same soundings again on a page that is made anew.
    entry["key"] = json!(hex::encode(&Sha256::digest(discs.to_string())[..8]));
    let may_be_real = matches!(item.cause, LikelyCause::Object | LikelyCause::SparseData);
    entry["cause"] = json!({"order": item.cause as u8, "title": item.cause.describe(), "may_be_real": may_be_real});
    entry["clusters"] = json!(item.clusters.len());
    entry["soundings"] = json!(clusters().map(|cluster| cluster.soundings).sum::<u64>());
    entry["least_depth"] = rounded(clusters().map(|cluster| cluster.top.depth).fold(f64::INFINITY, f64::min), 3);
    entry["x"] = rounded(first.top.x, decimals);
    entry["y"] = rounded(first.top.y, decimals);
    entry["bed_depth"] = rounded(first.evidence.seabed_depth, 2);
    entry["because"] = json!(first.rule.describe());
    entry["source"] = json!(audit.files[first.top.file as usize].to_string_lossy());
    entry["discs"] = discs;
    entry["view"] = view(&item.view, first, audit);
    entry
}

/// The soundings round an item. Each is four 16-bit numbers: steps east, north and down from the first cluster's top,
/// and four times the number of its line, plus one for a member and two for other noise.
fn view(soundings: &[Seen], first: &Cluster, audit: &Audit) -> Value {
    let offsets = |seen: &Seen| [seen.east, seen.north, seen.depth - first.top.depth as f32];
    let farthest = soundings.iter().flat_map(offsets).fold(1.0, |farthest: f32, offset| farthest.max(offset.abs()));
    let step = farthest / f32::from(i16::MAX);

    let mut lines: Vec<LineName> = soundings.iter().map(|seen| seen.line).collect();
    lines.sort_unstable();
    lines.dedup();

    let mut bytes = Vec::new();
    for seen in soundings {
        let [east, north, down] = offsets(seen).map(|offset| (offset / step).round() as i16);
        let line = lines.partition_point(|line| *line < seen.line) as i16;
        let tag = 4 * line + 2 * i16::from(seen.is_noise) + i16::from(seen.is_member);
        bytes.extend([east, north, down, tag].into_iter().flat_map(i16::to_le_bytes));
    }
    let name = |line: &LineName| match line {
        LineName::File(file) => {
            audit.files[*file as usize].file_name().unwrap_or_default().to_string_lossy().into_owned()
        }
        LineName::Number(number) => format!("line {number}"),
    };
    json!({
        "step": step,
        "depth": first.top.depth,
        "lines": lines.iter().map(name).collect::<Vec<_>>(),
        "soundings": BASE64_STANDARD.encode(bytes),
    })
}
