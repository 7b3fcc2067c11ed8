//! Finds the files of a survey's `inputs`, and whether they are soundings or grids.

use std::path::{Path, PathBuf};

use super::state::is_written_by_build;
use crate::ingest::{self, Listed, ReadOptions};
use crate::system::paths;
use crate::{Error, Result};

/// The files of a project and of its build, which belong to no survey.
pub struct OwnFiles<'a> {
    /// The build's folder.
    pub output: &'a Path,
    /// The starts of its datasets' names.
    pub prefixes: Vec<String>,
    pub others: Vec<&'a Path>,
}

/// Lists the files that some names and patterns match, except a survey's `other_files` and the build's own.
pub fn list(inputs: &[String], folder: &Path, other_files: &[&Path], own: &OwnFiles) -> Result<Vec<Listed>> {
    if inputs.is_empty() {
        return Err(Error::usage("a survey needs inputs: files, folders or patterns"));
    }
    let real = |path: &Path| path.canonicalize().ok();
    let others: Vec<PathBuf> = own.others.iter().chain(other_files).filter_map(|path| real(path)).collect();
    let output = real(own.output);
    let is_own = |path: &Path| {
        let Some(path) = real(path) else { return false };
        let written = output.as_ref().and_then(|output| path.strip_prefix(output).ok());
        others.iter().any(|other| path.starts_with(other))
            || written.is_some_and(|name| is_written_by_build(name, &own.prefixes))
    };

    let mut paths = Vec::new();
    for input in inputs {
        let plain = paths::from_folder(folder, input);
        if plain.exists() {
            paths.push(plain);
            continue;
        }
        let mut matches = matching(input, folder)?;
        matches.retain(|path| !is_own(path) && real(path) != output);
        // An input that matches no file is a mistake, and ignoring it would cancel datasets.
        if matches.is_empty() {
            return Err(Error::usage(format!("no file is named or matches '{input}'")));
        }
        paths.extend(matches);
    }

    // Nothing in a build's folder is an input, unless the survey's inputs name a path in that folder.
    let is_in_output =
        |path: &Path| output.as_ref().zip(real(path)).is_some_and(|(output, path)| path.starts_with(output));
    let lives_in_output = paths.iter().any(|path| is_in_output(path));
    let mut files = ingest::list(&paths)?;
    files.retain(|file| !file.found || !(is_own(&file.path) || (is_in_output(&file.path) && !lives_in_output)));
    if files.is_empty() {
        return Err(Error::usage("its inputs hold no file but the project's and the build's own"));
    }
    Ok(files)
}

/// The files that some patterns would match if their extensions were in the other case. Windows ignores the case.
pub fn in_other_case(inputs: &[String], folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for (stem, ending) in
        inputs.iter().filter(|input| input.contains(['*', '?'])).filter_map(|input| input.rsplit_once('.'))
    {
        let others = [ending.to_lowercase(), ending.to_uppercase()].into_iter().filter(|other| other != ending);
        found.extend(others.flat_map(|other| matching(&format!("{stem}.{other}"), folder).unwrap_or_default()));
    }
    found
}

fn matching(pattern: &str, folder: &Path) -> Result<Vec<PathBuf>> {
    let whole = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(paths::with_own_separators(pattern));
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let found = glob::glob_with(&whole.to_string_lossy(), options)
        .map_err(|error| Error::usage(format!("'{pattern}': {error}")))?;

    let mut paths: Vec<PathBuf> = found.collect::<std::result::Result<_, _>>().map_err(Error::usage)?;
    paths.retain(|path| !ingest::is_sidecar(path));
    Ok(paths)
}

/// Whether a survey consists of grids. A survey with both grids and soundings is refused, because one kind would be
/// lost.
pub fn are_grids(files: &[Listed], reading: &ReadOptions) -> Result<bool> {
    let (grids, others): (Vec<&Listed>, Vec<&Listed>) = files.iter().partition(|file| is_grid(&file.path));
    let Some(grid) = grids.first() else { return Ok(false) };

    match others.into_iter().find(|file| !file.found || !ingest::has_no_soundings(file, reading)) {
        Some(other) => Err(Error::usage(format!(
            "a survey is either soundings or grids, but {} is a grid and {} is not; name one kind with a pattern, or \
             make two surveys of it",
            grid.path.display(),
            other.path.display()
        ))),
        None => Ok(true),
    }
}

/// The extension counts as well as the content, so that a damaged grid is still recognised.
fn is_grid(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    ["bag", "tif", "tiff", "h5"].iter().any(|known| extension == *known) || ingest::is_raster(path)
}
