//! A build's folder, as packaging and validation see it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::index::write_index;
use super::issued::{self, IssuedEditions, IssuedSet, PendingRecord};
use super::removed::RemovedShoal;
use super::state::{Access, SheetState, SheetStates, State};
use crate::model::{Code, DisplayScales, Notice, NoticeSeverity, Producer, Ring};
use crate::{Error, Result};

/// The files in which a build leaves what packaging must know.
pub const FAULTS: &str = "faults.json";
pub const NOTICES: &str = "notices.json";
pub const PRODUCER: &str = "producer.json";
pub const REMOVALS: &str = "removed.json";
pub const SCALES: &str = "scales.json";

const UNFINISHED: &str = "its last build has not finished: it was interrupted, refused, or only a shard. Run \
                          `leadline build` to its end, without --shard";

/// A dataset of a build.
#[derive(Clone)]
pub struct BuiltDataset {
    pub path: PathBuf,
    pub edition: u32,
    /// The last edition made before sets were recorded, which may or may not have been issued.
    pub unrecorded: Option<u32>,
    pub sha256: String,
    pub cancelled: bool,
    pub producer: Producer,
    pub display_scales: Option<DisplayScales>,
    /// Its surveys whose depths are on another datum than it says.
    pub unconverted: Vec<String>,
    /// The rings of its sheet's polygon in degrees, if the sheet is one.
    pub polygon: Vec<Ring>,
}

pub struct Portfolio {
    state: State,
    sheets: SheetStates,
    /// The exchange sets that were made from it, oldest first.
    pub sets: Vec<IssuedSet>,
}

impl Portfolio {
    /// Opens a folder for reading only. `None` if it is not a build's folder.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        State::is_build(folder).then(|| Self::of(State::open(folder, Access::ReadOnly)?)).transpose()
    }

    /// Opens a folder for signing. Its build must have finished, and no build can begin while it is open.
    pub fn open(folder: &Path) -> Result<Option<Self>> {
        if !State::is_build(folder) {
            return Ok(None);
        }
        let state = match State::open(folder, Access::Alone) {
            // An archive that cannot be written to can still be sent again.
            Err(Error::Io { .. }) => State::open(folder, Access::ReadOnly),
            opened => opened,
        };
        let portfolio = Self::of(state?)?;
        if !portfolio.is_finished() {
            return Err(Error::file(folder, UNFINISHED));
        }
        Ok(Some(portfolio))
    }

    fn of(state: State) -> Result<Self> {
        Ok(Self { sheets: state.sheets()?, sets: issued::sets(&state)?, state })
    }

    pub fn folder(&self) -> &Path {
        &self.state.output
    }

    pub fn is_read_only(&self) -> bool {
        self.state.is_read_only()
    }

    fn is_finished(&self) -> bool {
        // A state of format 1 has no file that marks an unfinished build.
        let was_gathered = self.state.path(PRODUCER).exists() && !self.sheets.values().any(SheetState::was_interrupted);
        self.state.is_finished() && was_gathered
    }

    /// All its datasets, including the cancelled ones.
    pub fn datasets(&self) -> Result<Vec<BuiltDataset>> {
        let producer: Producer = self.state.read(PRODUCER)?.unwrap_or_default();
        let scales: BTreeMap<String, DisplayScales> = self.state.read(SCALES)?.unwrap_or_default();

        let mut datasets = Vec::new();
        for (name, sheet) in &self.sheets {
            let Some(edition) = &sheet.edition else { continue };
            let of_product = Producer { navigation_purpose: sheet.navigation_purpose.clone(), ..Producer::default() };
            datasets.push(BuiltDataset {
                path: if sheet.cancelled { self.state.withdrawn(name) } else { self.state.dataset(name) },
                edition: edition.number,
                unrecorded: sheet.unrecorded,
                sha256: edition.sha256.clone(),
                cancelled: sheet.cancelled,
                producer: of_product.or(&producer),
                display_scales: scales.iter().find(|(prefix, _)| name.starts_with(*prefix)).map(|(_, scales)| *scales),
                unconverted: sheet.unconverted.clone(),
                polygon: sheet.polygon.clone(),
            });
        }
        Ok(datasets)
    }

    /// The doubts of its last build, and a notice if that build was incomplete.
    pub fn doubts(&self) -> Result<Vec<Notice>> {
        let mut notices: Vec<Notice> = self.state.read(NOTICES)?.unwrap_or_default();
        notices.retain(|notice| notice.severity == NoticeSeverity::Doubt);

        if !self.is_finished() {
            notices.push(Notice::new(Code::BUILD_INCOMPLETE, UNFINISHED).in_file(self.folder()));
        } else if let Some(fault) = self.state.read::<Vec<String>>(FAULTS)?.unwrap_or_default().first() {
            let message = format!("the last build was incomplete, so some datasets may be out of date: {fault}");
            notices.push(Notice::new(Code::BUILD_INCOMPLETE, message));
        }
        Ok(notices)
    }

    /// The shoals that the last issued editions have and the current ones lack. `None` if the last build was made by a
    /// release that did not check this.
    pub fn removed_since_issue(&self) -> Result<Option<Vec<RemovedShoal>>> {
        let last = issued::latest_editions(&self.sets);
        let all: Option<Vec<RemovedShoal>> = self.state.read(REMOVALS)?;
        Ok(all.map(|all| all.into_iter().filter(|shoal| shoal.is_in(&last)).collect()))
    }

    /// The catalogue of one of its sets.
    pub fn catalogue(&self, set: &IssuedSet) -> Result<Vec<u8>> {
        set.read_catalogue(&self.state)
    }

    /// Writes a set's record, unless it is there already or all its datasets belong to other builds.
    pub fn prepare_record(
        &self,
        place: String,
        catalogue: &[u8],
        mut editions: IssuedEditions,
    ) -> Result<Option<PendingRecord>> {
        let has_datasets = !editions.is_empty();
        editions.retain(|name, _| self.sheets.contains_key(name));
        if has_datasets && editions.is_empty() {
            return Ok(None);
        }
        PendingRecord::new(&self.state, &self.sets, place, catalogue, editions)
    }

    /// Makes a record count. This build's datasets take the edition numbers that the sets gave them.
    pub fn record(&mut self, record: Option<PendingRecord>) -> Result<()> {
        record.map_or(Ok(()), |record| record.add_to(&mut self.sets))?;

        let last = issued::latest_editions(&self.sets);
        for (name, sheet) in &mut self.sheets {
            let Some((edition, issued_edition)) = sheet.edition.as_mut().zip(last.get(name)) else { continue };
            if edition.sha256 == issued_edition.sha256
                && edition.number != issued_edition.edition
                && !issued_edition.cancelled
            {
                edition.number = issued_edition.edition;
                self.state.write_sheet(name, sheet)?;
            }
        }
        write_index(&self.state, &self.sheets)
    }
}
