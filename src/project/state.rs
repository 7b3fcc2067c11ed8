//! What a build remembers, in `.leadline` within its folder. docs/build.md describes the files.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::model::{Bounds, NavigationPurpose, Time};
use crate::system::output::Pending;
use crate::{Error, Result};

/// The version of these files.
const FORMAT: &str = "1";

/// What is known of a cell.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct CellState {
    /// A digest of the sources and settings that it was last made from; empty while its dataset is being replaced.
    pub inputs: String,
    /// The last one made, even if it is now cancelled.
    pub edition: Option<Edition>,
    pub cancelled: bool,
    /// The dataset's size and time, to notice if it is changed or removed.
    pub stamp: String,
    pub surveys: Vec<String>,
    pub navigation_purpose: Vec<NavigationPurpose>,
    /// GeoJSON features for the places where the winner is notably deeper.
    pub deeper: Vec<serde_json::Value>,
    /// The surveys in it whose depths are on another datum than it says.
    pub unconverted: Vec<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Edition {
    pub number: u32,
    pub issue_date: String,
    /// Only where its date may not tell it from the last edition or cancellation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub issue_time: Option<String>,
    /// A digest of its grid, values and records.
    pub content: String,
    /// Of the file.
    pub sha256: String,
    pub epsg: u32,
    pub bounds: Bounds,
    /// Round the grid, in longitude and latitude.
    pub outline: Vec<(f64, f64)>,
    pub nodes: u64,
}

impl Edition {
    pub fn time(&self) -> Option<Time> {
        self.issue_time.as_ref()?.parse().ok()
    }
}

/// The SHA-256 of some bytes, in hexadecimal.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    hex::encode(Sha256::digest(bytes))
}

/// Text that changes whenever a file does, even if its time is then set back.
pub fn stamp(path: &Path) -> String {
    let of = |file: fs::Metadata| {
        format!("{} {}.{} {}.{}", file.len(), file.mtime(), file.mtime_nsec(), file.ctime(), file.ctime_nsec())
    };
    path.metadata().map(of).unwrap_or_default()
}

pub struct State {
    pub output: PathBuf,
    folder: PathBuf,
    /// `None` for a state that is only read.
    lock: Option<File>,
}

/// Who else may use the folder meanwhile.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    ReadOnly,
    WithOtherShards,
    Alone,
}

fn open_lock(path: &Path) -> Result<File> {
    File::options().read(true).append(true).create(true).open(path).map_err(Error::io(path))
}

impl State {
    pub fn open(output: &Path, access: Access) -> Result<Self> {
        let mut state = Self { output: output.into(), folder: output.join(".leadline"), lock: None };
        let version = state.folder.join("format");
        let lock = state.folder.join("lock");
        let found = fs::read_to_string(&version).ok();
        if found.as_ref().is_some_and(|found| found.trim() != FORMAT) {
            return Err(Error::file(&version, format!("this release knows only format {FORMAT} of a build's state")));
        }
        if access == Access::ReadOnly {
            return Ok(state);
        }
        ["cells", "sources"]
            .into_iter()
            .try_for_each(|part| fs::create_dir_all(state.folder.join(part)))
            .map_err(Error::io(output))?;
        let file = state.lock.insert(open_lock(&lock)?);
        match if access == Access::Alone { file.try_lock() } else { file.try_lock_shared() } {
            Err(TryLockError::WouldBlock) => {
                return Err(Error::file(output, "another build is running there; wait for it"));
            }
            Err(TryLockError::Error(error)) => return Err(Error::io(&lock)(error)),
            Ok(()) => {}
        }
        if found.is_none() {
            write_if_changed(&version, format!("{FORMAT}\n").as_bytes())?;
        }
        Ok(state)
    }

    pub fn is_build(output: &Path) -> bool {
        output.join(".leadline/format").is_file()
    }

    pub fn dataset(&self, name: &str) -> PathBuf {
        self.output.join(format!("{name}.H5"))
    }

    /// Where a cancelled dataset is kept.
    pub fn withdrawn(&self, name: &str) -> PathBuf {
        self.output.join(format!("cancelled/{name}.H5"))
    }

    /// Waits until no other shard is changing a cell. The lock lasts as long as the file.
    pub fn commit_lock(&self) -> Result<File> {
        let path = self.folder.join("commit.lock");
        let file = open_lock(&self.folder.join("commit.lock"))?;
        file.lock().map_err(Error::io(&path))?;
        Ok(file)
    }

    pub fn source_lock(&self, key: &str) -> Result<File> {
        open_lock(&self.folder.join(format!("sources/{key}.lock")))
    }

    /// A footprint is only a cache, so one that cannot be read is found again.
    pub fn source<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        serde_json::from_slice(&fs::read(self.folder.join(format!("sources/{key}.json"))).ok()?).ok()
    }

    pub fn keep_source(&self, key: &str, source: &impl Serialize) -> Result<()> {
        let path = self.folder.join(format!("sources/{key}.json"));
        let write = || fs::write(&path, serde_json::to_vec(source)?);
        self.lock.iter().try_for_each(|_| write()).map_err(Error::io(&path))
    }

    pub fn cell(&self, name: &str) -> Result<CellState> {
        let path = self.folder.join(format!("cells/{name}.json"));
        match fs::read(&path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(CellState::default()),
            found => serde_json::from_slice(&found.map_err(Error::io(&path))?).map_err(|error| {
                Error::file(&path, format!("is damaged ({error}); restore it, since it holds the edition number"))
            }),
        }
    }

    pub fn cells(&self) -> Result<BTreeMap<String, CellState>> {
        let files = fs::read_dir(self.folder.join("cells")).into_iter().flatten().flatten();
        let names = files.filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".json")?.to_owned()));
        names.map(|name| Ok((name.clone(), self.cell(&name)?))).collect()
    }

    pub fn keep_cell(&self, name: &str, cell: &CellState) -> Result<()> {
        write_if_changed(
            &self.folder.join(format!("cells/{name}.json")),
            serde_json::json!(cell).to_string().as_bytes(),
        )
    }
}

/// Replaces a file whole, unless it holds these bytes already.
pub fn write_if_changed(path: &Path, bytes: &[u8]) -> Result<()> {
    if fs::read(path).is_ok_and(|found| found == bytes) {
        return Ok(());
    }
    let pending = Pending::new(path, true)?;
    pending.write(|out| out.write_all(bytes))?;
    pending.publish()
}
