//! Checks which HDF5 groups and datasets a group holds.

use hdf5::types::{CompoundField, TypeDescriptor};
use hdf5::{Dataset, Group, Location};

use crate::h5;
use crate::model::{Defects, Rule};

pub fn path_of(parent: &Location, name: &str) -> String {
    format!("{}/{name}", parent.name().trim_end_matches('/'))
}

pub fn child(parent: &Group, name: &str, missing: Rule, defects: &mut Defects) -> Option<Group> {
    let group = parent.group(name).ok();
    if group.is_none() {
        defects.add(missing, path_of(parent, name), "no such group", "a group");
    }
    group
}

pub fn dataset(parent: &Group, name: &str, missing: Rule, defects: &mut Defects) -> Option<Dataset> {
    let dataset = parent.dataset(name).ok();
    if dataset.is_none() {
        defects.add(missing, path_of(parent, name), "no such dataset", "a dataset");
    }
    dataset
}

/// Reports each member of a group that is not allowed.
pub fn check_no_extra_objects(parent: &Group, allowed: impl Fn(&str) -> bool, extra: Rule, defects: &mut Defects) {
    for name in parent.member_names().unwrap_or_default().iter().filter(|name| !allowed(name)) {
        defects.add(extra, path_of(parent, name), "an object that S-102 does not define", "none");
    }
}

/// The members of a dataset's compound type. The list is empty if the type is not a compound.
pub fn members(dataset: &Dataset) -> Vec<CompoundField> {
    match h5::stored_type(dataset) {
        Ok(TypeDescriptor::Compound(compound)) => compound.fields,
        _ => Vec::new(),
    }
}

/// A dataset's strings, if it is a list of them.
pub fn strings(list: &Dataset) -> Option<Vec<String>> {
    h5::texts(list, None).ok().flatten().filter(|_| list.ndim() == 1)
}
