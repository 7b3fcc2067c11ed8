//! A file that many threads can read at the same time, each at its own offset.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::mutex::lock;
use super::os::{self, FileAt};
use crate::{Error, Result};

pub const SHRANK: &str = "the file shrank while it was being read; run again when it is at rest";

pub struct SharedFile {
    /// The name to use in messages.
    pub path: PathBuf,
    /// The size in bytes when the file was opened.
    pub size: u64,
    file: File,
    /// Handles that no thread is using.
    spare_handles: Mutex<Vec<File>>,
}

impl SharedFile {
    pub fn new(path: &Path, file: &File) -> Result<Self> {
        let size = file.metadata().map_err(Error::io(path))?.len();
        let file = file.try_clone().map_err(Error::io(path))?;
        Ok(Self { path: path.into(), size, file, spare_handles: Mutex::default() })
    }

    /// Reads into `buffer` the part of a range that lies within the file.
    pub fn read(&self, range: Range<u64>, buffer: &mut Vec<u8>) -> Result<()> {
        // Only the added bytes are set to zero, so reusing a buffer costs nothing.
        buffer.resize(range.end.min(self.size).saturating_sub(range.start) as usize, 0);

        let spare = lock(&self.spare_handles).pop();
        let handle = spare.map_or_else(|| os::another_handle(&self.file), Ok).map_err(Error::io(&self.path))?;
        let outcome = handle.read_exact_at(buffer, range.start);
        lock(&self.spare_handles).push(handle);

        let explained = |error: io::Error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other(SHRANK),
            _ => error,
        };
        outcome.map_err(explained).map_err(Error::io(&self.path))
    }
}
