//! Reads the files of an exchange set from a folder or a ZIP archive. No file outside the set is ever opened.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use zip::ZipArchive;

use super::cipher::read_whole;
use crate::{Error, Result};

pub const CATALOGUE: &str = "CATALOG.XML";
pub const ROOT: &str = "S100_ROOT";
pub const PERMIT: &str = "PERMIT.XML";

/// The folder beside the root that holds a folder of permits for each user.
pub const PERMITS: &str = "PERMITS";

/// The greatest depth of folders that is searched. Real sets are less than half as deep.
const MOST_FOLDER_LEVELS: usize = 8;

/// The name of a file's standalone signature file.
pub fn signature_file(name: &str) -> String {
    format!("{}.SIGN", name.rsplit_once('.').map_or(name, |(stem, _)| stem))
}

enum FileLocation {
    /// The path is `None` for a link or a device, which could lead outside the set.
    File(Option<PathBuf>),
    Entry(usize),
}

pub struct Store {
    /// The key is the path from the catalogue's folder. It starts with `../` for a file beside that folder.
    files: BTreeMap<String, FileLocation>,
    archive: Option<ZipArchive<BufReader<File>>>,
    /// The name of the folder that holds the catalogue.
    pub root: String,
}

fn walk(folder: &Path, prefix: &str, levels: usize, files: &mut BTreeMap<String, FileLocation>) -> io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        let kind = entry.file_type()?;
        if !kind.is_dir() {
            files.insert(name, FileLocation::File(kind.is_file().then(|| entry.path())));
        } else if levels > 0 {
            walk(&entry.path(), &format!("{name}/"), levels - 1, files)?;
        }
    }
    Ok(())
}

impl Store {
    /// Opens a set. `path` may be its root folder, the folder above that, its catalogue or a ZIP archive.
    pub fn open(path: &Path) -> Result<Self> {
        if path.is_file() && !path.ends_with(CATALOGUE) {
            return Self::unzip(path)
                .map_err(|error| Error::file(path, format!("is not a whole ZIP archive: {error}")));
        }

        let mut folder = dunce::canonicalize(path).map_err(Error::io(path))?;
        if folder.is_file() {
            folder.pop();
        } else if folder.join(ROOT).is_dir() {
            folder.push(ROOT);
        }
        let root: String = folder.file_name().unwrap_or_default().to_string_lossy().into();

        let mut files = BTreeMap::new();
        walk(&folder, "", MOST_FOLDER_LEVELS, &mut files).map_err(Error::io(&folder))?;
        if let Some(above) = folder.parent().filter(|_| root == ROOT) {
            // Permits are stored beside the root. A folder that cannot be listed is taken to hold no permits.
            let _ = walk(above, "../", 0, &mut files);
            if above.join(PERMITS).symlink_metadata().is_ok_and(|found| found.is_dir()) {
                let _ = walk(&above.join(PERMITS), &format!("../{PERMITS}/"), 1, &mut files);
            }
        }
        Ok(Self { files, archive: None, root })
    }

    fn unzip(path: &Path) -> io::Result<Self> {
        let mut archive = ZipArchive::new(BufReader::new(File::open(path)?))?;
        let mut names = Vec::new();
        for index in 0..archive.len() {
            // The IHO's own archives have backslashes.
            names.push(String::from_utf8_lossy(archive.by_index_raw(index)?.name_raw()).replace('\\', "/"));
        }

        // The outermost catalogue is the set's.
        let folders = names.iter().filter_map(|name| name.strip_suffix(CATALOGUE));
        let folders = folders.filter(|folder| folder.is_empty() || folder.ends_with('/'));
        let folder = folders.min_by_key(|folder| folder.len()).unwrap_or("");
        let unslashed = folder.trim_end_matches('/');
        let (above, root) = unslashed.split_at(unslashed.rfind('/').map_or(0, |slash| slash + 1));

        let mut files = BTreeMap::new();
        for (index, name) in names.iter().enumerate().filter(|(_, name)| !name.ends_with('/')) {
            if let Some(within) = name.strip_prefix(folder) {
                files.insert(within.into(), FileLocation::Entry(index));
            } else if let Some(beside) = name.strip_prefix(above) {
                files.insert(format!("../{beside}"), FileLocation::Entry(index));
            }
        }
        Ok(Self { files, archive: Some(archive), root: root.into() })
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.files.keys()
    }

    pub fn has(&self, name: &str) -> bool {
        self.files.contains_key(name)
    }

    pub fn read(&mut self, name: &str) -> io::Result<Vec<u8>> {
        match (self.files.get(name), &mut self.archive) {
            (Some(FileLocation::File(Some(path))), _) => read_whole(File::open(path)?),
            (Some(FileLocation::File(None)), _) => Err(io::Error::other("a link or a device, which was not opened")),
            (Some(FileLocation::Entry(index)), Some(archive)) => read_whole(archive.by_index(*index)?),
            _ => Err(io::Error::other("no such file")),
        }
    }
}

/// Converts a catalogue's `fileName` to a path within the set. Returns `None` if it points outside the set.
pub fn name_within(uri: &str) -> Option<String> {
    let path = uri.replace('\\', "/").replace("%2E", ".").replace("%2e", ".").replace("%20", " ");
    let path = path.strip_prefix("file:/").unwrap_or(&path);
    path.split('/').all(|part| !matches!(part, "" | "." | "..") && !part.contains([':', '%'])).then(|| path.into())
}
