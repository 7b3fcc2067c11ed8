//! A feature's container group (Table 10-4).

use hdf5::Group;

use super::attributes::{self, AttributeDefinition, AttributeValues, DataType};
use super::objects::{check_no_extra_objects, dataset, strings};
use super::root::Root;
use super::rules::{self, CONTAINER};
use crate::model::Defects;
use crate::s102::schema::{CONTAINER_ENUMERATIONS, QUALITY, SCAN_DIRECTION, TABLE, axes, coding_format};

const UNCERTAINTIES: [&str; 2] = ["horizontalPositionUncertainty", "verticalUncertainty"];

/// The attributes of S-100 Table 10c-10 that S-102 does not use.
const UNUSED: [&str; 2] = ["timeUncertainty", "dataOffsetVector"];

pub struct Container {
    pub attributes: AttributeValues,
    /// In the order of their names.
    pub instances: Vec<Group>,
}

fn defined(feature: &str) -> Vec<AttributeDefinition> {
    let mut defined = vec![
        AttributeDefinition::required("dimension", DataType::U8).fixed(2),
        AttributeDefinition::required("numInstances", DataType::U8),
        AttributeDefinition::required(SCAN_DIRECTION, DataType::Text),
        AttributeDefinition::enumeration(coding_format(feature)),
    ];
    defined.extend(UNCERTAINTIES.map(|name| AttributeDefinition::required(name, DataType::F32)));
    defined.extend(CONTAINER_ENUMERATIONS.map(AttributeDefinition::enumeration));
    defined
}

/// Whether S-100 lets an instance override this attribute of its container (10c-9.7.1).
pub fn may_be_overridden(name: &str) -> bool {
    name != "numInstances" && (UNUSED.contains(&name) || defined(QUALITY).iter().any(|known| known.name == name))
}

pub fn check(group: &Group, feature: &str, root: &Root, defects: &mut Defects) -> Container {
    let rule_for_extra = |name: &str| if UNUSED.contains(&name) { CONTAINER.unused } else { CONTAINER.foreign };
    let found = attributes::check(group, &defined(feature), &CONTAINER, rule_for_extra, defects);
    for name in UNCERTAINTIES {
        let is_sensible = |value: f64| value == -1.0 || value >= 0.0;
        found.check_number(name, is_sensible, rules::GENERAL_UNCERTAINTY, "-1, or zero or more", defects);
    }

    let is_allowed =
        |name: &str| name == "axisNames" || (name == TABLE && feature == QUALITY) || group.group(name).is_ok();
    check_no_extra_objects(group, is_allowed, CONTAINER.extra_object, defects);

    let mut instances = group.groups().unwrap_or_default();
    instances.sort_by_key(|instance| instance.name());
    check_instances(&instances, feature, &found, defects);

    let axis_names = check_axis_names(group, root, defects);
    check_scan(&found, axis_names, defects);
    Container { attributes: found, instances }
}

fn check_instances(instances: &[Group], feature: &str, found: &AttributeValues, defects: &mut Defects) {
    let is_quality = feature == QUALITY;
    let count = instances.len();
    let miscounted = if is_quality { rules::QUALITY_INSTANCE_COUNT } else { rules::INSTANCE_COUNT };
    match count {
        0 if is_quality => defects.add(rules::NO_QUALITY_INSTANCE, &found.place, "no instance", "one"),
        0 => defects.add(rules::NO_INSTANCE, &found.place, "no instance", "one for each vertical datum"),
        2.. if is_quality => defects.add(miscounted, &found.place, format!("{count} instances"), "one"),
        _ => {}
    }
    let expected = format!("{count}, the number of instances");
    found.check_number("numInstances", |stated| stated == count as f64, miscounted, &expected, defects);

    for (number, instance) in (1..).zip(instances) {
        let expected = format!("/{feature}/{feature}.{number:02}");
        if instance.name() != expected {
            defects.add(rules::INSTANCE_NAME, instance.name(), "an instance out of sequence", expected);
        }
    }
}

/// Returns the axis names, if there are two.
fn check_axis_names(group: &Group, root: &Root, defects: &mut Defects) -> Option<Vec<String>> {
    let list = dataset(group, "axisNames", rules::NO_AXIS_NAMES, defects)?;
    let Some(names) = strings(&list).filter(|names| names.len() == 2) else {
        defects.add(rules::AXIS_COUNT, list.name(), "another type or shape", "a list of two strings");
        return None;
    };

    let is_geographic = root.crs.map_or(names[0].starts_with(['L', 'l']), |crs| crs.is_geographic());
    // The draft of Edition 3.1 has them in lower case. Its text is not final, so either spelling passes there.
    let is_lower_case = root.is_edition_3_1 && names[0].starts_with(char::is_lowercase);
    let spelled = |name: &str| if is_lower_case { name.to_lowercase() } else { name.into() };
    let expected = axes(is_geographic).names.map(spelled);
    if names != expected {
        // S-100 Table 10c-9 advises longitude first, although the CRS has latitude first.
        let is_arguable = is_geographic && names == ["Longitude", "Latitude"].map(spelled);
        let rule = if is_arguable { rules::AXIS_ORDER } else { rules::AXIS_NAMES };
        defects.add(rule, list.name(), format!("{names:?}"), format!("{expected:?}, as the CRS has them"));
    }
    Some(names)
}

fn check_scan(found: &AttributeValues, axis_names: Option<Vec<String>>, defects: &mut Defects) {
    if let Some(names) = axis_names {
        let scans_axes = |text: &str| {
            let scanned: Vec<&str> = text.split(',').map(|axis| axis.trim_start_matches([' ', '-'])).collect();
            scanned.len() == 2 && names.iter().all(|name| scanned.contains(&name.as_str()))
        };
        found.check(SCAN_DIRECTION, scans_axes, rules::SCAN_NAMES, "the two axis names", defects);
    }

    // A reader that followed any other scan order would mirror the seabed.
    let runs_east_then_north = |text: &str| {
        let first = text.split(',').next().unwrap_or("").trim().to_lowercase();
        !text.contains('-') && !matches!(first.as_str(), "northing" | "latitude")
    };
    let expected = "easting or longitude first, and neither axis reversed";
    found.check(SCAN_DIRECTION, runs_east_then_north, rules::SCAN_ORDER, expected, defects);
}
