//! Checks an entry against the latest entry for the same dataset in earlier sets (S-100 17-4.4.1).

use super::rules;
use crate::exchange::entry::{BOX_ROUNDING, Entry};
use crate::exchange::polygon::clockwise;
use crate::model::Defects;

pub fn check(entry: &Entry, earlier: &Entry, at: &str, defects: &mut Defects) {
    let is_same_file =
        entry.signature.der == earlier.signature.der || (entry.sha256.is_some() && entry.sha256 == earlier.sha256);
    let is_sent_again =
        is_same_file && entry.edition == earlier.edition && entry.is_cancellation() == earlier.is_cancellation();

    if entry.is_cancellation() {
        let differences = differences(entry, earlier);
        if !differences.is_empty() {
            let shown = format!("another {}", differences.join(", "));
            defects.add(rules::CANCELLATION_DIFFERS, at, shown, "that of the dataset which it cancels");
        }
    } else if !is_sent_again && !earlier.is_cancellation() {
        if entry.edition <= earlier.edition {
            let expected = format!("one after {}, since the file is another", earlier.edition);
            defects.add(rules::EDITION_ORDER, at, format!("edition {}", entry.edition), expected);
        }
        if !entry.degrees.covers(earlier.degrees, BOX_ROUNDING) {
            defects.add(
                rules::SMALLER_EDITION,
                at,
                "a box that leaves out some of the last edition's",
                "at least as much",
            );
        }
    }

    if !is_sent_again && entry.issue.order() <= earlier.issue.order() {
        let rule = if earlier.is_cancellation() { rules::REUSE_ORDER } else { rules::ISSUE_ORDER };
        defects.add(rule, at, format!("an issue of {}", entry.issue), format!("one after that of {}", earlier.issue));
    }
}

/// The elements that a cancellation fails to repeat.
fn differences(own: &Entry, original: &Entry) -> Vec<&'static str> {
    let same_box =
        own.degrees.covers(original.degrees, BOX_ROUNDING) && original.degrees.covers(own.degrees, BOX_ROUNDING);
    let outline = |entry: &Entry| entry.coverage.iter().map(clockwise).collect::<Vec<_>>();
    let agreements = [
        ("digitalSignatureValue", own.signature.der == original.signature.der),
        ("editionNumber", own.edition == original.edition),
        ("compressionFlag", own.compressed == original.compressed),
        ("dataProtection", own.encrypted == original.encrypted),
        ("copyright", own.copyright == original.copyright),
        ("classification", own.classification == original.classification),
        ("notForNavigation", own.for_navigation == original.for_navigation),
        ("boundingBox", same_box),
        ("producingAgency", own.agency.name == original.agency.name),
        ("producerCode", own.agency.code == original.agency.code),
        ("dataCoverage", outline(own) == outline(original) && own.resolution == original.resolution),
        ("navigationPurpose", own.navigation_purpose == original.navigation_purpose),
    ];
    agreements.into_iter().filter(|(_, agrees)| !agrees).map(|(name, _)| name).collect()
}
