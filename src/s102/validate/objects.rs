//! The groups and datasets that a group must hold, and may.

use hdf5::Group;

use crate::model::{Defects, Rule};

const MISSING: Rule = Rule::error("missing-object", "10.2");
const EXTRA: Rule = Rule::warning("extra-object", "10.2");

fn path_of(parent: &hdf5::Location, name: &str) -> String {
    format!("{}/{name}", parent.name().trim_end_matches('/'))
}

pub fn child(parent: &Group, name: &str, defects: &mut Defects) -> Option<Group> {
    parent.group(name).inspect_err(|_| defects.add(MISSING, path_of(parent, name), "no such group", "a group")).ok()
}

pub fn dataset(parent: &Group, name: &str, defects: &mut Defects) -> Option<hdf5::Dataset> {
    parent
        .dataset(name)
        .inspect_err(|_| defects.add(MISSING, path_of(parent, name), "no such dataset", "a dataset"))
        .ok()
}

/// Notes each member of a group that is not allowed.
pub fn only(parent: &Group, allowed: impl Fn(&str) -> bool, defects: &mut Defects) {
    for name in parent.member_names().unwrap_or_default().iter().filter(|name| !allowed(name)) {
        defects.add(EXTRA, path_of(parent, name), "an object that S-102 does not define", "none");
    }
}
