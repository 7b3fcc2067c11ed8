//! The entries of a set: new datasets, new editions and cancellations, each later than the last word on it.

use std::collections::BTreeMap;
use std::fs::File;

use sha2::{Digest, Sha256};

use super::cipher::read_whole;
use super::describe::{Described, Terms};
use super::entry::{BOX_ROUNDING, Entry, Purpose};
use super::record::History;
use super::selection::{self, Candidate, Offered, Scope, Withdrawal};
use crate::geodesy::Transformers;
use crate::model::{Bounds, Code, Date, Notice, ScaleClaim, share_scales};
use crate::s102::Footprint;
use crate::{Error, Result};

/// What decides each dataset's entry.
pub struct Occasion<'a> {
    pub terms: Terms<'a>,
    pub history: &'a History,
    pub scope: Scope,
    /// Whether an edition may be dated before the last, whose date was a slip.
    pub allows_backdating: bool,
    /// The edition of datasets that are not from a build, if the user gave it.
    pub edition: Option<u32>,
    /// Of the set and its cancellations.
    pub date: Date,
}

#[derive(Default)]
pub struct Contents {
    pub entries: Vec<Entry>,
    /// Of the datasets that are sent, by name.
    pub footprints: BTreeMap<String, Footprint>,
    /// The datasets left out because their recipients have them.
    pub unchanged: usize,
    pub notices: Vec<Notice>,
}

/// A dataset that is to be sent or cancelled, as its file shows it.
struct Loaded {
    described: Described,
    bytes: Vec<u8>,
}

impl Occasion<'_> {
    /// Calls `send` with each file that goes into the set, so that only one is ever in memory.
    pub fn gather(&self, offered: &[Offered], mut send: impl FnMut(&Entry, Vec<u8>) -> Result<()>) -> Result<Contents> {
        let mut contents = Contents::default();
        let mut transformers = Transformers::default();
        for dataset in offered {
            if dataset.cancelled {
                self.withdraw(dataset, &mut contents, &mut transformers)?;
                continue;
            }
            let Some(Loaded { described, bytes }) = self.load(dataset, &mut transformers)? else {
                contents.unchanged += 1;
                continue;
            };

            let mut entry = described.entry;
            // A set of everything may repeat an edition, and then says of it what was said before.
            match self.history.sent.get(&dataset.name).or(self.history.recorded.get(&dataset.name)) {
                Some(earlier) if earlier.edition == entry.edition => {
                    entry.issue = earlier.issue;
                    entry.purpose = earlier.purpose;
                }
                Some(earlier) => contents.notices.extend(follow(earlier, &mut entry, dataset, self.allows_backdating)?),
                None => {}
            }
            send(&entry, bytes)?;
            contents.footprints.insert(entry.name.clone(), described.footprint);
            contents.entries.push(entry);
        }

        self.repeat_refused_cancellations(offered, &mut contents)?;
        self.give_scales(&mut contents.entries);
        Ok(contents)
    }

    /// `None` if its recipients have it already.
    fn load(&self, dataset: &Offered, transformers: &mut Transformers) -> Result<Option<Loaded>> {
        let bytes = File::open(&dataset.path).and_then(read_whole).map_err(Error::io(&dataset.path))?;
        let sha256 = hex::encode(Sha256::digest(&bytes));
        let candidate = Candidate { offered: dataset, sha256: &sha256, marks: self.terms.marks(dataset) };
        let Some(edition) = candidate.edition(self.edition, self.history, self.scope)? else { return Ok(None) };

        let mut described = self.terms.describe(dataset, &bytes, transformers)?;
        described.entry.sha256 = Some(sha256);
        described.entry.edition = edition.number;
        described.entry.purpose = edition.purpose;
        Ok(Some(Loaded { described, bytes }))
    }

    fn withdraw(&self, dataset: &Offered, contents: &mut Contents, transformers: &mut Transformers) -> Result<()> {
        match selection::withdrawal(dataset, self.history, self.scope) {
            Withdrawal::Needless => {}
            Withdrawal::Of(earlier) => self.cancel(earlier, contents)?,
            Withdrawal::Again(cancellation) => contents.entries.push(cancellation.clone()),
            Withdrawal::FromFile => {
                let Some(loaded) = self.load(dataset, transformers)? else { return Ok(()) };
                self.cancel(&loaded.described.entry, contents)?;
                let message = "its cancellation repeats no earlier entry, so an ECDIS will refuse it unless this very \
                               file was sent under this key; give the set that it was sent in with --since";
                contents.notices.push(Notice::new(Code::CANCELLATION_UNCHECKED, message).in_file(&dataset.path));
            }
        }
        Ok(())
    }

    /// Adds the cancellation of an entry: the same again with a later date, countersigned (S-100 17-4.4.1).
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

        let countersignature = Some(self.terms.sign(&original.signature.der));
        contents.entries.push(Entry { purpose: Purpose::Cancellation, issue, countersignature, ..original.clone() });
        Ok(())
    }

    /// A ship still holds a dataset whose cancellation it had to refuse, whether or not that is named again.
    fn repeat_refused_cancellations(&self, offered: &[Offered], contents: &mut Contents) -> Result<()> {
        for earlier in self.history.sent.datasets() {
            let was_refused = earlier.is_cancellation() && earlier.countersignature.is_none();
            if was_refused && offered.iter().all(|dataset| dataset.name != earlier.name) {
                self.cancel(earlier, contents)?;
            }
        }
        Ok(())
    }

    /// Gives display scales to the datasets that have none, apart from those of other cell sizes that they meet.
    fn give_scales(&self, entries: &mut [Entry]) {
        let held = self.history.sent.held_after(entries);
        let claims: Vec<ScaleClaim> = held.iter().map(|entry| claim(entry)).collect();
        let reaches: Vec<Option<Bounds>> = held.iter().map(|entry| entry.reach()).collect();
        let are_rivals = |a: usize, b: usize| {
            !claims[a].has_cells_like(claims[b]) && reaches[a].zip(reaches[b]).is_some_and(|(a, b)| a.meets(b))
        };
        let names = held.iter().map(|entry| entry.name.clone());
        let shares: BTreeMap<String, _> = names.zip(share_scales(&claims, are_rivals)).collect();

        for entry in entries {
            let is_repeated = entry.is_cancellation() && self.history.implied.get(&entry.name).is_some();
            if entry.scales.is_none() && !is_repeated {
                let alone = || share_scales(&[claim(entry)], |_, _| false)[0];
                entry.scales = Some(shares.get(&entry.name).copied().unwrap_or_else(alone));
            }
        }
    }
}

fn claim(entry: &Entry) -> ScaleClaim {
    // In degrees the first size is the one along the meridian, which hardly changes with latitude.
    ScaleClaim { metres: entry.resolution.first().copied().unwrap_or(0.0), stated: entry.scales }
}

/// Makes an entry the successor of an earlier one, if it can be.
fn follow(earlier: &Entry, entry: &mut Entry, dataset: &Offered, allows_backdating: bool) -> Result<Option<Notice>> {
    if entry.purpose == Purpose::NewEdition && !entry.degrees.covers(earlier.degrees, BOX_ROUNDING) {
        let cause = "covers less than its last edition, against clause 11.2.1; grid it with that edition's --bounds";
        return Err(Error::file(&dataset.path, cause));
    }
    if entry.scales.is_none() && claim(entry).has_cells_like(claim(earlier)) {
        entry.scales = earlier.scales;
    }
    if entry.issue.order() > earlier.issue.order() {
        return Ok(None);
    }

    if allows_backdating && entry.issue.date < earlier.issue.date {
        let message = format!("is dated {}, before its last edition of {}", entry.issue, earlier.issue);
        return Ok(Some(Notice::new(Code::EDITION_BACKDATED, message).in_file(&dataset.path)));
    }

    // A dataset without a time leaves the catalogue free to state one, and so does a file that is sent again.
    let is_free = entry.issue.time.is_none() || entry.sha256 == earlier.sha256;
    let Some(issue) = earlier.issue.next_on(entry.issue.date).filter(|_| is_free) else {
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
