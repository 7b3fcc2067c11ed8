//! A netCDF file, whichever way it is stored.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::formats::numeric::Numeric;

pub type Fault = String;

pub enum Attribute {
    Text(String),
    Numbers(Vec<f64>),
}

/// Attributes, keyed by their names in lower case.
#[derive(Default)]
pub struct Attributes(BTreeMap<String, Attribute>);

impl Attributes {
    pub fn insert(&mut self, name: &str, attribute: Attribute) {
        self.0.insert(name.to_lowercase(), attribute);
    }

    /// Empty if there is no such text.
    pub fn text(&self, name: &str) -> &str {
        match self.0.get(name) {
            Some(Attribute::Text(text)) => text.trim_matches(['\0', ' ', '\n']),
            _ => "",
        }
    }

    /// Empty if there is no such attribute. Some writers store numbers as text.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>, Fault> {
        if let Some(Attribute::Numbers(numbers)) = self.0.get(name) {
            return Ok(numbers.clone());
        }
        let words = self.text(name).split([' ', ',']).filter(|word| !word.is_empty());
        let numbers: Result<_, _> = words.map(|word| word.parse::<f64>()).collect();
        numbers.map_err(|_| format!("its {name} '{}' is not a number", self.text(name)))
    }

    pub fn number(&self, name: &str) -> Result<Option<f64>, Fault> {
        Ok(self.numbers(name)?.first().copied())
    }
}

/// Reads the numbers within a range of each dimension, the last dimension running fastest.
pub type ReadSlab = Box<dyn Fn(&[Range<usize>]) -> Result<Vec<f64>, Fault> + Send + Sync>;

pub struct Variable {
    pub name: String,
    /// The name of each dimension; empty where it has none.
    pub dimensions: Vec<String>,
    pub shape: Vec<usize>,
    /// The shape of the parts that are compressed together, if there are any.
    pub chunk: Option<Vec<usize>>,
    /// `None` for text.
    pub numeric: Option<Numeric>,
    pub attributes: Attributes,
    pub read: ReadSlab,
}

impl Variable {
    /// All the values of a list, such as a coordinate's.
    pub fn list(&self) -> Result<Vec<f64>, Fault> {
        // No grid has a longer side.
        const LONGEST: usize = 1 << 24;

        match self.shape[..] {
            [length @ 1..LONGEST] if self.numeric.is_some() => (self.read)(std::slice::from_ref(&(0..length))),
            _ => Err(format!("its {} is no list of coordinates", self.name)),
        }
    }
}

pub struct Dataset {
    pub format: &'static str,
    pub attributes: Attributes,
    pub variables: Vec<Variable>,
}

impl Dataset {
    pub fn variable(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.name == name)
    }
}

/// The decimal that a number stands for if it was stored in single precision: 0.01, not 0.009999999776.
pub fn as_written(value: f64) -> f64 {
    let single = value as f32;
    if f64::from(single) == value { single.to_string().parse().unwrap_or(value) } else { value }
}
