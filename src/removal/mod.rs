//! Finds the shoals that are gone from a product.
//!
//! This check is a safety net under supersession, so it uses none of that code and none of its rules. It compares
//! depths by place, and knows one reason for a shoal to go: a newer survey that detects features has sounded it.

mod approvals;
mod compare;
mod nodes;
mod peaks;
mod probe;
mod provenance;
mod shoal;

pub use self::approvals::Approvals;
pub use self::compare::{Comparison, windows};
pub use self::nodes::{Dataset, Nodes};
pub use self::probe::{Locator, Probe, Probes, SpotCheck};
pub use self::provenance::{Provenance, Why};
pub use self::shoal::{Reference, Removal, Section, merged};
