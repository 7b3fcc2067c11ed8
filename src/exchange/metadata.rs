//! Checks a catalogue against Table 12-1 and against its datasets.

use std::collections::BTreeSet;

use roxmltree::Node;

use super::catalogue::{ALGORITHM, SPECIFICATION};
use super::entry::{DATASET_FOLDER, Purpose, bounding_box, positions, resolutions};
use super::xml::{children, content, descendants, is_true, path, text};
use crate::model::{Bounds, Date, Defects, NavigationPurpose, Rule};
use crate::s102::{Facts, name_fault};

const MISSING: Rule = Rule::error("missing-element", "12.5");
const VALUE: Rule = Rule::error("element-value", "12.5");
const GEOMETRY: Rule = Rule::error("coverage-polygon", "12.5.2");
const DISAGREES: Rule = Rule::error("catalogue-disagrees", "12.5");

const FLAGS: [&str; 4] = ["compressionFlag", "dataProtection", "copyright", "notForNavigation"];
const OTHERS: [&str; 11] = [
    "digitalSignatureReference",
    "classification",
    "purpose",
    "editionNumber",
    "issueDate",
    "boundingBox",
    "productSpecification",
    "producingAgency",
    "producerCode",
    "encodingFormat",
    "dataCoverage",
];
const UNUSED: [&str; 4] = ["updateNumber", "updateApplicationDate", "referenceID", "temporalExtent"];

fn present(node: Node, name: &'static str, defects: &mut Defects) {
    let has_content = |child: Node| child.first_element_child().is_some() || !content(child).is_empty();
    defects.require(
        children(node, name).any(has_content),
        MISSING,
        format!("{}/{name}", path(node)),
        "nothing",
        "a value",
    );
}

/// Checks each child of a name.
fn value(node: Node, name: &'static str, holds: impl Fn(&str) -> bool, expected: &str, defects: &mut Defects) {
    for child in children(node, name) {
        defects.require(holds(&content(child)), VALUE, path(child), format!("'{}'", content(child)), expected);
    }
}

/// The checks that hold for a catalogue of any product.
pub fn check_catalogue(root: Node, defects: &mut Defects) {
    let name = root.tag_name().name();
    defects.require(name == "S100_ExchangeCatalogue", MISSING, "/", name, "S100_ExchangeCatalogue");
    for identifier in children(root, "identifier") {
        let zoned = text(identifier, "dateTime").is_some_and(|time| time.ends_with('Z'));
        defects.require(
            zoned,
            Rule::warning("catalogue-time", "12.4.1"),
            path(identifier),
            "a time that is not in UTC",
            "a dateTime that ends in Z",
        );
    }
    let signatures = descendants(root, "digitalSignatureValue").filter_map(|value| value.first_element_child());
    let shapes = root.descendants().filter(|node| node.tag_name().name() == "Polygon");
    for nodes in [signatures.collect::<Vec<_>>(), shapes.collect()] {
        let mut seen = BTreeSet::new();
        for (node, id) in nodes
            .into_iter()
            .map(|node| (node, node.attributes().find(|own| own.name() == "id").map_or("", |own| own.value())))
        {
            defects.require(
                !id.is_empty() && seen.insert(id),
                Rule::error("duplicate-id", "S-158:100"),
                path(node),
                format!("the ID '{id}'"),
                "one of its own",
            );
        }
    }
    for label in descendants(root, "digitalSignatureReference") {
        defects.require(
            content(label) == ALGORITHM,
            Rule::warning("signature-label", "S-100 15-8"),
            path(label),
            content(label),
            ALGORITHM,
        );
    }
}

/// Checks the entry of an S-102 dataset, whose file has this name within the set.
pub fn check_entry(entry: Node, name: &str, defects: &mut Defects) {
    let well_named = name
        .strip_prefix(DATASET_FOLDER)
        .and_then(|rest| rest.strip_prefix('/'))
        .is_some_and(|file| name_fault(file).is_none());
    defects.require(
        well_named,
        Rule::error("dataset-name", "11.2.3"),
        format!("{}/fileName", path(entry)),
        name,
        format!("a name such as {DATASET_FOLDER}/102US00HARBOUR.H5"),
    );
    FLAGS.into_iter().chain(OTHERS).chain(["navigationPurpose"]).for_each(|name| present(entry, name, defects));
    FLAGS
        .into_iter()
        .for_each(|name| value(entry, name, |text| ["true", "false"].contains(&text), "true or false", defects));
    UNUSED.into_iter().for_each(|name| value(entry, name, |_| false, "no such element in S-102", defects));
    value(entry, "purpose", |text| Purpose::NAMES.contains(&text), &Purpose::NAMES.join(", "), defects);
    value(
        entry,
        "editionNumber",
        |text| text.parse::<u32>().is_ok_and(|number| number > 0),
        "a number from 1",
        defects,
    );
    value(
        entry,
        "issueDate",
        |text| text.get(..10).is_some_and(|date| date.parse::<Date>().is_ok()),
        "YYYY-MM-DD",
        defects,
    );
    value(entry, "encodingFormat", |text| text == "HDF5", "HDF5", defects);
    value(entry, "producerCode", |text| name.contains(&format!("/102{text}")), "the code in the file's name", defects);
    value(
        entry,
        "navigationPurpose",
        |text| text.parse::<NavigationPurpose>().is_ok_and(|purpose| purpose.name() == text),
        "port, transit or overview",
        defects,
    );
    let protected = is_true(entry, "dataProtection");
    value(
        entry,
        "protectionScheme",
        |text| protected && text == "S100p15",
        "S100p15 if dataProtection is true, else none",
        defects,
    );
    let cancels = text(entry, "purpose").as_deref() == Some(Purpose::Cancellation.name());
    let conditional = [
        ("protectionScheme", protected),
        ("replacedData", cancels),
        ("dataReplacement", is_true(entry, "replacedData")),
    ];
    conditional.into_iter().filter(|(_, needed)| *needed).for_each(|(name, _)| present(entry, name, defects));
    for specification in children(entry, "productSpecification") {
        for (name, fixed) in SPECIFICATION {
            present(specification, name, defects);
            value(specification, name, |text| text == fixed || name == "date", fixed, defects);
        }
    }
    for agency in children(entry, "producingAgency") {
        defects.require(
            descendants(agency, "contactInfo").next().is_some(),
            Rule::warning("no-contact", "S-158:100"),
            path(agency),
            "no way to reach it",
            "contactInfo",
        );
    }
    check_geometry(entry, defects);
}

fn check_geometry(entry: Node, defects: &mut Defects) {
    let bounds = bounding_box(entry).filter(|own| {
        own.west.abs().max(own.east.abs()) <= 180.0 && -90.0 <= own.south && own.south < own.north && own.north <= 90.0
    });
    value(entry, "boundingBox", |_| bounds.is_some(), "degrees, with south less than north", defects);
    for coverage in children(entry, "dataCoverage") {
        present(coverage, "approximateGridResolution", defects);
        let polygons = descendants(coverage, "Polygon")
            .filter(|polygon| children(*polygon, "exterior").any(|ring| children(ring, "LinearRing").count() == 1))
            .count();
        defects.require(
            polygons == 1,
            GEOMETRY,
            path(coverage),
            format!("{polygons} polygons"),
            "one gml:Polygon of linear rings",
        );
        for ring in descendants(coverage, "LinearRing") {
            let points = positions(ring).unwrap_or_default();
            defects.require(
                points.len() >= 4 && points.first() == points.last(),
                GEOMETRY,
                path(ring),
                "an open or broken ring",
                "four points or more, the last as the first",
            );
            let inside =
                |&(x, y): &(f64, f64)| bounds.is_none_or(|bounds| bounds.covers(Bounds::new(x, y, x, y), 0.01));
            defects.require(
                points.iter().all(inside),
                GEOMETRY,
                path(ring),
                "points outside the bounding box",
                "latitude then longitude, within it",
            );
        }
    }
}

/// Checks that an entry says of its dataset what the dataset does.
pub fn check_against(entry: Node, facts: &Facts, defects: &mut Defects) {
    let at = |name: &str| format!("{}/{name}", path(entry));
    if let Some(stated) = bounding_box(entry) {
        let [found, expected] =
            [stated, facts.degrees].map(|own| format!("{:.6?}", [own.west, own.south, own.east, own.north]));
        defects.require(
            stated.covers(facts.degrees, 2e-5) && facts.degrees.covers(stated, 2e-5),
            DISAGREES,
            at("boundingBox"),
            found,
            format!("the dataset's, {expected}"),
        );
    }
    if let Some(date) = text(entry, "issueDate") {
        let expected = facts.issue_date.iso();
        defects.require(
            date.starts_with(&expected),
            Rule::warning("issue-dates-differ", "12.5"),
            at("issueDate"),
            date,
            format!("the dataset's, {expected}"),
        );
    }
    let sizes = crate::model::Range::of(&facts.resolution);
    for size in resolutions(entry) {
        let near = (0.9 * sizes.min..=1.1 * sizes.max).contains(&size);
        defects.require(
            near,
            DISAGREES,
            at("dataCoverage/approximateGridResolution"),
            size,
            format!("about {:?} metres", facts.resolution),
        );
    }
}
