//! Checks any producer's dataset or exchange set against S-100 Parts 15 and 17, S-98 and the IHO's S-158 lists.

mod coverage;
mod general;
mod history;
mod licences;
mod metadata;
mod portfolio;
mod resource;
mod rules;
mod schema;
mod set;
mod signatures;

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Serialize;

use self::licences::Keyring;
use self::set::CheckInputs;
use super::certificates::Certificate;
use super::issued::Issued;
use super::store::{CATALOGUE, Store};
use crate::model::{Defect, Defects, Notice, Severity};
use crate::project::Portfolio;
use crate::{Error, Result, s102};

/// Everything that [`validate`] needs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct ValidateJob {
    /// An S-102 dataset, a portfolio's folder, or an exchange set as a folder or a ZIP archive
    #[arg(value_name = "PATH")]
    pub path: PathBuf,
    /// A root certificate that the signers must descend from
    #[arg(long, value_name = "ROOT.pem")]
    pub trust: Vec<PathBuf>,
    /// For an encrypted set: a file with a hardware ID or a dataset's key on each line
    #[arg(long, value_name = "FILE")]
    pub keys: Option<PathBuf>,
    /// The permits for that hardware ID [default: those that come with the set]
    #[arg(long, value_name = "PERMIT.XML", requires = "keys")]
    pub permit: Option<PathBuf>,
    /// An earlier set, which editions and cancellations must follow on from. Repeat it for each
    #[arg(long, value_name = "SET")]
    pub since: Vec<PathBuf>,
    /// Give every finding the severity of its row in the IHO's lists, with none of Leadline's allowances
    #[arg(long)]
    pub as_listed: bool,
}

/// What [`validate`] found.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Validation {
    /// Whether there is no error.
    pub valid: bool,
    /// The S-102 datasets that were checked.
    pub datasets: usize,
    /// The signatures that fit what they sign.
    pub signatures_verified: usize,
    /// The names in the certificates that made the signatures.
    pub signers: Vec<String>,
    /// For an exchange set: whether every signer descends from a trusted root. Without that, a name proves nothing.
    pub signers_verified: Option<bool>,
    /// The errors, then the warnings.
    pub findings: Vec<Defect>,
    /// What a user should know of the run itself. What is wrong with the data is a finding.
    pub notices: Vec<Notice>,
}

/// Checks a dataset, a portfolio or an exchange set. Whatever is wrong with it is a finding, not an error.
///
/// ```
/// let mut job = leadline::ValidateJob::default();
/// job.path = "tests/release/0.1.0/102XX00WEST.H5".into();
/// assert!(leadline::validate(&job)?.valid);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn validate(job: &ValidateJob) -> Result<Validation> {
    let mut defects = Defects::default();
    let mut validation = if let Some(portfolio) = Portfolio::read(&job.path)? {
        job.refuse_flags_of_a_set()?;
        let datasets = portfolio::check(&portfolio, &mut defects)?;
        Validation { datasets, notices: portfolio.doubts()?, ..Validation::default() }
    } else if is_set(&job.path)? {
        of_set(job, &mut defects)?
    } else {
        of_dataset(job, &mut defects)?
    };

    if job.as_listed {
        defects.take_listed_severities();
    }
    defects.all.sort_by_key(|defect| defect.severity);
    validation.valid = defects.all.iter().all(|defect| defect.severity != Severity::Error);
    validation.findings = defects.all;
    Ok(validation)
}

fn is_set(path: &Path) -> Result<bool> {
    if path.metadata().map_err(Error::io(path))?.is_dir() || path.ends_with(CATALOGUE) {
        return Ok(true);
    }
    let mut head = Vec::new();
    std::fs::File::open(path).and_then(|file| file.take(2).read_to_end(&mut head)).map_err(Error::io(path))?;
    Ok(head == b"PK")
}

fn of_dataset(job: &ValidateJob, defects: &mut Defects) -> Result<Validation> {
    job.refuse_flags_of_a_set()?;
    let name = job.path.file_name().unwrap_or_default().to_string_lossy();
    defects.file = name.to_string();
    s102::validate(&job.path, &name, defects);
    Ok(Validation { datasets: 1, ..Validation::default() })
}

fn of_set(job: &ValidateJob, defects: &mut Defects) -> Result<Validation> {
    let inputs = job.check_inputs()?;
    let store = match Store::open(&job.path) {
        Ok(store) => store,
        Err(error) => {
            defects.file = job.path.display().to_string();
            defects.add(rules::NOT_A_SET, "", error.cause(), "an exchange set");
            return Ok(Validation { signers_verified: Some(false), ..Validation::default() });
        }
    };

    let summary = set::check(store, inputs, defects)?;
    Ok(Validation {
        datasets: summary.datasets,
        signatures_verified: summary.signatures,
        signers: summary.signers.names,
        signers_verified: Some(summary.signers.verified),
        ..Validation::default()
    })
}

impl ValidateJob {
    fn refuse_flags_of_a_set(&self) -> Result<()> {
        if !self.trust.is_empty() || self.keys.is_some() || !self.since.is_empty() {
            return Err(Error::usage(
                "--trust, --keys and --since are for an exchange set; a dataset alone has no signature",
            ));
        }
        Ok(())
    }

    fn check_inputs(&self) -> Result<CheckInputs> {
        let mut roots = Vec::new();
        for path in &self.trust {
            roots.extend(Certificate::read_all(path)?);
        }

        let mut keyring = self.keys.as_deref().map(Keyring::read).transpose()?.unwrap_or_default();
        if let Some(path) = &self.permit {
            let xml = std::fs::read_to_string(path).map_err(Error::io(path))?;
            let permits = roxmltree::Document::parse(&xml);
            keyring.add_permits(permits.map_err(|error| Error::file(path, format!("is not XML: {error}")))?.root());
        }
        Ok(CheckInputs { roots, keyring, issued: Issued::from_sets(&self.since)? })
    }
}
