//! The files of an exchange set, in a folder or in a ZIP archive. None outside it is ever opened.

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

/// Folders within folders of a set. No real one has half as many.
const DEEPEST: usize = 8;

/// The name of the file that signs another.
pub fn signature_file(name: &str) -> String {
    format!("{}.SIGN", name.rsplit_once('.').map_or(name, |(stem, _)| stem))
}

enum Place {
    /// `None` for a link or a device, which could lead anywhere.
    File(Option<PathBuf>),
    Entry(usize),
}

pub struct Store {
    /// By their names from the folder of the catalogue, with `../` for those beside that folder.
    files: BTreeMap<String, Place>,
    archive: Option<ZipArchive<BufReader<File>>>,
    /// The name of the folder that holds the catalogue.
    pub root: String,
}

fn walk(folder: &Path, prefix: &str, levels: usize, files: &mut BTreeMap<String, Place>) -> io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        let kind = entry.file_type()?;
        if !kind.is_dir() {
            files.insert(name, Place::File(kind.is_file().then(|| entry.path())));
        } else if levels > 0 {
            walk(&entry.path(), &format!("{name}/"), levels - 1, files)?;
        }
    }
    Ok(())
}

impl Store {
    /// Opens a set from its root, the folder above that, its catalogue or an archive of it.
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
        walk(&folder, "", DEEPEST, &mut files).map_err(Error::io(&folder))?;
        if let Some(above) = folder.parent().filter(|_| root == ROOT) {
            // Permits travel beside the root. A folder that cannot be listed has none for us.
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
                files.insert(within.into(), Place::Entry(index));
            } else if let Some(beside) = name.strip_prefix(above) {
                files.insert(format!("../{beside}"), Place::Entry(index));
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
            (Some(Place::File(Some(path))), _) => read_whole(File::open(path)?),
            (Some(Place::File(None)), _) => Err(io::Error::other("a link or a device, which was not opened")),
            (Some(Place::Entry(index)), Some(archive)) => read_whole(archive.by_index(*index)?),
            _ => Err(io::Error::other("no such file")),
        }
    }
}

/// The name within the set that a catalogue's `fileName` stands for; `None` if it points outside.
pub fn name_within(uri: &str) -> Option<String> {
    let path = uri.replace('\\', "/").replace("%2E", ".").replace("%2e", ".").replace("%20", " ");
    let path = path.strip_prefix("file:/").unwrap_or(&path);
    path.split('/').all(|part| !matches!(part, "" | "." | "..") && !part.contains([':', '%'])).then(|| path.into())
}
