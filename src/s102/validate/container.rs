//! A feature's container group (Table 10-4).

use hdf5::Group;

use super::attributes::{self, Defined, Kind};
use super::objects::{dataset, only};
use super::root::Root;
use crate::h5;
use crate::model::{Defects, Rule};
use crate::s102::schema::{CONTAINER_ENUMERATIONS, QUALITY, TABLE, axes, coding_format};

const CLAUSE: &str = "10.2.4";
const SCAN: &str = "sequencingRule.scanDirection";
const UNCERTAINTIES: [&str; 2] = ["horizontalPositionUncertainty", "verticalUncertainty"];

/// Gives the container's instances.
pub fn check(group: &Group, feature: &str, root: &Root, defects: &mut Defects) -> Vec<Group> {
    let mut defined = vec![
        Defined::required("dimension", Kind::U8).fixed(2),
        Defined::required("numInstances", Kind::U8),
        Defined::required(SCAN, Kind::Text),
    ];
    defined.extend(UNCERTAINTIES.map(|name| Defined::required(name, Kind::F32)));
    defined.extend(CONTAINER_ENUMERATIONS.into_iter().chain([coding_format(feature)]).map(Defined::enumeration));
    let found = attributes::check(group, &defined, CLAUSE, defects);
    for name in UNCERTAINTIES {
        found.check_number(
            name,
            |value| value == -1.0 || value >= 0.0,
            Rule::warning("general-uncertainty", CLAUSE),
            "-1, or zero or more",
            defects,
        );
    }
    let mut instances = group.groups().unwrap_or_default();
    instances.sort_by_key(|instance| instance.name());
    only(
        group,
        |name| name == "axisNames" || (name == TABLE && feature == QUALITY) || group.group(name).is_ok(),
        defects,
    );
    let (rule, count) = (Rule::error("instances", CLAUSE), instances.len());
    let allowed = count >= 1 && (count == 1 || feature != QUALITY);
    defects.require(
        allowed,
        rule,
        group.name(),
        format!("{count} instances"),
        if feature == QUALITY { "one" } else { "one for each vertical datum" },
    );
    found.check_number(
        "numInstances",
        |stated| stated == count as f64,
        rule,
        &format!("{count}, the number of instances"),
        defects,
    );
    for (number, instance) in (1..).zip(&instances) {
        let expected = format!("/{feature}/{feature}.{number:02}");
        defects.require(instance.name() == expected, rule, instance.name(), "an instance out of sequence", expected);
    }
    if let Some(list) = dataset(group, "axisNames", defects) {
        let names = h5::texts(&list, None).ok().flatten().unwrap_or_default();
        let fitting = [false, true]
            .into_iter()
            .filter(|geographic| root.crs.is_none_or(|crs| crs.is_geographic() == *geographic));
        let fitting: Vec<[&str; 2]> = fitting.map(|geographic| axes(geographic).0).collect();
        let agrees = list.ndim() == 1 && fitting.iter().any(|axes| names == axes);
        defects.require(
            agrees,
            Rule::error("axis-names", CLAUSE),
            list.name(),
            format!("{names:?}"),
            format!("{:?}, as the CRS has them", fitting[0]),
        );
        let scans_axes = |text: &str| {
            let scanned: Vec<&str> = text.split(',').map(|axis| axis.trim_start_matches([' ', '-'])).collect();
            scanned.len() == 2 && names.iter().all(|name| scanned.contains(&name.as_str()))
        };
        found.check(SCAN, scans_axes, Rule::warning("scan-direction", CLAUSE), "the two axis names", defects);
    }
    instances
}
