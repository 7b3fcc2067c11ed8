//! The folder of a set while it is being written.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use super::catalogue::Certificates;
use super::cipher;
use super::entry::Entry;
use super::keys::DatasetKeys;
use super::permits::{Licence, User};
use super::store::{CATALOGUE, PERMIT, PERMITS, ROOT, signature_file};
use crate::system::output::Pending;
use crate::system::stop;
use crate::{Error, Result};

pub struct SetFolder(Pending);

/// Whether a file or folder in the output folder may be deleted when a set is replaced. Sets from release 0.1 have
/// their S-128 files there, beside `S100_ROOT`.
fn is_part_of_a_set(name: &str) -> bool {
    let is_s128 = name.starts_with("128") && (name.ends_with(".GML") || name.ends_with(".SIGN"));
    is_s128 || [ROOT, PERMIT, PERMITS, &signature_file(PERMIT)].contains(&name)
}

impl SetFolder {
    /// Starts a set. Refuses to replace an existing set if that would delete any of the files in `used`.
    pub fn begin<'a>(output: &Path, overwrite: bool, used: impl Iterator<Item = &'a Path>) -> Result<Self> {
        Pending::folder(output, overwrite, is_part_of_a_set, used).map(Self)
    }

    fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        stop::check()?;
        let path = self.0.path().join(name);
        // `create_new` keeps one file from overwriting another on a file system that ignores case.
        let write = |()| File::create_new(&path)?.write_all(bytes);
        let written = fs::create_dir_all(path.parent().unwrap_or(&path)).and_then(write);
        written.map_err(Error::io(&self.0.destination().join(name)))
    }

    fn write_signed(&self, folder: &str, name: &str, text: &str, certificates: &Certificates) -> Result<()> {
        let signature = certificates.standalone_signature(name, text.as_bytes());
        self.write(&format!("{folder}/{name}"), text.as_bytes())?;
        self.write(&format!("{folder}/{}", signature_file(name)), signature.as_bytes())
    }

    /// Writes a signed dataset, first zipped and then encrypted if its entry says so (S-100 15-5.1).
    pub fn add_dataset(&self, entry: &Entry, mut bytes: Vec<u8>, keys: &mut DatasetKeys) -> Result<()> {
        let failed = || Error::io(self.0.destination());
        if entry.compressed {
            bytes = cipher::zip(&entry.name, &bytes).map_err(failed())?;
        }
        if entry.encrypted {
            let key = keys.get_or_make(entry).map_err(failed())?;
            bytes = cipher::encrypt(&bytes, &key, &cipher::random_key().map_err(failed())?);
        }
        self.write(&format!("{ROOT}/{}", entry.file()), &bytes)
    }

    pub fn add_catalogue(&self, text: &str, certificates: &Certificates) -> Result<()> {
        // The product's folder must exist even in a set that holds only cancellations (S-100 17-4.2).
        fs::create_dir_all(self.0.path().join(ROOT).join("S-102")).map_err(Error::io(self.0.destination()))?;
        self.write_signed(ROOT, CATALOGUE, text, certificates)
    }

    /// Writes one permit file for all users or, with `per_user`, a folder with a permit file for each user.
    pub fn add_permits(
        &self,
        licence: &Licence,
        users: &[User],
        per_user: bool,
        certificates: &Certificates,
    ) -> Result<()> {
        if !per_user {
            return self.write_signed(".", PERMIT, &licence.permit_file(users), certificates);
        }
        for user in users {
            let text = licence.permit_file(std::slice::from_ref(user));
            self.write_signed(&format!("{PERMITS}/{}", user.name), PERMIT, &text, certificates)?;
        }
        Ok(())
    }

    pub fn publish(self) -> Result<()> {
        self.0.publish()
    }
}
