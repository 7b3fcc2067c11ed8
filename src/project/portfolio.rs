//! A build's folder, as packaging and validation see it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::index::write_index;
use super::issued::{self, IssuedSet, LastWords};
use super::state::{Access, CellState, Cells, State};
use crate::model::{Code, DisplayScales, Notice, NoticeSeverity, Producer};
use crate::{Error, Result};

/// The files in which a build leaves what packaging must know.
pub const FAULTS: &str = "faults.json";
pub const NOTICES: &str = "notices.json";
pub const PRODUCER: &str = "producer.json";
pub const SCALES: &str = "scales.json";

const UNFINISHED: &str = "its last build has not finished: it was interrupted, refused, or only a shard. Run \
                          `leadline build` to its end, without --shard";

/// A dataset of a build.
#[derive(Clone)]
pub struct Built {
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
}

pub struct Portfolio {
    state: State,
    cells: Cells,
    /// In the order of their making.
    pub sets: Vec<IssuedSet>,
}

impl Portfolio {
    /// A folder's, if it is a build's, to be looked at as it stands.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        State::is_build(folder).then(|| Self::of(State::open(folder, Access::ReadOnly)?)).transpose()
    }

    /// The same to be signed: its build must have finished, and none can begin meanwhile.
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
        Ok(Self { cells: state.cells()?, sets: issued::sets(&state)?, state })
    }

    pub fn folder(&self) -> &Path {
        &self.state.output
    }

    pub fn is_read_only(&self) -> bool {
        self.state.is_read_only()
    }

    fn is_finished(&self) -> bool {
        // Format 1 had no mark for it.
        let was_gathered = self.state.path(PRODUCER).exists() && !self.cells.values().any(CellState::is_half_made);
        self.state.is_finished() && was_gathered
    }

    /// The cancelled ones too.
    pub fn datasets(&self) -> Result<Vec<Built>> {
        let producer: Producer = self.state.read(PRODUCER)?.unwrap_or_default();
        let scales: BTreeMap<String, DisplayScales> = self.state.read(SCALES)?.unwrap_or_default();

        let mut datasets = Vec::new();
        for (name, cell) in &self.cells {
            let Some(edition) = &cell.edition else { continue };
            let of_product = Producer { navigation_purpose: cell.navigation_purpose.clone(), ..Producer::default() };
            datasets.push(Built {
                path: if cell.cancelled { self.state.withdrawn(name) } else { self.state.dataset(name) },
                edition: edition.number,
                unrecorded: cell.unrecorded,
                sha256: edition.sha256.clone(),
                cancelled: cell.cancelled,
                producer: of_product.or(&producer),
                display_scales: scales.iter().find(|(prefix, _)| name.starts_with(*prefix)).map(|(_, scales)| *scales),
                unconverted: cell.unconverted.clone(),
            });
        }
        Ok(datasets)
    }

    /// What its last build was in doubt of, or left undone.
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

    /// The catalogue of one of its sets.
    pub fn catalogue(&self, set: &IssuedSet) -> Result<Vec<u8>> {
        set.read_catalogue(&self.state)
    }

    /// Enters a set in the record, unless its datasets are all others'. They take the numbers that it gave them.
    pub fn note(&mut self, place: String, catalogue: &[u8], mut words: LastWords) -> Result<()> {
        let has_datasets = !words.is_empty();
        words.retain(|name, _| self.cells.contains_key(name));
        if has_datasets && words.is_empty() {
            return Ok(());
        }
        issued::note(&self.state, &mut self.sets, place, catalogue, words)?;

        let last = issued::last_words(&self.sets);
        for (name, cell) in &mut self.cells {
            let Some((edition, word)) = cell.edition.as_mut().zip(last.get(name)) else { continue };
            if edition.sha256 == word.sha256 && edition.number != word.edition && !word.cancelled {
                edition.number = word.edition;
                self.state.keep_cell(name, cell)?;
            }
        }
        write_index(&self.state, &self.cells)
    }
}
