//! Makes a dataset's catalogue entry from its file and the producer's details.

use std::path::Path;

use super::certificates::Signer;
use super::coverage;
use super::entry::{Agency, Entry, Purpose, Signature, Specification};
use super::selection::{InputDataset, UsageMetadata};
use crate::geodesy::Transformers;
use crate::model::{Defects, DisplayScales, Producer, Severity};
use crate::s102::{self, DatasetMetadata, Footprint};
use crate::{Error, Result};

/// The settings that apply to every entry of a set.
pub struct EntrySettings<'a> {
    pub signer: &'a Signer,
    /// The producer's details, which override those that a build recorded.
    pub producer: &'a Producer,
    pub scales: Option<DisplayScales>,
    pub compressed: bool,
    pub encrypted: bool,
}

pub struct Described {
    /// The entry is filled in as a first edition, and has no hash yet.
    pub entry: Entry,
    pub footprint: Footprint,
}

impl EntrySettings<'_> {
    pub fn sign(&self, bytes: &[u8]) -> Signature {
        Signature { der: self.signer.sign(bytes), certificates: self.signer.certificates.clone() }
    }

    pub fn usage(&self, dataset: &InputDataset) -> UsageMetadata {
        let built = dataset.built.as_ref();
        UsageMetadata {
            producer: built.map_or(self.producer.clone(), |built| self.producer.or(&built.producer)),
            scales: self.scales.or(built.and_then(|built| built.display_scales)),
        }
    }

    pub fn describe(&self, dataset: &InputDataset, bytes: &[u8], transformers: &mut Transformers) -> Result<Described> {
        let path = &dataset.path;
        let UsageMetadata { producer, scales } = self.usage(dataset);
        if let Some(fault) = s102::name_fault(&dataset.name) {
            return Err(Error::file(path, format!("{fault}; rename it")));
        }
        // Cancellations skip this check, because it must be possible to cancel a faulty dataset.
        if !dataset.cancelled {
            check_fit_to_issue(dataset, &producer)?;
        }

        let facts = DatasetMetadata::read(path)?;
        if !facts.edition.starts_with("3.0") {
            let cause =
                format!("is S-102 {}, and sets are made for 3.0.0; `leadline regrid` rewrites it", facts.edition);
            return Err(Error::file(path, cause));
        }
        if facts.footprint.runs.is_empty() {
            return Err(Error::file(path, "has no depth"));
        }

        let agency = agency(&producer, &dataset.name, path)?;
        let mut navigation_purpose = producer.navigation_purpose;
        navigation_purpose.sort();
        navigation_purpose.dedup();
        if navigation_purpose.is_empty() {
            return Err(Error::usage(
                "say what the datasets are for with --navigation-purpose port, transit or overview",
            ));
        }

        let sheet = dataset.built.as_ref().map_or(&[][..], |built| &built.polygon);
        let entry = Entry {
            specification: Specification::S102,
            name: dataset.name.clone(),
            sha256: None,
            compressed: self.compressed,
            encrypted: self.encrypted,
            signature: self.sign(bytes),
            countersignature: None,
            copyright: producer.copyright,
            classification: producer.classification.unwrap_or("unclassified".into()),
            purpose: Purpose::NewDataset,
            for_navigation: producer.for_navigation,
            edition: 1,
            issue: facts.issue,
            degrees: facts.degrees,
            agency,
            coverage: coverage::polygons(&facts.footprint, facts.resolution[0], sheet, transformers)?,
            scales,
            resolution: facts.resolution,
            navigation_purpose,
        };
        Ok(Described { entry, footprint: facts.footprint })
    }
}

/// Refuses a dataset that must not reach a ship.
fn check_fit_to_issue(dataset: &InputDataset, producer: &Producer) -> Result<()> {
    let mut defects = Defects::default();
    s102::validate(&dataset.path, &dataset.name, &mut defects);
    if let Some(defect) = defects.all.iter().find(|defect| defect.severity == Severity::Error) {
        let cause = format!(
            "is not valid S-102 3.0.0:{defect}. `leadline validate` lists all, and `leadline regrid` rewrites it"
        );
        return Err(Error::file(&dataset.path, cause));
    }

    match dataset.built.as_ref().and_then(|built| built.unconverted.first()) {
        Some(survey) if producer.for_navigation => Err(Error::file(
            &dataset.path,
            format!("cannot be for navigation: {survey} is on a land datum and has no separation"),
        )),
        _ => Ok(()),
    }
}

/// `name` must conform to clause 11.2.3, so that the producer code is the four characters after "102".
fn agency(producer: &Producer, name: &str, path: &Path) -> Result<Agency> {
    let stated = |text: &Option<String>| text.clone().filter(|text| !text.trim().is_empty());
    let agency = Agency {
        name: stated(&producer.agency).ok_or_else(|| Error::usage("name the producing agency with --agency"))?,
        code: name[3..7].into(),
        email: stated(&producer.email),
        phone: stated(&producer.phone),
    };
    match &producer.producer_code {
        Some(code) if *code != agency.code => {
            Err(Error::file(path, format!("its name has another producer code than {code}")))
        }
        _ => Ok(agency),
    }
}
