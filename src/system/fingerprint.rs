//! The size and SHA-256 checksum of a file, which record exactly which file was used.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::{Error, Result};

pub struct Fingerprint {
    pub path: PathBuf,
    pub bytes: u64,
    /// `None` for a pipe, which cannot be read again.
    pub sha256: Option<String>,
}

impl Fingerprint {
    pub fn of(path: &Path) -> Result<Self> {
        let mut found = Self { path: path.into(), bytes: 0, sha256: None };
        if !path.is_file() {
            return Ok(found);
        }

        let mut reader = BufReader::with_capacity(1 << 18, File::open(path).map_err(Error::io(path))?);
        let mut hash = Sha256::new();
        loop {
            let block = reader.fill_buf().map_err(Error::io(path))?;
            let length = block.len();
            if length == 0 {
                return Ok(Self { sha256: Some(hex::encode(hash.finalize())), ..found });
            }
            hash.update(block);
            found.bytes += length as u64;
            reader.consume(length);
        }
    }
}
