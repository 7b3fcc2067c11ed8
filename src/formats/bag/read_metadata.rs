//! A BAG's XML, in the schema of version 1.4 or of 1.5 and later.

use leadline_algorithms::UncertaintyType;
use roxmltree::{Document, Node};

use crate::formats::xml::{text_of, without_trailer};
use crate::geodesy::{Crs, VerticalCrs, epsg_datum};
use crate::model::{Frame, QualityRecord, Unit, VerticalReference, simplified, tidy_date};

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

pub struct Metadata {
    pub frame: Frame,
    pub crs: Option<Crs>,
    pub vertical: VerticalCrs,
    /// Whether the depths are for a nominal speed of sound.
    pub is_nominal: bool,
    pub record: QualityRecord,
}

pub fn read(xml: &str, columns: usize, rows: usize) -> Result<Metadata, String> {
    let document =
        Document::parse(without_trailer(xml)).map_err(|error| format!("its metadata is not XML: {error}"))?;
    let root = document.root();
    let frame = frame(root, columns, rows).ok_or("its metadata has no corner point and resolution")?;

    let crs;
    let own;
    if let Some(projection) = text_of(root, "projection") {
        crs = old_crs(root, &simplified(&projection));
        let named = |name: String| VerticalCrs { reference: VerticalReference::named(&name), ..VerticalCrs::default() };
        own = text_of(root, "verticalDatum").map(named);
    } else {
        // The horizontal system, then the vertical one.
        let systems: Vec<String> = all(root, "referenceSystemInfo").filter_map(|node| text_of(node, "code")).collect();
        crs = systems.first().and_then(|text| Crs::parse(text));
        own = systems.get(1).map(|text| vertical(text));
    }
    let of_crs = crs.as_ref().map(|crs| crs.vertical.clone()).unwrap_or_default();
    let correction = code(root, "depthCorrectionType").map(|kind| simplified(&kind)).unwrap_or_default();
    let is_nominal = correction.starts_with("nominal");
    Ok(Metadata { frame, crs, vertical: own.unwrap_or_default().or(of_crs), is_nominal, record: record(root) })
}

fn frame(root: Node, columns: usize, rows: usize) -> Option<Frame> {
    let resolution = |axis: &str| {
        let is_axis = |node: &Node| code(*node, "dimensionName").is_some_and(|name| name == axis);
        text_of(all(root, "MD_Dimension").find(is_axis)?, "resolution")?.parse::<f64>().ok()
    };

    // The second corner is often a cell too far, so only the first is used.
    let corners = text_of(all(root, "cornerPoints").next()?, "coordinates")?;
    let mut numbers = corners.split([',', ' ', '\n', '\t']).filter(|part| !part.is_empty());
    let x = numbers.next()?.parse().ok()?;
    let y = numbers.next()?.parse().ok()?;
    Frame::from_node((x, y), (resolution("column")?, resolution("row")?), columns, rows)
}

fn vertical(text: &str) -> VerticalCrs {
    let named = |reference| VerticalCrs { reference, unit: Unit::mentioned_in(text), direction: None };
    match text.trim_start_matches("EPSG:").parse() {
        Ok(code) => VerticalCrs::from_epsg(code).unwrap_or_else(|| {
            named(epsg_datum(code).unwrap_or(VerticalReference::Other(format!("vertical CRS {code}"))))
        }),
        Err(_) if text.contains('[') => {
            VerticalCrs::within(text).or(Crs::parse(text).map(|crs| crs.vertical).unwrap_or_default())
        }
        Err(_) => named(VerticalReference::named(text)),
    }
}

/// Version 1.4 spells the CRS out in elements.
fn old_crs(root: Node, projection: &str) -> Option<Crs> {
    const SOUTHERN_FALSE_NORTHING: f64 = 1e7;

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
    let false_northing = text_of(root, "falseNorthing").and_then(|text| text.parse().ok());
    let hemisphere = if zone < 0 || false_northing == Some(SOUTHERN_FALSE_NORTHING) { 'S' } else { 'N' };
    Crs::parse(&format!("{datum} / UTM zone {}{hemisphere}", zone.unsigned_abs()))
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
