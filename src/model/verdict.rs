use std::fmt::{self, Display};

use serde::Serialize;

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The standard is broken.
    Error,
    /// Something is doubtful, or could not be checked.
    Warning,
}

/// Something that validation found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Defect {
    /// Whether it fails the validation.
    pub severity: Severity,
    /// The check's name, which never changes.
    pub check: &'static str,
    /// The file, within the exchange set if there is one.
    pub file: String,
    /// The HDF5 or XML path.
    pub path: String,
    /// What is there.
    pub found: String,
    /// What should be.
    pub expected: String,
    /// The clause of S-102 3.0.0, unless it names another document.
    pub clause: &'static str,
}

impl Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, path, found, expected, clause, check, .. } = self;
        let gap = if path.is_empty() { "" } else { " " };
        write!(f, "{file}{gap}{path}: found {found}; expected {expected} (clause {clause}; {check})")
    }
}

/// A check: its severity, name and clause.
#[derive(Clone, Copy)]
pub struct Rule(pub Severity, pub &'static str, pub &'static str);

impl Rule {
    pub const fn error(name: &'static str, clause: &'static str) -> Self {
        Self(Severity::Error, name, clause)
    }

    pub const fn warning(name: &'static str, clause: &'static str) -> Self {
        Self(Severity::Warning, name, clause)
    }
}

/// The defects found so far, and the file that is being looked at.
#[derive(Default)]
pub struct Defects {
    pub file: String,
    pub all: Vec<Defect>,
}

impl Defects {
    pub fn add(
        &mut self,
        Rule(severity, check, clause): Rule,
        path: impl Display,
        found: impl Display,
        expected: impl Display,
    ) {
        let short = |text: String| {
            if text.chars().count() > 300 { text.chars().take(300).chain(['…']).collect() } else { text }
        };
        self.all.push(Defect {
            severity,
            check,
            file: self.file.clone(),
            path: path.to_string(),
            found: short(found.to_string()),
            expected: short(expected.to_string()),
            clause,
        });
    }

    /// Adds a defect unless something holds, and says whether it does.
    pub fn require(
        &mut self,
        holds: bool,
        rule: Rule,
        path: impl Display,
        found: impl Display,
        expected: impl Display,
    ) -> bool {
        if !holds {
            self.add(rule, path, found, expected);
        }
        holds
    }
}
