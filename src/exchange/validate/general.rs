//! What S-100 Part 17 demands of a catalogue of any product, beyond its schema.

use std::collections::BTreeSet;

use jiff::Timestamp;
use roxmltree::Node;

use super::{rules, schema};
use crate::exchange::catalogue::ALGORITHM;
use crate::exchange::xml::{children, content, descendants, path, text};
use crate::model::{Defects, Rule};

pub fn check_catalogue(root: Node, defects: &mut Defects) {
    for identifier in children(root, "identifier") {
        if !text(identifier, "dateTime").is_some_and(|time| time.ends_with('Z')) {
            defects.add(
                rules::CATALOGUE_TIME,
                path(identifier),
                "a time that is not in UTC",
                "a dateTime that ends in Z",
            );
        }
    }

    let signatures = descendants(root, "digitalSignatureValue").filter_map(|value| value.first_element_child());
    check_ids(signatures, rules::SIGNATURE_ID, defects);
    check_ids(descendants(root, "PT_Locale").filter(|locale| id(*locale).is_some()), rules::LOCALE_ID, defects);
    check_ids(descendants(root, "Polygon"), rules::POLYGON_ID, defects);

    // Earlier editions asked for DSA, and the IHO's own sets kept that label with keys on P-384.
    let rule = rules::SIGNATURE_LABEL.lenient_if(schema::is_of_earlier_edition(root));
    for label in descendants(root, "digitalSignatureReference").filter(|label| content(*label) != ALGORITHM) {
        defects.add(rule, path(label), content(label), ALGORITHM);
    }
}

fn id<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attributes().find(|attribute| attribute.name() == "id").map(|attribute| attribute.value())
}

fn check_ids<'a, 'b: 'a>(nodes: impl Iterator<Item = Node<'a, 'b>>, rule: Rule, defects: &mut Defects) {
    let is_xml_name = |id: &str| {
        id.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && id.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
    };

    let mut seen = BTreeSet::new();
    for node in nodes {
        let own = id(node).unwrap_or("");
        // A signature's ID may be any text. Other IDs must be valid XML names.
        let is_well_formed = if node.has_attribute("certificateRef") { !own.is_empty() } else { is_xml_name(own) };
        if !is_well_formed || !seen.insert(own) {
            defects.add(rule, path(node), format!("the ID '{own}'"), "a well-formed one of its own");
        }
    }
}

pub fn check_entry(entry: Node, defects: &mut Defects) {
    check_parties(entry, "CI_Individual", rules::NAMELESS_PERSON, defects);
    check_parties(entry, "CI_Organisation", rules::NAMELESS_ORGANISATION, defects);

    for frequency in descendants(entry, "userDefinedMaintenanceFrequency") {
        let duration = content(frequency);
        if let Some(rule) = duration_fault(&duration) {
            defects.add(rule, path(frequency), format!("'{duration}'"), "a duration above zero, such as P7D or PT1.5S");
        }
    }

    for extent in descendants(entry, "temporalExtent") {
        let instant = |name| {
            let stated = text(extent, name)?;
            stated.parse::<Timestamp>().or_else(|_| format!("{stated}Z").parse()).ok()
        };
        if instant("timeInstantBegin").zip(instant("timeInstantEnd")).is_some_and(|(begin, end)| begin >= end) {
            defects.add(rules::TEMPORAL_EXTENT, path(extent), "an end that is not after the beginning", "a later end");
        }
    }
}

fn check_parties(entry: Node, kind: &'static str, nameless: Rule, defects: &mut Defects) {
    for party in descendants(entry, kind) {
        if ["name", "positionName", "partyIdentifier"].into_iter().all(|name| text(party, name).is_none()) {
            defects.add(nameless, path(party), "no name", "a name, a position or an identifier");
        }

        let ways = ["phone", "address", "onlineResource", "contactInstructions"];
        let mut contacts = children(party, "contactInfo").flat_map(|info| children(info, "CI_Contact"));
        if !contacts.any(|contact| ways.into_iter().any(|way| text(contact, way).is_some())) {
            defects.add(rules::NO_CONTACT, path(party), "no way to reach it", format!("one of {}", ways.join(", ")));
        }
    }
}

/// The rule that a duration of ISO 8601 breaks, if any.
fn duration_fault(text: &str) -> Option<Rule> {
    if text.starts_with('-') {
        return Some(rules::DURATION_SIGN);
    }
    let Some(parts) = text.strip_prefix('P') else { return Some(rules::DURATION_START) };
    let (date, time) = parts.split_once('T').unwrap_or((parts, ""));

    if parts.ends_with('T') || date.contains(['H', 'S']) {
        Some(rules::DURATION_TIME)
    } else if time.ends_with(".S") {
        Some(rules::DURATION_FRACTION)
    } else if parts.is_empty() || !has_parts(date, "YMD") || !has_parts(time, "HMS") {
        Some(rules::DURATION_PARTS)
    } else if !parts.contains(|c: char| matches!(c, '1'..='9')) {
        Some(rules::DURATION_SIGN)
    } else {
        None
    }
}

/// Whether `text` consists of numbers, each followed by one of `letters`, with the letters in that order.
fn has_parts(mut text: &str, letters: &str) -> bool {
    for letter in letters.chars() {
        if let Some((number, rest)) = text.split_once(letter) {
            let digits = if letter == 'S' { number.replacen('.', "", 1) } else { number.into() };
            if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
                return false;
            }
            text = rest;
        }
    }
    text.is_empty()
}
