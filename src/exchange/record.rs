//! Reads and updates each build's record of the exchange sets that were made from it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::entry::Entry;
use super::issued::{Issued, read_catalogue};
use crate::model::{Code, Notice};
use crate::options::BuildJob;
use crate::project::{IssuedEdition, IssuedSet, PendingRecord, Portfolio, RemovedShoals, Restoration};
use crate::{Error, Result};

/// A set's catalogue, and where the set is.
pub struct Catalogue {
    pub set: PathBuf,
    pub bytes: Vec<u8>,
}

impl Catalogue {
    pub fn of_sets(sets: &[PathBuf]) -> Result<Vec<Self>> {
        sets.iter().map(|set| Ok(Self { set: set.clone(), bytes: read_catalogue(set)? })).collect()
    }

    fn records(&self) -> Result<BTreeMap<String, IssuedEdition>> {
        let mut issued = Issued::default();
        issued.add_catalogue(&self.bytes, &self.set)?;
        Ok(issued.datasets().map(|entry| (sheet_name(&entry.name).into(), record(entry))).collect())
    }
}

fn sheet_name(dataset: &str) -> &str {
    dataset.strip_suffix(".H5").unwrap_or(dataset)
}

fn record(entry: &Entry) -> IssuedEdition {
    IssuedEdition {
        edition: entry.edition,
        issue_date: entry.issue.date.to_string(),
        issue_time: entry.issue.time.map(|time| time.to_string()),
        sha256: entry.sha256.clone().unwrap_or_default(),
        cancelled: entry.is_cancellation(),
        countersigned: entry.countersignature.is_some(),
    }
}

/// A set's absolute path, so that a later run in another folder can find it.
fn absolute_path(set: &Path) -> String {
    // A set that is being made is not in place yet, but its folder is.
    let in_folder = || Some(dunce::canonicalize(Path::new(".").join(set.parent()?)).ok()?.join(set.file_name()?));
    dunce::canonicalize(set).ok().or_else(in_folder).unwrap_or_else(|| set.into()).to_string_lossy().into_owned()
}

/// What is known of the earlier sets.
#[derive(Default)]
pub struct History {
    /// The entries that, according to the user, were sent to the recipients of the new set.
    pub sent: Issued,
    /// Those entries, and the entries of the recorded sets that came before the last set that the user named. The
    /// recipients probably have these too.
    pub implied: Issued,
    /// Every entry that the builds have issued to any recipient.
    pub recorded: Issued,
    pub notices: Vec<Notice>,
}

impl History {
    /// With `all_were_sent`, the recipients have every recorded set besides those that are `given`.
    pub fn new(portfolios: &[Portfolio], given: &[Catalogue], all_were_sent: bool) -> Result<Self> {
        let mut history = Self::default();
        let is_given = |set: &IssuedSet| given.iter().any(|one| set.has_catalogue(&one.bytes));
        for portfolio in portfolios {
            let last_given = portfolio.sets.iter().rposition(is_given).filter(|_| !all_were_sent);
            for (number, set) in portfolio.sets.iter().enumerate() {
                let bytes = portfolio.catalogue(set)?;
                // Take only the entries that were new in this set. A set that repeats an edition did not issue it.
                let add_to = |issued: &mut Issued| {
                    issued.add_entries(&bytes, portfolio.folder(), |name| set.news.contains_key(sheet_name(name)))
                };
                add_to(&mut history.recorded)?;
                if last_given.is_none_or(|last| number <= last) {
                    add_to(&mut history.implied)?;
                }
                if all_were_sent {
                    add_to(&mut history.sent)?;
                }
            }
        }
        for one in given {
            history.sent.add_catalogue(&one.bytes, &one.set)?;
            history.implied.add_catalogue(&one.bytes, &one.set)?;
        }

        if !given.is_empty() {
            let sets = portfolios.iter().flat_map(|portfolio| &portfolio.sets);
            history.notices.extend(left_out(sets, &history.sent));
        }
        Ok(history)
    }
}

/// A notice if any recorded set has an entry that is newer than those in `sent`.
fn left_out<'a>(sets: impl Iterator<Item = &'a IssuedSet>, sent: &Issued) -> Option<Notice> {
    let is_known = |(name, record): (&String, &IssuedEdition)| {
        let entry = sent.get(&format!("{name}.H5"));
        entry.is_some_and(|entry| (entry.edition, entry.is_cancellation()) >= (record.edition, record.cancelled))
    };
    let paths: Vec<&str> = sets.filter(|set| !set.news.iter().all(is_known)).map(|set| set.set.as_str()).collect();
    let first = paths.first()?;
    let others = if paths.len() > 1 { format!(" and {} more", paths.len() - 1) } else { String::new() };
    let message = format!(
        "the build's record has the set {first}{others}, which --since leaves out, so this set may repeat what was \
         sent; --changes goes by the whole record"
    );
    Some(Notice::new(Code::SET_LEFT_OUT, message))
}

/// Notices about the builds' records, for the user to read before a set is written to `output`.
pub fn notices(portfolios: &[Portfolio], output: &Path, only_changes: bool) -> Result<Vec<Notice>> {
    let mut notices = Vec::new();
    for portfolio in portfolios {
        notices.extend(portfolio.doubts()?);
        if portfolio.is_read_only() {
            if only_changes {
                return Err(Error::file(portfolio.folder(), "cannot be written to, and --changes must record its set"));
            }
            let message = "cannot be written to, so this set is not in its record";
            notices.push(Notice::new(Code::SET_NOT_RECORDED, message).in_file(portfolio.folder()));
        }

        let is_replaced = |set: &IssuedSet| read_catalogue(output).is_ok_and(|bytes| set.has_catalogue(&bytes));
        if only_changes && portfolio.sets.iter().filter(|set| set.set == absolute_path(output)).any(is_replaced) {
            let message = "holds a set that counts as sent. If it was not, make this one again with --since and those \
                           that were";
            notices.push(Notice::new(Code::SET_REPLACED, message).in_file(output));
        }
    }
    Ok(notices)
}

/// What the builds' current editions deepen since their last issued ones. `None` if that is not known of them all.
pub fn deepened(portfolios: &[Portfolio]) -> Result<Option<RemovedShoals>> {
    let all: Option<Vec<_>> = portfolios.iter().map(Portfolio::removed_since_issue).collect::<Result<_>>()?;
    Ok(all.filter(|all| !all.is_empty()).map(|all| RemovedShoals::of(&all.concat())))
}

/// Adds sets to the records of the builds whose datasets they hold.
pub fn add_sets<'a>(portfolios: &mut [Portfolio], sets: impl Iterator<Item = &'a Catalogue>) -> Result<()> {
    for set in sets {
        let records = prepare(portfolios, set)?;
        commit(portfolios, records)?;
    }
    Ok(())
}

/// Writes a set's record for each build that can be written to. None of them counts until [`commit`].
pub fn prepare(portfolios: &[Portfolio], set: &Catalogue) -> Result<Vec<Option<PendingRecord>>> {
    let editions = set.records()?;
    let writable = portfolios.iter().filter(|portfolio| !portfolio.is_read_only());
    writable.map(|portfolio| portfolio.prepare_record(absolute_path(&set.set), &set.bytes, editions.clone())).collect()
}

pub fn commit(portfolios: &mut [Portfolio], records: Vec<Option<PendingRecord>>) -> Result<()> {
    let writable = portfolios.iter_mut().filter(|portfolio| !portfolio.is_read_only());
    writable.zip(records).try_for_each(|(portfolio, record)| portfolio.record(record))
}

/// Makes the state of a build's folder again from the sets that were issued from it, in any order.
///
/// The next [`build`](crate::build) then keeps each dataset that is as it was issued, and gives the others their next
/// editions.
pub fn restore_state(job: &BuildJob, sets: &[PathBuf]) -> Result<()> {
    let mut catalogues = Vec::new();
    for catalogue in Catalogue::of_sets(sets)? {
        catalogues.push((catalogue.records()?, catalogue));
    }
    catalogues.sort_by_key(|(records, _)| records.values().map(|record| record.issue_date.clone()).max());

    let mut restoration = Restoration::begin(job)?;
    for (records, catalogue) in catalogues {
        restoration.add(&catalogue.set, absolute_path(&catalogue.set), &catalogue.bytes, records)?;
    }
    restoration.finish()
}
