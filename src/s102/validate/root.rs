//! The root group (Table 10-2).

use hdf5::File;
use hdf5::types::TypeDescriptor;

use super::attributes::{self, AttributeDefinition, AttributeValues, DataType};
use super::objects::check_no_extra_objects;
use super::rules::{self, ROOT};
use crate::h5;
use crate::model::{Bounds, Date, Defects, ProductCrs, Rule, Time, VerticalDatum};
use crate::s102::schema::{BATHYMETRY, BOUNDS, DEPTH_DOWN, QUALITY, ROOT_ENUMERATIONS, SPECIFICATION};

const EDITION: &str = "productSpecification";

/// The attributes of S-100 Table 10c-6 that describe a CRS which has no EPSG code.
const CRS_DESCRIPTION: [&str; 15] = [
    "nameOfHorizontalCRS",
    "typeOfHorizontalCRS",
    "horizontalCS",
    "horizontalDatum",
    "nameOfHorizontalDatum",
    "primeMeridian",
    "spheroid",
    "projectionMethod",
    "projectionParameter1",
    "projectionParameter2",
    "projectionParameter3",
    "projectionParameter4",
    "projectionParameter5",
    "falseNorthing",
    "falseEasting",
];

/// The other attributes of Table 10c-6 that S-102 does not use.
const UNUSED: [&str; 2] = ["geographicIdentifier", "metaFeatures"];

/// What the rest of a file is checked against.
pub struct Root {
    pub crs: Option<ProductCrs>,
    pub degrees: Option<Bounds>,
    pub datum: Option<f64>,
    /// Edition 3.1 differs in its names and codes, as docs/exchange.md lists.
    pub is_edition_3_1: bool,
}

pub fn check_datum(found: &AttributeValues, defects: &mut Defects) {
    let is_datum = |code: f64| VerticalDatum::from_code(code as u16).is_some();
    found.check_number("verticalDatum", is_datum, rules::VERTICAL_DATUM, "1 to 30, or 44", defects);
}

fn defined() -> Vec<AttributeDefinition> {
    let mut defined = vec![
        AttributeDefinition::required(EDITION, DataType::Text),
        AttributeDefinition::required("issueDate", DataType::Text),
        AttributeDefinition::required("horizontalCRS", DataType::I32),
        AttributeDefinition::required("verticalCS", DataType::I32),
        AttributeDefinition::required("verticalDatum", DataType::U16),
    ];
    defined.extend(["issueTime", "epoch", "metadata"].map(|name| AttributeDefinition::optional(name, DataType::Text)));
    defined.extend(BOUNDS.map(|name| AttributeDefinition::required(name, DataType::F32)));
    defined.extend(ROOT_ENUMERATIONS.map(AttributeDefinition::enumeration));
    defined
}

fn rule_for_extra(name: &str) -> Rule {
    if CRS_DESCRIPTION.contains(&name) {
        rules::CRS_DESCRIBED
    } else if UNUSED.contains(&name) {
        ROOT.unused
    } else {
        ROOT.foreign
    }
}

pub fn check(file: &File, name: &str, defects: &mut Defects) -> Root {
    check_no_extra_objects(file, |name| ["Group_F", BATHYMETRY, QUALITY].contains(&name), ROOT.extra_object, defects);
    let found = attributes::check(file, &defined(), &ROOT, rule_for_extra, defects);

    let is_edition_3_1 = check_edition(&found, defects);
    check_dates(file, &found, defects);
    if is_edition_3_1 && found.text("metadata").is_some() {
        defects.add(ROOT.foreign, found.path("metadata"), "an attribute that Edition 3.1 removes", "none");
    } else {
        check_metadata(&found, name, defects);
    }

    let crs = |code: f64| ProductCrs::from_epsg(code as u32);
    let is_crs = |code: f64| crs(code).is_some();
    found.check_number("horizontalCRS", is_crs, rules::HORIZONTAL_CRS, "4326, or WGS 84 UTM or UPS", defects);
    found.check_number("verticalCS", |code| code == f64::from(DEPTH_DOWN), rules::VERTICAL_CS, "6498", defects);
    check_datum(&found, defects);

    Root {
        crs: found.number("horizontalCRS").and_then(crs),
        degrees: check_box(&found, defects),
        datum: found.number("verticalDatum"),
        is_edition_3_1,
    }
}

/// Returns whether the file is of edition 3.1.
fn check_edition(found: &AttributeValues, defects: &mut Defects) -> bool {
    let Some(stated) = found.text(EDITION).filter(|stated| *stated != SPECIFICATION) else { return false };
    let edition = stated.strip_prefix("INT.IHO.S-102.").unwrap_or("");
    let is_3_1 = edition == "3.1" || edition.strip_prefix("3.1.").is_some_and(|rest| rest.parse::<u8>().is_ok());

    let (rule, note) = match edition {
        // S-98 Annex A allows the third number to be left out.
        "3.0" => (rules::SHORT_EDITION, ""),
        _ if is_3_1 => (rules::COMING_EDITION, ", which was checked as 3.0.0 with the changes announced for it"),
        _ => (ROOT.wrong_value, ""),
    };
    defects.add(rule, found.path(EDITION), format!("'{stated}'{note}"), format!("'{SPECIFICATION}'"));
    is_3_1
}

fn check_dates(file: &File, found: &AttributeValues, defects: &mut Defects) {
    let is_date = |text: &str| text.len() == 8 && text.parse::<Date>().is_ok();
    found.check("issueDate", is_date, rules::ISSUE_DATE, "a date as YYYYMMDD", defects);
    let stored = file.attr("issueDate").and_then(|date| h5::stored_type(&date));
    if let Ok(TypeDescriptor::FixedAscii(size) | TypeDescriptor::FixedUnicode(size)) = stored
        && size != 8
    {
        defects.add(rules::ISSUE_DATE_SIZE, found.path("issueDate"), format!("{size} bytes"), 8);
    }

    let is_time = |text: &str| !text.contains([':', '.', ' ']) && text.parse::<Time>().is_ok();
    found.check("issueTime", is_time, rules::ISSUE_TIME, "hhmmss, then Z, an offset or nothing", defects);

    // The name of a datum realisation, such as G1762, is also a valid epoch.
    let is_plausible =
        |text: &str| text.trim().parse::<f64>().ok().is_none_or(|year| (1980.0..=2100.0).contains(&year));
    found.check("epoch", is_plausible, rules::EPOCH, "a year from 1980 to 2100", defects);
}

fn check_metadata(found: &AttributeValues, name: &str, defects: &mut Defects) {
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let names_own =
        |text: &str| text.is_empty() || text == format!("MD_{stem}.XML") || text == format!("MD_{stem}.xml");
    found.check("metadata", names_own, rules::METADATA_NAME, &format!("nothing, or MD_{stem}.XML"), defects);
    found.check("metadata", str::is_empty, rules::METADATA_FILE, "nothing, since S-102 has no support files", defects);
}

fn check_box(found: &AttributeValues, defects: &mut Defects) -> Option<Bounds> {
    let edges @ [west, south, east, north] = found.numbers(BOUNDS)?;
    let path = found.path(BOUNDS[0]);
    let shown = format!("{edges:?}");
    if west >= east {
        defects.add(rules::ROOT_BOX_ORDER, &path, &shown, "west less than east, unless it crosses 180 degrees");
    }

    let is_valid = west.abs() <= 180.0 && east.abs() <= 180.0 && -90.0 <= south && south < north && north <= 90.0;
    if !is_valid {
        defects.add(rules::ROOT_BOX, &path, &shown, "degrees, with south less than north");
    }
    is_valid.then_some(Bounds::new(west, south, east, north))
}
