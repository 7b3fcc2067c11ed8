//! From a product to its files. None appears until all are whole.

use std::io::Write;
use std::path::Path;

use super::options::{Output, Review};
use super::summary::DatasetSummary;
use crate::compile::MOSTLY_DRY;
use crate::model::{Date, Product, Totals};
use crate::report::{self, Account};
use crate::system::output::{Pending, check_distinct};
use crate::system::resources::Progress;
use crate::{Error, Result, archive, s102};

#[derive(Clone, Copy, PartialEq)]
enum Format {
    S102,
    Bag,
    GeoTiff,
}

/// Outputs that are known to be writable.
pub struct Sink {
    format: Format,
    dataset: Pending,
    report: Option<Pending>,
    audit: Option<Pending>,
    pub issue_date: Date,
}

impl Sink {
    pub fn new<'a>(output: &Output, review: &Review, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Self> {
        let extension = output.path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let format = match extension.as_str() {
            "h5" | "hdf5" | "" if output.path != Path::new("-") => Format::S102,
            "bag" => Format::Bag,
            "tif" | "tiff" => Format::GeoTiff,
            _ => return Err(Error::usage("name the output .H5 for S-102, .bag for BAG or .tif for GeoTIFF")),
        };
        let paths = [Some(output.path.as_path()), review.report.as_deref(), review.audit.as_deref()];
        check_distinct(&paths.into_iter().flatten().collect::<Vec<_>>(), inputs)?;
        let pending = |path: Option<&Path>| path.map(|path| Pending::new(path, output.overwrite)).transpose();
        Ok(Self {
            format,
            issue_date: output.issue_date.map_or_else(Date::today, Ok)?,
            dataset: Pending::new(&output.path, output.overwrite)?,
            report: pending(paths[1])?,
            audit: pending(paths[2])?,
        })
    }

    /// Writes the dataset, adding what a user should know of it to `warnings`.
    pub fn write(&self, product: &Product, progress: &Progress, warnings: &mut Vec<String>) -> Result<DatasetSummary> {
        let path = self.dataset.destination();
        if self.format != Format::S102 && product.datums().len() > 1 {
            return Err(Error::file(
                path,
                "cannot hold depths on several vertical datums; write S-102, or one datum at a time",
            ));
        }
        match self.format {
            Format::S102 => s102::write(product, &self.dataset, progress)?,
            Format::Bag => archive::write_bag(product, &self.dataset, progress)?,
            Format::GeoTiff => archive::write_geotiff(product, &self.dataset, progress)?,
        }
        let name = path.file_name().filter(|_| self.format == Format::S102);
        warnings.extend(name.and_then(|name| s102::name_fault(&name.to_string_lossy())));
        let totals = Totals::of(&product.surfaces);
        if totals.out_of_range > 0 {
            warnings
                .push(format!("{} nodes lie outside S-102's range of depths and are left empty", totals.out_of_range));
        }
        if totals.drying * 2 > totals.filled {
            warnings.push(MOSTLY_DRY.into());
        }
        Ok(DatasetSummary::new(product, &totals, path.into(), self.dataset.size()?))
    }

    /// Writes the report and the audit trail, and puts everything in place, the dataset last.
    pub fn publish(self, product: &Product, account: &Account) -> Result<()> {
        if let Some(audit) = &self.audit {
            let features = report::audit_features(product)?;
            audit.write(|out| report::write_features(out, features))?;
        }
        if let Some(page) = &self.report {
            let html = report::survey_page(product, self.dataset.destination(), account)?;
            page.write(|out| out.write_all(html.as_bytes()))?;
        }
        [self.audit, self.report, Some(self.dataset)].into_iter().flatten().try_for_each(Pending::publish)
    }
}
