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
        match entry.file_type()? {
            kind if kind.is_dir() && levels > 0 => walk(&entry.path(), &format!("{name}/"), levels - 1, files)?,
            kind if kind.is_dir() => {}
            kind => drop(files.insert(name, Place::File(kind.is_file().then(|| entry.path())))),
        }
    }
    Ok(())
}

impl Store {
    /// Opens a set from its root, the folder above that, its catalogue or an archive of it.
    pub fn open(path: &Path) -> Result<Self> {
        let mut files = BTreeMap::new();
        if path.is_file() && path.file_name().is_none_or(|name| name != CATALOGUE) {
            return Self::unzip(path)
                .map_err(|error| Error::file(path, format!("is not a whole ZIP archive: {error}")));
        }
        let path = path.canonicalize().map_err(Error::io(path))?;
        let folder = if path.is_file() {
            path.parent().unwrap_or(&path).into()
        } else {
            Some(path.join(ROOT)).filter(|root| root.is_dir()).unwrap_or(path)
        };
        let root: String = folder.file_name().unwrap_or_default().to_string_lossy().into();
        walk(&folder, "", 8, &mut files).map_err(Error::io(&folder))?;
        if let Some(above) = folder.parent().filter(|_| root == ROOT) {
            // Permits travel beside the root. A folder above that cannot be listed has none for us.
            let _ = walk(above, "../", 0, &mut files);
        }
        Ok(Self { files, archive: None, root })
    }

    fn unzip(path: &Path) -> io::Result<Self> {
        let mut archive = ZipArchive::new(BufReader::new(File::open(path)?))?;
        let count = archive.len();
        let name =
            |index: usize| Ok(String::from_utf8_lossy(archive.by_index_raw(index)?.name_raw()).replace('\\', "/"));
        let names: Vec<String> = (0..count).map(name).collect::<io::Result<_>>()?;
        let prefixes = names
            .iter()
            .filter_map(|name| name.strip_suffix(CATALOGUE))
            .filter(|prefix| prefix.is_empty() || prefix.ends_with('/'));
        let prefix = prefixes.min_by_key(|prefix| prefix.len()).unwrap_or("");
        let (above, root) =
            prefix.trim_end_matches('/').split_at(prefix.trim_end_matches('/').rfind('/').map_or(0, |slash| slash + 1));
        let relative = |name: &str| {
            name.strip_prefix(prefix).map(String::from).or_else(|| Some(format!("../{}", name.strip_prefix(above)?)))
        };
        let files = names
            .iter()
            .enumerate()
            .filter(|(_, name)| !name.ends_with('/'))
            .filter_map(|(index, name)| Some((relative(name)?, Place::Entry(index))));
        Ok(Self { files: files.collect(), archive: Some(archive), root: root.into() })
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
