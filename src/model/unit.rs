use std::{fmt, str::FromStr};

use super::values::{simplified, words};
use crate::{Error, Result};

/// A unit of length. Parses from `m`, `ft`, `us-ft`, `fathom` and their usual spellings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    /// The bits of its length in metres. Bits can be `Eq`, and a float cannot.
    metres: u64,
}

struct NamedUnit {
    name: &'static str,
    metres: f64,
    /// In lower case, and without spaces or punctuation.
    spellings: &'static str,
}

/// Words such as "brazas" and "favner" are missing on purpose: each has stood for more than one length.
const UNITS: &[NamedUnit] = &[
    NamedUnit {
        name: "m",
        metres: 1.0,
        spellings: "m metre metres meter meters metern mètre mètres metro metros metri metriä metry mtr mtrs mts м метры 米",
    },
    NamedUnit {
        name: "ft",
        metres: 0.3048,
        spellings: "ft foot feet ift intlft intlfeet footintl footinternational internationalfeet internationalfoot pied \
                    pieds pies pés piedi fuß fuss voet fot fod фут футы",
    },
    NamedUnit {
        name: "us-ft",
        metres: 1200.0 / 3937.0,
        spellings: "usft ftus footus feetus usfeet usfoot ussurveyfoot ussurveyfeet ussurveyft surveyfeet surveyfoot sft usf",
    },
    NamedUnit { name: "fathom", metres: 1.8288, spellings: "fathom fathoms fm fms ftm fath" },
    NamedUnit {
        name: "dm",
        metres: 0.1,
        spellings: "dm decimetre decimetres decimeter decimeters dezimeter décimètres",
    },
    NamedUnit {
        name: "cm",
        metres: 0.01,
        spellings: "cm centimetre centimetres centimeter centimeters zentimeter centimètres centímetros centimetri см",
    },
    NamedUnit {
        name: "mm",
        metres: 0.001,
        spellings: "mm millimetre millimetres millimeter millimeters millimètres мм",
    },
    NamedUnit { name: "km", metres: 1000.0, spellings: "km kilometre kilometres kilometer kilometers" },
];

impl Unit {
    pub(crate) const METRE: Self = Self::new(1.0);

    const fn new(metres: f64) -> Self {
        Self { metres: metres.to_bits() }
    }

    /// The unit's length in metres.
    pub fn metres(self) -> f64 {
        f64::from_bits(self.metres)
    }

    /// The unit with this length in metres. A length that is a named unit's, but for rounding, is that unit.
    pub(crate) fn of_length(metres: f64) -> Option<Self> {
        // The two feet differ by two parts in a million, and Clarke's by nine.
        const ROUNDING: f64 = 5e-6;

        if !(metres.is_normal() && metres > 0.0) {
            return None;
        }
        let miss = |named: &NamedUnit| (named.metres / metres - 1.0).abs();
        let nearest = UNITS.iter().min_by(|one, other| miss(one).total_cmp(&miss(other)))?;
        Some(Self::new(if miss(nearest) < ROUNDING { nearest.metres } else { metres }))
    }

    /// The unit that one of a free text's words names, such as "NAVD88 height (ftUS)".
    pub(crate) fn mentioned_in(text: &str) -> Option<Self> {
        let words = words(text);
        let unit: Self = words.iter().find_map(|word| word.parse().ok())?;
        let is_survey_foot = unit.resembles(0.3048) && words.iter().any(|word| word == "us" || word == "survey");
        if is_survey_foot { "us-ft".parse().ok() } else { Some(unit) }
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
        let found = UNITS.iter().find(|unit| unit.spellings.split(' ').any(|spelling| spelling == wanted));
        found
            .map(|unit| Self::new(unit.metres))
            .ok_or_else(|| Error::usage("give m, ft, us-ft, fathom, dm, cm, mm or km"))
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match UNITS.iter().find(|unit| unit.metres == self.metres()) {
            Some(unit) => f.write_str(unit.name),
            None => write!(f, "units of {} m", self.metres()),
        }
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
