//! The `package` command, which makes a signed exchange set.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::catalogue::{Certificates, catalogue};
use super::certificates::Signer;
use super::contents::{Contents, Packager};
use super::describe::EntrySettings;
use super::entry::{Agency, Entry, Specification};
use super::folder::SetFolder;
use super::keys::DatasetKeys;
use super::permits::{Licence, User};
use super::record::{self, Catalogue, History};
use super::selection::{InputDataset, Inputs, Scope};
use super::{notices, s128};
use crate::model::{Code, Date, DisplayScales, Notice, Producer, Strictness, warnings};
use crate::project::RemovedShoals;
use crate::{Error, Result};

/// Everything that [`package`] needs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct PackageJob {
    /// S-102 datasets, folders of them, or a build's folder
    #[arg(value_name = "DATASET", required_unless_present_any = ["cancel", "permits_only"])]
    pub inputs: Vec<PathBuf>,
    /// The folder to make, which will hold S100_ROOT
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// Replace an exchange set that is there
    #[arg(long)]
    pub overwrite: bool,
    /// The private key, on the curve P-384
    #[arg(long, value_name = "KEY.pem")]
    pub key: PathBuf,
    /// Its certificate, and any between that and the scheme administrator's. This makes data official, or not
    #[arg(long, value_name = "CERT.pem")]
    pub cert: PathBuf,
    /// The scheme administrator's ID [default: IHO under the IHO's root, or else the name of the certificate's issuer]
    #[arg(long, value_name = "ID")]
    pub scheme_administrator: Option<String>,
    /// An earlier set: only what has changed since goes into this one. Repeat it for each set sent
    #[arg(long, value_name = "SET")]
    pub since: Vec<PathBuf>,
    /// Only what differs from all the sets that were made from this build, cancellations too
    #[arg(long)]
    pub changes: bool,
    /// If nothing differs, write no set and end well
    #[arg(long)]
    pub allow_empty: bool,
    /// The edition number of datasets that are not from a build [default: 1, or one more than in --since]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub edition: Option<u32>,
    /// Cancel a dataset, given as its name in --since or as its file
    #[arg(long, value_name = "DATASET")]
    pub cancel: Vec<PathBuf>,
    /// The date of the set and of its cancellations [default: today, or SOURCE_DATE_EPOCH]
    #[arg(long, value_name = "YYYYMMDD")]
    pub issue_date: Option<Date>,
    /// The scales that an ECDIS shows the datasets at, such as 1000,8000,21999 [default: by cell size]
    #[arg(long, value_name = "MAX,OPTIMUM,MIN")]
    pub display_scales: Option<DisplayScales>,
    /// Compress each dataset with ZIP
    #[arg(long)]
    pub zip: bool,
    /// Encrypt for the users in this file: on each line a user permit, its manufacturer's key and perhaps a name
    #[arg(long, value_name = "FILE")]
    pub permits: Option<PathBuf>,
    /// The last day of the permits [default: a year after the set's date]
    #[arg(long, value_name = "YYYYMMDD", requires = "permits")]
    pub expiry: Option<Date>,
    /// Give each user a permit file of its own, in a folder under PERMITS
    #[arg(long, requires = "permits")]
    pub permit_per_user: bool,
    /// Take the datasets' keys from this file and add new ones to it, so that permits can be made again
    #[arg(long, value_name = "FILE", requires = "permits")]
    pub dataset_keys: Option<PathBuf>,
    /// Write no set, only permits for what the sets of --since hold: to renew them, or for a new user
    #[arg(long, requires_all = ["dataset_keys", "since"], conflicts_with_all = ["inputs", "cancel", "s128", "zip"])]
    pub permits_only: bool,
    /// Add an S-128 catalogue of all current datasets, even if nothing else has changed
    #[arg(long)]
    pub s128: bool,
    /// Facts that take the place of those in a build's project file.
    #[command(flatten)]
    pub producer: Producer,
    /// What to do with doubts.
    #[command(flatten)]
    pub strictness: Strictness,
}

/// What [`package`] made.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PackageSummary {
    /// The set's folder.
    #[serde(serialize_with = "crate::system::lossy")]
    pub output: PathBuf,
    /// False if nothing differed and that was allowed.
    pub written: bool,
    /// The S-102 entries of its catalogue.
    pub datasets: Vec<Packaged>,
    /// The datasets left out because an earlier set has them.
    pub unchanged: usize,
    /// The shoals that the last issued editions have and these lack. `None` unless all come from builds that checked it.
    pub deepened: Option<RemovedShoals>,
    /// The file name of its S-128 catalogue, if it has one.
    pub s128: Option<String>,
    /// Its permits, if it has any.
    pub permits: Option<Permits>,
    /// The subject of the signing certificate.
    pub signer: String,
    /// What a user should look into.
    pub warnings: Vec<String>,
    /// The same with their codes, and those that were accepted.
    pub notices: Vec<Notice>,
}

/// An entry of a catalogue.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Packaged {
    /// The dataset's file name.
    pub dataset: String,
    /// `newDataset`, `newEdition` or `cancellation`.
    pub purpose: &'static str,
    /// Its edition number.
    pub edition: u32,
    /// Whether it is marked as meant for navigation. An ECDIS ignores the mark.
    pub for_navigation: bool,
    /// Whether its certificate makes it official on an ECDIS that trusts the scheme's root.
    pub official: bool,
    /// `None` only for the cancellation of a dataset that was sent without any.
    pub display_scales: Option<DisplayScales>,
}

/// The permits that [`package`] made.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Permits {
    /// The systems that they are for.
    pub users: usize,
    /// The datasets that each may open.
    pub datasets: usize,
    /// Their last day, as `YYYYMMDD`.
    pub expiry: String,
}

/// Makes a signed exchange set. If it fails, no set is written or replaced.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let output = folder.path().join("set");
/// # let key = folder.path().join("key.pem");
/// # let cert = folder.path().join("cert.pem");
/// # let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-384 -sha384 -nodes -subj /CN=root";
/// # let mut openssl = std::process::Command::new("openssl");
/// # openssl.args(request.split(' ')).arg("-keyout").arg(&key).arg("-out").arg(&cert).output()?;
/// let mut job = leadline::PackageJob::default();
/// job.inputs = vec!["tests/release/0.1.0/102XX00WEST.H5".into()];
/// job.output = output;
/// job.key = key;
/// job.cert = cert;
/// job.producer.agency = Some("Sample Hydrographic Office".into());
/// job.producer.email = Some("charts@example.org".into());
/// job.producer.navigation_purpose = vec![leadline::NavigationPurpose::Port];
///
/// let summary = leadline::package(&job)?;
/// assert_eq!(summary.datasets[0].edition, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn package(job: &PackageJob) -> Result<PackageSummary> {
    let signer = Signer::read(&job.key, &job.cert)?;
    let users = job.permits.as_deref().map(User::read_all).transpose()?;
    let mut keys = job.dataset_keys.as_deref().map(DatasetKeys::open).transpose()?.unwrap_or_default();
    let Inputs { datasets: input_datasets, mut portfolios } = Inputs::new(&job.inputs, &job.cancel)?;
    let given = Catalogue::of_sets(&job.since)?;
    let history = History::new(&portfolios, &given, job.changes)?;
    let issued = &history.sent;
    let packager = job.packager(&signer, &input_datasets, &history)?;
    let folder = SetFolder::begin(&job.output, job.overwrite, job.files_used())?;

    let mut contents = Contents::default();
    if !job.permits_only {
        contents =
            packager.make_entries(&input_datasets, |entry, bytes| folder.add_dataset(entry, bytes, &mut keys))?;
    }
    let is_empty = contents.entries.is_empty() && !job.s128 && !job.permits_only;
    let mut notices = record::notices(&portfolios, &job.output, job.changes && !is_empty)?;
    notices.extend(history.notices.iter().cloned());
    notices.extend(notices::of_set(&contents, issued, packager.date)?);

    let mut summary = PackageSummary::empty(job, &signer, contents.unchanged);
    if input_datasets.iter().all(|dataset| dataset.built.is_some()) {
        summary.deepened = record::deepened(&portfolios)?;
    }
    if is_empty && job.allow_empty {
        job.strictness.settle(&mut notices)?;
        record::add_sets(&mut portfolios, given.iter())?;
        return Ok(PackageSummary { warnings: warnings(&notices), notices, ..summary });
    }
    let server = data_server(job, &contents, &packager)?;

    let mut entries = contents.entries;
    if job.s128 {
        let list = s128::product_list(&entries, issued, &server, &packager.settings, packager.date)?;
        folder.add_dataset(&list.entry, list.bytes, &mut keys)?;
        entries.push(list.entry);
    }
    let certificates = Certificates::new(&signer, &entries, job.scheme_administrator.as_deref());
    let mut made = None;
    if !entries.is_empty() {
        let text = catalogue(&entries, &certificates, &server, packager.date);
        folder.add_catalogue(&text, &certificates)?;
        made = Some(Catalogue { set: job.output.clone(), bytes: text.into_bytes() });
    }

    if let Some(users) = users
        && let Some(licence) = licence(job, &issued.held_after(&entries), &keys, &server, packager.date, &mut notices)?
    {
        folder.add_permits(&licence, &users, job.permit_per_user, &certificates)?;
        let expiry = licence.expiry.to_string();
        summary.permits = Some(Permits { users: users.len(), datasets: licence.datasets.len(), expiry });
    }

    job.strictness.settle(&mut notices)?;
    record::add_sets(&mut portfolios, given.iter())?;
    // The set's record is written first, so that a full disk leaves no set. It counts only once the set is in place, or
    // the next set could leave out changes that were never sent.
    let records = made.map(|set| record::prepare(&portfolios, &set)).transpose()?.unwrap_or_default();
    // Save the keys first. An unused key does no harm, but permits cannot be renewed if the keys are lost.
    keys.save()?;
    folder.publish()?;
    record::commit(&mut portfolios, records)?;

    let (datasets, lists): (Vec<Entry>, Vec<Entry>) =
        entries.into_iter().partition(|entry| entry.specification == Specification::S102);
    Ok(PackageSummary {
        written: true,
        datasets: datasets.iter().map(Packaged::new).collect(),
        s128: lists.first().map(|list| list.name.clone()),
        warnings: warnings(&notices),
        notices,
        ..summary
    })
}

impl PackageSummary {
    fn empty(job: &PackageJob, signer: &Signer, unchanged: usize) -> Self {
        Self {
            output: job.output.clone(),
            written: false,
            datasets: Vec::new(),
            unchanged,
            deepened: None,
            s128: None,
            permits: None,
            signer: signer.certificates[0].subject(),
            warnings: Vec::new(),
            notices: Vec::new(),
        }
    }
}

impl PackageJob {
    /// Checks the flags against each other and against the datasets.
    fn packager<'a>(
        &'a self,
        signer: &'a Signer,
        input_datasets: &[InputDataset],
        history: &'a History,
    ) -> Result<Packager<'a>> {
        if self.changes && input_datasets.iter().any(|dataset| dataset.built.is_none() && !dataset.cancelled) {
            return Err(Error::usage("--changes goes by a build's record; for other datasets, give --since"));
        }
        if self.edition.is_some()
            && !input_datasets.is_empty()
            && input_datasets.iter().all(|dataset| dataset.built.is_some())
        {
            return Err(Error::usage("a build numbers its own editions; leave --edition out"));
        }
        if self.permits_only && (self.permits.is_none() || self.s128 || !input_datasets.is_empty()) {
            return Err(Error::usage("--permits-only needs --permits, and takes no datasets and no --s128"));
        }
        if self.dataset_keys.as_deref().is_some_and(|keys| lies_within(keys, &self.output)) {
            return Err(Error::usage("--dataset-keys would be sent with the set; keep that file in another folder"));
        }

        let date = self.issue_date.map_or_else(Date::today, Ok)?;
        if let Some(expiry) = self.expiry.filter(|expiry| *expiry < date) {
            return Err(Error::usage(format!("permits issued on {date} cannot expire on {expiry}; check --expiry")));
        }

        let settings = EntrySettings {
            signer,
            producer: &self.producer,
            scales: self.display_scales,
            compressed: self.zip,
            encrypted: self.permits.is_some(),
        };
        let allows_backdating = self.strictness.accept.contains(&Code::EDITION_BACKDATED);
        Ok(Packager { settings, history, scope: self.scope(), allows_backdating, edition: self.edition, date })
    }

    fn scope(&self) -> Scope {
        if self.changes {
            Scope::Changes
        } else if self.since.is_empty() {
            Scope::Everything
        } else {
            Scope::Since
        }
    }

    fn files_used(&self) -> impl Iterator<Item = &Path> {
        let datasets = self.inputs.iter().chain(&self.since).chain(&self.cancel);
        let secrets = [&self.key, &self.cert].into_iter().chain(&self.permits).chain(&self.dataset_keys);
        datasets.chain(secrets).map(PathBuf::as_path)
    }
}

/// Whether a file, which need not exist, would be in a folder.
fn lies_within(file: &Path, folder: &Path) -> bool {
    let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_default();
    file == folder || file.parent().is_some_and(|parent| real(&Path::new(".").join(parent)).starts_with(real(folder)))
}

/// The data server that issues the set. It is the first dataset's agency, but with the producer code of the signing
/// certificate if that has one.
fn data_server(job: &PackageJob, contents: &Contents, packager: &Packager) -> Result<Agency> {
    let may_have_no_datasets = job.permits_only || job.s128;
    let earlier = packager.history.sent.datasets().next().filter(|_| may_have_no_datasets);
    let Some(entry) = contents.entries.first().or(earlier) else {
        let cause = if contents.unchanged == 0 && !job.changes {
            "there is no dataset to package"
        } else {
            "nothing has changed since the earlier sets; --allow-empty makes that no error"
        };
        return Err(Error::Data(cause.into()));
    };

    let own_code = packager.settings.signer.certificates[0].producer_code().filter(|code| code.len() == 4);
    Ok(Agency { code: own_code.unwrap_or_else(|| entry.agency.code.clone()), ..entry.agency.clone() })
}

/// The licence for each encrypted dataset that a recipient holds and whose key is known.
fn licence<'a>(
    job: &PackageJob,
    held: &[&'a Entry],
    keys: &DatasetKeys,
    server: &'a Agency,
    date: Date,
    notices: &mut Vec<Notice>,
) -> Result<Option<Licence<'a>>> {
    let encrypted = || held.iter().copied().filter(|entry| entry.encrypted);
    let datasets: Vec<_> = encrypted().filter_map(|entry| Some((entry, keys.get(entry)?))).collect();

    if let Some(path) = &job.dataset_keys
        && let Some(entry) = encrypted().find(|entry| keys.get(entry).is_none())
    {
        let cause = format!(
            "has no key for edition {} of {}, so no permit opens that; send it again, in a set without --since",
            entry.edition, entry.name
        );
        if job.permits_only {
            return Err(Error::file(path, cause));
        }
        notices.push(Notice::new(Code::KEY_NOT_KEPT, cause).in_file(path));
    }
    if datasets.is_empty() {
        let error = Error::Data("the sets of --since hold no encrypted dataset, so they need no permits".into());
        return if job.permits_only { Err(error) } else { Ok(None) };
    }

    let expiry = job.expiry.unwrap_or(date.a_year_later());
    if job.expiry.is_none() {
        let message = format!("a permit must have a last day, so these end on {expiry}; --expiry sets another");
        notices.push(Notice::new(Code::EXPIRY_ASSUMED, message));
    }
    Ok(Some(Licence { server, datasets, date, expiry }))
}

impl Packaged {
    fn new(entry: &Entry) -> Self {
        Self {
            dataset: entry.name.clone(),
            purpose: entry.purpose.name(),
            edition: entry.edition,
            for_navigation: entry.for_navigation,
            official: notices::why_unofficial(entry).is_empty(),
            display_scales: entry.scales,
        }
    }
}
