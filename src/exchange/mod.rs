//! Makes and validates exchange sets (S-102 clauses 11 and 12, S-100 Parts 15 and 17).

mod border;
mod catalogue;
mod certificates;
mod cipher;
mod contents;
mod coverage;
mod describe;
mod entry;
mod folder;
mod issued;
mod keys;
mod notices;
mod official;
mod overlap;
mod package;
mod permits;
mod polygon;
mod record;
mod s128;
mod selection;
mod store;
mod validate;
mod xml;

pub use package::{PackageJob, PackageSummary, Packaged, Permits, package};
pub use record::restore_state;
pub use validate::{ValidateJob, Validation, validate};
