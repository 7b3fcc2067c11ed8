//! From a product to its files. None appears until all are whole.

use std::io::Write;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::summary::DatasetSummary;
use crate::model::{Code, Notice, Product, Totals};
use crate::plan::{Delivery, OutputFormat};
use crate::quality;
use crate::quality::QualityControl;
use crate::report::{self, Fingerprints, SurveyReport};
use crate::surface::MOSTLY_DRY;
use crate::system::fingerprint::Fingerprint;
use crate::system::output::{Pending, check_distinct};
use crate::system::resources::Progress;
use crate::system::stop;
use crate::{Error, Result, formats, s102};

/// Outputs that are known to be writable.
pub struct Sink<'a> {
    delivery: &'a Delivery,
    dataset: Pending,
    report: Option<Pending>,
    audit: Option<Pending>,
    findings: Option<Pending>,
    review: Option<Pending>,
}

/// A dataset that is whole but not yet in place, and all that a user should know of it.
pub struct Written {
    pub dataset: DatasetSummary,
    pub notices: Vec<Notice>,
}

impl<'a> Sink<'a> {
    pub fn new<'p>(delivery: &'a Delivery, inputs: impl IntoIterator<Item = &'p Path>) -> Result<Self> {
        let outputs = [
            Some(delivery.dataset.as_path()),
            delivery.report.as_deref(),
            delivery.audit.as_deref(),
            delivery.findings.as_deref(),
            delivery.review.as_deref(),
        ];
        check_distinct(&outputs.into_iter().flatten().collect::<Vec<_>>(), inputs)?;

        let pending = |path| Pending::optional(path, delivery.overwrite);
        Ok(Self {
            delivery,
            dataset: Pending::new(&delivery.dataset, delivery.overwrite)?,
            report: pending(&delivery.report)?,
            audit: pending(&delivery.audit)?,
            findings: pending(&delivery.findings)?,
            review: pending(&delivery.review)?,
        })
    }

    /// Checks the product against the order asked for, given why its TVU or its density cannot be assessed.
    pub fn control(
        &self,
        product: &Product,
        why_no_tvu: Option<&str>,
        why_no_density: Option<&str>,
    ) -> Result<Option<QualityControl>> {
        let check = |order| quality::control(&product.surfaces, order, [why_no_tvu, why_no_density]);
        self.delivery.order.map(check).transpose()
    }

    /// Writes the dataset, unless the job is strict and has a doubt.
    pub fn write(&self, product: &Product, mut notices: Vec<Notice>, progress: &Progress) -> Result<Written> {
        let path = self.dataset.destination();
        if self.delivery.format != OutputFormat::S102 && product.datums().len() > 1 {
            let cause = "cannot hold depths on several vertical datums; write S-102, or one datum at a time";
            return Err(Error::file(path, cause));
        }

        let totals = Totals::of(&product.surfaces);
        notices.extend(self.name_notice());
        if self.delivery.format == OutputFormat::S102 {
            notices.extend(s102::size_notice(product.extent).map(|notice| notice.in_file(path)));
        }
        notices.extend(out_of_range_notice(&totals));
        if totals.drying * 2 > totals.filled {
            notices.push(Notice::new(Code::MOSTLY_DRY, MOSTLY_DRY));
        }
        self.delivery.strictness.settle(&mut notices)?;

        match self.delivery.format {
            OutputFormat::S102 => s102::write(product, &self.dataset, progress)?,
            OutputFormat::Bag => formats::bag::write(product, &self.dataset, progress)?,
            OutputFormat::GeoTiff => formats::geotiff::write(product, &self.dataset, progress)?,
        }
        Ok(Written { dataset: DatasetSummary::new(product, &totals, path.into(), self.dataset.size()?), notices })
    }

    fn name_notice(&self) -> Option<Notice> {
        let path = self.dataset.destination();
        let name = path.file_name().filter(|_| self.delivery.format == OutputFormat::S102)?;
        let fault = s102::name_fault(&name.to_string_lossy())?;
        Some(Notice::new(Code::DATASET_NAME, fault).with_file(path))
    }

    /// Writes the pages and the audit trail, and puts everything in place, the dataset last.
    pub fn publish(self, product: &Product, account: &SurveyReport) -> Result<()> {
        if let Some(audit) = &self.audit {
            let features = report::audit_features(product)?;
            audit.write(|out| report::write_features(out, features))?;
        }
        let located = account.control.filter(|_| self.findings.is_some() || self.report.is_some());
        let shortfalls =
            located.map(|control| quality::shortfalls(&product.surfaces, control)).transpose()?.unwrap_or_default();
        if let Some((findings, order)) = self.findings.as_ref().zip(self.delivery.order) {
            let features = report::shortfall_features(&shortfalls, &product.lattice, order)?;
            findings.write(|out| report::write_features(out, features))?;
        }
        if let Some(page) = &self.report {
            let files = self.filed(product, account)?;
            let html = report::survey_page(product, &shortfalls, &files, account)?;
            page.write(|out| out.write_all(html.as_bytes()))?;
        }
        if let Some(page) = &self.review {
            let html = report::review_page(product, self.dataset.destination())?;
            page.write(|out| out.write_all(html.as_bytes()))?;
        }
        stop::check()?;
        [self.audit, self.findings, self.review, self.report, Some(self.dataset)]
            .into_iter()
            .flatten()
            .try_for_each(Pending::publish)
    }

    /// The dataset and all that it was made from, with their checksums.
    fn filed(&self, product: &Product, account: &SurveyReport) -> Result<Fingerprints> {
        let read = product.audit.files.iter().map(PathBuf::as_path);
        let others = account
            .other_files
            .iter()
            .copied()
            .filter(|other| !other.is_dir() && read.clone().all(|path| path != *other));
        let inputs: Vec<&Path> = read.clone().chain(others).collect();
        Ok(Fingerprints {
            dataset: Fingerprint { path: self.dataset.destination().into(), ..Fingerprint::of(&self.dataset.path())? },
            inputs: inputs.into_par_iter().map(Fingerprint::of).collect::<Result<_>>()?,
        })
    }
}

pub fn out_of_range_notice(totals: &Totals) -> Option<Notice> {
    let count = totals.out_of_range;
    let message = format!("{count} nodes lie outside S-102's range of depths and are left empty");
    (count > 0).then(|| Notice::new(Code::DEPTHS_OUT_OF_RANGE, message))
}
