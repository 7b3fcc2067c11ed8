//! An S-128 2.0.0 catalogue of products.

use super::catalogue::{SPECIFICATION, rings};
use super::entry::Entry;
use crate::model::Date;
use crate::system::markup::Markup;

const ROOT: [(&str, &str); 5] = [
    ("xmlns", "http://www.iho.int/S128/2.0"),
    ("xmlns:S100", "http://www.iho.int/s100gml/5.0"),
    ("xmlns:gml", "http://www.opengis.net/gml/3.2"),
    ("xmlns:xlink", "http://www.w3.org/1999/xlink"),
    ("gml:id", "catalogue"),
];

fn listed(name: &str, code: usize, label: &str) -> Markup {
    Markup::element(name, &[("code", &code.to_string())], [Markup::text(label)])
}

fn product(number: usize, entry: &Entry) -> Markup {
    let geometry = |(part, polygon)| {
        let id = format!("coverage-{number}-{part}");
        let patch = Markup::nest("gml:patches/gml:PolygonPatch", rings(polygon, entry.degrees));
        let surface = Markup::element(
            "S100:Surface",
            &[("gml:id", &id), ("srsName", "http://www.opengis.net/def/crs/EPSG/0/4326")],
            [patch],
        );
        Markup::nest("geometry/S100:surfaceProperty", [surface])
    };
    let purposes = entry.navigation_purpose.iter().map(|&purpose| {
        listed("navigationPurpose", purpose as usize, ["Port", "Transit", "Overview"][purpose as usize - 1])
    });
    let [(_, name), (_, version), (_, date), ..] = SPECIFICATION;
    let parts = [
        listed("catalogueElementClassification", 2, "Bathymetric Chart"),
        Markup::leaf("notForNavigation", !entry.for_navigation),
        Markup::element("elementContainer", &[("xlink:href", "#section")], []),
        entry.resolution.iter().map(|metres| Markup::leaf("approximateGridResolution", metres)).collect(),
        Markup::leaf("editionNumber", entry.edition),
        purposes.collect(),
        Markup::leaf("productNumber", entry.name.split('.').next().unwrap_or_default()),
        Markup::leaf("compressionFlag", entry.compressed),
        Markup::leaf("datasetName", &entry.name),
        Markup::leaf("issueDate", entry.issue_date.iso()),
        listed("typeOfProductFormat", 7, "HDF-5"),
        Markup::nest(
            "productSpecification",
            [Markup::leaf("editionDate", date), Markup::leaf("name", name), Markup::leaf("version", version)],
        ),
        (1..).zip(&entry.coverage).map(geometry).collect(),
    ];
    Markup::element("ElectronicProduct", &[("gml:id", &format!("product-{number}"))], parts)
}

pub fn catalogue(name: &str, entries: &[&Entry], issued: Date) -> String {
    let facts = [
        ("encodingSpecification", "S-100 Part 10b"),
        ("encodingSpecificationEdition", "1.0"),
        ("productIdentifier", "S-128"),
        ("productEdition", "2.0.0"),
        ("applicationProfile", "1"),
        ("datasetFileIdentifier", name),
        ("datasetTitle", "Catalogue of bathymetric surfaces"),
        ("datasetReferenceDate", &issued.iso()),
        ("datasetLanguage", "eng"),
        ("datasetTopicCategory", "oceans"),
        ("datasetPurpose", "base"),
        ("updateNumber", "0"),
    ];
    let identification = Markup::nest(
        "S100:DatasetIdentificationInformation",
        facts.map(|(name, value)| Markup::leaf(&format!("S100:{name}"), value)),
    );
    let section = Markup::element(
        "CatalogueSectionHeader",
        &[("gml:id", "section")],
        [Markup::leaf("catalogueSectionNumber", 1)],
    );
    let members = Markup::nest(
        "members",
        [section].into_iter().chain((1..).zip(entries).map(|(number, entry)| product(number, entry))),
    );
    Markup::element("Dataset", &ROOT, [identification, members]).document()
}
