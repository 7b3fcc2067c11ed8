//! Notices that a producer should read before sending an exchange set.

use super::contents::Contents;
use super::entry::Entry;
use super::issued::Issued;
use super::official::{UnofficialReason, unofficial_reasons};
use super::overlap::{DisplayedDataset, overlaps};
use crate::Result;
use crate::model::{Code, Date, Notice};

pub fn of_set(contents: &Contents, issued: &Issued, date: Date) -> Result<Vec<Notice>> {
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
    notices.extend(of_official_status(entries));
    notices.extend(of_overlaps(contents, issued)?);
    Ok(notices)
}

/// The reasons why an ECDIS treats an entry's dataset as unofficial. The list is empty if it is official.
pub fn why_unofficial(entry: &Entry) -> Vec<UnofficialReason> {
    unofficial_reasons(&entry.agency.code, &[&entry.signature.certificates[0]])
}

fn of_official_status(entries: &[Entry]) -> Vec<Notice> {
    let mut notices = Vec::new();
    let sent = || entries.iter().filter(|entry| !entry.is_cancellation());

    if let Some(entry) = sent().find(|entry| !why_unofficial(entry).is_empty()) {
        let in_words = |reason: &UnofficialReason| format!("{}, not {}", reason.found, reason.expected);
        let reasons: Vec<String> = why_unofficial(entry).iter().map(in_words).collect();
        let message = format!(
            "an ECDIS will take the data of {} as unofficial, whatever --for-navigation says: the certificate has {}",
            entry.agency.code,
            reasons.join("; ")
        );
        notices.push(Notice::new(Code::UNOFFICIAL_DATA, message));
    }

    if let Some(entry) = sent().find(|entry| !entry.for_navigation && why_unofficial(entry).is_empty()) {
        let message = format!(
            "{} is marked not for navigation, but an ECDIS ignores that mark and will take it as official by its \
             certificate; give trial data a producer code of its own",
            entry.name
        );
        notices.push(Notice::new(Code::OFFICIAL_TRIAL_DATA, message));
    }
    notices
}

/// Reports overlaps among the datasets that a recipient will hold, if one of the two datasets is in this set.
fn of_overlaps(contents: &Contents, issued: &Issued) -> Result<Option<Notice>> {
    let held = issued.held_after(&contents.entries);
    let displayed: Vec<DisplayedDataset> =
        held.iter().map(|entry| DisplayedDataset::of(entry, contents.footprints.get(&entry.name))).collect();

    let mut found = overlaps(&displayed)?;
    found.retain(|overlap| overlap.pair.iter().any(|index| displayed[*index].footprint.is_some()));
    found.dedup_by_key(|overlap| overlap.pair);

    let Some(first) = found.first() else { return Ok(None) };
    let others = if found.len() > 1 { format!(", as do {} more pairs", found.len() - 1) } else { String::new() };
    let message = format!(
        "{}{others}. An ECDIS will warn of it and use only one; give them display scales apart, or cancel one",
        first.describe(&displayed)
    );
    Ok(Some(Notice::new(Code::DATASETS_OVERLAP, message)))
}
