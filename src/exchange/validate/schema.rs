//! The elements that S-100 5.2 defines for catalogues, signatures and permits: their order, number and values.
//!
//! What lies within the elements of ISO 19115 and GML is not held to their schemas.

use roxmltree::Node;

use super::rules;
use crate::exchange::catalogue::{EXCHANGE, SECURITY};
use crate::exchange::xml::{content, path};
use crate::model::{Date, Defects, Time};

/// The namespaces of earlier editions, whose catalogues have other elements.
const EARLIER: [&str; 6] = [
    "http://www.iho.int/s100/xc/5.1",
    "http://www.iho.int/s100/xc/5.0",
    "http://www.iho.int/s100/xc",
    "http://www.iho.int/s100/se/5.1",
    "http://www.iho.int/s100/se/5.0",
    "http://www.iho.int/s100/se",
];

/// Each element's children in order, as a DTD marks them: `?` at most once, `*` any number, `+` at least once.
fn content_model(element: &str) -> Option<&'static str> {
    Some(match element {
        "S100_ExchangeCatalogue" => {
            "identifier? contact? productSpecification* defaultLocale? otherLocale* exchangeCatalogueDescription? \
             exchangeCatalogueComment? certificates* dataServerIdentifier? datasetDiscoveryMetadata \
             supportFileDiscoveryMetadata catalogueDiscoveryMetadata"
        }
        "contact" => "organization phone? address?",
        "datasetDiscoveryMetadata" => "S100_DatasetDiscoveryMetadata*",
        "supportFileDiscoveryMetadata" => "S100_SupportFileDiscoveryMetadata*",
        "catalogueDiscoveryMetadata" => "S100_CatalogueDiscoveryMetadata*",
        "S100_DatasetDiscoveryMetadata" => {
            "fileName description? datasetID? compressionFlag dataProtection protectionScheme? \
             digitalSignatureReference digitalSignatureValue+ copyright classification? purpose? notForNavigation \
             specificUsage? editionNumber? updateNumber? updateApplicationDate? referenceID? issueDate issueTime? \
             boundingBox? temporalExtent? productSpecification producingAgency producerCode? encodingFormat \
             dataCoverage* comment? defaultLocale? otherLocale* metadataPointOfContact? metadataDateStamp? \
             replacedData? dataReplacement* navigationPurpose* resourceMaintenance?"
        }
        "S100_SupportFileDiscoveryMetadata" => {
            "fileName revisionStatus editionNumber issueDate? supportFileSpecification? dataType \
             otherDataTypeDescription? comment? compressionFlag digitalSignatureReference digitalSignatureValue+ \
             defaultLocale? supportedResource* resourcePurpose?"
        }
        "S100_CatalogueDiscoveryMetadata" => {
            "fileName purpose? editionNumber scope versionNumber issueDate productSpecification \
             digitalSignatureReference digitalSignatureValue+ compressionFlag defaultLocale? otherLocale*"
        }
        "productSpecification" => "name? version? date? productIdentifier number compliancyCategory?",
        "supportFileSpecification" => "name version? date?",
        "temporalExtent" => "timeInstantBegin? timeInstantEnd?",
        "dataCoverage" => {
            "boundingPolygon temporalExtent? optimumDisplayScale? maximumDisplayScale? minimumDisplayScale? \
             approximateGridResolution*"
        }
        "certificates" => "schemeAdministrator certificate+",
        "StandaloneDigitalSignature" => "filename certificates digitalSignature",
        "header" => "issueDate dataServerName dataServerIdentifier version userpermit",
        "products" => "product+",
        "product" => "datasetPermit+",
        "datasetPermit" => "filename editionNumber? issueDate? expiry? encryptedKey",
        _ => return None,
    })
}

/// The allowed values of an enumerated element, separated by commas.
fn choices(element: &str) -> Option<&'static str> {
    Some(match element {
        "compressionFlag" | "dataProtection" | "copyright" | "notForNavigation" | "replacedData" => "true, false",
        "purpose" => "newDataset, newEdition, update, reissue, cancellation, delta",
        "navigationPurpose" => "port, transit, overview",
        "compliancyCategory" => "category1, category2, category3, category4",
        "revisionStatus" => "new, replacement, deletion",
        "resourcePurpose" => "supportFile, ISOMetadata, languagePack, GMLSchema, other",
        "encodingFormat" => "ISO/IEC 8211, GML, HDF5, undefined",
        "dataType" => "TXT_UTF-8, JPEG2000, HTML, XML, XSLT, VIDEO, TIFF, PDF/AorUA, LUA, other",
        "scope" => "featureCatalogue, portrayalCatalogue, interoperabilityCatalogue",
        "protectionScheme" => "S100p15",
        _ => return None,
    })
}

fn is_date(text: &str) -> bool {
    let is_zone = |zone: &str| zone.is_empty() || is_time(&format!("00:00:00{zone}"));
    text.split_at_checked(10).is_some_and(|(date, zone)| date.parse::<Date>().is_ok() && is_zone(zone))
}

fn is_time(text: &str) -> bool {
    text.get(2..3) == Some(":") && text.get(5..6) == Some(":") && text.parse::<Time>().is_ok()
}

/// Describes the expected type if an element's text does not have that type.
fn unmet_type(element: &str, text: &str) -> Option<&'static str> {
    let (holds, expected) = match element {
        "issueDate" | "date" | "metadataDateStamp" | "expiry" => (is_date(text), "a date as YYYY-MM-DD"),
        "issueTime" => (is_time(text), "a time as hh:mm:ss"),
        "dateTime" | "timeInstantBegin" | "timeInstantEnd" => {
            let holds = text.split_once('T').is_some_and(|(date, time)| is_date(date) && is_time(time));
            (holds, "a date and time as YYYY-MM-DDThh:mm:ss")
        }
        "editionNumber" | "optimumDisplayScale" | "maximumDisplayScale" | "minimumDisplayScale" => {
            (text.parse::<u64>().is_ok_and(|number| number > 0), "a whole number from 1")
        }
        "number" | "updateNumber" => (text.parse::<u64>().is_ok(), "a whole number from 0"),
        "approximateGridResolution" => (text.parse::<f64>().is_ok(), "a number"),
        "datasetID" | "referenceID" => (text.starts_with("urn:mrn:"), "a name that begins urn:mrn:"),
        _ => {
            let choices = choices(element)?;
            (choices.split(", ").any(|choice| choice == text), choices)
        }
    };
    (!holds).then_some(expected)
}

pub fn is_of_earlier_edition(root: Node) -> bool {
    root.tag_name().namespace().is_some_and(|namespace| EARLIER.contains(&namespace))
}

/// Checks a document whose root should have this name and namespace.
pub fn check(root: Node, name: &str, namespace: &str, defects: &mut Defects) {
    let own = root.tag_name();
    if own.name() != name {
        defects.add(rules::SCHEMA, "/", own.name(), name);
    } else if own.namespace() == Some(namespace) {
        check_element(root, defects);
    } else if !is_of_earlier_edition(root) {
        defects.add(rules::SCHEMA, path(root), format!("the namespace '{}'", own.namespace().unwrap_or("")), namespace);
    }
}

fn check_element(node: Node, defects: &mut Defects) {
    let name = node.tag_name().name();
    let children: Vec<Node> = node.children().filter(Node::is_element).collect();
    let content_model = match name {
        "Permit" => "header products ".repeat(children.len().div_ceil(2).max(1)),
        // The catalogue's `identifier` contains a text element that is also called `identifier`.
        "identifier" if node.parent_element().is_some_and(|parent| parent.parent_element().is_none()) => {
            "identifier dateTime".into()
        }
        "digitalSignatureValue" => return check_signature(node, &children, defects),
        _ => match content_model(name) {
            Some(content_model) => content_model.into(),
            None => return check_text(node, defects),
        },
    };

    let namespace = if name == "certificates" { Some(SECURITY) } else { node.tag_name().namespace() };
    check_sequence(node, &children, &content_model, defects);
    for child in children {
        let is_known =
            content_model.split(' ').any(|part| part.trim_end_matches(['?', '*', '+']) == child.tag_name().name());
        if child.tag_name().namespace() != namespace {
            defects.add(rules::SCHEMA, path(child), "another namespace", namespace.unwrap_or(EXCHANGE));
        } else if is_known {
            check_element(child, defects);
        }
    }
}

fn check_text(node: Node, defects: &mut Defects) {
    let text = content(node);
    if let Some(expected) = unmet_type(node.tag_name().name(), &text) {
        defects.add(rules::SCHEMA, path(node), format!("'{text}'"), expected);
    }
}

fn check_signature(value: Node, children: &[Node], defects: &mut Defects) {
    const KINDS: [&str; 3] = ["S100_SE_SignatureOnData", "S100_SE_SignatureOnSignature", "S100_SE_DigitalSignature"];

    let is_signature = |node: &Node| KINDS.iter().any(|kind| node.has_tag_name((SECURITY, *kind)));
    if !matches!(children, [only] if is_signature(only)) {
        defects.add(rules::SCHEMA, path(value), "something else", format!("one of {}", KINDS.join(", ")));
    }
}

/// Reports the first child that is missing or out of order.
fn check_sequence(parent: Node, children: &[Node], content_model: &str, defects: &mut Defects) {
    let mut rest = children;
    for part in content_model.split_whitespace() {
        let name = part.trim_end_matches(['?', '*', '+']);
        let most = if part.ends_with(['*', '+']) { usize::MAX } else { 1 };
        let count = rest.iter().take(most).take_while(|child| child.tag_name().name() == name).count();
        if count == 0 && !part.ends_with(['?', '*']) {
            let found = rest.first().map_or("nothing", |child| child.tag_name().name());
            return defects.add(rules::SCHEMA, format!("{}/{name}", path(parent)), found, name);
        }
        rest = &rest[count..];
    }

    if let Some(stray) = rest.first() {
        defects.add(rules::SCHEMA, path(*stray), "an element that is unknown, repeated or out of order", "none here");
    }
}
