use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;
use sha2::{Digest, Sha256};

use super::catalogue::{Certificates, catalogue};
use super::certificates::Signer;
use super::cipher::{self, Key};
use super::entry::{DATASET_FOLDER, Entry, Purpose};
use super::permits::{User, permit_file};
use super::selection::{self, Offered};
use super::store::{CATALOGUE, ROOT};
use super::{coverage, s128};
use crate::model::{Code, Date, Defects, Notice, Producer, Severity, Strictness, warnings};
use crate::system::output::Pending;
use crate::{Error, Result, s102};

/// Everything that [`package`] needs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct PackageJob {
    /// S-102 datasets, folders of them, or a build's folder
    #[arg(value_name = "DATASET", required_unless_present = "cancel")]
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
    /// Its certificate, and any between that and the scheme administrator's
    #[arg(long, value_name = "CERT.pem")]
    pub cert: PathBuf,
    /// The scheme administrator's ID, such as IHO [default: the name of the certificate's issuer]
    #[arg(long, value_name = "ID")]
    pub scheme_administrator: Option<String>,
    /// An earlier set: only what has changed since goes into this one. Repeat it for each set sent
    #[arg(long, value_name = "SET")]
    pub since: Vec<PathBuf>,
    /// The edition number of datasets that are not from a build [default: 1, or one more than in --since]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub edition: Option<u32>,
    /// Cancel a dataset, given as its file or as its name in --since
    #[arg(long, value_name = "DATASET")]
    pub cancel: Vec<PathBuf>,
    /// The date of the set and of its cancellations [default: today, or SOURCE_DATE_EPOCH]
    #[arg(long, value_name = "YYYYMMDD")]
    pub issue_date: Option<Date>,
    /// Compress each dataset with ZIP
    #[arg(long)]
    pub zip: bool,
    /// Encrypt for the users in this file: a user permit and its manufacturer's key on each line
    #[arg(long, value_name = "FILE")]
    pub permits: Option<PathBuf>,
    /// The last day of the permits
    #[arg(long, value_name = "YYYYMMDD", requires = "permits")]
    pub expiry: Option<Date>,
    /// Also write an S-128 catalogue of the datasets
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
    /// The entries of its catalogue.
    pub datasets: Vec<Packaged>,
    /// The datasets left out because an earlier set has them.
    pub unchanged: usize,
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
    /// Whether it is marked as meant for navigation.
    pub for_navigation: bool,
}

/// Makes a signed exchange set. If it fails, nothing is written or replaced.
pub fn package(job: &PackageJob) -> Result<PackageSummary> {
    let (signer, today) = (Signer::read(&job.key, &job.cert)?, job.issue_date.map_or_else(Date::today, Ok)?);
    let users = job.permits.as_deref().map(User::read_all).transpose()?;
    let (offered, mut issued) =
        (selection::offered(&job.inputs, &job.cancel, job.edition)?, selection::issued(&job.since)?);
    let used = job.inputs.iter().chain(&job.since).chain(&job.cancel).chain([&job.key, &job.cert]).chain(&job.permits);
    let pending = Pending::folder(&job.output, job.overwrite, is_part_of_a_set, used.map(PathBuf::as_path))?;
    let write = |name: &str, bytes: &[u8]| {
        let path = pending.path().join(name);
        fs::create_dir_all(path.parent().unwrap_or(&path))
            .and_then(|()| fs::write(&path, bytes))
            .map_err(Error::io(&job.output))
    };
    let (mut entries, mut keys, mut unchanged) = (Vec::<Entry>::new(), Vec::<(usize, Key)>::new(), 0);
    for (name, dataset) in &offered {
        let earlier = issued.get(name);
        let cancellation = |entry: Entry| Entry { purpose: Purpose::Cancellation, issue_date: today, ..entry };
        // Nobody need hear that a dataset which they never had is cancelled.
        if dataset.cancelled && (earlier.is_some() || (dataset.built.is_some() && !job.since.is_empty())) {
            entries.extend(earlier.filter(|entry| entry.purpose != Purpose::Cancellation).cloned().map(cancellation));
            continue;
        }
        let bytes = fs::File::open(&dataset.path).and_then(cipher::read_whole).map_err(Error::io(&dataset.path))?;
        let sha256 = hex::encode(Sha256::digest(&bytes));
        let Some((edition, purpose)) = selection::edition(job.edition, dataset, &sha256, earlier)? else {
            unchanged += 1;
            continue;
        };
        let entry = Entry { sha256: Some(sha256), edition, purpose, ..describe(job, name, dataset, &bytes, &signer)? };
        if earlier.is_some_and(|earlier| purpose == Purpose::NewEdition && !entry.degrees.covers(earlier.degrees, 2e-5))
        {
            return Err(Error::file(
                &dataset.path,
                "covers less than its last edition, against clause 11.2.1; grid it with that edition's --bounds",
            ));
        }
        if let Some(earlier) = earlier.filter(|earlier| entry.issue_date < earlier.issue_date) {
            let cause = format!(
                "is dated {}, before its last edition of {}; check --issue-date",
                entry.issue_date, earlier.issue_date
            );
            return Err(Error::file(&dataset.path, cause));
        }
        if !dataset.cancelled {
            let (bytes, key) = protect(job, name, bytes).map_err(Error::io(&dataset.path))?;
            write(&format!("{ROOT}/{DATASET_FOLDER}/{name}"), &bytes)?;
            keys.extend(key.map(|key| (entries.len(), key)));
        }
        entries.push(if dataset.cancelled { cancellation(entry) } else { entry });
    }
    let first = entries.first().ok_or_else(|| {
        Error::Data(
            if unchanged > 0 { "nothing has changed since the earlier sets" } else { "there is no dataset to package" }
                .into(),
        )
    })?;
    fs::create_dir_all(pending.path().join(ROOT).join("S-102")).map_err(Error::io(&job.output))?;
    let certificates = Certificates::new(&signer, &entries, job.scheme_administrator.as_deref());
    let signed = |folder: &str, name: &str, text: String| {
        let signature = certificates.standalone(&signer, name, text.as_bytes());
        write(&format!("{folder}{name}"), text.as_bytes())
            .and_then(|()| write(&format!("{folder}{}.SIGN", &name[..name.len() - 4]), signature.as_bytes()))
    };
    signed(&format!("{ROOT}/"), CATALOGUE, catalogue(&entries, &certificates, today))?;
    if let Some(users) = users.filter(|_| !keys.is_empty()) {
        let datasets: Vec<(&Entry, Key)> = keys.iter().map(|(index, key)| (&entries[*index], *key)).collect();
        signed("", "PERMIT.XML", permit_file(&users, &datasets, today, job.expiry))?;
    }
    if job.s128 {
        issued.extend(entries.iter().map(|entry| (entry.name.clone(), entry.clone())));
        let current: Vec<&Entry> = issued.values().filter(|entry| entry.purpose != Purpose::Cancellation).collect();
        let name = format!("128{}{today}.GML", first.producer_code);
        signed("", &name, s128::catalogue(&name, &current, today))?;
    }
    let mut notices = notices(&entries, &offered, today);
    job.strictness.settle(&mut notices)?;
    pending.publish()?;
    let packaged = |entry: Entry| Packaged {
        dataset: entry.name,
        purpose: entry.purpose.name(),
        edition: entry.edition,
        for_navigation: entry.for_navigation,
    };
    let (output, signer) = (job.output.clone(), signer.certificates[0].subject());
    Ok(PackageSummary {
        output,
        datasets: entries.into_iter().map(packaged).collect(),
        unchanged,
        signer,
        warnings: warnings(&notices),
        notices,
    })
}

fn notices(entries: &[Entry], offered: &BTreeMap<String, Offered>, today: Date) -> Vec<Notice> {
    let mut notices = Vec::new();
    if entries.iter().any(|entry| entry.email.is_none() && entry.phone.is_none()) {
        notices
            .push(Notice::new(Code::NO_CONTACT, "S-158 asks for a way to reach the agency; give --email or --phone"));
    }
    if let Some(fault) = offered.values().find_map(|dataset| dataset.built.as_ref()?.fault.as_ref()) {
        let message = format!("the last build was incomplete, so some datasets may be out of date: {fault}");
        notices.push(Notice::new(Code::BUILD_INCOMPLETE, message));
    }
    if let Some(entry) = entries.iter().find(|entry| entry.issue_date > today) {
        notices.push(Notice::new(Code::DATASET_AFTER_SET, format!("{} is dated after the set", entry.name)));
    }
    notices
}

fn is_part_of_a_set(name: &str) -> bool {
    [ROOT, "PERMIT.XML", "PERMIT.SIGN"].contains(&name)
        || (name.starts_with("128") && (name.ends_with(".GML") || name.ends_with(".SIGN")))
}

/// A dataset as it is sent, and its new key if it is encrypted.
fn protect(job: &PackageJob, name: &str, plain: Vec<u8>) -> std::io::Result<(Vec<u8>, Option<Key>)> {
    let bytes = if job.zip { cipher::zip(name, &plain)? } else { plain };
    match job.permits.as_ref().map(|_| cipher::random_key()).transpose()? {
        Some(key) => Ok((cipher::encrypt(&bytes, &key, &cipher::random_key()?), Some(key))),
        None => Ok((bytes, None)),
    }
}

/// Refuses a dataset that must not reach a ship.
fn check(path: &Path, name: &str) -> Result<()> {
    let mut defects = Defects::default();
    s102::validate(path, name, &mut defects);
    match (s102::name_fault(name), defects.all.iter().find(|defect| defect.severity == Severity::Error)) {
        (Some(fault), _) => Err(Error::file(path, format!("{fault}; rename it"))),
        (_, Some(defect)) => Err(Error::file(
            path,
            format!(
                "is not valid S-102 3.0.0:{defect}. `leadline validate` lists all, and `leadline regrid` rewrites it"
            ),
        )),
        _ => Ok(()),
    }
}

/// A dataset's entry as a first edition.
fn describe(job: &PackageJob, name: &str, dataset: &Offered, bytes: &[u8], signer: &Signer) -> Result<Entry> {
    let path = &dataset.path;
    check(path, name)?;
    let producer = dataset.built.as_ref().map_or(job.producer.clone(), |built| job.producer.or(&built.producer));
    if let Some(survey) = dataset
        .built
        .as_ref()
        .and_then(|built| built.unconverted.first())
        .filter(|_| producer.for_navigation && !dataset.cancelled)
    {
        return Err(Error::file(
            path,
            format!("cannot be for navigation: {survey} is on a land datum and has no separation"),
        ));
    }
    let facts = s102::Facts::read(path)?;
    let (mut navigation_purpose, stated) =
        (producer.navigation_purpose, |text: Option<String>| text.filter(|text| !text.trim().is_empty()));
    navigation_purpose.sort();
    navigation_purpose.dedup();
    let agency = stated(producer.agency).ok_or_else(|| Error::usage("name the producing agency with --agency"))?;
    if navigation_purpose.is_empty() {
        return Err(Error::usage("say what the datasets are for with --navigation-purpose port, transit or overview"));
    }
    if let Some(code) = producer.producer_code.filter(|code| *code != name[3..7]) {
        return Err(Error::file(path, format!("its name has another producer code than {code}")));
    }
    let coverage = coverage::polygons(&*facts.raster, &facts.crs.into())?;
    if coverage.is_empty() {
        return Err(Error::file(path, "has no depth"));
    }
    Ok(Entry {
        name: name.into(),
        sha256: None,
        compressed: job.zip,
        encrypted: job.permits.is_some(),
        signature: signer.sign(bytes),
        certificates: signer.certificates.clone(),
        copyright: producer.copyright,
        classification: producer.classification.unwrap_or("unclassified".into()),
        purpose: Purpose::NewDataset,
        for_navigation: producer.for_navigation,
        edition: 1,
        issue_date: facts.issue_date,
        degrees: facts.degrees,
        agency,
        email: stated(producer.email),
        phone: stated(producer.phone),
        producer_code: name[3..7].into(),
        coverage,
        resolution: facts.resolution,
        navigation_purpose,
    })
}
