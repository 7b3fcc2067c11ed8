//! The record of the exchange sets that were made from a build.

use std::collections::BTreeMap;
use std::fs;

use serde::{Deserialize, Serialize};

use super::stamps::digest;
use super::state::{State, write_if_changed};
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

/// Adds a set to the record, unless it is there.
pub fn note(
    state: &State,
    sets: &mut Vec<IssuedSet>,
    place: String,
    catalogue: &[u8],
    mut editions: IssuedEditions,
) -> Result<()> {
    if sets.iter().any(|set| set.has_catalogue(catalogue)) {
        return Ok(());
    }
    let last = latest_editions(sets);
    editions.retain(|name, issued_edition| last.get(name).is_none_or(|last| issued_edition.follows(last)));

    let set = IssuedSet { set: place, catalogue: digest(catalogue), news: editions };
    write_if_changed(&state.path(&format!("issued/{}.xml", set.catalogue)), catalogue)?;
    let number = state.names_in("issued").last().and_then(|name| name.parse::<u64>().ok()).unwrap_or(0) + 1;
    state.write(&format!("issued/{number:06}.json"), &set)?;
    sets.push(set);
    Ok(())
}
