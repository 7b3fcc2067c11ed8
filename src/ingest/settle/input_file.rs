//! The file that is being settled: what it states, the user's flags, and the notices so far.

use std::fmt::Display;

use crate::formats::stated::{Basis, Remarks, Signs, Stated, Statement, Statements};
use crate::ingest::context::Context;
use crate::model::{Code, Notice, VerticalDatum};

/// A message that says why a file is ambiguous, and how the user can resolve that.
pub type Refusal = String;

/// What a file is read for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Soundings,
    Grid,
    Separation,
    /// Water levels, which must be above this datum.
    Levels(VerticalDatum),
}

pub struct InputFile<'a> {
    pub stated: &'a Stated,
    /// Samples the signs of the values. This may read part of the file.
    pub signs: &'a dyn Fn() -> Signs,
    pub purpose: Purpose,
    pub context: &'a Context,
    pub remarks: Remarks,
    /// The subjects on which neither the file nor the user said anything.
    pub assumed: Vec<&'static str>,
}

impl InputFile<'_> {
    pub fn notice(&mut self, code: Code, message: impl Display) {
        let notice = Notice::new(code, message);
        if !self.remarks.notices.contains(&notice) {
            self.remarks.notices.push(notice);
        }
    }

    /// Adds a notice that two statements conflict. `believed` is the one that the format's rule prefers.
    pub fn conflict<T: Display>(&mut self, believed: &KnownStatement<T>, other: &KnownStatement<T>) {
        self.notice(Code::STATEMENTS_CONFLICT, format!("{believed}, but {other}; the first is believed"));
    }

    pub fn assume(&mut self, subject: &'static str) {
        if !self.assumed.contains(&subject) {
            self.assumed.push(subject);
        }
    }
}

/// A statement that is understood.
pub struct KnownStatement<T> {
    pub basis: Basis,
    pub words: String,
    pub value: T,
}

impl<T> KnownStatement<T> {
    /// A statement made by the vertical part of the chosen CRS.
    pub fn by_crs(value: T) -> Self {
        Self { basis: Basis::Field, words: "its CRS".into(), value }
    }
}

impl<T: Display> Display for KnownStatement<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "by {} it is {}", self.words, self.value)
    }
}

/// The explicit statements, which exclude a format's custom and hints. The most trusted comes first.
pub fn explicit<T>(statements: &Statements<T>) -> impl Iterator<Item = &Statement<T>> {
    statements.iter().filter(|statement| !matches!(statement.basis, Basis::Custom | Basis::Hint))
}

/// The explicit statements that are understood.
pub fn understood<T: Clone>(statements: &Statements<T>) -> Vec<KnownStatement<T>> {
    let parse = |statement: &Statement<T>| {
        Some(KnownStatement { basis: statement.basis, words: statement.words.clone(), value: statement.value.clone()? })
    };
    explicit(statements).filter_map(parse).collect()
}

/// The value of the statement that has this basis, if there is one.
pub fn value_on<T: Clone>(statements: &Statements<T>, basis: Basis) -> Option<T> {
    statements.on(basis)?.value.clone()
}
