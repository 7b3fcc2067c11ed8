//! Which datasets go into a set, and as what.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::entry::{Entry, Purpose};
use crate::project::{Built, built};
use crate::{Error, Result};

/// A dataset that was named or found.
pub struct Offered {
    /// Its file's name.
    pub name: String,
    pub path: PathBuf,
    pub cancelled: bool,
    /// What its build knows of it.
    pub built: Option<Built>,
}

impl Offered {
    fn loose(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, path: path.into(), cancelled: false, built: None }
    }

    fn of_build(built: Built) -> Self {
        let loose = Self::loose(&built.path);
        Self { cancelled: built.cancelled, built: Some(built), ..loose }
    }
}

/// The datasets of the inputs and of `--cancel`, by name.
pub fn offered(inputs: &[PathBuf], cancel: &[PathBuf]) -> Result<Vec<Offered>> {
    let mut all = Vec::new();
    let mut builds: BTreeMap<&Path, Vec<Built>> = BTreeMap::new();
    for input in inputs {
        if let Some(datasets) = built(input)? {
            all.extend(datasets.into_iter().map(Offered::of_build));
        } else if input.is_dir() {
            all.extend(in_folder(input)?);
        } else {
            // One dataset of a build still has the build's edition.
            let folder = input.parent().unwrap_or(input);
            if !builds.contains_key(folder) {
                builds.insert(folder, built(folder)?.unwrap_or_default());
            }
            let own = builds[folder].iter().find(|own| !own.cancelled && own.path.file_name() == input.file_name());
            all.push(Offered { built: own.cloned(), ..Offered::loose(input) });
        }
    }
    all.extend(cancel.iter().map(|path| Offered { cancelled: true, ..Offered::loose(path) }));

    all.sort_by(|a, b| a.name.cmp(&b.name));
    match all.windows(2).find(|pair| pair[0].name == pair[1].name) {
        Some(pair) => Err(Error::file(&pair[1].path, "has the name of another dataset of the set")),
        None => Ok(all),
    }
}

fn in_folder(folder: &Path) -> Result<Vec<Offered>> {
    let paths = std::fs::read_dir(folder).map_err(Error::io(folder))?.flatten().map(|entry| entry.path());
    let datasets = paths.filter(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("h5")));
    Ok(datasets.map(|path| Offered::loose(&path)).collect())
}

/// What a set does about a dataset that is cancelled.
pub enum Withdrawal<'a> {
    /// Its recipients never had it, or have dropped it.
    Needless,
    /// It cancels what this entry gave them.
    Of(&'a Entry),
    /// What they were given is unknown, so it is described from its file again.
    FromFile,
}

/// `knows_all` says that `earlier` comes from a list of all that the recipients were sent.
pub fn withdrawal<'a>(offered: &Offered, earlier: Option<&'a Entry>, knows_all: bool) -> Withdrawal<'a> {
    match earlier {
        Some(earlier) if earlier.is_cancellation() && earlier.countersignature.is_some() => Withdrawal::Needless,
        Some(earlier) => Withdrawal::Of(earlier),
        None if knows_all && offered.built.is_some() => Withdrawal::Needless,
        None => Withdrawal::FromFile,
    }
}

/// A dataset's number, and what that makes it.
#[derive(Clone, Copy)]
pub struct Edition {
    pub number: u32,
    pub purpose: Purpose,
}

/// The edition of a file with this hash, or `None` if its recipients have it already.
pub fn edition(
    offered: &Offered,
    asked: Option<u32>,
    sha256: &str,
    earlier: Option<&Entry>,
) -> Result<Option<Edition>> {
    if offered.built.as_ref().is_some_and(|built| built.sha256 != sha256) {
        return Err(Error::file(&offered.path, "is not the file that its build made; run the build again"));
    }

    let stated = offered.built.as_ref().map(|built| built.edition).or(asked);
    let Some(earlier) = earlier else {
        let number = stated.unwrap_or(1);
        let purpose = if number == 1 { Purpose::NewDataset } else { Purpose::NewEdition };
        return Ok(Some(Edition { number, purpose }));
    };

    let is_held = !earlier.is_cancellation();
    if is_held && earlier.sha256.as_deref() == Some(sha256) {
        return Ok(None);
    }

    let number = stated.unwrap_or(earlier.edition.saturating_add(1));
    if number <= earlier.edition {
        let cause = format!("would be edition {number}, but edition {} has been issued", earlier.edition);
        return Err(Error::file(&offered.path, cause));
    }
    Ok(Some(Edition { number, purpose: if is_held { Purpose::NewEdition } else { Purpose::NewDataset } }))
}
