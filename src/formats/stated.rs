//! What a file and its sidecars state, as plain values. Nothing here is decided: `ingest` settles it.

use crate::geodesy::{Crs, VerticalCrs};
use crate::model::{Confidence, Notice, Unit, Vertical, VerticalReference};

/// What a statement rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// The format allows nothing else.
    Definition,
    /// A field that is meant for it.
    Field,
    /// The name of a column or a band.
    Name,
    /// What files of this format hold unless they say otherwise.
    Custom,
    /// Words that only suggest it.
    Hint,
}

/// One thing that a file says of one subject.
#[derive(Clone, Debug)]
pub struct Statement<T> {
    pub basis: Basis,
    /// Where or in which words the file says it, for messages.
    pub words: String,
    /// `None` if the words are not understood.
    pub value: Option<T>,
}

/// All that a file says of one subject, in the order in which the format's own rules, or GDAL's, believe it.
#[derive(Clone, Debug)]
pub struct Statements<T>(Vec<Statement<T>>);

impl<T> Default for Statements<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Statements<T> {
    /// Adds a value, if there is one.
    pub fn add(&mut self, basis: Basis, words: impl Into<String>, value: impl Into<Option<T>>) {
        if let Some(value) = value.into() {
            self.0.push(Statement { basis, words: words.into(), value: Some(value) });
        }
    }

    /// Adds words that speak of the subject and are not understood.
    pub fn add_unknown(&mut self, basis: Basis, words: impl Into<String>) {
        self.0.push(Statement { basis, words: words.into(), value: None });
    }

    pub fn iter(&self) -> impl Iterator<Item = &Statement<T>> {
        self.0.iter()
    }

    /// The first statement with this basis.
    pub fn on(&self, basis: Basis) -> Option<&Statement<T>> {
        self.iter().find(|statement| statement.basis == basis)
    }
}

/// What a file says of one kind of uncertainty in it.
#[derive(Clone, Debug, Default)]
pub struct StatedUncertainty {
    pub unit: Statements<Unit>,
    pub confidence: Statements<Confidence>,
}

/// Some of a file's vertical values, as evidence of their sign.
#[derive(Clone, Debug, Default)]
pub struct Signs {
    /// The name that the file gives them, if any.
    pub name: String,
    pub count: usize,
    pub negative: usize,
}

/// What a reader tells people, and no code decides by.
#[derive(Clone, Debug, Default)]
pub struct Remarks {
    /// Facts for `info`, as labels and values.
    pub details: Vec<(&'static str, String)>,
    pub notices: Vec<Notice>,
}

impl Remarks {
    pub fn detail(&mut self, label: &'static str, value: impl Into<String>) {
        self.details.push((label, value.into()));
    }
}

/// What a file states of its positions and its vertical values.
#[derive(Clone, Debug, Default)]
pub struct Stated {
    /// The format and its version.
    pub format: String,
    pub crs: Statements<Crs>,
    /// Whether the positions are longitudes and latitudes, where that is known without a CRS.
    pub in_degrees: bool,
    pub unit: Statements<Unit>,
    pub direction: Statements<Vertical>,
    pub signs: Option<Signs>,
    pub reference: Statements<VerticalReference>,
    pub tvu: StatedUncertainty,
    pub thu: StatedUncertainty,
    /// Whether the depths include the transducer's draft. What a file says of the tide can change from ping to
    /// ping, so each batch carries that.
    pub draft_applied: bool,
    /// For lidar: whether any of the points looked at has a real class.
    pub is_classified: Option<bool>,
    pub remarks: Remarks,
}

impl Stated {
    /// A file that states nothing yet.
    pub fn new(format: impl Into<String>) -> Self {
        Self { format: format.into(), ..Self::default() }
    }

    /// States that the format, which goes by `name`, allows no other vertical values.
    pub fn define(&mut self, name: &str, direction: Vertical, unit: Unit) {
        self.direction.add(Basis::Definition, name, direction);
        self.unit.add(Basis::Definition, name, unit);
    }

    /// Adds a vertical reference, unless it is unstated.
    pub fn add_reference(&mut self, basis: Basis, words: impl Into<String>, reference: VerticalReference) {
        if reference != VerticalReference::Unstated {
            self.reference.add(basis, words, reference);
        }
    }

    /// Adds all that a vertical CRS says.
    pub fn add_vertical_crs(&mut self, words: &str, vertical: VerticalCrs) {
        self.unit.add(Basis::Field, words, vertical.unit);
        self.direction.add(Basis::Field, words, vertical.direction);
        self.add_reference(Basis::Field, words, vertical.reference);
    }
}
