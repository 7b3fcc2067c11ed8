//! What earlier sets have told their recipients.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::entry::{Entry, Specification};
use super::store::{CATALOGUE, Store};
use super::xml::{self, descendants, text};
use crate::{Error, Result};

/// An entry, and the date and time of its set as the catalogue gives them.
struct Sent {
    entry: Entry,
    set_time: String,
}

impl Sent {
    /// What the entries of one dataset sort by, whatever the order in which their sets are given.
    fn order(&self) -> impl Ord {
        let entry = &self.entry;
        (entry.edition, entry.is_cancellation(), entry.countersignature.is_some(), &self.set_time)
    }
}

/// The last word on each dataset.
#[derive(Default)]
pub struct Issued {
    last: BTreeMap<String, Sent>,
}

impl Issued {
    pub fn from_sets(sets: &[PathBuf]) -> Result<Self> {
        let mut issued = Self::default();
        for set in sets {
            issued.add_catalogue(&read_catalogue(set)?, set)?;
        }
        Ok(issued)
    }

    /// Takes in a CATALOG.XML. Errors name `source`.
    pub fn add_catalogue(&mut self, bytes: &[u8], source: &Path) -> Result<()> {
        self.add_entries(bytes, source, |_| true)
    }

    /// The same for only some of its S-102 datasets, by name.
    pub fn add_entries(&mut self, bytes: &[u8], source: &Path, is_wanted: impl Fn(&str) -> bool) -> Result<()> {
        let xml = encoding_rs::UTF_8.decode(bytes).0;
        let document = roxmltree::Document::parse(&xml).map_err(|error| unusable(source, error))?;
        let identifier = descendants(document.root(), "identifier").next();
        let set_time = identifier.and_then(|identifier| text(identifier, "dateTime")).unwrap_or_default();

        for node in descendants(document.root(), "S100_DatasetDiscoveryMetadata") {
            let Some(specification) = Specification::of(node) else { continue };
            let entry = match Entry::read(node, specification) {
                Some(entry) => entry,
                // Another producer's S-128 need not have all that ours has.
                None if specification != Specification::S102 => continue,
                None => return Err(unusable(source, format!("{} lacks what S-102 requires", xml::path(node)))),
            };

            if specification == Specification::S102 && !is_wanted(&entry.name) {
                continue;
            }

            let sent = Sent { entry, set_time: set_time.clone() };
            if self.last.get(&sent.entry.name).is_none_or(|known| known.order() <= sent.order()) {
                self.last.insert(sent.entry.name.clone(), sent);
            }
        }
        Ok(())
    }

    pub fn get(&self, name: &str) -> Option<&Entry> {
        self.last.get(name).map(|sent| &sent.entry)
    }

    /// The S-102 entries, cancellations too, by name.
    pub fn datasets(&self) -> impl Iterator<Item = &Entry> {
        self.last.values().map(|sent| &sent.entry).filter(|entry| entry.specification == Specification::S102)
    }

    /// The S-102 datasets that a recipient holds after a further set with these entries, by name.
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
