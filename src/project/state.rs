//! What a build remembers, in `.leadline` within its folder. docs/build.md describes the files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::basis::Basis;
use super::change::Change;
use super::sheet::dataset_name;
use super::stamps::digest;
use crate::model::{Bounds, NavigationPurpose, Notice, Ring, Time};
use crate::removal::Removal;
use crate::supersession::{Loss, LostNodes};
use crate::system::output::Pending;
use crate::{Error, Result};

/// The version of these files. Files of formats 1 and 2 lack only the fields that have a default here, and are read as they
/// are.
const FORMAT: u32 = 3;

const FOLDER: &str = ".leadline";
const CANCELLED: &str = "cancelled";

/// This file exists from the start of a build until it has gathered all its sheets.
const UNFINISHED: &str = "unfinished";

pub const INDEX: &str = "index.geojson";
pub const DEEPER: &str = "deeper.geojson";
pub const REMOVED: &str = "removed.geojson";
pub const CHANGES: &str = "changes.geojson";

/// The stored state of each sheet, by name.
pub type SheetStates = BTreeMap<String, SheetState>;

/// The stored state of a sheet.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct SheetState {
    /// What it was last made from.
    #[serde(default)]
    pub basis: Basis,
    /// The last edition that was made, even if it is now cancelled.
    pub edition: Option<Edition>,
    /// The last edition made before sets were recorded, which may or may not have been issued.
    #[serde(default)]
    pub unrecorded: Option<u32>,
    pub cancelled: bool,
    /// The dataset's size and time, to notice if it is changed or removed. Empty while it is being replaced.
    pub stamp: String,
    /// The IDs in its quality records.
    pub surveys: Vec<String>,
    /// The key of the survey behind each of those records.
    #[serde(default)]
    pub owners: BTreeMap<u32, String>,
    pub navigation_purpose: Vec<NavigationPurpose>,
    /// GeoJSON features for the places where the winner is notably deeper.
    pub deeper: Vec<serde_json::Value>,
    /// The name of the file in `removed/` with the shoals of its sources that it lacks, if there are any.
    #[serde(default)]
    pub removed: Option<String>,
    #[serde(default)]
    pub overruled: Vec<Overruled>,
    /// The rings of its polygon in degrees, if the product's cells are polygons.
    #[serde(default)]
    pub polygon: Vec<Ring>,
    /// The surveys in it whose depths are on another datum than it says.
    pub unconverted: Vec<String>,
    #[serde(default)]
    pub notices: Vec<SurveyNotice>,
    /// The number of the build that last changed its dataset, and what that changed.
    #[serde(default)]
    pub round: u64,
    #[serde(default)]
    pub changes: Vec<Change>,
    /// Format 1 stored this in place of a basis. It is read only to recognise that format.
    #[serde(default, rename = "inputs", skip_serializing)]
    pub format_1_inputs: Option<String>,
}

impl SheetState {
    /// Its edition, unless that is cancelled.
    pub fn current(&self) -> Option<&Edition> {
        self.edition.as_ref().filter(|_| !self.cancelled)
    }

    /// Whether a run stopped while it was replacing the dataset.
    pub fn was_interrupted(&self) -> bool {
        self.current().is_some() && self.stamp.is_empty()
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Edition {
    pub number: u32,
    pub issue_date: String,
    /// Set only if the date may not distinguish this edition from the last edition or cancellation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub issue_time: Option<String>,
    /// A digest of its grid, values and records. Empty if the edition was restored from a set, which does not hold it.
    pub content: String,
    /// The digest of the file.
    pub sha256: String,
    /// 0 if the CRS is not known. The bounds are then unknown too.
    pub epsg: u32,
    pub bounds: Bounds,
    /// Round the grid, in longitude and latitude.
    pub outline: Ring,
    pub nodes: u64,
}

impl Edition {
    pub fn time(&self) -> Option<Time> {
        self.issue_time.as_ref()?.parse().ok()
    }
}

/// The nodes of a sheet that one survey lost to another for one reason. The surveys are given by their keys.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Overruled {
    pub survey: String,
    pub by: String,
    pub loss: Loss,
    pub lost: LostNodes,
}

/// A notice as it was first made, before it is marked accepted or given its survey's name.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct SurveyNotice {
    /// The key of the survey that it is about.
    pub survey: Option<String>,
    pub notice: Notice,
}

pub struct State {
    pub output: PathBuf,
    hidden: PathBuf,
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

/// Whether a build writes the file of this name in its folder. Its datasets' names have these prefixes.
pub fn is_written_by_build(name: &Path, prefixes: &[String]) -> bool {
    let text = name.to_string_lossy();
    let is_dataset = text.ends_with(".H5") && prefixes.iter().any(|prefix| text.starts_with(prefix));
    is_dataset || name.starts_with(CANCELLED) || [INDEX, DEEPER, CHANGES, REMOVED, "report.html"].contains(&&*text)
}

fn open_lock(path: &Path) -> Result<File> {
    File::options().read(true).append(true).create(true).open(path).map_err(Error::io(path))
}

impl State {
    pub fn open(output: &Path, access: Access) -> Result<Self> {
        let mut state = Self { output: output.into(), hidden: output.join(FOLDER), lock: None };
        let version = state.path("format");
        let is_known = |found: String| found.trim().parse().is_ok_and(|format: u32| (1..=FORMAT).contains(&format));
        if fs::read_to_string(&version).is_ok_and(|found| !is_known(found)) {
            return Err(Error::file(
                &version,
                format!("this release knows a build's state only up to format {FORMAT}"),
            ));
        }
        if access == Access::ReadOnly {
            return Ok(state);
        }

        for part in ["cells", "sources", "issued", "removed"] {
            fs::create_dir_all(state.path(part)).map_err(Error::io(output))?;
        }
        let lock = open_lock(&state.path("lock"))?;
        match if access == Access::Alone { lock.try_lock() } else { lock.try_lock_shared() } {
            Err(TryLockError::WouldBlock) => {
                return Err(Error::file(output, "another build is running there, or is being packaged; wait for it"));
            }
            Err(TryLockError::Error(error)) => return Err(Error::io(&state.path("lock"))(error)),
            Ok(()) => state.lock = Some(lock),
        }
        write_if_changed(&version, format!("{FORMAT}\n").as_bytes())?;
        Ok(state)
    }

    pub fn is_build(output: &Path) -> bool {
        output.join(FOLDER).join("format").is_file()
    }

    pub fn is_read_only(&self) -> bool {
        self.lock.is_none()
    }

    /// A file of the state.
    pub fn path(&self, name: &str) -> PathBuf {
        self.hidden.join(name)
    }

    pub fn dataset(&self, name: &str) -> PathBuf {
        self.output.join(dataset_name(name))
    }

    /// Where a cancelled dataset is kept.
    pub fn withdrawn(&self, name: &str) -> PathBuf {
        self.output.join(CANCELLED).join(dataset_name(name))
    }

    /// Marks the build unfinished. Nothing in the folder may be signed until [`finish`](Self::finish) is called.
    pub fn begin(&self) -> Result<()> {
        if self.is_read_only() {
            return Ok(());
        }
        write_if_changed(&self.path(UNFINISHED), b"")
    }

    pub fn finish(&self) -> Result<()> {
        fs::remove_file(self.path(UNFINISHED)).map_err(Error::io(&self.path(UNFINISHED)))
    }

    pub fn is_finished(&self) -> bool {
        !self.path(UNFINISHED).exists()
    }

    /// Waits until no other shard is changing any of these sheets, and locks them until the returned files are dropped.
    pub fn lock_sheets<'a>(&self, names: impl Iterator<Item = &'a String>) -> Result<Vec<File>> {
        let lock = |name: &String| {
            let path = self.path(&format!("cells/{name}.lock"));
            let file = open_lock(&path)?;
            file.lock().map_err(Error::io(&path))?;
            Ok(file)
        };
        // Every shard locks in the same order, so that no two wait for each other.
        names.collect::<BTreeSet<_>>().into_iter().map(lock).collect()
    }

    pub fn source_lock(&self, key: &str) -> Result<File> {
        open_lock(&self.path(&format!("sources/{key}.lock")))
    }

    /// Reads a cache entry. One that cannot be read gives `None`, and the caller computes it again.
    pub fn cached_source<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        self.read(&format!("sources/{key}.json")).ok()?
    }

    pub fn cache_source(&self, key: &str, source: &impl Serialize) -> Result<()> {
        if self.is_read_only() {
            return Ok(());
        }
        let path = self.path(&format!("sources/{key}.json"));
        fs::write(&path, serde_json::json!(source).to_string()).map_err(Error::io(&path))
    }

    /// `None` if there is no such file.
    pub fn read<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        let path = self.path(name);
        match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            found => serde_json::from_slice(&found.map_err(Error::io(&path))?).map_err(|error| {
                let advice = "put it back from a copy, or move .leadline away and build with --restore";
                Error::file(&path, format!("is damaged ({error}); {advice}"))
            }),
        }
    }

    pub fn write(&self, name: &str, value: &impl Serialize) -> Result<()> {
        write_if_changed(&self.path(name), serde_json::json!(value).to_string().as_bytes())
    }

    /// The names of the JSON files in one of its folders, sorted and without their extension.
    pub fn names_in(&self, folder: &str) -> Vec<String> {
        let files = fs::read_dir(self.path(folder)).into_iter().flatten().flatten();
        let mut names: Vec<String> =
            files.filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".json")?.to_owned())).collect();
        names.sort();
        names
    }

    pub fn sheet(&self, name: &str) -> Result<SheetState> {
        let mut sheet: SheetState = self.read(&format!("cells/{name}.json"))?.unwrap_or_default();
        if sheet.format_1_inputs.take().is_some() {
            sheet.unrecorded = sheet.edition.as_ref().map(|edition| edition.number);
        }
        Ok(sheet)
    }

    pub fn sheets(&self) -> Result<SheetStates> {
        self.names_in("cells").into_iter().map(|name| self.sheet(&name).map(|sheet| (name, sheet))).collect()
    }

    /// Stores a sheet's removed shoals under their digest, and returns that. They are apart from the sheet's state so
    /// that a build which changes nothing need not read them.
    pub fn write_removals(&self, removals: &[Removal]) -> Result<Option<String>> {
        if removals.is_empty() {
            return Ok(None);
        }
        let text = serde_json::json!(removals).to_string();
        let name = digest(&text);
        write_if_changed(&self.path(&format!("removed/{name}.json")), text.as_bytes()).map(|()| Some(name))
    }

    pub fn removals(&self, name: &str) -> Result<Vec<Removal>> {
        let file = format!("removed/{name}.json");
        self.read(&file)?
            .ok_or_else(|| Error::file(&self.path(&file), "is missing; remove the dataset and build again"))
    }

    /// Removes the files of removed shoals that no sheet names any more.
    pub fn forget_other_removals(&self, sheets: &SheetStates) {
        let used: BTreeSet<&String> = sheets.values().filter_map(|sheet| sheet.removed.as_ref()).collect();
        for name in self.names_in("removed").iter().filter(|name| !used.contains(name)) {
            let _ = fs::remove_file(self.path(&format!("removed/{name}.json")));
        }
    }

    pub fn write_sheet(&self, name: &str, sheet: &SheetState) -> Result<()> {
        self.write(&format!("cells/{name}.json"), sheet)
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
