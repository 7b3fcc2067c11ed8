//! Which datasets go into a set, and as what.

use std::path::{Path, PathBuf};

use super::entry::{Entry, Purpose};
use super::record::History;
use crate::model::{DisplayScales, Producer};
use crate::project::{Built, Portfolio};
use crate::{Error, Result};

/// A dataset that was named or found.
pub struct Offered {
    /// Its file's name.
    pub name: String,
    pub path: PathBuf,
    pub cancelled: bool,
    /// What its build knows of it.
    pub built: Option<Built>,
}

impl Offered {
    fn loose(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, path: path.into(), cancelled: false, built: None }
    }

    fn of_build(built: Built) -> Self {
        let loose = Self::loose(&built.path);
        Self { cancelled: built.cancelled, built: Some(built), ..loose }
    }
}

/// The datasets of the inputs and of `--cancel`, by name, and the builds that they come from.
#[derive(Default)]
pub struct Offer {
    pub datasets: Vec<Offered>,
    pub portfolios: Vec<Portfolio>,
}

impl Offer {
    pub fn new(inputs: &[PathBuf], cancel: &[PathBuf]) -> Result<Self> {
        let mut offer = Self::default();
        let mut built = Vec::new();
        for input in inputs {
            let folder = if input.is_dir() { input } else { input.parent().unwrap_or(input) };
            let of_build = offer.open(folder, &mut built)?;
            match (of_build, input.is_dir()) {
                (Some(build), true) => offer.datasets.extend(built[build].iter().cloned().map(Offered::of_build)),
                (None, true) => offer.datasets.extend(in_folder(input)?),
                // One dataset of a build still has the build's edition.
                (build, false) => {
                    let is_it = |own: &&Built| !own.cancelled && own.path.file_name() == input.file_name();
                    let own = build.and_then(|build| built[build].iter().find(is_it));
                    offer.datasets.push(Offered { built: own.cloned(), ..Offered::loose(input) });
                }
            }
        }
        offer.datasets.extend(cancel.iter().map(|path| Offered { cancelled: true, ..Offered::loose(path) }));

        offer.datasets.sort_by(|a, b| a.name.cmp(&b.name));
        match offer.datasets.windows(2).find(|pair| pair[0].name == pair[1].name) {
            Some(pair) => Err(Error::file(&pair[1].path, "has the name of another dataset of the set")),
            None => Ok(offer),
        }
    }

    /// The place among its portfolios of a folder that is a build's. `built` has the datasets of each.
    fn open(&mut self, folder: &Path, built: &mut Vec<Vec<Built>>) -> Result<Option<usize>> {
        let real = |folder: &Path| Path::new(".").join(folder).canonicalize().ok();
        if let Some(place) = self.portfolios.iter().position(|known| real(known.folder()) == real(folder)) {
            return Ok(Some(place));
        }
        let Some(portfolio) = Portfolio::open(folder)? else { return Ok(None) };
        built.push(portfolio.datasets()?);
        self.portfolios.push(portfolio);
        Ok(Some(built.len() - 1))
    }
}

fn in_folder(folder: &Path) -> Result<Vec<Offered>> {
    let paths = std::fs::read_dir(folder).map_err(Error::io(folder))?.flatten().map(|entry| entry.path());
    let datasets = paths.filter(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("h5")));
    Ok(datasets.map(|path| Offered::loose(&path)).collect())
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
pub enum Withdrawal<'a> {
    /// Its recipients never had it, or have dropped it.
    Needless,
    /// It cancels what this entry gave them.
    Of(&'a Entry),
    /// It repeats this cancellation, which they may have missed.
    Again(&'a Entry),
    /// What they were given is unknown, so it is described from its file again.
    FromFile,
}

pub fn withdrawal<'a>(offered: &Offered, history: &'a History, scope: Scope) -> Withdrawal<'a> {
    let is_done = |entry: &Entry| entry.is_cancellation() && entry.countersignature.is_some();
    match (history.implied.get(&offered.name), &offered.built) {
        (Some(last), _) if !is_done(last) => Withdrawal::Of(last),
        (Some(last), _) => {
            let is_held = history.sent.get(&offered.name).is_some_and(|sent| !is_done(sent));
            if is_held || scope == Scope::Everything { Withdrawal::Again(last) } else { Withdrawal::Needless }
        }
        (None, Some(built)) if scope != Scope::Everything && built.unrecorded.is_none() => Withdrawal::Needless,
        (None, _) => Withdrawal::FromFile,
    }
}

/// What a catalogue says of a dataset's use, and its file does not.
pub struct Marks {
    pub producer: Producer,
    pub scales: Option<DisplayScales>,
}

impl Marks {
    /// Whether an entry says the same. What either leaves unsaid is no difference.
    fn agree_with(&self, entry: &Entry) -> bool {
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

/// A dataset's number, and what that makes it.
#[derive(Clone, Copy)]
pub struct Edition {
    pub number: u32,
    pub purpose: Purpose,
}

/// A dataset as it is now.
pub struct Candidate<'a> {
    pub offered: &'a Offered,
    pub sha256: &'a str,
    pub marks: Marks,
}

impl Candidate<'_> {
    fn is_file_of(&self, entry: &Entry) -> bool {
        !entry.is_cancellation() && entry.sha256.as_deref() == Some(self.sha256)
    }

    /// Its edition, or `None` if its recipients have it already. `asked` is the user's number for it.
    pub fn edition(&self, asked: Option<u32>, history: &History, scope: Scope) -> Result<Option<Edition>> {
        let Offered { name, path, built, .. } = self.offered;
        if built.as_ref().is_some_and(|built| built.sha256 != self.sha256) {
            return Err(Error::file(path, "is not the file that its build made; run the build again"));
        }

        let stated = built.as_ref().map(|built| self.number_in_build(built, history, scope)).or(asked);
        let Some(earlier) = history.sent.get(name) else {
            let number = stated.unwrap_or(1);
            let is_back = history.implied.get(name).is_some_and(Entry::is_cancellation);
            let purpose = if number == 1 || is_back { Purpose::NewDataset } else { Purpose::NewEdition };
            return Ok(Some(Edition { number, purpose }));
        };
        if self.is_file_of(earlier) && self.marks.agree_with(earlier) {
            return Ok(None);
        }

        let next = earlier.edition.saturating_add(1);
        let number = match stated {
            // A build knows nothing of the marks that a set gives its files.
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

    /// Editions that were made and never issued use up no number, as far as the record can tell.
    fn number_in_build(&self, built: &Built, history: &History, scope: Scope) -> u32 {
        let name = &self.offered.name;
        match history.recorded.get(name) {
            Some(last) if self.is_file_of(last) && (scope == Scope::Everything || self.marks.agree_with(last)) => {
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
