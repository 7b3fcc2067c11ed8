//! Short texts that change whenever some bytes or some files do.

use std::path::Path;

use sha2::{Digest, Sha256};

use crate::ingest;
use crate::system::os;

/// Enough digits to detect an accidental change.
const SHORT: usize = 16;

/// The SHA-256 of some bytes, in hexadecimal.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    hex::encode(Sha256::digest(bytes))
}

pub fn short_digest(bytes: impl AsRef<[u8]>) -> String {
    digest(bytes)[..SHORT].into()
}

/// Changes whenever a file does, even if its time is then set back. Empty if there is no file.
pub fn stamp(path: &Path) -> String {
    os::stamp(path).unwrap_or_default()
}

/// A stamp of everything that is read for an input: a file or a folder's files, and their sidecar files.
pub fn input_stamp(path: &Path) -> String {
    let mut text = String::new();
    for file in ingest::list(&[path.into()]).unwrap_or_default() {
        for part in ingest::sidecars(&file.path).chain([file.path.clone()]) {
            text += &format!("{:?} {}\n", part.file_name(), stamp(&part));
        }
    }
    short_digest(text)
}
