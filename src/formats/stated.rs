//! What a file and its sidecar files state. Readers only record it; `ingest` decides what to believe.

use std::cmp::Ordering;
use std::path::PathBuf;

use crate::geodesy::{Crs, VerticalCrs};
use crate::model::{Confidence, Notice, Unit, Vertical, VerticalReference};

/// The source of a statement, which shows how far it can be trusted.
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

/// All that a file says of one subject, in the order of precedence that the format's own rules, or GDAL's, give.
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

    /// Adds a statement in either case: `value` is `None` if its words are not understood.
    pub fn add_understood(&mut self, basis: Basis, words: impl Into<String>, value: Option<T>) {
        self.0.push(Statement { basis, words: words.into(), value });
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
    /// Whether the file is known to have none.
    pub is_absent: bool,
    pub unit: Statements<Unit>,
    pub confidence: Statements<Confidence>,
}

/// Some of a file's vertical values, as evidence of their sign.
#[derive(Clone, Copy, Debug, Default)]
pub struct Signs {
    pub count: usize,
    pub negative: usize,
}

impl Signs {
    /// Counts some values. NaN and zero have no sign.
    pub fn add(&mut self, values: impl IntoIterator<Item = f64>) {
        for value in values {
            self.count += usize::from(value.abs() > 0.0);
            self.negative += usize::from(value < 0.0);
        }
    }

    /// Picks parts from all over a grid, enough to show the sign of most values.
    pub fn spread<T>(parts: &[T]) -> impl Iterator<Item = &T> {
        const ENOUGH: usize = 16;
        parts.iter().step_by(parts.len().div_ceil(ENOUGH).max(1))
    }

    /// The direction that puts most of the values under water.
    pub fn under_water(self) -> Option<Vertical> {
        match (2 * self.negative).cmp(&self.count) {
            Ordering::Greater => Some(Vertical::Elevation),
            Ordering::Less => Some(Vertical::Depth),
            Ordering::Equal => None,
        }
    }
}

/// A correction that may not have been applied to the depths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MissingCorrection {
    Tide,
    Draft,
    /// One that no flag supplies, such as for heave or the speed of sound.
    Other,
}

/// A file's statement that a correction has not been applied to its depths.
#[derive(Clone, Debug)]
pub struct Missing {
    pub lack: MissingCorrection,
    pub basis: Basis,
    /// A clause about the file, such as "is measured from the transducer".
    pub words: String,
}

impl Missing {
    /// Whether the file says so, and does not merely suggest it.
    pub fn is_stated(&self) -> bool {
        self.basis != Basis::Hint
    }
}

/// The beam data that a file has, which the uncertainty model needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Beams {
    #[default]
    None,
    /// Each sounding's position relative to the vessel.
    Bare,
    /// That position, and how the sonar detected the sounding. Only such a file can hold extra detections.
    Described,
}

/// Information that a reader gives to the user. No code makes decisions from it.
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
    /// The name that the file gives its vertical values, if any.
    pub heading: String,
    pub reference: Statements<VerticalReference>,
    pub tvu: StatedUncertainty,
    pub thu: StatedUncertainty,
    /// Whether the depths include the transducer's draft. What a file says of the tide can change from ping to
    /// ping, so each batch carries that.
    pub draft_applied: bool,
    pub missing: Vec<Missing>,
    pub beams: Beams,
    /// The names that other versions of the same soundings would have.
    pub other_versions: Vec<PathBuf>,
    /// For points with classes: whether any of those looked at has a real one.
    pub is_classified: Option<bool>,
    /// Whether it is a table of text, whose columns the user can name.
    pub is_table: bool,
    /// Whether it is a grid among whose bands the user can choose.
    pub has_bands: bool,
    /// Why it is not certain which band holds the depths.
    pub unsure_band: Option<String>,
    /// Why the values look like the pixels of an image, and not like depths.
    pub picture: Option<&'static str>,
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

    /// States that the depths are without a correction.
    pub fn lacks(&mut self, lack: MissingCorrection, basis: Basis, words: impl Into<String>) {
        self.missing.push(Missing { lack, basis, words: words.into() });
    }

    /// Adds what another part of the file states of its CRS. Those statements rank below the existing ones.
    pub fn append(&mut self, other: Self) {
        self.in_degrees |= other.in_degrees;
        self.crs.0.extend(other.crs.0);
        self.unit.0.extend(other.unit.0);
        self.direction.0.extend(other.direction.0);
        self.reference.0.extend(other.reference.0);
        self.remarks.notices.extend(other.remarks.notices);
    }

    /// Adds all that a vertical CRS says.
    pub fn add_vertical_crs(&mut self, words: &str, vertical: VerticalCrs) {
        self.unit.add(Basis::Field, words, vertical.unit);
        self.direction.add(Basis::Field, words, vertical.direction);
        self.add_reference(Basis::Field, words, vertical.reference);
    }
}
