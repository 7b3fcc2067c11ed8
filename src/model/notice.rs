//! What a user should know of a job, as values. Code decides by a notice's code, never by its words.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::code::{Code, NoticeSeverity};
use super::flags::{flag_group, shown_as_displayed};
use crate::system::lossy_if_any;
use crate::{Error, Result};

/// Something that a user should know.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Notice {
    /// Its kind.
    pub code: Code,
    /// Whether it is a doubt.
    pub severity: NoticeSeverity,
    /// What happened and what to do, for people. The words may change.
    pub message: String,
    /// The file that caused it, or the first of several.
    #[serde(serialize_with = "lossy_if_any")]
    pub file: Option<PathBuf>,
    /// Whether the user has accepted it by its code.
    pub accepted: bool,
}

impl Notice {
    pub(crate) fn new(code: Code, message: impl Display) -> Self {
        Self { code, severity: code.severity(), message: message.to_string(), file: None, accepted: false }
    }

    /// Sets the file, without adding its name to the message.
    pub(crate) fn with_file(self, path: &Path) -> Self {
        Self { file: Some(path.into()), ..self }
    }

    /// Sets the file, and puts its name before the message.
    pub(crate) fn in_file(self, path: &Path) -> Self {
        self.about(path.display()).with_file(path)
    }

    /// Puts the name of a survey or a dataset before the message.
    pub(crate) fn about(self, subject: impl Display) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }

    /// Whether it says that a depth or a position may be wrong or missing, and the user has not accepted it.
    pub fn is_open_doubt(&self) -> bool {
        self.severity == NoticeSeverity::Doubt && !self.accepted
    }
}

impl Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The messages of the notices that are not accepted: a summary's `warnings`.
pub fn warnings(notices: &[Notice]) -> Vec<String> {
    notices.iter().filter(|notice| !notice.accepted).map(Notice::to_string).collect()
}

/// Merges equal notices into one, which names the first file and counts the others. The many lines of one survey tend
/// to cause the same notices.
pub fn once_for_all_files<'a>(notices: impl IntoIterator<Item = (&'a Path, Notice)>) -> Vec<Notice> {
    struct Repeated<'a> {
        notice: Notice,
        first_file: &'a Path,
        other_files: usize,
    }

    let mut distinct: Vec<Repeated> = Vec::new();
    for (path, notice) in notices {
        match distinct.iter_mut().find(|known| known.notice == notice) {
            Some(known) => known.other_files += 1,
            None => distinct.push(Repeated { notice, first_file: path, other_files: 0 }),
        }
    }

    let of_its_files = |Repeated { notice, first_file, other_files }| match other_files {
        0 => notice.in_file(first_file),
        _ => notice.about(format!("{} (and {other_files} more)", first_file.display())).with_file(first_file),
    };
    distinct.into_iter().map(of_its_files).collect()
}

flag_group! {
    /// What a job does with its doubts.
    #[derive(Clone, Debug, Default, clap::Args)]
    #[command(next_help_heading = "Doubts", about = None, long_about = None)]
    #[non_exhaustive]
    pub struct Strictness {
        /// Refuse if a depth or position may be wrong or missing
        #[arg(long)]
        pub strict: bool,
        /// Settle the notices with these codes, which then neither show nor count for --strict
        #[arg(long, value_name = "CODE", value_delimiter = ',')]
        pub accept: Vec<Code>,
    }
}

shown_as_displayed!(Code);

impl Strictness {
    /// Marks the accepted notices. If it is strict, any other doubt is an error.
    pub fn settle(&self, notices: &mut [Notice]) -> Result<()> {
        for notice in notices.iter_mut() {
            notice.accepted |= self.accept.contains(&notice.code);
        }

        let doubts = notices.iter().filter(|notice| notice.is_open_doubt());
        let listed: String = doubts.map(|doubt| format!("\n  {}: {doubt}", doubt.code)).collect();
        if self.strict && !listed.is_empty() {
            return Err(Error::Data(format!(
                "--strict refuses these doubts; mend each, or settle it with --accept and its code:{listed}"
            )));
        }
        Ok(())
    }

    /// The same, accepting some more codes.
    pub(crate) fn accepting(&self, codes: &[Code]) -> Self {
        Self { strict: self.strict, accept: [&self.accept, codes].concat() }
    }
}
