//! Checks an S-102 entry against Table 12-1 and against its dataset.

use geo::{Contains, Coord, Distance, Euclidean, MapCoords, Point, Polygon};
use roxmltree::Node;

use super::coverage::valid_polygons;
use super::rules;
use crate::Result;
use crate::exchange::coverage::{BLOCKS, samples};
use crate::exchange::entry::{self, BOX_ROUNDING, Purpose, Specification, bounding_box};
use crate::exchange::polygon::in_metres;
use crate::exchange::xml::{children, content, descendants, is_true, path, text};
use crate::geodesy::Transformers;
use crate::model::{Bounds, Defects, Range, Rule};
use crate::s102::{DatasetMetadata, name_fault};

const REQUIRED: [&str; 16] = [
    "compressionFlag",
    "dataProtection",
    "copyright",
    "notForNavigation",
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
    "navigationPurpose",
];

const UNUSED: [&str; 4] = ["updateNumber", "updateApplicationDate", "referenceID", "temporalExtent"];

/// The fraction by which an `approximateGridResolution` may differ from the dataset's resolution.
const RESOLUTION_TOLERANCE: f64 = 0.1;

fn check_present(node: Node, name: &'static str, defects: &mut Defects) {
    let has_content = |child: Node| child.first_element_child().is_some() || !content(child).is_empty();
    if !children(node, name).any(has_content) {
        defects.add(rules::MISSING_ELEMENT, format!("{}/{name}", path(node)), "nothing", "a value");
    }
}

/// Checks the value of each child element that has this name.
fn check_value(node: Node, name: &'static str, holds: impl Fn(&str) -> bool, expected: &str, defects: &mut Defects) {
    for child in children(node, name).filter(|child| !holds(&content(*child))) {
        defects.add(rules::ELEMENT_VALUE, path(child), format!("'{}'", content(child)), expected);
    }
}

/// Checks the entry of the S-102 dataset with this file name.
pub fn check_entry(entry: Node, name: &str, defects: &mut Defects) {
    if name_fault(name).is_some() {
        let at = format!("{}/fileName", path(entry));
        defects.add(rules::DATASET_NAME, at, name, "a name such as 102US00HARBOUR.H5");
    }
    for element in REQUIRED {
        check_present(entry, element, defects);
    }
    for element in UNUSED {
        check_value(entry, element, |_| false, "no such element in S-102", defects);
    }
    for coverage in children(entry, "dataCoverage") {
        check_present(coverage, "approximateGridResolution", defects);
    }

    let purpose = Purpose::of(entry);
    check_value(entry, "purpose", |_| purpose.is_some(), "newDataset, newEdition or cancellation", defects);
    check_value(entry, "encodingFormat", |text| text == Specification::S102.encoding, "HDF5", defects);
    check_value(entry, "producerCode", |code| name.get(3..7) == Some(code), "the code in the file's name", defects);
    let is_on_earth = |own: Bounds| {
        own.west.abs() <= 180.0
            && own.east.abs() <= 180.0
            && -90.0 <= own.south
            && own.south < own.north
            && own.north <= 90.0
    };
    let has_box = bounding_box(entry).is_some_and(is_on_earth);
    check_value(entry, "boundingBox", |_| has_box, "degrees, with south less than north", defects);

    if !is_true(entry, "dataProtection") {
        check_value(entry, "protectionScheme", |_| false, "none, since dataProtection is false", defects);
    }
    if purpose == Some(Purpose::Cancellation) {
        check_present(entry, "replacedData", defects);
    }
    if is_true(entry, "replacedData") {
        check_present(entry, "dataReplacement", defects);
    }
    for specification in children(entry, "productSpecification") {
        check_specification(specification, defects);
    }
}

/// Table 12-5.
fn check_specification(node: Node, defects: &mut Defects) {
    let ours = Specification::S102;
    let mut fixed = vec![("name", ours.name.to_string()), ("productIdentifier", ours.identifier.into())];
    for name in ["name", "version", "date", "productIdentifier", "number"] {
        check_present(node, name, defects);
    }

    match text(node, "version").filter(|version| major_and_minor(version) == "3.1") {
        // Edition 3.1 will have a different number in the IHO's register, so the number is not checked.
        Some(version) => {
            let shown = format!("edition {version}, whose entry was checked as one of 3.0.0");
            defects.add(rules::COMING_EDITION, path(node), shown, ours.version);
        }
        None => fixed.extend([("version", ours.version.into()), ("number", ours.number.to_string())]),
    }
    for (name, expected) in fixed {
        check_value(node, name, |text| text == expected, &expected, defects);
    }
}

fn major_and_minor(edition: &str) -> String {
    edition.split('.').take(2).collect::<Vec<_>>().join(".")
}

/// Checks that an entry agrees with its dataset's file.
pub fn check_against(
    entry: Node,
    facts: &DatasetMetadata,
    transformers: &mut Transformers,
    defects: &mut Defects,
) -> Result<()> {
    let mut differs = |rule: Rule, name: &str, found: String, own: String| {
        defects.add(rule, format!("{}/{name}", path(entry)), found, format!("the dataset's, {own}"));
    };

    let is_same_box =
        |stated: &Bounds| stated.covers(facts.degrees, BOX_ROUNDING) && facts.degrees.covers(*stated, BOX_ROUNDING);
    if let Some(stated) = bounding_box(entry).filter(|stated| !is_same_box(stated)) {
        let [found, own] =
            [stated, facts.degrees].map(|own| format!("{:.6?}", [own.west, own.south, own.east, own.north]));
        differs(rules::BOX_DIFFERS, "boundingBox", found, own);
    }

    if let Some(stated) = entry::issue(entry) {
        // Either may leave the time out.
        let times_differ = stated.time.zip(facts.issue.time).is_some_and(|(a, b)| a.in_utc() != b.in_utc());
        if stated.date != facts.issue.date || times_differ {
            differs(rules::ISSUE_DIFFERS, "issueDate", stated.to_string(), facts.issue.to_string());
        }
    }

    let version = children(entry, "productSpecification").next().and_then(|own| text(own, "version"));
    if let Some(version) = version.filter(|version| major_and_minor(version) != major_and_minor(&facts.edition)) {
        differs(rules::EDITION_DIFFERS, "productSpecification/version", version, facts.edition.clone());
    }

    let sizes = Range::of(&facts.resolution);
    let near = (1.0 - RESOLUTION_TOLERANCE) * sizes.min..=(1.0 + RESOLUTION_TOLERANCE) * sizes.max;
    let mut stated =
        descendants(entry, "approximateGridResolution").filter_map(|size| content(size).parse::<f64>().ok());
    if let Some(size) = stated.find(|size| !near.contains(size)) {
        let own = format!("about {:?} metres", facts.resolution);
        differs(rules::RESOLUTION_DIFFERS, "dataCoverage/approximateGridResolution", size.to_string(), own);
    }

    check_holds_depths(entry, facts, transformers, defects)
}

fn check_holds_depths(
    entry: Node,
    facts: &DatasetMetadata,
    transformers: &mut Transformers,
    defects: &mut Defects,
) -> Result<()> {
    let polygons = valid_polygons(entry);
    if polygons.is_empty() {
        return Ok(());
    }

    // Allow an outline to be simplified as much as Leadline simplifies its own.
    let frame = facts.footprint.frame;
    let cells = (frame.columns.max(frame.rows) as f64 / BLOCKS as f64).max(1.0);
    let tolerance = cells * Range::of(&facts.resolution).max;
    let is_near = |polygon: &Polygon, point: Coord| {
        let metric = polygon.map_coords(|corner| in_metres(corner, point.y));
        Euclidean.distance(&Point(in_metres(point, point.y)), &metric) <= tolerance
    };
    let is_missed = |sample: &Coord| {
        let point = Coord { x: (sample.x + 180.0).rem_euclid(360.0) - 180.0, y: sample.y };
        // The nearest polygon may end on the other side of 180 degrees.
        let is_close =
            |own| [0.0, -360.0, 360.0].into_iter().any(|turn| is_near(own, Coord { x: point.x + turn, ..point }));
        !polygons.iter().any(|own| own.contains(&point)) && !polygons.iter().any(is_close)
    };

    let missed = samples(&facts.footprint, transformers)?.into_iter().find(is_missed);
    if let Some(Coord { x: longitude, y: latitude }) = missed {
        let shown = format!("depths outside every polygon, as at {longitude:.5}, {latitude:.5}");
        defects.add(rules::MISSES_DATA, format!("{}/dataCoverage", path(entry)), shown, "polygons round all of them");
    }
    Ok(())
}
