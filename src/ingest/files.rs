//! Expands the paths that a user names into a list of files, in their defined order.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::delivery::LidarDelivery;
use crate::formats::columns::SoundingTable;
use crate::formats::prj;
use crate::formats::reader::ClassSearch;
use crate::{Error, Result};

/// Files that describe another file and are read with it.
const SIDECARS: [&str; 10] = [".prj", ".msk", ".aux.xml", ".ovr", ".lax", ".h93", ".tfw", ".tifw", ".tiffw", ".wld"];

/// Files that lie beside a sonar's lines and hold no depths: the water column, and MB-System's notes and navigation.
const COMPANIONS: [&str; 6] = [".wcd", ".kmwcd", ".esf", ".fnv", ".inf", ".par"];

#[derive(Clone, Debug)]
pub struct Listed {
    pub path: PathBuf,
    /// `None` for a pipe, which can be read only once.
    pub size: Option<u64>,
    /// Whether it was found in a folder, and not named by the user. Such a file need not be a survey.
    pub found: bool,
    /// The files that it was listed with.
    pub delivery: Arc<LidarDelivery>,
    /// Its soundings, if they are in memory. Its path is then only a name, and its size is in rows.
    pub table: Option<SoundingTable>,
}

/// Lists the files as [`list`] does, and then adds the tables in the order given.
pub fn list_with_tables(paths: &[PathBuf], tables: &[SoundingTable]) -> Result<Vec<Listed>> {
    let mut all = if paths.is_empty() && !tables.is_empty() { Vec::new() } else { list(paths)? };
    for table in tables {
        let listed = Listed::new(Path::new(&table.name), Some(table.rows() as u64), false);
        all.push(Listed { table: Some(table.clone()), ..listed });
    }
    Ok(all)
}

/// Lists the files that the paths name or contain, each once. They are sorted by name, because CUBE's result depends on
/// the order.
pub fn list(paths: &[PathBuf]) -> Result<Vec<Listed>> {
    let mut walk = Walk::default();
    for path in paths {
        if path == Path::new("-") {
            let listed = Listed::new(path, None, false);
            walk.files.push(WalkedFile { real_path: path.clone(), listed });
            continue;
        }

        let files_before = walk.files.len();
        let walked_before = path.canonicalize().is_ok_and(|real| walk.folders.contains(&real));
        walk.visit(path, false)?;
        if walk.files.len() == files_before && !walked_before {
            return Err(Error::file(path, "holds no files"));
        }
    }
    if walk.files.is_empty() {
        return Err(Error::usage("name at least one input"));
    }

    // Sort by real path, so that neither the spelling nor the order of the arguments matters.
    walk.files.sort_by(|one, other| one.order().cmp(&other.order()));
    walk.files.dedup_by(|one, other| one.real_path == other.real_path);
    let rereadable = walk.files.iter().filter(|file| file.listed.size.is_some()).map(|file| file.listed.path.clone());
    let delivery = Arc::new(LidarDelivery::new(rereadable.collect()));
    Ok(walk.files.into_iter().map(|file| Listed { delivery: Arc::clone(&delivery), ..file.listed }).collect())
}

impl Listed {
    fn new(path: &Path, size: Option<u64>, found: bool) -> Self {
        Self { path: path.into(), size, found, delivery: Arc::default(), table: None }
    }

    /// Whether it has a LAS or LAZ file name, and the lidar that it was listed with is classified.
    pub fn is_among_classified_lidar(&self) -> bool {
        let name = self.path.to_string_lossy().to_lowercase();
        let is_las = [".las", ".laz"].iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending));
        is_las && self.delivery.is_classified(ClassSearch::FirstPoints)
    }
}

struct WalkedFile {
    real_path: PathBuf,
    listed: Listed,
}

impl WalkedFile {
    fn order(&self) -> impl Ord {
        (self.real_path.file_name(), &self.real_path, self.listed.found)
    }
}

#[derive(Default)]
struct Walk {
    files: Vec<WalkedFile>,
    /// The real paths of the folders entered, since a link may lead back to a folder above.
    folders: BTreeSet<PathBuf>,
}

impl Walk {
    fn visit(&mut self, path: &Path, found: bool) -> Result<()> {
        let metadata = fs::metadata(path).map_err(Error::io(path))?;
        let real_path = path.canonicalize().unwrap_or_else(|_| path.into());
        if metadata.is_dir() {
            if self.folders.insert(real_path) {
                self.enter(path)?;
            }
        } else if metadata.is_file() || !found {
            let size = metadata.is_file().then_some(metadata.len());
            self.files.push(WalkedFile { real_path, listed: Listed::new(path, size, found) });
        }
        Ok(())
    }

    fn enter(&mut self, folder: &Path) -> Result<()> {
        for entry in fs::read_dir(folder).map_err(Error::io(folder))? {
            let entry = entry.map_err(Error::io(folder))?;
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            // A build keeps its withdrawn datasets beside the others.
            let is_withdrawn = entry.file_name() == "cancelled" && folder.join(".leadline").is_dir();
            if !is_hidden && !is_withdrawn && !is_sidecar(&entry.path()) {
                self.visit(&entry.path(), true)?;
            }
        }
        Ok(())
    }
}

/// Names some files briefly, for a message about them all.
pub fn name(files: &[Listed]) -> String {
    match files {
        [] => String::new(),
        [only] => only.path.display().to_string(),
        [first, others @ ..] => format!("{} and {} more files", first.path.display(), others.len()),
    }
}

/// Removes the files that have another role in the job, such as a tide gauge's file, if they were only found in a
/// folder.
pub fn leave_out<'a>(files: &mut Vec<Listed>, others: impl Iterator<Item = &'a Path>) {
    for other in others.filter_map(|other| other.canonicalize().ok()) {
        files.retain(|file| !file.found || file.path.canonicalize().is_ok_and(|real| real != other));
    }
}

pub fn is_sidecar(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    SIDECARS.iter().chain(&COMPANIONS).any(|ending| name.ends_with(ending))
}

/// The sidecar files that can change how a file is read.
pub fn sidecars(path: &Path) -> impl Iterator<Item = PathBuf> {
    let world_files = ["tfw", "TFW", "tifw", "tiffw", "wld"].map(|ending| path.with_extension(ending));
    prj::names(path, true)
        .chain([path.with_added_extension("aux.xml")])
        .chain(world_files)
        .filter(|name| name.is_file())
}
