//! Group_F, which says what the coverages hold (Table 10-3).

use hdf5::types::TypeDescriptor::{VarLenAscii, VarLenUnicode};
use hdf5::{Dataset, File};

use super::objects::{check_no_extra_objects, child, dataset, members, strings};
use super::{attributes, rules};
use crate::h5;
use crate::model::{Defects, Rule};
use crate::s102::schema::{BATHYMETRY, BATHYMETRY_ROWS, FEATURE_MEMBERS, QUALITY, QUALITY_ROWS, RECORD_IDS};

/// Returns whether the file declares an uncertainty for each node, or `None` if that cannot be determined.
pub fn check(file: &File, is_edition_3_1: bool, defects: &mut Defects) -> Option<bool> {
    let group = child(file, "Group_F", rules::NO_FEATURE_GROUP, defects)?;
    check_no_extra_objects(
        &group,
        |name| ["featureCode", BATHYMETRY, QUALITY].contains(&name),
        rules::ROOT.extra_object,
        defects,
    );
    attributes::check(&group, &[], &rules::ROOT, |_| rules::FEATURE_ATTRIBUTE, defects);

    let has_quality = file.link_exists(QUALITY);
    if let Some(list) = dataset(&group, "featureCode", rules::NO_FEATURE_CODES, defects) {
        check_codes(&list, has_quality, defects);
    }
    if has_quality && let Some(table) = dataset(&group, QUALITY, rules::NO_FEATURE_TABLE, defects) {
        check_table(&table, &QUALITY_ROWS, is_edition_3_1, defects);
    }

    let table = dataset(&group, BATHYMETRY, rules::NO_FEATURE_TABLE, defects)?;
    let has_uncertainty = check_table(&table, &BATHYMETRY_ROWS, false, defects)? > 1;
    if !has_uncertainty {
        defects.add(rules::NO_UNCERTAINTY, table.name(), "no row for the uncertainty", "one, though it is optional");
    }
    Some(has_uncertainty)
}

fn check_codes(list: &Dataset, has_quality: bool, defects: &mut Defects) {
    let path = list.name();
    let Some(codes) = strings(list) else {
        return defects.add(rules::CODES_TYPE, path, "another type or shape", "a list of strings");
    };
    let lists = |code: &str| codes.iter().any(|listed| listed == code);

    if !lists(BATHYMETRY) {
        defects.add(rules::NO_BATHYMETRY_CODE, &path, format!("{codes:?}"), BATHYMETRY);
    }
    if codes.len() != usize::from(lists(BATHYMETRY)) + usize::from(lists(QUALITY)) {
        defects.add(rules::UNKNOWN_CODE, &path, format!("{codes:?}"), format!("{BATHYMETRY}, and perhaps {QUALITY}"));
    }
    match (lists(QUALITY), has_quality) {
        (true, true) => {}
        (true, false) => defects.add(rules::ABSENT_FEATURE, path, "a listed quality coverage that is absent", "both"),
        (false, true) => defects.add(rules::UNLISTED_FEATURE, path, "a quality coverage that is not listed", "both"),
        (false, false) => defects.add(rules::NO_QUALITY, path, "no quality coverage", QUALITY),
    }
}

/// Returns the number of rows. Only the first row is required.
fn check_table(table: &Dataset, expected: &[[&str; 8]], may_rename_id: bool, defects: &mut Defects) -> Option<usize> {
    let path = table.name();
    let fields = members(table);
    if fields.iter().any(|field| !matches!(field.ty, VarLenAscii | VarLenUnicode)) {
        defects.add(rules::FEATURE_TABLE_LAYOUT, &path, "members of another type", "strings of variable length");
    }
    let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
    if table.ndim() != 1 || names != FEATURE_MEMBERS {
        defects.add(rules::FEATURE_TABLE_LAYOUT, &path, format!("{names:?}"), format!("a list of {FEATURE_MEMBERS:?}"));
        return None;
    }
    let rows = table.size();
    if !(1..=expected.len()).contains(&rows) {
        defects.add(rules::FEATURE_ROW, &path, format!("{rows} rows"), format!("1 to {}", expected.len()));
        return None;
    }

    let is_renamed = may_rename_id && h5::texts(table, Some("code")).ok()?? == [RECORD_IDS[1]];
    for (column, member) in FEATURE_MEMBERS.into_iter().enumerate() {
        if is_renamed && matches!(member, "code" | "name") {
            continue;
        }
        for (text, row) in h5::texts(table, Some(member)).ok()??.iter().zip(expected) {
            if let Some(rule) = broken_rule(member, text, row[column]) {
                defects.add(
                    rule,
                    format!("{path}[{}].{member}", row[0]),
                    format!("'{text}'"),
                    format!("'{}'", row[column]),
                );
            }
        }
    }
    Some(rows)
}

fn broken_rule(member: &str, text: &str, expected: &str) -> Option<Rule> {
    match member {
        _ if text == expected => None,
        "code" => Some(rules::FEATURE_ROW_CODE),
        "uom.name" => Some(rules::FEATURE_ROW_UNIT),
        // Compare numbers by value, since they may be written in different ways.
        "fillValue" | "lower" | "upper" if !text.is_empty() => match text.parse::<f64>() {
            Ok(number) if expected.parse() == Ok(number) => None,
            Ok(_) => Some(rules::FEATURE_ROW),
            Err(_) => Some(rules::FEATURE_ROW_NUMBER),
        },
        _ => Some(rules::FEATURE_ROW),
    }
}
