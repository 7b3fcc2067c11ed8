//! What validation finds, and the rules that it finds it by.

use std::fmt::{self, Display};

use serde::Serialize;

/// The most characters of what was found or expected. A damaged file can hold any amount of text.
const LONGEST_TEXT: usize = 300;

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

/// How the IHO's S-158 lists class a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ListSeverity {
    /// The gravest class.
    Critical,
    /// The middle class.
    Error,
    /// The mildest class.
    Warning,
}

impl ListSeverity {
    const fn severity(self) -> Severity {
        match self {
            Self::Critical | Self::Error => Severity::Error,
            Self::Warning => Severity::Warning,
        }
    }
}

impl Display for ListSeverity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Critical => "critical",
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}

/// Something that validation found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Defect {
    /// Whether it fails the validation.
    pub severity: Severity,
    /// The check's name, which never changes.
    pub check: &'static str,
    /// The row of the S-158 lists that it breaks, such as `100_0232`. `None` for a rule that no list has.
    pub list_id: Option<&'static str>,
    /// That row's class.
    pub list_severity: Option<ListSeverity>,
    /// Further rows that it breaks, since the lists repeat each other.
    pub other_list_ids: Vec<&'static str>,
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
        write!(f, "{file}{gap}{path}: found {found}; expected {expected} (clause {clause}; {check}")?;
        if let Some((id, severity)) = self.list_id.zip(self.list_severity) {
            write!(f, "; {id}, {severity}")?;
        }
        if !self.other_list_ids.is_empty() {
            write!(f, "; also {}", self.other_list_ids.join(", "))?;
        }
        f.write_str(")")
    }
}

/// A row of the S-158 lists.
#[derive(Clone, Copy)]
pub struct Row {
    id: &'static str,
    severity: ListSeverity,
}

impl Row {
    pub const fn critical(id: &'static str) -> Self {
        Self { id, severity: ListSeverity::Critical }
    }

    pub const fn error(id: &'static str) -> Self {
        Self { id, severity: ListSeverity::Error }
    }

    pub const fn warning(id: &'static str) -> Self {
        Self { id, severity: ListSeverity::Warning }
    }
}

/// A check. docs/checks.md lists them all, and a test compares that list with what they report.
#[derive(Clone, Copy)]
pub struct Rule {
    severity: Severity,
    name: &'static str,
    clause: &'static str,
    rows: &'static [Row],
}

impl Rule {
    /// A rule that is in the S-158 lists. The first row gives it its severity.
    pub const fn listed(name: &'static str, clause: &'static str, rows: &'static [Row]) -> Self {
        Self { severity: rows[0].severity.severity(), name, clause, rows }
    }

    pub const fn error(name: &'static str, clause: &'static str) -> Self {
        Self { severity: Severity::Error, name, clause, rows: &[] }
    }

    pub const fn warning(name: &'static str, clause: &'static str) -> Self {
        Self { severity: Severity::Warning, name, clause, rows: &[] }
    }

    /// The same as a warning, whatever the lists say. docs/checks.md gives the reason for each use.
    pub const fn lenient(self) -> Self {
        Self { severity: Severity::Warning, ..self }
    }

    pub const fn lenient_if(self, excused: bool) -> Self {
        if excused { self.lenient() } else { self }
    }
}

/// The defects found so far, and the file that is being looked at.
#[derive(Default)]
pub struct Defects {
    pub file: String,
    pub all: Vec<Defect>,
}

fn shortened(text: impl Display) -> String {
    let text = text.to_string();
    match text.char_indices().nth(LONGEST_TEXT) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

impl Defects {
    pub fn add(&mut self, rule: Rule, path: impl Display, found: impl Display, expected: impl Display) {
        self.all.push(Defect {
            severity: rule.severity,
            check: rule.name,
            list_id: rule.rows.first().map(|row| row.id),
            list_severity: rule.rows.first().map(|row| row.severity),
            other_list_ids: rule.rows.iter().skip(1).map(|row| row.id).collect(),
            file: self.file.clone(),
            path: path.to_string(),
            found: shortened(found),
            expected: shortened(expected),
            clause: rule.clause,
        });
    }

    /// Undoes every allowance. A finding that no list has keeps its severity.
    pub fn take_listed_severities(&mut self) {
        for defect in &mut self.all {
            defect.severity = defect.list_severity.map_or(defect.severity, ListSeverity::severity);
        }
    }

    /// Runs some checks, whose findings are only warnings if they are `excused`.
    pub fn lenient_if(&mut self, excused: bool, check: impl FnOnce(&mut Self)) {
        let before = self.all.len();
        check(self);
        if excused {
            for defect in &mut self.all[before..] {
                defect.severity = Severity::Warning;
            }
        }
    }
}
