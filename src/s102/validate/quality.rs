//! The quality coverage and its featureAttributeTable (Table 10-8).

use std::collections::BTreeSet;

use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, Group};

use super::attributes::{self, Kind, check_enumeration};
use super::objects::{child, dataset, only};
use super::root::Root;
use super::{container, instance, values};
use crate::h5::{self, Grid};
use crate::model::{Defects, Frame, Rule, tidy_date};
use crate::s102::schema::{QUALITY, TABLE, UNCERTAINTY_TYPES};
use crate::s102::table::{Fact, MEMBERS};

const CLAUSE: &str = "10.2.8";
const LAYOUT: Rule = Rule::error("table-layout", CLAUSE);
const IDS: Rule = Rule::error("quality-ids", "10.2.11");

pub fn check(group: &Group, root: &Root, first: Option<(&Group, Frame)>, defects: &mut Defects) -> hdf5::Result<()> {
    let instances = container::check(group, QUALITY, root, defects);
    let ids = dataset(group, TABLE, defects).map(|table| check_table(&table, defects)).transpose()?;
    let Some(own) = instances.first() else { return Ok(()) };
    let found = instance::attributes(own, defects);
    if let Some((first, _)) = first {
        // Only the first, since any other has a datum that the shared coverage cannot have.
        let theirs = instance::attributes(first, &mut Defects::default());
        for name in theirs.values.keys().chain(found.values.keys()).collect::<BTreeSet<_>>() {
            let [ours, theirs] = [&found, &theirs].map(|side| side.text(name).unwrap_or("nothing"));
            defects.require(
                ours == theirs,
                Rule::error("quality-differs", "10.2.9"),
                found.path(name),
                ours,
                format!("{theirs}, as for the depths"),
            );
        }
    }
    let Some(holder) = child(own, "Group_001", defects) else { return Ok(()) };
    attributes::check(&holder, &[], "10.2.10", defects);
    only(&holder, |name| name == "values", defects);
    let Some(values) = dataset(&holder, "values", defects) else { return Ok(()) };
    let (path, stored) = (values.name(), h5::stored_type(&values)?);
    defects.require(Kind::U32.admits(&stored), Rule::error("values-type", "10.2.11"), &path, &stored, "plain uint32");
    if let Some(ids) = ids.filter(|_| values::check_shape(&values, first.map(|first| first.1), defects)) {
        let (grid, mut unknown) = (Grid::open(values, &["iD"])?, BTreeSet::new());
        for block in grid.blocks()? {
            let cells = grid.read(block, |id| id as u32)?.swap_remove(0);
            let used = cells.chunk_by(|a, b| a == b).map(|run| run[0]);
            unknown.extend(used.filter(|id| *id != 0 && !ids.contains(id)).take(20usize.saturating_sub(unknown.len())));
        }
        defects.require(unknown.is_empty(), IDS, path, format!("{unknown:?}"), "0, or an id of the table");
    }
    Ok(())
}

/// Gives the table's IDs.
fn check_table(table: &Dataset, defects: &mut Defects) -> hdf5::Result<BTreeSet<u32>> {
    let (path, stored) = (table.name(), h5::stored_type(table)?);
    let fields = if let TypeDescriptor::Compound(compound) = &stored { &compound.fields[..] } else { &[] };
    defects.require(
        table.ndim() == 1 && fields.iter().any(|field| field.name == "id"),
        LAYOUT,
        &path,
        "another layout",
        "a list of compounds with an id",
    );
    for field in fields {
        let (at, fact) = (
            format!("{path}.{}", field.name),
            MEMBERS.iter().find(|(name, _)| *name == field.name).map(|member| &member.1),
        );
        let (kind, highest) = match fact {
            None if field.name == "id" => (Kind::U32, f64::MAX),
            None => {
                defects.add(LAYOUT, at, "a member that S-102 does not define", "those of Table 10-8");
                continue;
            }
            Some(Fact::Code(_)) => (Kind::U8, 3.0),
            Some(Fact::Flag(_)) => (Kind::U8, 1.0),
            Some(Fact::Size(_)) => (Kind::F32, f64::MAX),
            Some(Fact::Date(_) | Fact::Text(_)) => (Kind::Text, 0.0),
            Some(Fact::UncertaintyType) => (Kind::Enum(UNCERTAINTY_TYPES), 4.0),
        };
        defects.require(kind.admits(&field.ty), LAYOUT, &at, &field.ty, kind.name());
        check_enumeration(&field.ty, UNCERTAINTY_TYPES, &at, defects);
        let odd = h5::numbers(table, Some(&field.name))?
            .unwrap_or_default()
            .into_iter()
            .find(|value| *value < 0.0 || *value > highest);
        let rule = if highest == f64::MAX {
            Rule::warning("record-value", CLAUSE)
        } else {
            Rule::error("record-value", CLAUSE)
        };
        odd.inspect(|odd| defects.add(rule, &at, odd, "a value that Table 10-8 allows"));
        let dates =
            h5::texts(table, Some(&field.name))?.filter(|_| matches!(fact, Some(Fact::Date(_)))).unwrap_or_default();
        let odd = dates.iter().find(|date| !date.is_empty() && tidy_date(date).as_ref() != Some(date));
        odd.inspect(|odd| {
            defects.add(
                Rule::warning("record-date", CLAUSE),
                &at,
                format!("'{odd}'"),
                "YYYYMMDD, with hyphens for unknown parts",
            )
        });
    }
    let column = |name: &str| h5::numbers(table, Some(name)).map(Option::unwrap_or_default);
    let claimed = column("fullSeafloorCoverageAchieved")?
        .into_iter()
        .zip(column("bathyCoverage")?)
        .filter(|pair| *pair == (0.0, 1.0))
        .count();
    let shown = format!("{claimed} records with bathyCoverage but no full coverage");
    defects.require(
        claimed == 0,
        Rule::error("bathy-coverage", "7.1"),
        &path,
        shown,
        "bathyCoverage false without full coverage",
    );
    let listed = column("id")?;
    let ids: BTreeSet<u32> = listed.iter().map(|id| *id as u32).collect();
    defects.require(ids.len() == listed.len(), IDS, format!("{path}.id"), "an id more than once", "each once");
    Ok(ids)
}
