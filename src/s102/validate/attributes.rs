//! Checks a group's attributes against a list.

use std::collections::{BTreeMap, BTreeSet};

use hdf5::types::{FloatSize, IntSize, TypeDescriptor};
use hdf5::{Attribute, Location};

use super::rules::{self, GroupRules};
use crate::h5;
use crate::model::{Defects, Rule};
use crate::s102::schema::{Enumeration, Members};

#[derive(Clone, Copy)]
pub enum DataType {
    Text,
    U8,
    U16,
    U32,
    I32,
    F32,
    F64,
    Enum(Members),
}

impl DataType {
    pub fn admits(self, stored: &TypeDescriptor) -> bool {
        use TypeDescriptor::{Enum, FixedAscii, FixedUnicode, Float, Integer, Unsigned, VarLenAscii, VarLenUnicode};
        matches!(
            (self, stored),
            (Self::Text, VarLenAscii | VarLenUnicode | FixedAscii(_) | FixedUnicode(_))
                | (Self::U8, Unsigned(IntSize::U1))
                | (Self::U16, Unsigned(IntSize::U2))
                | (Self::U32, Unsigned(IntSize::U4))
                | (Self::I32, Integer(IntSize::U4))
                | (Self::F32, Float(FloatSize::U4))
                | (Self::F64, Float(FloatSize::U8))
                | (Self::Enum(_), Enum(_))
        )
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "a string",
            Self::U8 => "uint8",
            Self::U16 => "uint16",
            Self::U32 => "uint32",
            Self::I32 => "int32",
            Self::F32 => "float32",
            Self::F64 => "float64",
            Self::Enum(_) => "an enumeration",
        }
    }
}

/// An attribute that S-102 defines.
#[derive(Clone)]
pub struct AttributeDefinition {
    pub name: &'static str,
    kind: DataType,
    optional: bool,
    fixed: Option<String>,
}

impl AttributeDefinition {
    pub fn required(name: &'static str, kind: DataType) -> Self {
        Self { name, kind, optional: false, fixed: None }
    }

    pub fn optional(name: &'static str, kind: DataType) -> Self {
        Self { optional: true, ..Self::required(name, kind) }
    }

    pub fn enumeration((name, members, value): Enumeration) -> Self {
        Self::required(name, DataType::Enum(members)).fixed(value)
    }

    pub fn fixed(self, value: impl ToString) -> Self {
        Self { fixed: Some(value.to_string()), ..self }
    }
}

/// The attributes that could be read, as text.
pub struct AttributeValues {
    pub place: String,
    pub values: BTreeMap<String, String>,
}

impl AttributeValues {
    pub fn text(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(String::as_str)
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.text(name)?.trim().parse().ok()
    }

    pub fn numbers<const N: usize>(&self, names: [&str; N]) -> Option<[f64; N]> {
        names.iter().map(|name| self.number(name)).collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    pub fn path(&self, name: &str) -> String {
        format!("{}@{name}", self.place)
    }

    /// Checks an attribute's value, if it has one.
    pub fn check(&self, name: &str, holds: impl Fn(&str) -> bool, rule: Rule, expected: &str, defects: &mut Defects) {
        if let Some(text) = self.text(name).filter(|text| !holds(text)) {
            defects.add(rule, self.path(name), format!("'{text}'"), expected);
        }
    }

    pub fn check_number(
        &self,
        name: &str,
        holds: impl Fn(f64) -> bool,
        rule: Rule,
        expected: &str,
        defects: &mut Defects,
    ) {
        self.check(name, |text| text.trim().parse().is_ok_and(&holds), rule, expected, defects);
    }

    /// Reports each attribute whose value differs from that in the bathymetry's group, except those in `may_differ`.
    pub fn check_same(&self, depths: &Self, may_differ: &[&str], rule: Rule, defects: &mut Defects) {
        let names: BTreeSet<&String> = depths.values.keys().chain(self.values.keys()).collect();
        for name in names.into_iter().filter(|name| !may_differ.contains(&name.as_str())) {
            let [own, theirs] = [self, depths].map(|side| side.text(name).unwrap_or("nothing"));
            if own.replace(' ', "") != theirs.replace(' ', "") {
                defects.add(rule, self.path(name), own, format!("{theirs}, as for the depths"));
            }
        }
    }
}

/// Checks the attributes that S-102 defines for a group. For any other, `extra` gives the rule that it breaks.
pub fn check(
    place: &Location,
    defined: &[AttributeDefinition],
    rules: &GroupRules,
    extra: impl Fn(&str) -> Rule,
    defects: &mut Defects,
) -> AttributeValues {
    let mut found = AttributeValues { place: place.name(), values: BTreeMap::new() };
    for name in h5::attribute_names(place).unwrap_or_default() {
        if defined.iter().all(|known| known.name != name) {
            defects.add(extra(&name), found.path(&name), "an attribute that S-102 does not define", "none");
        }
    }

    for &AttributeDefinition { name, kind, optional, ref fixed } in defined {
        let path = found.path(name);
        let Ok(attribute) = place.attr(name) else {
            if !optional {
                defects.add(rules.missing, path, "no such attribute", kind.name());
            }
            continue;
        };
        check_type(&attribute, kind, &path, rules, defects);

        let number = || h5::number(place, name).map(|number| number.to_string());
        let Some(value) = h5::text(place, name).or_else(number) else { continue };
        if let Some(fixed) = fixed.as_ref().filter(|fixed| **fixed != value) {
            defects.add(rules.wrong_value, &path, format!("'{value}'"), format!("'{fixed}'"));
        }
        found.values.insert(name.into(), value);
    }
    found
}

fn check_type(attribute: &Attribute, kind: DataType, path: &str, rules: &GroupRules, defects: &mut Defects) {
    match (h5::stored_type(attribute), kind) {
        (Err(_), _) => defects.add(rules.wrong_type, path, "an unknown type", kind.name()),
        (Ok(stored), _) if !kind.admits(&stored) => defects.add(rules.wrong_type, path, stored, kind.name()),
        (Ok(stored), DataType::Enum(members)) => check_enumeration(&stored, members, path, defects),
        _ => {}
    }
    if !attribute.is_scalar() {
        defects.add(rules.wrong_shape, path, "an array", "a scalar");
    }
}

pub fn check_enumeration(stored: &TypeDescriptor, members: Members, path: &str, defects: &mut Defects) {
    let TypeDescriptor::Enum(stored) = stored else { return };
    if stored.signed || !matches!(stored.size, IntSize::U1 | IntSize::U2) {
        defects.add(rules::ENUMERATION_BASE, path, stored.base_type(), "uint8 or uint16");
    }
    if stored.members.len() != members.len() {
        defects.add(rules::ENUMERATION_SIZE, path, format!("{} members", stored.members.len()), members.len());
    }

    // Part 10c describes the members of `dataOffsetCode` but does not name them.
    if path.ends_with("dataOffsetCode") {
        return;
    }
    // Producers spell these names in many ways, and no other validator requires one spelling.
    let is_open = ["sequencingRule", "QualityOf"].iter().any(|part| path.contains(part));
    let rule = if is_open { rules::OPEN_ENUMERATION_NAME } else { rules::ENUMERATION_NAME };
    for (value, name) in members {
        let member = stored.members.iter().find(|member| member.value == u64::from(*value));
        if let Some(member) = member.filter(|member| member.name != *name) {
            defects.add(rule, path, format!("'{}' for {value}", member.name), format!("'{name}'"));
        }
    }
}
