//! Makes the catalogue entries of a set: new datasets, new editions and cancellations. Each entry must be dated after
//! the previous entry for the same dataset.

use std::collections::BTreeMap;
use std::fs::File;

use sha2::{Digest, Sha256};

use super::cipher::read_whole;
use super::describe::{Described, EntrySettings};
use super::entry::{BOX_ROUNDING, Entry, Purpose};
use super::record::History;
use super::selection::{self, CancellationAction, Candidate, InputDataset, Scope};
use crate::geodesy::Transformers;
use crate::model::{Bounds, Code, Date, Notice, ScaleRequest, share_scales};
use crate::s102::Footprint;
use crate::{Error, Result};

/// Makes each dataset's entry from the user's settings and the history of earlier sets.
pub struct Packager<'a> {
    pub settings: EntrySettings<'a>,
    pub history: &'a History,
    pub scope: Scope,
    /// Whether an edition may be dated before the previous edition, because the previous date was a mistake.
    pub allows_backdating: bool,
    /// The edition of datasets that are not from a build, if the user gave it.
    pub edition: Option<u32>,
    /// The issue date of the set and of its cancellations.
    pub date: Date,
}

#[derive(Default)]
pub struct Contents {
    pub entries: Vec<Entry>,
    /// The footprints of the datasets that are sent, by file name.
    pub footprints: BTreeMap<String, Footprint>,
    /// The number of datasets that were left out because the recipients already have them.
    pub unchanged: usize,
    pub notices: Vec<Notice>,
}

/// The description and the bytes of a dataset that is to be sent or cancelled.
struct LoadedDataset {
    described: Described,
    bytes: Vec<u8>,
}

impl Packager<'_> {
    /// Calls `send` with each file that goes into the set, so that only one is ever in memory.
    pub fn make_entries(
        &self,
        inputs: &[InputDataset],
        mut send: impl FnMut(&Entry, Vec<u8>) -> Result<()>,
    ) -> Result<Contents> {
        let mut contents = Contents::default();
        let mut transformers = Transformers::default();
        for dataset in inputs {
            if dataset.cancelled {
                self.add_cancellation(dataset, &mut contents, &mut transformers)?;
                continue;
            }
            let Some(LoadedDataset { described, bytes }) = self.load(dataset, &mut transformers)? else {
                contents.unchanged += 1;
                continue;
            };

            let mut entry = described.entry;
            // A full set may repeat an edition. The entry then keeps its earlier issue date and purpose.
            match self.history.sent.get(&dataset.name).or(self.history.recorded.get(&dataset.name)) {
                Some(earlier) if earlier.edition == entry.edition => {
                    entry.issue = earlier.issue;
                    entry.purpose = earlier.purpose;
                }
                Some(earlier) => {
                    contents.notices.extend(follow_earlier_entry(earlier, &mut entry, dataset, self.allows_backdating)?)
                }
                None => {}
            }
            send(&entry, bytes)?;
            contents.footprints.insert(entry.name.clone(), described.footprint);
            contents.entries.push(entry);
        }

        self.repeat_refused_cancellations(inputs, &mut contents)?;
        self.assign_display_scales(&mut contents.entries);
        Ok(contents)
    }

    /// Reads and describes a dataset. Returns `None` if the recipients already have it.
    fn load(&self, dataset: &InputDataset, transformers: &mut Transformers) -> Result<Option<LoadedDataset>> {
        let bytes = File::open(&dataset.path).and_then(read_whole).map_err(Error::io(&dataset.path))?;
        let sha256 = hex::encode(Sha256::digest(&bytes));
        let candidate = Candidate { input: dataset, sha256: &sha256, usage: self.settings.usage(dataset) };
        let Some(edition) = candidate.edition(self.edition, self.history, self.scope)? else { return Ok(None) };

        let mut described = self.settings.describe(dataset, &bytes, transformers)?;
        described.entry.sha256 = Some(sha256);
        described.entry.edition = edition.number;
        described.entry.purpose = edition.purpose;
        Ok(Some(LoadedDataset { described, bytes }))
    }

    fn add_cancellation(
        &self,
        dataset: &InputDataset,
        contents: &mut Contents,
        transformers: &mut Transformers,
    ) -> Result<()> {
        match selection::cancellation_action(dataset, self.history, self.scope) {
            CancellationAction::NotNeeded => {}
            CancellationAction::Of(earlier) => self.cancel(earlier, contents)?,
            CancellationAction::Repeat(cancellation) => contents.entries.push(cancellation.clone()),
            CancellationAction::FromFile => {
                let Some(loaded) = self.load(dataset, transformers)? else { return Ok(()) };
                self.cancel(&loaded.described.entry, contents)?;
                let message = "its cancellation repeats no earlier entry, so an ECDIS will refuse it unless this very \
                               file was sent under this key; give the set that it was sent in with --since";
                contents.notices.push(Notice::new(Code::CANCELLATION_UNCHECKED, message).in_file(&dataset.path));
            }
        }
        Ok(())
    }

    /// Adds a cancellation, which repeats the original entry with a later date and a countersignature (S-100 17-4.4.1).
    fn cancel(&self, original: &Entry, contents: &mut Contents) -> Result<()> {
        let issue = original.issue.next_on(self.date).ok_or_else(|| {
            Error::Data(format!(
                "{} was issued on {}, so it cannot be cancelled on {}; check --issue-date",
                original.name, original.issue, self.date
            ))
        })?;
        if original.is_cancellation() {
            let message =
                "its earlier cancellation had no countersignature, which an ECDIS demands, so it is sent again";
            contents.notices.push(Notice::new(Code::CANCELLATION_REPEATED, message).about(&original.name));
        }

        let countersignature = Some(self.settings.sign(&original.signature.der));
        contents.entries.push(Entry { purpose: Purpose::Cancellation, issue, countersignature, ..original.clone() });
        Ok(())
    }

    /// Repeats each earlier cancellation that had no countersignature, even if the user does not name the dataset
    /// again. An ECDIS refuses such a cancellation, so the ship still holds the dataset.
    fn repeat_refused_cancellations(&self, inputs: &[InputDataset], contents: &mut Contents) -> Result<()> {
        for earlier in self.history.sent.datasets() {
            let was_refused = earlier.is_cancellation() && earlier.countersignature.is_none();
            if was_refused && inputs.iter().all(|dataset| dataset.name != earlier.name) {
                self.cancel(earlier, contents)?;
            }
        }
        Ok(())
    }

    /// Assigns display scales to the datasets that have none. Datasets that meet and have different resolutions get
    /// scale ranges that do not overlap.
    fn assign_display_scales(&self, entries: &mut [Entry]) {
        let held = self.history.sent.held_after(entries);
        let claims: Vec<ScaleRequest> = held.iter().map(|entry| scale_claim(entry)).collect();
        let boxes: Vec<Option<Bounds>> = held.iter().map(|entry| entry.coverage_bounds()).collect();
        let need_separate_scales = |a: usize, b: usize| {
            !claims[a].has_cells_like(claims[b]) && boxes[a].zip(boxes[b]).is_some_and(|(a, b)| a.meets(b))
        };
        let names = held.iter().map(|entry| entry.name.clone());
        let shares: BTreeMap<String, _> = names.zip(share_scales(&claims, need_separate_scales)).collect();

        for entry in entries {
            let is_repeated = entry.is_cancellation() && self.history.implied.get(&entry.name).is_some();
            if entry.scales.is_none() && !is_repeated {
                let alone = || share_scales(&[scale_claim(entry)], |_, _| false)[0];
                entry.scales = Some(shares.get(&entry.name).copied().unwrap_or_else(alone));
            }
        }
    }
}

fn scale_claim(entry: &Entry) -> ScaleRequest {
    // For a grid in degrees, the first resolution is along the meridian, so it hardly changes with latitude.
    ScaleRequest { metres: entry.resolution.first().copied().unwrap_or(0.0), stated: entry.scales }
}

/// Checks that `entry` can follow `earlier`, and adjusts its display scales and issue time where needed.
fn follow_earlier_entry(
    earlier: &Entry,
    entry: &mut Entry,
    dataset: &InputDataset,
    allows_backdating: bool,
) -> Result<Option<Notice>> {
    if entry.purpose == Purpose::NewEdition && !entry.degrees.covers(earlier.degrees, BOX_ROUNDING) {
        let cause = "covers less than its last edition, against clause 11.2.1; grid it with that edition's --bounds";
        return Err(Error::file(&dataset.path, cause));
    }
    if entry.scales.is_none() && scale_claim(entry).has_cells_like(scale_claim(earlier)) {
        entry.scales = earlier.scales;
    }
    if entry.issue.order() > earlier.issue.order() {
        return Ok(None);
    }

    if allows_backdating && entry.issue.date < earlier.issue.date {
        let message = format!("is dated {}, before its last edition of {}", entry.issue, earlier.issue);
        return Ok(Some(Notice::new(Code::EDITION_BACKDATED, message).in_file(&dataset.path)));
    }

    // The catalogue may state its own issue time if the dataset has none, or if the same file is sent again.
    let may_set_time = entry.issue.time.is_none() || entry.sha256 == earlier.sha256;
    let Some(issue) = earlier.issue.next_on(entry.issue.date).filter(|_| may_set_time) else {
        let advice = if dataset.built.is_some() { "build with --redate" } else { "check --issue-date" };
        let cause = format!(
            "is dated {}, before its last edition or cancellation of {} or together with it; {advice}, or, if the \
             other date was the slip, give --accept {}",
            entry.issue,
            earlier.issue,
            Code::EDITION_BACKDATED
        );
        return Err(Error::file(&dataset.path, cause));
    };
    entry.issue = issue;
    let advice = if dataset.built.is_some() { "build with --reissue" } else { "make it with --issue-time" };
    let message = format!(
        "is dated no later than its last edition, so the catalogue alone says {issue}; {advice} for the two to agree"
    );
    Ok(Some(Notice::new(Code::ISSUE_TIME_ADDED, message).in_file(&dataset.path)))
}
