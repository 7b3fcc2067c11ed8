//! From a product to its file.

use super::options::Output;
use super::summary::DatasetSummary;
use crate::model::{Date, Product};
use crate::system::output::Pending;
use crate::system::resources::Progress;
use crate::{Result, s102};

/// An output that is known to be writable.
pub struct Sink {
    pending: Pending,
    pub issue_date: Date,
}

impl Sink {
    pub fn new(output: &Output) -> Result<Self> {
        let issue_date = output.issue_date.map_or_else(Date::today, Ok)?;
        Ok(Self { pending: Pending::new(&output.path, output.overwrite)?, issue_date })
    }

    /// Writes and publishes the product, adding what a user should know of it to `warnings`.
    pub fn write(self, product: &Product, progress: &Progress, warnings: &mut Vec<String>) -> Result<DatasetSummary> {
        let path = self.pending.destination().to_owned();
        s102::write(product, &self.pending, progress)?;
        warnings.extend(path.file_name().and_then(|name| s102::name_fault(&name.to_string_lossy())));
        let totals = product.surface.totals();
        if totals.out_of_range > 0 {
            warnings
                .push(format!("{} nodes lie outside S-102's range of depths and are left empty", totals.out_of_range));
        }
        if totals.drying * 2 > totals.filled {
            warnings.push(
                "most nodes are above the datum; if this is not a drying area, the sign is wrong: check --z".into(),
            );
        }
        Ok(DatasetSummary::new(product, &totals, path, self.pending.publish()?))
    }
}
