//! A file's statements and the user's flags, side by side.

use std::fmt::Display;

use crate::formats::stated::{Basis, Remarks, Signs, Stated, Statement, Statements};
use crate::ingest::context::Context;
use crate::model::{Code, Notice, VerticalDatum};

/// Why a file cannot be read for certain, and what settles it.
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

pub struct Case<'a> {
    pub stated: &'a Stated,
    /// Samples the signs of the values, which may take reading some.
    pub signs: &'a dyn Fn() -> Signs,
    pub purpose: Purpose,
    pub context: &'a Context,
    pub remarks: Remarks,
    /// The subjects on which neither the file nor the user said anything.
    pub assumed: Vec<&'static str>,
}

impl Case<'_> {
    pub fn notice(&mut self, code: Code, message: impl Display) {
        let notice = Notice::new(code, message);
        if !self.remarks.notices.contains(&notice) {
            self.remarks.notices.push(notice);
        }
    }

    /// Tells of two statements, of which the format's rule believes the first.
    pub fn conflict<T: Display>(&mut self, believed: &Said<T>, other: &Said<T>) {
        self.notice(Code::STATEMENTS_CONFLICT, format!("{believed}, but {other}; the first is believed"));
    }

    pub fn assume(&mut self, subject: &'static str) {
        if !self.assumed.contains(&subject) {
            self.assumed.push(subject);
        }
    }
}

/// A statement that is understood.
pub struct Said<T> {
    pub basis: Basis,
    pub words: String,
    pub value: T,
}

impl<T> Said<T> {
    /// What the vertical part of the CRS in force says.
    pub fn by_crs(value: T) -> Self {
        Self { basis: Basis::Field, words: "its CRS".into(), value }
    }
}

impl<T: Display> Display for Said<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "by {} it is {}", self.words, self.value)
    }
}

/// The statements that are more than a custom or a hint, in the order in which they are believed.
pub fn firm<T>(statements: &Statements<T>) -> impl Iterator<Item = &Statement<T>> {
    statements.iter().filter(|statement| !matches!(statement.basis, Basis::Custom | Basis::Hint))
}

/// Those of them that are understood.
pub fn understood<T: Clone>(statements: &Statements<T>) -> Vec<Said<T>> {
    let said = |statement: &Statement<T>| {
        Some(Said { basis: statement.basis, words: statement.words.clone(), value: statement.value.clone()? })
    };
    firm(statements).filter_map(said).collect()
}

/// The value that a subject has on some basis.
pub fn value_on<T: Clone>(statements: &Statements<T>, basis: Basis) -> Option<T> {
    statements.on(basis)?.value.clone()
}
