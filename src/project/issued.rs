//! The record of the exchange sets that were made from a build.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::stamps::digest;
use super::state::{SheetState, State};
use crate::system::output::Pending;
use crate::{Error, Result};

/// What an exchange set's catalogue says about one dataset.
#[derive(Clone, Serialize, Deserialize)]
pub struct IssuedEdition {
    pub edition: u32,
    /// `YYYYMMDD`.
    pub issue_date: String,
    pub issue_time: Option<String>,
    /// The digest of the plain file. Empty if the set does not give it.
    pub sha256: String,
    pub cancelled: bool,
    /// Whether it is a cancellation that an ECDIS accepts. Those of release 0.1 were not.
    pub countersigned: bool,
}

impl IssuedEdition {
    fn follows(&self, other: &Self) -> bool {
        (self.edition, self.cancelled, self.countersigned) > (other.edition, other.cancelled, other.countersigned)
    }
}

/// By the sheets' names.
pub type IssuedEditions = BTreeMap<String, IssuedEdition>;

#[derive(Clone, Serialize, Deserialize)]
pub struct IssuedSet {
    /// Where it was written, or found.
    pub set: String,
    /// The SHA-256 of its catalogue.
    pub catalogue: String,
    /// The editions and cancellations that no earlier set had.
    pub news: IssuedEditions,
}

impl IssuedSet {
    pub fn has_catalogue(&self, bytes: &[u8]) -> bool {
        self.catalogue == digest(bytes)
    }

    /// A cancellation must repeat its dataset's entry, so each catalogue is kept whole.
    pub(super) fn read_catalogue(&self, state: &State) -> Result<Vec<u8>> {
        let path = state.path(&format!("issued/{}.xml", self.catalogue));
        fs::read(&path).map_err(Error::io(&path))
    }
}

/// The recorded sets, oldest first.
pub fn sets(state: &State) -> Result<Vec<IssuedSet>> {
    let read = |name: String| state.read(&format!("issued/{name}.json")).transpose();
    state.names_in("issued").into_iter().filter_map(read).collect()
}

pub fn latest_editions(sets: &[IssuedSet]) -> IssuedEditions {
    sets.iter().flat_map(|set| set.news.clone()).collect()
}

/// A set's record that is written, but does not count yet.
pub struct PendingRecord {
    set: IssuedSet,
    files: [Pending; 2],
}

impl PendingRecord {
    /// `None` if the set is in the record already.
    pub(super) fn new(
        state: &State,
        sets: &[IssuedSet],
        place: String,
        catalogue: &[u8],
        mut editions: IssuedEditions,
    ) -> Result<Option<Self>> {
        if sets.iter().any(|set| set.has_catalogue(catalogue)) {
            return Ok(None);
        }
        let last = latest_editions(sets);
        editions.retain(|name, issued_edition| last.get(name).is_none_or(|last| issued_edition.follows(last)));

        let set = IssuedSet { set: place, catalogue: digest(catalogue), news: editions };
        let number = state.names_in("issued").last().and_then(|name| name.parse::<u64>().ok()).unwrap_or(0) + 1;
        let files = [
            written(state.path(&format!("issued/{}.xml", set.catalogue)), catalogue)?,
            written(state.path(&format!("issued/{number:06}.json")), serde_json::json!(set).to_string().as_bytes())?,
        ];
        Ok(Some(Self { set, files }))
    }

    pub(super) fn add_to(self, sets: &mut Vec<IssuedSet>) -> Result<()> {
        self.files.into_iter().try_for_each(Pending::publish)?;
        sets.push(self.set);
        Ok(())
    }
}

fn written(path: PathBuf, bytes: &[u8]) -> Result<Pending> {
    let file = Pending::new(&path, true)?;
    file.write(|out| out.write_all(bytes))?;
    Ok(file)
}

/// Where the state keeps a sheet's last issued edition, from when it is replaced until the next one is issued.
pub fn copy_of(state: &State, name: &str) -> PathBuf {
    state.path(&format!("issued/{name}.H5"))
}

/// Copies a sheet's dataset into the state if ships may have it. This is done before it is replaced or cancelled.
pub fn keep_copy(state: &State, name: &str, sheet: &SheetState, last: &IssuedEditions) -> Result<()> {
    let Some(edition) = sheet.current() else { return Ok(()) };
    let issued_sha256 = match last.get(name) {
        Some(issued) => Some(&issued.sha256).filter(|_| !issued.cancelled),
        None => Some(&edition.sha256).filter(|_| sheet.unrecorded == Some(edition.number)),
    };
    let Some(issued_sha256) = issued_sha256 else { return Ok(()) };
    match fs::read(state.dataset(name)) {
        Ok(bytes) if digest(&bytes) == *issued_sha256 => written(copy_of(state, name), &bytes)?.publish(),
        _ => Ok(()),
    }
}

/// The SHA-256 of the edition that ships have, if the sheet no longer has it. It is empty if no set has recorded it.
pub fn replaced_issue(state: &State, name: &str, sheet: &SheetState, last: &IssuedEditions) -> Option<String> {
    let Some(issued) = last.get(name) else {
        return (sheet.unrecorded.is_some() && copy_of(state, name).exists()).then(String::new);
    };
    let is_current = sheet.current().is_some_and(|edition| edition.sha256 == issued.sha256);
    (!issued.cancelled && !is_current).then(|| issued.sha256.clone())
}

pub fn forget_copy(state: &State, name: &str) {
    // Most sheets have no copy.
    let _ = fs::remove_file(copy_of(state, name));
}
