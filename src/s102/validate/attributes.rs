//! Checks a group's attributes against a list.

use std::collections::BTreeMap;

use hdf5::Location;
use hdf5::types::{FloatSize, IntSize, TypeDescriptor};

use crate::h5;
use crate::model::{Defects, Rule};
use crate::s102::schema::{Enumeration, Members};

#[derive(Clone, Copy)]
pub enum Kind {
    Text,
    U8,
    U16,
    U32,
    I32,
    F32,
    F64,
    Enum(Members),
}

impl Kind {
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
pub struct Defined {
    name: &'static str,
    kind: Kind,
    optional: bool,
    fixed: Option<String>,
}

impl Defined {
    pub fn required(name: &'static str, kind: Kind) -> Self {
        Self { name, kind, optional: false, fixed: None }
    }

    pub fn optional(name: &'static str, kind: Kind) -> Self {
        Self { optional: true, ..Self::required(name, kind) }
    }

    pub fn enumeration((name, members, value): Enumeration) -> Self {
        Self::required(name, Kind::Enum(members)).fixed(value)
    }

    pub fn fixed(self, value: impl ToString) -> Self {
        Self { fixed: Some(value.to_string()), ..self }
    }
}

/// The attributes that could be read, as text.
pub struct Found {
    pub place: String,
    pub values: BTreeMap<String, String>,
}

impl Found {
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
        if let Some(text) = self.text(name) {
            defects.require(holds(text), rule, self.path(name), format!("'{text}'"), expected);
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
}

pub fn check(place: &Location, defined: &[Defined], clause: &'static str, defects: &mut Defects) -> Found {
    let mut found = Found { place: place.name(), values: BTreeMap::new() };
    for name in
        place.attr_names().unwrap_or_default().iter().filter(|name| !defined.iter().any(|known| known.name == *name))
    {
        defects.add(
            Rule::warning("extra-attribute", clause),
            found.path(name),
            "an attribute that S-102 does not define",
            "none",
        );
    }
    for Defined { name, kind, optional, fixed } in defined {
        let path = found.path(name);
        let Ok(attribute) = place.attr(name) else {
            defects.require(
                *optional,
                Rule::error("missing-attribute", clause),
                path,
                "no such attribute",
                kind.name(),
            );
            continue;
        };
        let stored = h5::stored_type(&attribute);
        let shown = stored.as_ref().map_or("an unknown type".into(), ToString::to_string);
        defects.require(
            stored.as_ref().is_ok_and(|stored| kind.admits(stored)),
            Rule::error("attribute-type", clause),
            &path,
            shown,
            kind.name(),
        );
        defects.require(attribute.is_scalar(), Rule::error("attribute-shape", clause), &path, "an array", "a scalar");
        if let (Kind::Enum(members), Ok(stored)) = (kind, &stored) {
            check_enumeration(stored, members, &path, defects);
        }
        let Some(value) = h5::text(place, name).or_else(|| h5::number(place, name).map(|number| number.to_string()))
        else {
            continue;
        };
        if let Some(fixed) = fixed {
            defects.require(
                value == *fixed,
                Rule::error("attribute-value", clause),
                &path,
                format!("'{value}'"),
                format!("'{fixed}'"),
            );
        }
        found.values.insert(name.to_string(), value);
    }
    found
}

pub fn check_enumeration(stored: &TypeDescriptor, members: Members, path: &str, defects: &mut Defects) {
    const CLAUSE: &str = "S-100 10c";
    let TypeDescriptor::Enum(stored) = stored else { return };
    let narrow = !stored.signed && matches!(stored.size, IntSize::U1 | IntSize::U2);
    defects.require(narrow, Rule::warning("enumeration-base", CLAUSE), path, stored.base_type(), "uint8 or uint16");
    let (count, all) = (stored.members.len(), members.len());
    defects.require(count == all, Rule::warning("enumeration-size", CLAUSE), path, format!("{count} members"), all);
    // The outside checks leave these names open, and producers spell them in many ways.
    let open = ["sequencingRule", "QualityOf"].iter().any(|part| path.contains(part));
    let rule = if open { Rule::warning("enumeration-name", CLAUSE) } else { Rule::error("enumeration-name", CLAUSE) };
    for (value, name) in members {
        if let Some(member) = stored.members.iter().find(|member| member.value == u64::from(*value)) {
            defects.require(
                member.name == *name,
                rule,
                path,
                format!("'{}' for {value}", member.name),
                format!("'{name}'"),
            );
        }
    }
}
