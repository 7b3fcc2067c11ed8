//! What the maker of a set should know before it leaves.

use super::contents::Contents;
use super::entry::Entry;
use super::issued::Issued;
use super::overlap::{Depth, Shown, overlaps};
use super::standing::{Shortfall, shortfalls};
use crate::Result;
use crate::model::{Code, Date, Notice};

pub fn notices(contents: &Contents, issued: &Issued, date: Date) -> Result<Vec<Notice>> {
    let mut notices = Vec::new();
    let entries = &contents.entries;
    if entries.iter().any(|entry| entry.agency.email.is_none() && entry.agency.phone.is_none()) {
        notices
            .push(Notice::new(Code::NO_CONTACT, "S-158 asks for a way to reach the agency; give --email or --phone"));
    }
    if let Some(entry) = entries.iter().find(|entry| entry.issue.date > date) {
        notices.push(Notice::new(Code::DATASET_AFTER_SET, format!("{} is dated after the set", entry.name)));
    }

    notices.extend(contents.notices.iter().cloned());
    notices.extend(of_standing(entries));
    notices.extend(of_overlaps(contents, issued)?);
    Ok(notices)
}

/// Why an ECDIS takes an entry's dataset as unofficial; nothing if it is official.
pub fn unofficial(entry: &Entry) -> Vec<Shortfall> {
    shortfalls(&entry.agency.code, &[&entry.signature.certificates[0]])
}

fn of_standing(entries: &[Entry]) -> Vec<Notice> {
    let mut notices = Vec::new();
    let sent = || entries.iter().filter(|entry| !entry.is_cancellation());

    if let Some(entry) = sent().find(|entry| !unofficial(entry).is_empty()) {
        let reason = |lack: &Shortfall| format!("{}, not {}", lack.found, lack.expected);
        let reasons: Vec<String> = unofficial(entry).iter().map(reason).collect();
        let message = format!(
            "an ECDIS will take the data of {} as unofficial, whatever --for-navigation says: the certificate has {}",
            entry.agency.code,
            reasons.join("; ")
        );
        notices.push(Notice::new(Code::UNOFFICIAL_DATA, message));
    }

    if let Some(entry) = sent().find(|entry| !entry.for_navigation && unofficial(entry).is_empty()) {
        let message = format!(
            "{} is marked not for navigation, but an ECDIS ignores that mark and will take it as official by its \
             certificate; give trial data a producer code of its own",
            entry.name
        );
        notices.push(Notice::new(Code::OFFICIAL_TRIAL_DATA, message));
    }
    notices
}

/// Among all that a recipient will hold, the overlaps that this set has a part in.
fn of_overlaps(contents: &Contents, issued: &Issued) -> Result<Option<Notice>> {
    let held = issued.held_after(&contents.entries);
    let shown: Vec<Shown> = held.iter().map(|entry| Shown::of(entry, contents.footprints.get(&entry.name))).collect();

    let mut found = overlaps(&shown)?;
    found.retain(|overlap| overlap.depth != Depth::PolygonEdges);
    found.retain(|overlap| overlap.pair.iter().any(|index| shown[*index].footprint.is_some()));
    found.dedup_by_key(|overlap| overlap.pair);

    let Some(first) = found.first() else { return Ok(None) };
    let others = if found.len() > 1 { format!(", as do {} more pairs", found.len() - 1) } else { String::new() };
    let message = format!(
        "{}{others}. An ECDIS will warn of it and use only one; give them display scales apart, or cancel one",
        first.describe(&shown)
    );
    Ok(Some(Notice::new(Code::DATASETS_OVERLAP, message)))
}
