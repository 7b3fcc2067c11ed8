//! Selects the datasets that go into a set, and decides the edition and the purpose of each.

use std::path::{Path, PathBuf};

use super::entry::{Entry, Purpose};
use super::record::History;
use crate::model::{DisplayScales, Producer};
use crate::project::{BuiltDataset, Portfolio};
use crate::{Error, Result};

/// A dataset that the user named, or that was found in an input folder.
pub struct InputDataset {
    /// Its file's name.
    pub name: String,
    pub path: PathBuf,
    pub cancelled: bool,
    /// The build's record of the dataset, if it comes from a build.
    pub built: Option<BuiltDataset>,
}

impl InputDataset {
    fn from_path(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, path: path.into(), cancelled: false, built: None }
    }

    fn of_build(built: BuiltDataset) -> Self {
        let from_path = Self::from_path(&built.path);
        Self { cancelled: built.cancelled, built: Some(built), ..from_path }
    }
}

/// The datasets of the inputs and of `--cancel`, in order of name, and the builds that they come from.
#[derive(Default)]
pub struct Inputs {
    pub datasets: Vec<InputDataset>,
    pub portfolios: Vec<Portfolio>,
}

impl Inputs {
    pub fn new(inputs: &[PathBuf], cancel: &[PathBuf]) -> Result<Self> {
        let mut selected = Self::default();
        let mut built = Vec::new();
        for input in inputs {
            let folder = if input.is_dir() { input } else { input.parent().unwrap_or(input) };
            let of_build = selected.open(folder, &mut built)?;
            match (of_build, input.is_dir()) {
                (Some(build), true) => {
                    selected.datasets.extend(built[build].iter().cloned().map(InputDataset::of_build))
                }
                (None, true) => selected.datasets.extend(in_folder(input)?),
                // A dataset that is named on its own still takes its edition from its build.
                (build, false) => {
                    let is_input = |own: &&BuiltDataset| !own.cancelled && own.path.file_name() == input.file_name();
                    let own = build.and_then(|build| built[build].iter().find(is_input));
                    selected.datasets.push(InputDataset { built: own.cloned(), ..InputDataset::from_path(input) });
                }
            }
        }
        selected
            .datasets
            .extend(cancel.iter().map(|path| InputDataset { cancelled: true, ..InputDataset::from_path(path) }));

        selected.datasets.sort_by(|a, b| a.name.cmp(&b.name));
        match selected.datasets.windows(2).find(|pair| pair[0].name == pair[1].name) {
            Some(pair) => Err(Error::file(&pair[1].path, "has the name of another dataset of the set")),
            None => Ok(selected),
        }
    }

    /// Opens `folder` if it is a build's folder, and returns its index in `portfolios`. `built` holds the datasets of
    /// each portfolio at the same index.
    fn open(&mut self, folder: &Path, built: &mut Vec<Vec<BuiltDataset>>) -> Result<Option<usize>> {
        let real = |folder: &Path| Path::new(".").join(folder).canonicalize().ok();
        if let Some(index) = self.portfolios.iter().position(|known| real(known.folder()) == real(folder)) {
            return Ok(Some(index));
        }
        let Some(portfolio) = Portfolio::open(folder)? else { return Ok(None) };
        built.push(portfolio.datasets()?);
        self.portfolios.push(portfolio);
        Ok(Some(built.len() - 1))
    }
}

fn in_folder(folder: &Path) -> Result<Vec<InputDataset>> {
    let paths = std::fs::read_dir(folder).map_err(Error::io(folder))?.flatten().map(|entry| entry.path());
    let datasets = paths.filter(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("h5")));
    Ok(datasets.map(|path| InputDataset::from_path(&path)).collect())
}

/// How much a set holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    Everything,
    /// What differs from the sets that the user names.
    Since,
    /// What differs from those and from all in the builds' records.
    Changes,
}

/// What a set does about a dataset that is cancelled.
pub enum CancellationAction<'a> {
    /// The recipients never had the dataset, or have already removed it.
    NotNeeded,
    /// The set cancels the dataset that this entry issued.
    Of(&'a Entry),
    /// The set repeats this cancellation, which the recipients may have missed.
    Repeat(&'a Entry),
    /// The original entry is unknown, so the cancellation is made from the dataset's file.
    FromFile,
}

pub fn cancellation_action<'a>(input: &InputDataset, history: &'a History, scope: Scope) -> CancellationAction<'a> {
    let is_valid_cancellation = |entry: &Entry| entry.is_cancellation() && entry.countersignature.is_some();
    match (history.implied.get(&input.name), &input.built) {
        (Some(last), _) if !is_valid_cancellation(last) => CancellationAction::Of(last),
        (Some(last), _) => {
            let is_held = history.sent.get(&input.name).is_some_and(|sent| !is_valid_cancellation(sent));
            if is_held || scope == Scope::Everything {
                CancellationAction::Repeat(last)
            } else {
                CancellationAction::NotNeeded
            }
        }
        (None, Some(built)) if scope != Scope::Everything && built.unrecorded.is_none() => {
            CancellationAction::NotNeeded
        }
        (None, _) => CancellationAction::FromFile,
    }
}

/// The metadata about a dataset's use that is in the catalogue but not in the dataset's file.
pub struct UsageMetadata {
    pub producer: Producer,
    pub scales: Option<DisplayScales>,
}

impl UsageMetadata {
    /// Whether an entry has the same metadata. Purposes that are not given here, and scales that either side lacks, do
    /// not count as a difference.
    fn agrees_with(&self, entry: &Entry) -> bool {
        let producer = &self.producer;
        let purposes = &producer.navigation_purpose;
        let same_purposes = purposes.iter().all(|purpose| entry.navigation_purpose.contains(purpose))
            && entry.navigation_purpose.iter().all(|purpose| purposes.contains(purpose));
        producer.for_navigation == entry.for_navigation
            && producer.copyright == entry.copyright
            && producer.classification.as_deref().unwrap_or("unclassified") == entry.classification
            && (same_purposes || purposes.is_empty())
            && self.scales.zip(entry.scales).is_none_or(|(now, before)| now == before)
    }
}

/// A dataset's edition number, and whether it is issued as a new dataset or a new edition.
#[derive(Clone, Copy)]
pub struct Edition {
    pub number: u32,
    pub purpose: Purpose,
}

/// An input dataset with its present hash and metadata, to compare with earlier entries.
pub struct Candidate<'a> {
    pub input: &'a InputDataset,
    pub sha256: &'a str,
    pub usage: UsageMetadata,
}

impl Candidate<'_> {
    fn is_file_of(&self, entry: &Entry) -> bool {
        !entry.is_cancellation() && entry.sha256.as_deref() == Some(self.sha256)
    }

    /// The edition to issue, or `None` if the recipients already have the dataset. `asked` is the user's `--edition`.
    pub fn edition(&self, asked: Option<u32>, history: &History, scope: Scope) -> Result<Option<Edition>> {
        let InputDataset { name, path, built, .. } = self.input;
        if built.as_ref().is_some_and(|built| built.sha256 != self.sha256) {
            return Err(Error::file(path, "is not the file that its build made; run the build again"));
        }

        let stated = built.as_ref().map(|built| self.number_in_build(built, history, scope)).or(asked);
        let Some(earlier) = history.sent.get(name) else {
            let number = stated.unwrap_or(1);
            let was_cancelled = history.implied.get(name).is_some_and(Entry::is_cancellation);
            let purpose = if number == 1 || was_cancelled { Purpose::NewDataset } else { Purpose::NewEdition };
            return Ok(Some(Edition { number, purpose }));
        };
        if self.is_file_of(earlier) && self.usage.agrees_with(earlier) {
            return Ok(None);
        }

        let next = earlier.edition.saturating_add(1);
        let number = match stated {
            // The file is the same but its usage metadata changed. The build's edition number does not count that.
            Some(number) if built.is_some() && self.is_file_of(earlier) => number.max(next),
            _ => stated.unwrap_or(next),
        };
        if number <= earlier.edition {
            let advice = if built.is_some() { "; if the build's state was lost, build with --restore" } else { "" };
            let cause = format!("would be edition {number}, but edition {} has been issued{advice}", earlier.edition);
            return Err(Error::file(path, cause));
        }
        let purpose = if earlier.is_cancellation() { Purpose::NewDataset } else { Purpose::NewEdition };
        Ok(Some(Edition { number, purpose }))
    }

    /// The edition number of a dataset from a build. An edition that was built but never issued does not use up a
    /// number, as far as the record shows.
    fn number_in_build(&self, built: &BuiltDataset, history: &History, scope: Scope) -> u32 {
        let name = &self.input.name;
        match history.recorded.get(name) {
            Some(last) if self.is_file_of(last) && (scope == Scope::Everything || self.usage.agrees_with(last)) => {
                last.edition
            }
            Some(last) => last.edition.saturating_add(1),
            None if scope == Scope::Changes => {
                let may_be_issued = built.unrecorded.max(history.sent.get(name).map(|sent| sent.edition));
                built.edition.min(may_be_issued.unwrap_or(0).saturating_add(1))
            }
            None => built.edition,
        }
    }
}
