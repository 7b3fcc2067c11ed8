//! Output that appears whole or not at all.
//!
//! It is written inside a hidden folder beside its destination and renamed when complete. The
//! folder holds a lock for as long as its run lives, so a later run can tell that it is abandoned.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::mutex::lock;
use super::os;
use crate::{Error, Result};

const PREFIX: &str = ".leadline-tmp-";

/// The names in a hidden folder.
const PART: &str = "part";
const LOCK: &str = "lock";

/// How long a file that is open elsewhere is waited for. A virus scanner or an indexer lets go sooner.
const PATIENCE: Duration = Duration::from_secs(2);

/// This process's hidden folders, each with its lock. That is closed before the folder goes, as Windows needs.
static UNFINISHED: Mutex<BTreeMap<PathBuf, File>> = Mutex::new(BTreeMap::new());

/// Removes every unfinished output of this process and ends it. For a Ctrl-C handler.
pub fn abandon_outputs_and_exit(status: i32) -> ! {
    abandon_outputs();
    // No exit handlers: HDF5's would close files that other threads are still writing.
    os::exit_at_once(status)
}

/// Removes every unfinished output of a process that is about to end.
pub fn abandon_outputs() {
    let mut unfinished = lock(&UNFINISHED);
    while let Some(folder) = unfinished.pop_first().map(|(folder, _)| folder) {
        let _ = patiently(|| remove(&folder));
    }
    // The lock is never released, so nothing more can be published.
    std::mem::forget(unfinished);
}

/// A file or folder on its way to its destination.
pub struct Pending {
    destination: PathBuf,
    overwrite: bool,
    folder: PathBuf,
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
        let Ok(real) = dunce::canonicalize(destination) else { return Self::begin(destination, false) };
        let names: Vec<_> =
            fs::read_dir(&real).map_err(Error::io(destination))?.flatten().map(|entry| entry.file_name()).collect();
        if !names.iter().all(|name| is_ours(&name.to_string_lossy()))
            || used.any(|path| dunce::canonicalize(path).is_ok_and(|path| path.starts_with(&real)))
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
                fs::rename(folder.path().join("new"), folder.path().join(LOCK))?;
            }
            Ok((folder.keep(), file))
        };
        let (folder, file) = begin().map_err(|error: io::Error| {
            Error::io(destination)(io::Error::new(
                error.kind(),
                format!("cannot write in its folder: {}", error.kind()),
            ))
        })?;
        unfinished.insert(folder.clone(), file);
        Ok(Self { destination: destination.into(), overwrite, folder })
    }

    pub fn destination(&self) -> &Path {
        &self.destination
    }

    /// Where to write.
    pub fn path(&self) -> PathBuf {
        self.folder.join(PART)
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
            let no_interrupt = lock(&UNFINISHED);
            if self.path().is_dir() { self.place_folder() } else { patiently(|| self.place_file()) }?;
            drop(no_interrupt);
            sync_name(&self.destination)
        };
        publish().map_err(|error: io::Error| match error.kind() {
            io::ErrorKind::AlreadyExists => exists(&self.destination),
            _ if os::is_in_use(&error) => {
                Error::file(&self.destination, format!("cannot be replaced: {error}; close it in any other program"))
            }
            _ => Error::io(&self.destination)(error),
        })
    }

    fn place_file(&self) -> io::Result<()> {
        if self.overwrite {
            return fs::rename(self.path(), &self.destination);
        }
        // Whether or not it can be placed, it stays for the next try.
        let mut part = tempfile::TempPath::try_from_path(os::for_c(&self.path()))?;
        part.disable_cleanup(true);
        Ok(part.persist_noclobber(os::for_c(&self.destination))?)
    }

    /// In one step where that can be done, so that there is never half a set or none.
    fn place_folder(&self) -> io::Result<()> {
        if !self.overwrite {
            // An empty folder may be there, which not every system renames over.
            let _ = fs::remove_dir(&self.destination);
            return rename(&self.path(), &self.destination);
        }
        // The old one then goes with the hidden folder.
        if os::exchange(&self.path(), &self.destination)? {
            return Ok(());
        }

        // It stands aside under a name that no sweep removes, so a run that is killed here loses nothing.
        let suffix = self.folder.file_name().unwrap_or_default().to_string_lossy().replace(PREFIX, "replaced-");
        let aside = self.destination.with_added_extension(suffix);
        rename(&self.destination, &aside)?;
        rename(&self.path(), &self.destination).inspect_err(|_| _ = rename(&aside, &self.destination))?;
        let _ = rename(&aside, &self.path());
        Ok(())
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        let mut unfinished = lock(&UNFINISHED);
        unfinished.remove(&self.folder);
        let _ = remove(&self.folder);
    }
}

/// Removes a hidden folder. Its lock goes last, so that what cannot go now is left for a sweep.
fn remove(folder: &Path) -> io::Result<()> {
    let part = folder.join(PART);
    if part.is_file() {
        fs::remove_file(part)?;
    } else if part.is_dir() {
        fs::remove_dir_all(part)?;
    }
    fs::remove_dir_all(folder)
}

/// Moves a file or a folder, and waits until the move is on the disk.
pub fn rename_durably(from: &Path, to: &Path) -> io::Result<()> {
    rename(from, to)?;
    sync_name(to)?;
    sync_name(from)
}

/// A name is kept in its folder, so a rename survives a power cut only once that folder is synced.
fn sync_name(path: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match os::sync(parent(path)) {
        // Some shares cannot sync a folder, and a folder that may only be written cannot be opened.
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => Ok(()),
        outcome => outcome,
    }
}

/// Moves a file or a folder, once no other program has it open.
fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| fs::rename(from, to))
}

/// Tries again while another program has the file open.
fn patiently(mut attempt: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    let started = Instant::now();
    loop {
        match attempt() {
            Err(error) if os::is_in_use(&error) && started.elapsed() < PATIENCE => std::thread::sleep(PATIENCE / 40),
            outcome => return outcome,
        }
    }
}

/// Refuses outputs that would replace an input or each other.
pub fn check_distinct<'a>(outputs: &[&Path], inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let resolve = |path: &Path| {
        path.canonicalize().ok().or_else(|| Some(parent(path).canonicalize().ok()?.join(path.file_name()?)))
    };
    let mut taken: Vec<PathBuf> =
        inputs.into_iter().filter_map(|input| input.canonicalize().ok()).map(os::folded).collect();
    for output in outputs {
        let Some(resolved) = resolve(output).map(os::folded) else { continue };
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
    os::sync(path)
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
            let file = File::options().write(true).open(entry.path().join(LOCK));
            file.is_ok_and(|file| file.try_lock().is_ok())
        };
        if entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes()) && abandoned() {
            let _ = remove(&entry.path());
        }
    }
}
