//! A feature instance group (Table 10-6).

use hdf5::Group;

use super::attributes::{self, AttributeDefinition, AttributeValues, DataType};
use super::container::may_be_overridden;
use super::georeferencing::{self, POLYGON};
use super::objects::{check_no_extra_objects, child};
use super::root::{Root, check_datum};
use super::rules::{self, INSTANCE};
use crate::model::{Defects, Frame};
use crate::s102::schema::{BOUNDS, ORIGIN, POINTS, SPACING, START_SEQUENCE, start_of_sequence};

const VALUES_GROUP: &str = "Group_001";

/// The attributes of S-100 Table 10c-12 that a regular grid may have and S-102 does not use.
const UNUSED: [&str; 9] = [
    "numberOfTimes",
    "timeRecordInterval",
    "dateTimeOfFirstRecord",
    "dateTimeOfLastRecord",
    "verticalExtent.minimumZ",
    "verticalExtent.maximumZ",
    "gridOriginVertical",
    "gridSpacingVertical",
    "numPointsVertical",
];

pub struct Instance {
    pub attributes: AttributeValues,
    /// The grid's geometry, if it is valid.
    pub frame: Option<Frame>,
    pub values_group: Option<Group>,
}

fn defined() -> Vec<AttributeDefinition> {
    let mut defined = vec![
        AttributeDefinition::required("numGRP", DataType::U8),
        AttributeDefinition::required(START_SEQUENCE, DataType::Text),
        AttributeDefinition::optional("verticalDatum", DataType::U16),
        AttributeDefinition::optional("verticalDatumReference", DataType::U8).fixed(1),
    ];
    defined.extend(BOUNDS.map(|name| AttributeDefinition::optional(name, DataType::F32)));
    defined.extend(ORIGIN.into_iter().chain(SPACING).map(|name| AttributeDefinition::required(name, DataType::F64)));
    defined.extend(POINTS.map(|name| AttributeDefinition::required(name, DataType::U32)));
    defined
}

/// The checks that apply to both bathymetry and quality instances. The result has no `frame` yet.
pub fn check_structure(group: &Group, defects: &mut Defects) -> Instance {
    let rule_for_extra =
        |name: &str| if UNUSED.contains(&name) || may_be_overridden(name) { INSTANCE.unused } else { INSTANCE.foreign };
    let found = attributes::check(group, &defined(), &INSTANCE, rule_for_extra, defects);
    check_no_extra_objects(group, |name| name == POLYGON || group.group(name).is_ok(), INSTANCE.extra_object, defects);

    found.check_number("numGRP", |count| count == 1.0, rules::VALUES_GROUP_COUNT, "1", defects);
    for other in group.groups().unwrap_or_default() {
        let path = other.name();
        let rule = match path.rsplit('/').next().unwrap_or("") {
            VALUES_GROUP => continue,
            "Positioning" => rules::POSITIONING,
            "Group_002" => rules::VALUES_GROUP_COUNT,
            _ => rules::VALUES_GROUP_NAME,
        };
        defects.add(rule, path, "another group", format!("only {VALUES_GROUP}"));
    }

    let values_group = child(group, VALUES_GROUP, rules::NO_VALUES_GROUP, defects);
    Instance { attributes: found, frame: None, values_group }
}

/// Checks the bathymetry's instances.
pub fn check_all(groups: &[Group], root: &Root, defects: &mut Defects) -> Vec<Instance> {
    let mut instances: Vec<Instance> = Vec::new();
    let datum = |instance: &Instance| instance.attributes.number("verticalDatum").or(root.datum);
    for group in groups {
        let mut instance = check_structure(group, defects);
        let found = &instance.attributes;
        check_start(found, defects);

        check_datum(found, defects);
        let is_not_the_roots = |own: f64| Some(own) != root.datum;
        found.check_number("verticalDatum", is_not_the_roots, rules::INSTANCE_DATUM, "none, for the root's", defects);
        if instances.iter().any(|other| datum(other) == datum(&instance)) {
            defects.add(rules::INSTANCE_DATUM, &found.place, "a second instance on one datum", "a datum of its own");
        }

        instance.frame = georeferencing::check(group, found, root, defects);
        if let Some((first, own)) = instances.first().and_then(|first| first.frame).zip(instance.frame)
            && first != own
        {
            defects.add(rules::INSTANCES_DIFFER, group.name(), "another grid than the first instance's", "the same");
        }
        instances.push(instance);
    }
    instances
}

fn check_start(found: &AttributeValues, defects: &mut Defects) {
    let Some(text) = found.text(START_SEQUENCE).filter(|text| *text != "0,0") else { return };
    let is_elsewhere = start_of_sequence(text).is_some_and(|start| start != [0, 0]);
    let rule = if is_elsewhere { rules::START_CORNER } else { rules::START_FORM };
    defects.add(rule, found.path(START_SEQUENCE), format!("'{text}'"), "'0,0', the south-west corner");
}
