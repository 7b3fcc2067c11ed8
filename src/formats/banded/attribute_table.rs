//! A GDAL raster attribute table with BlueTopo's columns, as quality records.

use leadline_algorithms::UncertaintyType;
use roxmltree::Node;

use crate::formats::xml::text_of;
use crate::model::{FILL, QualityRecord, tidy_date};

/// The records of the first table under a node.
pub fn records(node: Node) -> Option<Vec<QualityRecord>> {
    let table = node.descendants().find(|node| node.has_tag_name("GDALRasterAttributeTable"))?;
    let children = |name: &'static str| table.children().filter(move |node| node.has_tag_name(name));
    let names: Vec<String> = children("FieldDefn").map(|field| text_of(field, "Name").unwrap_or_default()).collect();
    Some(children("Row").filter_map(|row| record(&names, row)).collect())
}

fn record(names: &[String], row: Node) -> Option<QualityRecord> {
    let cells: Vec<&str> =
        row.children().filter(Node::is_element).map(|cell| cell.text().unwrap_or("").trim()).collect();
    let text = |name: &str| {
        let column = names.iter().position(|known| known.eq_ignore_ascii_case(name))?;
        cells.get(column).filter(|cell| !cell.is_empty()).map(|cell| cell.to_string())
    };
    // The fill value stands for "not stated" in every column.
    let number = |name: &str| text(name)?.parse::<f64>().ok().filter(|value| (0.0..FILL.into()).contains(value));
    let size = |name: &str| number(name).map(|size| size as f32);
    let flag = |name: &str| number(name).map(|flag| flag == 1.0).or_else(|| text(name)?.to_lowercase().parse().ok());

    Some(QualityRecord {
        id: text("value")?.parse::<f64>().ok()? as u32,
        assessment: number("data_assessment").filter(|code| (1.0..=3.0).contains(code)).map(|code| code as u8),
        least_depths_measured: flag("feature_least_depth"),
        features_detected: flag("significant_features"),
        feature_size: size("feature_size"),
        feature_size_var: size("feature_size_var"),
        full_coverage: flag("coverage").or(flag("full_coverage")),
        bathy_coverage: flag("bathy_coverage"),
        position_uncertainty: size("horizontal_uncert_fixed"),
        position_uncertainty_factor: size("horizontal_uncert_var"),
        start_date: text("survey_date_start").and_then(|date| tidy_date(&date)),
        end_date: text("survey_date_end").and_then(|date| tidy_date(&date)),
        survey_id: text("source_survey_id"),
        authority: text("source_institution"),
        uncertainty_type: number("uncertainty_type").map(|code| UncertaintyType::from_code(code as u8)),
    })
}
