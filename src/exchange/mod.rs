//! Exchange sets (S-102 clauses 11 and 12, S-100 Parts 15 and 17): making them, and checking anyone's.

mod catalogue;
mod certificates;
mod cipher;
mod coverage;
mod entry;
mod metadata;
mod package;
mod permits;
mod s128;
mod selection;
mod signatures;
mod store;
mod validate;
mod xml;

pub use package::{PackageJob, PackageSummary, Packaged, package};
pub use validate::{ValidateJob, Validation, validate};
