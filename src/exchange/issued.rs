//! Reads the catalogue entries that earlier sets have issued.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::entry::{Entry, Specification};
use super::store::{CATALOGUE, Store};
use super::xml::{self, descendants, text};
use crate::{Error, Result};

/// An entry, and the date and time of its set as the catalogue gives them.
struct IssuedEntry {
    entry: Entry,
    set_time: String,
}

impl IssuedEntry {
    /// The key that puts one dataset's entries in order of issue, whatever the order in which the sets are given.
    fn order(&self) -> impl Ord {
        let entry = &self.entry;
        (entry.edition, entry.is_cancellation(), entry.countersignature.is_some(), &self.set_time)
    }
}

/// The latest catalogue entry for each dataset.
#[derive(Default)]
pub struct Issued {
    last: BTreeMap<String, IssuedEntry>,
}

impl Issued {
    pub fn from_sets(sets: &[PathBuf]) -> Result<Self> {
        let mut issued = Self::default();
        for set in sets {
            issued.add_catalogue(&read_catalogue(set)?, set)?;
        }
        Ok(issued)
    }

    /// Adds the entries of a CATALOG.XML. Error messages name `source`.
    pub fn add_catalogue(&mut self, bytes: &[u8], source: &Path) -> Result<()> {
        self.add_entries(bytes, source, |_| true)
    }

    /// Like `add_catalogue`, but skips each S-102 dataset whose name `is_wanted` rejects.
    pub fn add_entries(&mut self, bytes: &[u8], source: &Path, is_wanted: impl Fn(&str) -> bool) -> Result<()> {
        let xml = encoding_rs::UTF_8.decode(bytes).0;
        let document = roxmltree::Document::parse(&xml).map_err(|error| unusable(source, error))?;
        let identifier = descendants(document.root(), "identifier").next();
        let set_time = identifier.and_then(|identifier| text(identifier, "dateTime")).unwrap_or_default();

        for node in descendants(document.root(), "S100_DatasetDiscoveryMetadata") {
            let Some(specification) = Specification::of(node) else { continue };
            let entry = match Entry::read(node, specification) {
                Some(entry) => entry,
                // Another producer's S-128 entry may lack elements that Leadline writes.
                None if specification != Specification::S102 => continue,
                None => return Err(unusable(source, format!("{} lacks what S-102 requires", xml::path(node)))),
            };

            if specification == Specification::S102 && !is_wanted(&entry.name) {
                continue;
            }

            let sent = IssuedEntry { entry, set_time: set_time.clone() };
            if self.last.get(&sent.entry.name).is_none_or(|known| known.order() <= sent.order()) {
                self.last.insert(sent.entry.name.clone(), sent);
            }
        }
        Ok(())
    }

    pub fn get(&self, name: &str) -> Option<&Entry> {
        self.last.get(name).map(|sent| &sent.entry)
    }

    /// The S-102 entries, including cancellations, in order of name.
    pub fn datasets(&self) -> impl Iterator<Item = &Entry> {
        self.last.values().map(|sent| &sent.entry).filter(|entry| entry.specification == Specification::S102)
    }

    /// The S-102 datasets that a recipient holds after loading a further set with these entries, in order of name.
    pub fn held_after<'a>(&'a self, entries: &'a [Entry]) -> Vec<&'a Entry> {
        let further = entries.iter().filter(|entry| entry.specification == Specification::S102);
        let last: BTreeMap<&str, &Entry> = self.datasets().chain(further).map(|entry| (&*entry.name, entry)).collect();
        last.into_values().filter(|entry| !entry.is_cancellation()).collect()
    }
}

pub fn read_catalogue(set: &Path) -> Result<Vec<u8>> {
    Store::open(set)?.read(CATALOGUE).map_err(|error| unusable(set, error))
}

fn unusable(set: &Path, cause: impl std::fmt::Display) -> Error {
    Error::file(set, format!("its {CATALOGUE} cannot be used: {cause}"))
}
