//! A BAG's ISO 19139 metadata. It has room for one survey, so several are named together.

use std::collections::BTreeSet;

use leadline_algorithms::UncertaintyType;

use super::read_metadata::AT_95;
use crate::formats::wkt::wkt;
use crate::model::{INTERPOLATED_SUFFIX, Product, QualityRecord};
use crate::system::markup::Markup;

const NAMESPACES: [(&str, &str); 5] = [
    ("xmlns:gmi", "http://www.isotc211.org/2005/gmi"),
    ("xmlns:gmd", "http://www.isotc211.org/2005/gmd"),
    ("xmlns:gco", "http://www.isotc211.org/2005/gco"),
    ("xmlns:gml", "http://www.opengis.net/gml/3.2"),
    ("xmlns:bag", "http://www.opennavsurf.org/schema/bag"),
];

fn string(name: &str, text: impl std::fmt::Display) -> Markup {
    Markup::leaf(&format!("gmd:{name}/gco:CharacterString"), text)
}

/// A value from a code list, such as `gmd:CI_RoleCode`.
fn code(path: &str, list: &str, value: &str) -> Markup {
    let address = match list.split_once(':') {
        Some(("bag", name)) => format!("http://www.opennavsurf.org/schema/bag/bagCodelists.xml#{name}"),
        _ => format!("http://www.isotc211.org/2005/resources/Codelist/gmxCodelists.xml#{}", &list[4..]),
    };
    Markup::nest(
        path,
        [Markup::element(list, &[("codeList", &address), ("codeListValue", value)], [Markup::text(value)])],
    )
}

fn spatial_representation(product: &Product) -> Markup {
    let Product { lattice, extent, .. } = *product;
    let unit = if lattice.crs.is_geographic() { "degree" } else { "m" };
    let axis = |name: &str, size: usize, step: f64| {
        let parts = [
            code("gmd:dimensionName", "gmd:MD_DimensionNameTypeCode", name),
            Markup::leaf("gmd:dimensionSize/gco:Integer", size),
            Markup::nest("gmd:resolution", [Markup::element("gco:Measure", &[("uom", unit)], [Markup::text(step)])]),
        ];
        Markup::nest("gmd:axisDimensionProperties/gmd:MD_Dimension", parts)
    };

    let (west, south) = lattice.node(extent.west, extent.south);
    let (east, north) = lattice.node(extent.east - 1, extent.north - 1);
    let corners = Markup::text(format!("{west},{south} {east},{north}"));
    let corners = Markup::element("gml:coordinates", &[("decimal", "."), ("cs", ","), ("ts", " ")], [corners]);
    let parts = [
        Markup::leaf("gmd:numberOfDimensions/gco:Integer", 2),
        axis("row", extent.rows(), lattice.step.1),
        axis("column", extent.columns(), lattice.step.0),
        code("gmd:cellGeometry", "gmd:MD_CellGeometryCode", "point"),
        Markup::leaf("gmd:transformationParameterAvailability/gco:Boolean", 1),
        Markup::leaf("gmd:checkPointAvailability/gco:Boolean", 0),
        Markup::nest("gmd:cornerPoints", [Markup::element("gml:Point", &[("gml:id", "corners")], [corners])]),
        Markup::leaf("gmd:pointInPixel/gmd:MD_PixelOrientationCode", "center"),
    ];
    Markup::nest("gmd:spatialRepresentationInfo/gmd:MD_Georectified", parts)
}

/// The distinct values of one field of the quality records.
fn distinct_values(product: &Product, field: fn(&QualityRecord) -> Option<&String>) -> BTreeSet<&str> {
    product
        .sources
        .values()
        .filter_map(|(record, _)| field(record))
        .map(String::as_str)
        .filter(|text| !text.is_empty())
        .collect()
}

fn listed(texts: BTreeSet<&str>) -> String {
    if texts.is_empty() { "unknown".into() } else { Vec::from_iter(texts).join("; ") }
}

/// Converts an S-100 date to ISO 8601 with hyphens, leaving out the parts that are unknown.
fn iso_date(date: &str) -> String {
    [0..4, 4..6, 6..8]
        .into_iter()
        .filter_map(|part| date.get(part))
        .take_while(|part| *part != "--")
        .collect::<Vec<_>>()
        .join("-")
}

fn uncertainty_type(product: &Product) -> &'static str {
    let kinds: BTreeSet<_> = product.sources.values().map(|(record, _)| record.uncertainty_type).collect();
    match Vec::from_iter(kinds)[..] {
        [Some(UncertaintyType::RawStandardDeviation)] => "rawStdDev",
        [Some(UncertaintyType::CubeStandardDeviation)] => "cubeStdDev",
        [Some(UncertaintyType::Product)] => "productUncert",
        [Some(UncertaintyType::HistoricalStandardDeviation)] => "historicalStdDev",
        _ => "unknown",
    }
}

fn extent_element(product: &Product) -> Markup {
    let degrees = product.geographic;
    let edges = [
        ("westBoundLongitude", degrees.west),
        ("eastBoundLongitude", degrees.east),
        ("southBoundLatitude", degrees.south),
        ("northBoundLatitude", degrees.north),
    ];
    let edges = edges.map(|(name, edge)| Markup::leaf(&format!("gmd:{name}/gco:Decimal"), edge));

    let starts = distinct_values(product, |record| record.start_date.as_ref());
    let ends = distinct_values(product, |record| record.end_date.as_ref());
    let period = starts.first().zip(ends.last()).map(|(start, end)| {
        let ends = [Markup::leaf("gml:beginPosition", iso_date(start)), Markup::leaf("gml:endPosition", iso_date(end))];
        Markup::nest(
            "gmd:temporalElement/gmd:EX_TemporalExtent/gmd:extent",
            [Markup::element("gml:TimePeriod", &[("gml:id", "period")], ends)],
        )
    });
    let place = Markup::nest("gmd:geographicElement/gmd:EX_GeographicBoundingBox", edges);
    Markup::nest("gmd:extent/gmd:EX_Extent", [place, period.unwrap_or_default()])
}

fn identification(product: &Product, issued: &str) -> Markup {
    let date = [Markup::leaf("gmd:date/gco:Date", issued), code("gmd:dateType", "gmd:CI_DateTypeCode", "creation")];
    let title = string(
        "title",
        listed(distinct_values(product, |record| {
            record.survey_id.as_ref().filter(|id| !id.ends_with(INTERPOLATED_SUFFIX))
        })),
    );
    let parts = [
        Markup::nest("gmd:citation/gmd:CI_Citation", [title, Markup::nest("gmd:date/gmd:CI_Date", date)]),
        string("abstract", format!("{AT_95}.")),
        code("gmd:status", "gmd:MD_ProgressCode", "completed"),
        code("gmd:spatialRepresentationType", "gmd:MD_SpatialRepresentationTypeCode", "grid"),
        code("gmd:language", "gmd:LanguageCode", "eng"),
        code("gmd:characterSet", "gmd:MD_CharacterSetCode", "utf8"),
        Markup::leaf("gmd:topicCategory/gmd:MD_TopicCategoryCode", "elevation"),
        extent_element(product),
        code("bag:verticalUncertaintyType", "bag:BAG_VertUncertCode", uncertainty_type(product)),
    ];
    Markup::nest("gmd:identificationInfo/bag:BAG_DataIdentification", parts)
}

fn lineage(issued: &str) -> Markup {
    let description = "Gridded by Leadline. The tracking list holds the nodes as they were before kept shoals (code 0) \
                       and designated soundings (code 1).";
    let step = [
        string("description", description),
        Markup::leaf("gmd:dateTime/gco:DateTime", format!("{issued}T00:00:00")),
        Markup::leaf("bag:trackingId/gco:CharacterString", 0),
    ];
    let quality = [
        code("gmd:scope/gmd:DQ_Scope/gmd:level", "gmd:MD_ScopeCode", "dataset"),
        Markup::nest("gmd:lineage/gmd:LI_Lineage/gmd:processStep/bag:BAG_ProcessStep", step),
    ];
    Markup::nest("gmd:dataQualityInfo/gmd:DQ_DataQuality", quality)
}

pub fn xml(product: &Product) -> String {
    let issued = product.issue_date.iso();
    let datum = product.datums()[0];
    let system = |wkt: String| {
        let path = "gmd:referenceSystemInfo/gmd:MD_ReferenceSystem/gmd:referenceSystemIdentifier/gmd:RS_Identifier";
        Markup::nest(path, [string("code", wkt), string("codeSpace", "WKT")])
    };
    let contact = [
        string("organisationName", listed(distinct_values(product, |record| record.authority.as_ref()))),
        code("gmd:role", "gmd:CI_RoleCode", "pointOfContact"),
    ];
    let legal = [
        code("gmd:useConstraints", "gmd:MD_RestrictionCode", "otherRestrictions"),
        string("otherConstraints", "not stated"),
    ];
    let security =
        [code("gmd:classification", "gmd:MD_ClassificationCode", "unclassified"), string("userNote", "not stated")];
    let parts = [
        code("gmd:language", "gmd:LanguageCode", "eng"),
        code("gmd:characterSet", "gmd:MD_CharacterSetCode", "utf8"),
        code("gmd:hierarchyLevel", "gmd:MD_ScopeCode", "dataset"),
        Markup::nest("gmd:contact/gmd:CI_ResponsibleParty", contact),
        Markup::leaf("gmd:dateStamp/gco:Date", &issued),
        string("metadataStandardName", "ISO 19115"),
        string("metadataStandardVersion", "2003/Cor.1:2006"),
        spatial_representation(product),
        system(wkt(product.lattice.crs)),
        system(format!(r#"VERT_CS["{datum}",VERT_DATUM["{datum}",2000]]"#)),
        identification(product, &issued),
        lineage(&issued),
        Markup::nest("gmd:metadataConstraints/gmd:MD_LegalConstraints", legal),
        Markup::nest("gmd:metadataConstraints/gmd:MD_SecurityConstraints", security),
    ];
    Markup::element("gmi:MI_Metadata", &NAMESPACES, parts).document()
}
