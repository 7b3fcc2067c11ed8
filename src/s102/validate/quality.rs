//! The quality coverage, which repeats the bathymetry's shape and gives each cell a record (10.2.8 to 10.2.11).

use std::collections::BTreeSet;

use hdf5::{Dataset, Group};

use super::attributes::{self, AttributeValues, DataType};
use super::instance::{self, Instance};
use super::objects::{check_no_extra_objects, dataset, members};
use super::root::Root;
use super::rules::{self, VALUES};
use super::{container, records, values};
use crate::h5;
use crate::model::Defects;
use crate::s102::read::quality_grid;
use crate::s102::schema::{QUALITY, TABLE};

/// The most IDs that a finding lists.
const LISTED_IDS: usize = 20;

/// What the quality coverage must agree with.
pub struct Bathymetry<'a> {
    pub container: Option<&'a AttributeValues>,
    /// Only the first instance is compared. The others state their own datums, which the shared coverage cannot.
    pub first: Option<&'a Instance>,
}

pub fn check(group: &Group, root: &Root, depths: Bathymetry, defects: &mut Defects) -> hdf5::Result<()> {
    let container = container::check(group, QUALITY, root, defects);
    if let Some(theirs) = depths.container {
        let may_differ = ["dataCodingFormat", "numInstances"];
        container.attributes.check_same(theirs, &may_differ, rules::QUALITY_CONTAINER, defects);
    }
    let table = dataset(group, TABLE, rules::NO_TABLE, defects);
    let ids = table.as_ref().map(|table| records::check(table, root, defects)).transpose()?;

    let Some(own) = container.instances.first() else { return Ok(()) };
    let own = instance::check_structure(own, defects);
    if let Some(first) = depths.first {
        own.attributes.check_same(&first.attributes, &[], rules::QUALITY_INSTANCE, defects);
    }

    let Some(values_group) = own.values_group else { return Ok(()) };
    attributes::check(&values_group, &[], &VALUES, |_| VALUES.unused, defects);
    check_no_extra_objects(&values_group, |name| name == "values", VALUES.extra_object, defects);
    let Some(values) = dataset(&values_group, "values", rules::NO_VALUES, defects) else { return Ok(()) };
    let is_typed = check_type(&values, defects)?;
    let fits = values::check_shape(&values, depths.first.and_then(|first| first.frame), defects);

    match table.zip(ids) {
        Some((table, ids)) if fits && is_typed => check_ids(values, &table, ids, defects),
        _ => Ok(()),
    }
}

/// S-102 3.0.0 implies plain numbers, and S-100 Table 10c-17 a compound with one member. Producers use both.
fn check_type(values: &Dataset, defects: &mut Defects) -> hdf5::Result<bool> {
    let stored = h5::stored_type(values)?;
    let is_typed =
        DataType::U32.admits(&stored) || matches!(&members(values)[..], [only] if DataType::U32.admits(&only.ty));
    if !is_typed {
        defects.add(rules::QUALITY_TYPE, values.name(), stored, "uint32, alone or as a compound's one member");
    }
    Ok(is_typed)
}

fn check_ids(values: Dataset, table: &Dataset, ids: BTreeSet<u32>, defects: &mut Defects) -> hdf5::Result<()> {
    let path = values.name();
    let grid = quality_grid(values)?;
    let mut unused = ids.clone();
    let mut unknown = BTreeSet::new();
    for block in grid.blocks()? {
        let cells = grid.read(block, |id| id as u32)?.swap_remove(0);
        for id in cells.chunk_by(|a, b| a == b).map(|run| run[0]).filter(|id| *id != 0) {
            if !unused.remove(&id) && !ids.contains(&id) && unknown.len() < LISTED_IDS {
                unknown.insert(id);
            }
        }
    }

    if !unknown.is_empty() {
        defects.add(rules::UNKNOWN_ID, path, format!("{unknown:?}"), "0, or an id of the table");
    }
    unused.remove(&0);
    if !unused.is_empty() {
        let first: Vec<&u32> = unused.iter().take(LISTED_IDS).collect();
        let shown = format!("{} records that no cell uses, such as {first:?}", unused.len());
        defects.add(rules::UNUSED_ID, table.name(), shown, "only those in use");
    }
    Ok(())
}
