//! Reads and writes text files of keys. Error messages never quote any part of their lines.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::cipher::{self, Key};
use super::entry::Entry;
use crate::system::os;
use crate::{Error, Place, Result};

const HEADING: &str = "# Dataset, edition and key. Keep this secret, and keep it safe: permits are made from it.\n";

pub fn parse_key(text: &str) -> Option<Key> {
    hex::decode(text).ok()?.try_into().ok()
}

/// The value parsed from a line, or a message that says what is wrong with the line.
pub type LineResult<T> = std::result::Result<T, &'static str>;

/// Parses each line that is neither blank nor a comment. A file with no such line is an error.
pub fn read_lines<T>(path: &Path, read: impl Fn(&[&str]) -> LineResult<T>) -> Result<Vec<T>> {
    let all = parse_lines(path, &std::fs::read(path).map_err(Error::io(path))?, read)?;
    if all.is_empty() { Err(Error::file(path, "is empty")) } else { Ok(all) }
}

fn parse_lines<T>(path: &Path, bytes: &[u8], read: impl Fn(&[&str]) -> LineResult<T>) -> Result<Vec<T>> {
    let text = encoding_rs::UTF_8.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n");
    let mut all = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let uncommented = line.split('#').next().unwrap_or("");
        let words: Vec<&str> = uncommented.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty()).collect();
        if !words.is_empty() {
            all.push(read(&words).map_err(|cause| Error::at(path, Place::Line(number), cause))?);
        }
    }
    Ok(all)
}

/// One edition of a dataset. Each edition has its own key (S-100 15-6.2).
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct DatasetEdition {
    name: String,
    edition: u32,
}

impl DatasetEdition {
    fn of(entry: &Entry) -> Self {
        Self { name: entry.name.clone(), edition: entry.edition }
    }
}

type Keys = BTreeMap<DatasetEdition, Key>;

fn parse_keys(path: &Path, bytes: &[u8]) -> Result<Keys> {
    let read = |words: &[&str]| {
        let &[name, edition, key] = words else { return None };
        Some((DatasetEdition { name: name.into(), edition: edition.parse().ok()? }, parse_key(key)?))
    };
    let form = "give a dataset's file name, its edition and its key of 32 hexadecimal digits";

    let mut keys = Keys::new();
    for (of, key) in parse_lines(path, bytes, |words| read(words).ok_or(form))? {
        if keys.insert(of.clone(), key).is_some_and(|other| other != key) {
            return Err(Error::file(path, format!("has two keys for edition {} of one dataset", of.edition)));
        }
    }
    Ok(keys)
}

/// The datasets' keys: those in the user's file, if there is one, and those made during this run.
#[derive(Default)]
pub struct DatasetKeys {
    path: Option<PathBuf>,
    saved: Keys,
    new: Keys,
}

impl DatasetKeys {
    /// Reads the key file. A file that does not exist yet counts as empty.
    pub fn open(path: &Path) -> Result<Self> {
        let bytes = match std::fs::read(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            found => found.map_err(Error::io(path))?,
        };
        Ok(Self { path: Some(path.into()), saved: parse_keys(path, &bytes)?, new: Keys::new() })
    }

    pub fn get(&self, entry: &Entry) -> Option<Key> {
        let of = DatasetEdition::of(entry);
        self.saved.get(&of).or(self.new.get(&of)).copied()
    }

    pub fn get_or_make(&mut self, entry: &Entry) -> io::Result<Key> {
        if let Some(key) = self.get(entry) {
            return Ok(key);
        }
        let key = cipher::random_key()?;
        self.new.insert(DatasetEdition::of(entry), key);
        Ok(key)
    }

    /// Appends the new keys to the file. The file is never rewritten, so a failure cannot lose an existing key.
    pub fn save(&self) -> Result<()> {
        let Some(path) = self.path.as_ref().filter(|_| !self.new.is_empty()) else { return Ok(()) };
        let opened = os::private(File::options().read(true).write(true).create(true).truncate(false)).open(path);
        let mut file = opened.map_err(Error::io(path))?;
        let mut present = Vec::new();
        file.lock().and_then(|()| file.read_to_end(&mut present)).map_err(Error::io(path))?;
        if parse_keys(path, &present)?.keys().any(|of| self.new.contains_key(of)) {
            return Err(Error::file(path, "got keys for these datasets from another run meanwhile; run this again"));
        }

        if encoding_rs::Encoding::for_bom(&present).is_some_and(|(encoding, _)| encoding != encoding_rs::UTF_8) {
            return Err(Error::file(path, "is in UTF-16, which new keys cannot be added to; save it as UTF-8"));
        }

        let mut text = String::from(match present.last() {
            None => HEADING,
            Some(b'\n') => "",
            Some(_) => "\n",
        });
        for (of, key) in &self.new {
            text += &format!("{} {} {}\n", of.name, of.edition, hex::encode_upper(key));
        }
        let written = file.write_all(text.as_bytes()).and_then(|()| file.sync_all());
        if written.is_err() {
            // Half a line would make the whole file unreadable.
            let _ = file.set_len(present.len() as u64);
        }
        written.map_err(Error::io(path))
    }
}
