//! How a job's files were understood, and what was added to their depths.

use std::fmt::{self, Display};
use std::path::PathBuf;

use serde::Serialize;

use crate::system::lossy;

/// How some files were understood.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Reading {
    /// The first of them.
    #[serde(serialize_with = "lossy")]
    pub file: PathBuf,
    /// How many were understood in this way.
    pub files: usize,
    /// Their format.
    pub format: String,
    /// Their horizontal CRS, if they have one.
    pub crs: Option<String>,
    /// The sign and unit of their values, for people.
    pub values: String,
    /// What neither they nor the user stated: any of `CRS`, `sign`, `unit` and `confidence`.
    pub assumed: Vec<&'static str>,
}

impl Reading {
    /// Adds it to a list that has one entry for each group of files that were understood alike.
    pub(crate) fn add_to(&self, all: &mut Vec<Self>) {
        let is_alike = |other: &&mut Self| {
            other.format == self.format
                && other.crs == self.crs
                && other.values == self.values
                && other.assumed == self.assumed
        };
        match all.iter_mut().find(is_alike) {
            Some(alike) => alike.files += self.files,
            None => all.push(self.clone()),
        }
    }
}

impl Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file.display())?;
        if self.files > 1 {
            write!(f, " (and {} more)", self.files - 1)?;
        }
        write!(f, " as {}: {}", self.format, self.values)?;
        if let Some(crs) = &self.crs {
            write!(f, "; {crs}")?;
        }
        if !self.assumed.is_empty() {
            write!(f, "; {} assumed", self.assumed.join(" and "))?;
        }
        Ok(())
    }
}
