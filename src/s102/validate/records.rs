//! The featureAttributeTable (Table 10-8).

use std::collections::BTreeSet;

use hdf5::Dataset;
use hdf5::types::{CompoundField, TypeDescriptor};

use super::attributes::{DataType, check_enumeration};
use super::objects::members;
use super::root::Root;
use super::rules;
use crate::h5;
use crate::model::{Defects, tidy_date};
use crate::s102::schema::{RECORD_IDS, UNCERTAINTY_TYPES};
use crate::s102::table::{BATHY_COVERAGE_3_1, MEMBERS, RecordField};

/// Returns the records' IDs.
pub fn check(table: &Dataset, root: &Root, defects: &mut Defects) -> hdf5::Result<BTreeSet<u32>> {
    let path = table.name();
    let fields = members(table);
    let id_names = if root.is_edition_3_1 { &RECORD_IDS[..] } else { &RECORD_IDS[..1] };
    let id = fields.iter().find(|field| id_names.contains(&field.name.as_str()));
    if table.ndim() != 1 || !id.is_some_and(|id| DataType::U32.admits(&id.ty)) {
        defects.add(rules::TABLE_LAYOUT, &path, "another layout", "a list of compounds with a uint32 id");
    } else if fields.len() == 1 {
        defects.add(rules::ONLY_IDS, &path, "records with nothing but an id", "some of the members of Table 10-8");
    }

    for field in fields.iter().filter(|field| Some(*field) != id) {
        check_member(table, field, root, defects)?;
    }
    for name in ["bathyCoverage", BATHY_COVERAGE_3_1] {
        check_coverage_flags(table, name, defects)?;
    }

    let id_name = id.map_or(RECORD_IDS[0], |id| &id.name);
    let listed = column(table, id_name)?;
    let ids: BTreeSet<u32> = listed.iter().map(|id| *id as u32).collect();
    if ids.len() != listed.len() {
        defects.add(rules::REPEATED_ID, format!("{path}.{id_name}"), "an id more than once", "each once");
    }
    if ids.contains(&0) {
        defects.add(rules::ZERO_ID, format!("{path}.{id_name}"), "0, which stands for no record", "1 or more");
    }
    Ok(ids)
}

fn column(table: &Dataset, name: &str) -> hdf5::Result<Vec<f64>> {
    h5::numbers(table, Some(name)).map(Option::unwrap_or_default)
}

fn check_member(table: &Dataset, field: &CompoundField, root: &Root, defects: &mut Defects) -> hdf5::Result<()> {
    let path = format!("{}.{}", table.name(), field.name);
    let own_name = if root.is_edition_3_1 && field.name == BATHY_COVERAGE_3_1 { "bathyCoverage" } else { &field.name };
    let Some((_, record_field)) = MEMBERS.iter().find(|(name, _)| *name == own_name) else {
        let is_nested = matches!(field.ty, TypeDescriptor::Compound(_));
        let rule = if is_nested { rules::NESTED_MEMBER } else { rules::FOREIGN_MEMBER };
        defects.add(rule, path, "a member that S-102 does not define", "those of Table 10-8");
        return Ok(());
    };

    let (kind, highest_code) = match record_field {
        RecordField::Code(_) => (DataType::U8, Some(3.0)),
        RecordField::Flag(_) => (DataType::U8, Some(1.0)),
        RecordField::UncertaintyType => (DataType::Enum(UNCERTAINTY_TYPES), Some(4.0)),
        RecordField::Size(_) => (DataType::F32, None),
        RecordField::Date(_) | RecordField::Text(_) => (DataType::Text, None),
    };
    if !kind.admits(&field.ty) {
        defects.add(rules::TABLE_LAYOUT, &path, &field.ty, kind.name());
    }
    check_enumeration(&field.ty, UNCERTAINTY_TYPES, &path, defects);

    // Edition 3.1 removes rawStandardDeviation and historicalStandardDeviation.
    let has_fewer_types = root.is_edition_3_1 && matches!(record_field, RecordField::UncertaintyType);
    let is_removed = |value: &f64| has_fewer_types && [1.0, 4.0].contains(value);
    let is_invalid =
        |value: &f64| *value < 0.0 || is_removed(value) || highest_code.is_some_and(|highest| *value > highest);
    if let Some(invalid) = column(table, &field.name)?.into_iter().find(is_invalid) {
        let rule = if highest_code.is_some() { rules::RECORD_CODE } else { rules::RECORD_SIZE };
        defects.add(rule, &path, invalid, "a value that Table 10-8 allows");
    }

    if matches!(record_field, RecordField::Date(_)) {
        let dates = h5::texts(table, Some(&field.name))?.unwrap_or_default();
        if let Some(invalid) = dates.iter().find(|date| !date.is_empty() && tidy_date(date).as_ref() != Some(date)) {
            defects.add(rules::RECORD_DATE, &path, format!("'{invalid}'"), "YYYYMMDD, with hyphens for unknown parts");
        }
    }
    Ok(())
}

fn check_coverage_flags(table: &Dataset, bathy_coverage: &str, defects: &mut Defects) -> hdf5::Result<()> {
    let flags = column(table, "fullSeafloorCoverageAchieved")?.into_iter().zip(column(table, bathy_coverage)?);
    let overclaimed = flags.filter(|(full, bathy)| *full == 0.0 && *bathy == 1.0).count();
    if overclaimed > 0 {
        let shown = format!("{overclaimed} records with bathyCoverage but no full coverage");
        defects.add(rules::BATHY_COVERAGE, table.name(), shown, "bathyCoverage false without full coverage");
    }
    Ok(())
}
