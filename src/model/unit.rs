use std::{fmt, str::FromStr};

use super::simplified;
use crate::{Error, Result};

/// A unit of length. Parses from `m`, `ft`, `us-ft`, `fathom` and their usual spellings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit(usize);

/// Each unit's name, length in metres and other spellings.
const UNITS: &[(&str, f64, &[&str])] = &[
    ("m", 1.0, &["metre", "metres", "meter", "meters", "mètre", "mètres", "metros", "mtr"]),
    ("ft", 0.3048, &["foot", "feet", "ift", "intlft", "internationalfeet", "internationalfoot", "pieds"]),
    (
        "us-ft",
        1200.0 / 3937.0,
        &["ftus", "footus", "feetus", "usfeet", "usfoot", "ussurveyfoot", "ussurveyfeet", "surveyfeet", "sft"],
    ),
    ("fathom", 1.8288, &["fathoms", "fm", "fms", "ftm", "fath"]),
    ("dm", 0.1, &["decimetres", "decimeters"]),
    ("cm", 0.01, &["centimetre", "centimetres", "centimeter", "centimeters"]),
    ("mm", 0.001, &["millimetres", "millimeters"]),
    ("km", 1000.0, &["kilometres", "kilometers"]),
];

impl Unit {
    pub(crate) const METRE: Self = Self(0);

    /// The unit's length in metres.
    pub fn metres(self) -> f64 {
        UNITS[self.0].1
    }

    /// The unit with this length in metres.
    pub(crate) fn of_length(metres: f64) -> Option<Self> {
        UNITS.iter().position(|unit| (unit.1 / metres - 1.0).abs() < 1e-7).map(Self)
    }

    /// Whether a length is this unit's. The two feet count as one: files often do not say which.
    pub(crate) fn resembles(self, metres: f64) -> bool {
        (self.metres() / metres - 1.0).abs() < 1e-5
    }
}

impl FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let wanted = simplified(text);
        let found = UNITS.iter().position(|unit| simplified(unit.0) == wanted || unit.2.contains(&wanted.as_str()));
        found.map(Self).ok_or_else(|| Error::usage("give m, ft, us-ft, fathom, dm, cm, mm or km"))
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(UNITS[self.0].0)
    }
}

/// Which way a file's vertical values count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vertical {
    /// Positive down.
    Depth,
    /// Positive up.
    Elevation,
}

impl Vertical {
    /// The factor that turns a value into a depth.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Depth { 1.0 } else { -1.0 }
    }
}

impl FromStr for Vertical {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        choose(text, &[("depth", Self::Depth), ("elevation", Self::Elevation)])
    }
}

impl fmt::Display for Vertical {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Depth { "depth, positive down" } else { "elevation, positive up" })
    }
}

/// The confidence level of a file's uncertainties.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Confidence {
    /// One standard deviation: 68 %.
    OneSigma,
    /// 95 %.
    NinetyFive,
}

impl Confidence {
    /// The factor that brings an uncertainty to 95 %.
    pub(crate) fn factor(self) -> f64 {
        if self == Self::OneSigma { leadline_algorithms::SIGMAS_95 } else { 1.0 }
    }
}

impl FromStr for Confidence {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        choose(text.trim_end_matches('%'), &[("68", Self::OneSigma), ("95", Self::NinetyFive)])
    }
}

/// The value that goes by a name, in any case.
pub(crate) fn choose<T: Copy>(text: &str, names: &[(&str, T)]) -> Result<T> {
    let found = names.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
    found.map(|(_, value)| *value).ok_or_else(|| {
        let names: Vec<&str> = names.iter().map(|(name, _)| *name).collect();
        Error::usage(format!("'{text}' is not one of {}", names.join(", ")))
    })
}

/// Refuses any of these flags' values that is negative or not a finite number.
pub(crate) fn non_negative(values: &[(&str, Option<f64>)]) -> Result<()> {
    match values.iter().find_map(|(flag, value)| Some((flag, value.filter(|v| !(0.0..1e12).contains(v))?))) {
        Some((flag, value)) => Err(Error::usage(format!("{flag} must be a number of zero or more, not {value}"))),
        None => Ok(()),
    }
}
