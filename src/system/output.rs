//! Output that appears whole or not at all.
//!
//! It is written inside a hidden folder beside its destination and renamed when complete. The
//! folder holds a lock for as long as its run lives, so a later run can tell that it is abandoned.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use rustix::fs::{CWD, RenameFlags};

use super::mutex::lock;
use crate::{Error, Result};

const PREFIX: &str = ".leadline-tmp-";

/// This process's hidden folders.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes every unfinished output of this process and ends it. For a Ctrl-C handler.
pub fn abandon_outputs_and_exit(status: i32) -> ! {
    // The lock is never released, so nothing is published while its folder goes.
    let unfinished = lock(&UNFINISHED);
    for folder in unfinished.iter() {
        let _ = fs::remove_dir_all(folder);
    }
    // No exit handlers: HDF5's would close files that other threads are still writing.
    signal_hook::low_level::exit(status)
}

/// A file or folder on its way to its destination.
pub struct Pending {
    destination: PathBuf,
    overwrite: bool,
    folder: tempfile::TempDir,
    _lock: File,
}

impl Pending {
    /// Fails at once, before any work is spent, if the destination is taken or cannot be written.
    pub fn new(destination: &Path, overwrite: bool) -> Result<Self> {
        if fs::metadata(destination).is_ok_and(|found| !found.is_file()) || destination.file_name().is_none() {
            return Err(Error::file(destination, "is not an ordinary file; name a file to write"));
        }
        if !overwrite && destination.symlink_metadata().is_ok() {
            return Err(exists(destination));
        }
        Self::begin(destination, overwrite)
    }

    /// The same for an output that may not be asked for.
    pub fn optional(destination: &Option<PathBuf>, overwrite: bool) -> Result<Option<Self>> {
        destination.as_ref().map(|path| Self::new(path, overwrite)).transpose()
    }

    /// The same for a folder. One that exists is replaced only if `is_ours` holds for every name in it,
    /// and none of the files that the job uses lies within it.
    pub fn folder<'a>(
        destination: &Path,
        overwrite: bool,
        is_ours: fn(&str) -> bool,
        mut used: impl Iterator<Item = &'a Path>,
    ) -> Result<Self> {
        let Ok(real) = destination.canonicalize() else { return Self::begin(destination, false) };
        let names: Vec<_> =
            fs::read_dir(&real).map_err(Error::io(destination))?.flatten().map(|entry| entry.file_name()).collect();
        if !names.iter().all(|name| is_ours(&name.to_string_lossy()))
            || used.any(|path| path.canonicalize().is_ok_and(|path| path.starts_with(&real)))
        {
            return Err(Error::file(destination, "holds other files, or some of the input; name a new folder"));
        }
        if !overwrite && !names.is_empty() { Err(exists(destination)) } else { Self::begin(&real, overwrite) }
    }

    fn begin(destination: &Path, overwrite: bool) -> Result<Self> {
        let parent = parent(destination);
        sweep(parent);
        let mut unfinished = lock(&UNFINISHED);
        let begin = || {
            let folder = tempfile::Builder::new().prefix(PREFIX).tempdir_in(parent)?;
            // Locked before it has the name that a sweep looks for.
            let file = File::create(folder.path().join("new"))?;
            if file.try_lock().is_ok() {
                fs::rename(folder.path().join("new"), folder.path().join("lock"))?;
            }
            Ok((folder, file))
        };
        let (folder, file) = begin().map_err(|error: io::Error| {
            Error::io(destination)(io::Error::new(
                error.kind(),
                format!("cannot write in its folder: {}", error.kind()),
            ))
        })?;
        unfinished.push(folder.path().into());
        Ok(Self { destination: destination.into(), overwrite, folder, _lock: file })
    }

    pub fn destination(&self) -> &Path {
        &self.destination
    }

    /// Where to write.
    pub fn path(&self) -> PathBuf {
        self.folder.path().join("part")
    }

    /// Writes the content through a buffer.
    pub fn write(&self, content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
        let write = || {
            let mut out = BufWriter::new(File::create(self.path())?);
            content(&mut out)?;
            out.flush()
        };
        write().map_err(Error::io(&self.destination))
    }

    /// The size of what has been written.
    pub fn size(&self) -> Result<u64> {
        self.path().metadata().map(|found| found.len()).map_err(Error::io(&self.destination))
    }

    /// Puts the finished output in place, durably.
    pub fn publish(self) -> Result<()> {
        let publish = || {
            sync(&self.path())?;
            let _no_interrupt = lock(&UNFINISHED);
            if self.path().is_dir() {
                // In one step, so that there is never half a set or none. The old one goes with the hidden folder.
                let flags = if self.overwrite { RenameFlags::EXCHANGE } else { RenameFlags::empty() };
                return Ok(rustix::fs::renameat_with(CWD, self.path(), CWD, &self.destination, flags)?);
            }
            let part = tempfile::TempPath::try_from_path(self.path())?;
            if self.overwrite { part.persist(&self.destination) } else { part.persist_noclobber(&self.destination) }?;
            Ok(())
        };
        publish().map_err(|error: io::Error| match error.kind() {
            io::ErrorKind::AlreadyExists => exists(&self.destination),
            _ => Error::io(&self.destination)(error),
        })
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        let mut unfinished = lock(&UNFINISHED);
        let _ = fs::remove_dir_all(self.folder.path());
        unfinished.retain(|folder| folder != self.folder.path());
    }
}

/// Refuses outputs that would replace an input or each other.
pub fn check_distinct<'a>(outputs: &[&Path], inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let resolve = |path: &Path| {
        path.canonicalize().ok().or_else(|| Some(parent(path).canonicalize().ok()?.join(path.file_name()?)))
    };
    let mut taken: Vec<PathBuf> = inputs.into_iter().filter_map(|input| input.canonicalize().ok()).collect();
    for output in outputs {
        let Some(resolved) = resolve(output) else { continue };
        if taken.contains(&resolved) {
            let name = output.display();
            return Err(Error::usage(format!("{name} is also an input or another output; choose another name")));
        }
        taken.push(resolved);
    }
    Ok(())
}

/// Waits until a file, or all of a folder, is on the disk.
fn sync(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        fs::read_dir(path)?.try_for_each(|entry| sync(&entry?.path()))?;
    }
    File::open(path)?.sync_all()
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn exists(path: &Path) -> Error {
    Error::file(path, "exists already; pass --overwrite to replace it")
}

/// Removes the hidden folders of runs that were killed.
fn sweep(parent: &Path) {
    // Once a minute at most, since a build writes thousands of files into one folder.
    static SWEPT: Mutex<BTreeMap<PathBuf, Instant>> = Mutex::new(BTreeMap::new());
    if lock(&SWEPT).get(parent).is_some_and(|last| last.elapsed().as_secs() < 60) {
        return;
    }
    lock(&SWEPT).insert(parent.into(), Instant::now());
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        let abandoned = || {
            let file = File::options().write(true).open(entry.path().join("lock"));
            file.is_ok_and(|file| file.try_lock().is_ok())
        };
        if entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes()) && abandoned() {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}
