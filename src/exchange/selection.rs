//! Which datasets go into a set, and as what.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::entry::{Entry, Purpose};
use super::store::{CATALOGUE, Store};
use super::xml::{descendants, path as xml_path, text};
use crate::project::{Built, built};
use crate::{Error, Result};

/// A dataset that was named or found.
pub struct Offered {
    pub path: PathBuf,
    pub cancelled: bool,
    /// What its build knows of it.
    pub built: Option<Built>,
}

/// The datasets of the inputs and of `--cancel`, by name.
pub fn offered(inputs: &[PathBuf], cancel: &[PathBuf], edition: Option<u32>) -> Result<BTreeMap<String, Offered>> {
    let plain = |path: PathBuf, cancelled: bool| Offered { path, cancelled, built: None };
    let (mut all, mut builds) = (Vec::new(), BTreeMap::new());
    for input in inputs {
        match built(input)? {
            Some(datasets) => all.extend(datasets.into_iter().map(|own| Offered {
                path: own.path.clone(),
                cancelled: own.cancelled,
                built: Some(own),
            })),
            None if input.is_dir() => {
                let paths = std::fs::read_dir(input).map_err(Error::io(input))?.flatten().map(|entry| entry.path());
                all.extend(
                    paths
                        .filter(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("h5")))
                        .map(|path| plain(path, false)),
                );
            }
            None => {
                // One dataset of a build still has the build's edition.
                let folder = input.parent().unwrap_or(input);
                if !builds.contains_key(folder) {
                    builds.insert(folder, built(folder)?.unwrap_or_default());
                }
                let own = builds[folder].iter().find(|own| !own.cancelled && own.path.file_name() == input.file_name());
                all.push(Offered { built: own.cloned(), ..plain(input.clone(), false) });
            }
        }
    }
    if edition.is_some() && cancel.is_empty() && !all.is_empty() && all.iter().all(|one| one.built.is_some()) {
        return Err(Error::usage("a build numbers its own editions; leave --edition out"));
    }
    let mut named = BTreeMap::new();
    for one in all.into_iter().chain(cancel.iter().map(|path| plain(path.clone(), true))) {
        let (name, path) = (one.path.file_name().unwrap_or_default().to_string_lossy().into_owned(), one.path.clone());
        if named.insert(name, one).is_some() {
            return Err(Error::file(&path, "has the name of another dataset of the set"));
        }
    }
    Ok(named)
}

/// The last word on each dataset in some earlier sets, in whatever order they are given.
pub fn issued(sets: &[PathBuf]) -> Result<BTreeMap<String, Entry>> {
    let mut all = sets.iter().map(|set| entries(set)).collect::<Result<Vec<_>>>()?.concat();
    all.sort_by_key(|entry| (entry.edition, entry.purpose == Purpose::Cancellation));
    Ok(all.into_iter().map(|entry| (entry.name.clone(), entry)).collect())
}

fn entries(set: &Path) -> Result<Vec<Entry>> {
    let unusable = |cause: String| Error::file(set, format!("its {CATALOGUE} cannot be used: {cause}"));
    let bytes = Store::open(set)?.read(CATALOGUE).map_err(|error| unusable(error.to_string()))?;
    let xml = encoding_rs::UTF_8.decode(&bytes).0;
    let document = roxmltree::Document::parse(&xml).map_err(|error| unusable(error.to_string()))?;
    let ours = descendants(document.root(), "S100_DatasetDiscoveryMetadata")
        .filter(|node| text(*node, "fileName").is_some_and(|name| name.contains("S-102/")));
    ours.map(|node| Entry::read(node).ok_or_else(|| unusable(format!("{} lacks what S-102 requires", xml_path(node)))))
        .collect()
}

/// A dataset's edition and purpose, or `None` if its recipients have it already.
pub fn edition(
    asked: Option<u32>,
    offered: &Offered,
    sha256: &str,
    earlier: Option<&Entry>,
) -> Result<Option<(u32, Purpose)>> {
    if offered.built.as_ref().is_some_and(|built| built.sha256 != sha256) {
        return Err(Error::file(&offered.path, "is not the file that its build made; run the build again"));
    }
    let stated = offered.built.as_ref().map(|built| built.edition).or(asked);
    if offered.cancelled {
        return Ok(Some((stated.unwrap_or(1), Purpose::Cancellation)));
    }
    let Some(earlier) = earlier else {
        let edition = stated.unwrap_or(1);
        return Ok(Some((edition, if edition == 1 { Purpose::NewDataset } else { Purpose::NewEdition })));
    };
    let (edition, current) =
        (stated.unwrap_or(earlier.edition.saturating_add(1)), earlier.purpose != Purpose::Cancellation);
    match earlier.sha256.as_deref() == Some(sha256) {
        true if current => Ok(None),
        _ if edition > earlier.edition => {
            Ok(Some((edition, if current { Purpose::NewEdition } else { Purpose::NewDataset })))
        }
        _ => Err(Error::file(
            &offered.path,
            format!("would be edition {edition}, but edition {} has been issued", earlier.edition),
        )),
    }
}
