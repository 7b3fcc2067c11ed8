//! From the paths that a user names to files in their defined order.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// Files that describe another file and are read with it.
const SIDECARS: [&str; 6] = [".prj", ".msk", ".aux.xml", ".ovr", ".lax", ".h93"];

#[derive(Clone, Debug)]
pub struct Listed {
    pub path: PathBuf,
    /// `None` for a pipe, which can be read only once.
    pub size: Option<u64>,
    /// Whether it was only found in a folder, so that it need not be a survey.
    pub found: bool,
}

/// The files that some paths stand for, each once, sorted by name: CUBE depends on the order.
pub fn list(paths: &[PathBuf]) -> Result<Vec<Listed>> {
    let (mut files, mut folders) = (Vec::new(), BTreeSet::new());
    for path in paths {
        if path == Path::new("-") {
            files.push((path.clone(), Listed { path: path.clone(), size: None, found: false }));
            continue;
        }
        let (before, seen) = (files.len(), path.canonicalize().is_ok_and(|real| folders.contains(&real)));
        walk(path, false, &mut folders, &mut files)?;
        if files.len() == before && !seen {
            return Err(Error::file(path, "holds no files"));
        }
    }
    if files.is_empty() {
        return Err(Error::usage("name at least one input"));
    }
    // By real path, so that neither the spelling nor the order of the arguments matters.
    files.sort_by(|(a, one), (b, other)| (a.file_name(), a, one.found).cmp(&(b.file_name(), b, other.found)));
    files.dedup_by(|(a, _), (b, _)| a == b);
    Ok(files.into_iter().map(|(_, listed)| listed).collect())
}

fn walk(path: &Path, found: bool, folders: &mut BTreeSet<PathBuf>, files: &mut Vec<(PathBuf, Listed)>) -> Result<()> {
    let metadata = fs::metadata(path).map_err(Error::io(path))?;
    let real = path.canonicalize().unwrap_or_else(|_| path.into());
    if metadata.is_dir() {
        // A link may lead back to a folder above.
        if folders.insert(real) {
            for entry in fs::read_dir(path).map_err(Error::io(path))? {
                let entry = entry.map_err(Error::io(path))?;
                // A build keeps its withdrawn datasets beside the others.
                let withdrawn = entry.file_name() == "cancelled" && path.join(".leadline").is_dir();
                if !entry.file_name().as_encoded_bytes().starts_with(b".") && !is_sidecar(&entry.path()) && !withdrawn {
                    walk(&entry.path(), true, folders, files)?;
                }
            }
        }
    } else if metadata.is_file() || !found {
        files.push((real, Listed { path: path.into(), size: metadata.is_file().then_some(metadata.len()), found }));
    }
    Ok(())
}

/// Some files, for a message about them all.
pub fn name(files: &[Listed]) -> String {
    match files {
        [] => String::new(),
        [only] => only.path.display().to_string(),
        [first, others @ ..] => format!("{} and {} more files", first.path.display(), others.len()),
    }
}

/// Takes files that have another part in the job, such as a gauge's, from among those found in folders.
pub fn leave_out<'a>(files: &mut Vec<Listed>, others: impl Iterator<Item = &'a Path>) {
    for other in others.filter_map(|other| other.canonicalize().ok()) {
        files.retain(|file| !file.found || file.path.canonicalize().is_ok_and(|real| real != other));
    }
}

pub fn is_sidecar(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    SIDECARS.iter().any(|ending| name.ends_with(ending))
}

/// The files beside one that can change how it is read.
pub fn sidecars(path: &Path) -> impl Iterator<Item = PathBuf> {
    super::input::prj_names(path, true).chain([path.with_added_extension("aux.xml")]).filter(|name| name.is_file())
}
