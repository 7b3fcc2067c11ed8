//! Group_F, which says what the coverages hold (Table 10-3).

use hdf5::types::TypeDescriptor::{Compound, VarLenAscii, VarLenUnicode};
use hdf5::{Dataset, File};

use super::objects::{child, dataset, only};
use crate::h5;
use crate::model::{Defects, Rule};
use crate::s102::schema::{BATHYMETRY, BATHYMETRY_ROWS, FEATURE_MEMBERS, QUALITY, QUALITY_ROWS};

const CODES: Rule = Rule::error("feature-codes", "10.2.2");
const NO_QUALITY: Rule = Rule::warning("no-quality", "10.2.2");
const LAYOUT: Rule = Rule::error("feature-table-layout", "10.2.3");
const ROWS: Rule = Rule::error("feature-table-rows", "10.2.3");

/// Says whether the file declares an uncertainty for each cell, if that can be told.
pub fn check(file: &File, defects: &mut Defects) -> Option<bool> {
    let group = child(file, "Group_F", defects)?;
    only(&group, |name| ["featureCode", BATHYMETRY, QUALITY].contains(&name), defects);
    if let Some(list) = dataset(&group, "featureCode", defects) {
        let codes = h5::texts(&list, None).ok().flatten().filter(|_| list.ndim() == 1).unwrap_or_default();
        let has = |code: &str| codes.iter().any(|listed| listed == code);
        let known = has(BATHYMETRY) && codes.len() == 1 + usize::from(has(QUALITY));
        defects.require(
            known,
            CODES,
            list.name(),
            format!("{codes:?}"),
            format!("a list of {BATHYMETRY}, and perhaps {QUALITY}"),
        );
        let present = file.link_exists(QUALITY);
        let shown =
            if present { "a quality coverage that is not listed" } else { "a listed quality coverage that is absent" };
        defects.require(has(QUALITY) == present, CODES, list.name(), shown, "both or neither");
        defects.require(has(QUALITY) || present, NO_QUALITY, list.name(), "no quality coverage", QUALITY);
    }
    if let Some(table) = file.link_exists(QUALITY).then(|| dataset(&group, QUALITY, defects)).flatten() {
        check_table(&table, &QUALITY_ROWS, defects);
    }
    check_table(&dataset(&group, BATHYMETRY, defects)?, &BATHYMETRY_ROWS, defects).map(|rows| rows > 1)
}

/// Gives the number of rows. Those after the first are optional.
fn check_table(table: &Dataset, expected: &[[&str; 8]], defects: &mut Defects) -> Option<usize> {
    let fields = match h5::stored_type(table) {
        Ok(Compound(compound)) => compound.fields,
        _ => Vec::new(),
    };
    let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
    let whole = defects.require(
        table.ndim() == 1 && names == FEATURE_MEMBERS,
        LAYOUT,
        table.name(),
        format!("{names:?}"),
        format!("a list of {FEATURE_MEMBERS:?}"),
    );
    let variable = fields.iter().all(|field| matches!(field.ty, VarLenAscii | VarLenUnicode));
    defects.require(variable, LAYOUT, table.name(), "members of another type", "strings of variable length");
    let rows = Some(table.size()).filter(|_| whole)?;
    defects
        .require(
            (1..=expected.len()).contains(&rows),
            ROWS,
            table.name(),
            format!("{rows} rows"),
            format!("1 to {}", expected.len()),
        )
        .then_some(())?;
    for (column, member) in FEATURE_MEMBERS.into_iter().enumerate() {
        for (text, row) in h5::texts(table, Some(member)).ok()??.iter().zip(expected) {
            defects.require(
                text == row[column],
                ROWS,
                format!("{}[{}].{member}", table.name(), row[0]),
                format!("'{text}'"),
                format!("'{}'", row[column]),
            );
        }
    }
    Some(rows)
}
