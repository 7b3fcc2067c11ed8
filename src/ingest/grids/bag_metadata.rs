//! A BAG's XML, in the schema of version 1.4 or of 1.5 and later.

use leadline_algorithms::UncertaintyType;
use roxmltree::{Document, Node};

use super::text_of;
use crate::geodesy::{Crs, VerticalCrs};
use crate::model::{Frame, QualityRecord, RasterDescription, VerticalReference, simplified, tidy_date};

/// The words by which a BAG's abstract can state its confidence level.
pub const AT_95: &str = "Uncertainty is at 95 % confidence";

fn all<'a, 'b>(node: Node<'a, 'b>, name: &'static str) -> impl Iterator<Item = Node<'a, 'b>> {
    node.descendants().filter(move |node| node.tag_name().name() == name)
}

/// A code list's value, from its attribute or else its text.
fn code(node: Node, name: &'static str) -> Option<String> {
    let attribute = all(node, name).next()?.descendants().find_map(|node| node.attribute("codeListValue"));
    attribute.filter(|code| !code.is_empty()).map(String::from).or_else(|| text_of(node, name))
}

pub fn describe(xml: &str, columns: usize, rows: usize) -> Result<RasterDescription, String> {
    let document = Document::parse(xml).map_err(|error| format!("its metadata is not XML: {error}"))?;
    let root = document.root();
    let resolution = |axis: &str| {
        let named =
            all(root, "MD_Dimension").find(|node| code(*node, "dimensionName").is_some_and(|name| name == axis))?;
        text_of(named, "resolution")?.parse::<f64>().ok()
    };
    // The second corner is often a cell too far, so only the first is used.
    let corner = || {
        let text = text_of(all(root, "cornerPoints").next()?, "coordinates")?;
        let mut numbers =
            text.split([',', ' ', '\n', '\t']).filter(|part| !part.is_empty()).map(|part| part.parse().ok());
        numbers.next()?.zip(numbers.next()?)
    };
    let frame = || Frame::from_node(corner()?, (resolution("column")?, resolution("row")?), columns, rows);
    let mut description =
        RasterDescription::new("BAG", frame().ok_or("its metadata has no corner point and resolution")?);
    let systems: Vec<String> = all(root, "referenceSystemInfo").filter_map(|node| text_of(node, "code")).collect();
    let (crs, reference) = match old_crs(root) {
        Some(crs) => {
            (crs, text_of(root, "verticalDatum").map(|name| VerticalReference::named(&name)).unwrap_or_default())
        }
        None => (
            systems.first().and_then(|text| Crs::parse(text)),
            systems.get(1).map(|text| vertical(text)).unwrap_or_default(),
        ),
    };
    description.references =
        vec![reference.or(crs.as_ref().map(|crs| crs.vertical.reference.clone()).unwrap_or_default())];
    description.crs = crs.map(|crs| crs.definition().into());
    description.general = record(root);
    Ok(description)
}

fn vertical(text: &str) -> VerticalReference {
    match text.parse() {
        Ok(code) => VerticalCrs::from_epsg(code).unwrap_or_default().reference,
        Err(_) if text.contains('[') => VerticalCrs::within(text).reference,
        Err(_) => VerticalReference::named(text),
    }
}

/// Version 1.4 spells the CRS out in elements. `None` for a later version.
fn old_crs(root: Node) -> Option<Option<Crs>> {
    let projection = simplified(&text_of(root, "projection")?);
    let crs = || {
        let datum = match simplified(&text_of(root, "datum")?).as_str() {
            "wgs84" => "WGS 84",
            "wgs72" => "WGS 72",
            "nad83" => "NAD83",
            _ => return None,
        };
        if projection != "utm" {
            return Crs::parse(datum).filter(|_| projection == "geodetic");
        }
        let zone: i32 = text_of(root, "zone")?.parse().ok()?;
        let south = zone < 0 || text_of(root, "falseNorthing").and_then(|text| text.parse().ok()) == Some(1e7);
        Crs::parse(&format!("{datum} / UTM zone {}{}", zone.unsigned_abs(), if south { 'S' } else { 'N' }))
    };
    Some(crs())
}

fn record(root: Node) -> QualityRecord {
    let known =
        |text: Option<String>| text.filter(|text| !["unknown", "na", "none", ""].contains(&simplified(text).as_str()));
    let date = |name| text_of(root, name).and_then(|text| tidy_date(&text));
    let kind = match simplified(&code(root, "verticalUncertaintyType").unwrap_or_default()).as_str() {
        "rawstddev" => UncertaintyType::RawStandardDeviation,
        "cubestddev" => UncertaintyType::CubeStandardDeviation,
        "productuncert" | "noaaproduct2024" => UncertaintyType::Product,
        "historicalstddev" => UncertaintyType::HistoricalStandardDeviation,
        _ => UncertaintyType::Unknown,
    };
    QualityRecord {
        survey_id: known(all(root, "identificationInfo").next().and_then(|node| text_of(node, "title"))),
        authority: known(text_of(root, "organisationName")),
        start_date: date("beginPosition"),
        end_date: date("endPosition"),
        uncertainty_type: Some(kind),
        ..QualityRecord::default()
    }
}
