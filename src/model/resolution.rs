use std::{fmt, str::FromStr};

use crate::{Error, Result};

/// The size of a cell. Parses from `2`, `2m` or `0.1arcsec`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Resolution {
    /// For UTM and UPS.
    Metres(f64),
    /// For EPSG:4326.
    ArcSeconds(f64),
    /// For [`grid`](crate::grid) alone: the finest size of S-102 Table 11-1 that the soundings are dense enough for.
    Auto,
}

/// S-102 Table 11-1: the denominator of a chart scale, and its resolution in metres.
const SCALES: [(u32, f64); 11] = [
    (3_500_000, 900.0),
    (1_500_000, 450.0),
    (700_000, 210.0),
    (350_000, 105.0),
    (180_000, 54.0),
    (90_000, 27.0),
    (45_000, 13.0),
    (22_000, 6.0),
    (12_000, 3.0),
    (8_000, 2.0),
    (4_000, 1.0),
];

impl Resolution {
    /// The resolution for a chart at 1:`scale` by S-102 Table 11-1; between rows, the finer.
    pub fn for_scale(scale: u32) -> Self {
        Self::Metres(SCALES.iter().find(|(denominator, _)| *denominator <= scale).map_or(1.0, |(_, metres)| *metres))
    }

    /// The resolutions of all the rows of Table 11-1, from the finest.
    pub(crate) fn of_chart_scales() -> impl Iterator<Item = Self> {
        SCALES.iter().rev().map(|(_, metres)| Self::Metres(*metres))
    }

    /// The size in metres; for an angle or before it is chosen, the most that it can be.
    pub(crate) fn metres(self) -> f64 {
        match self {
            Self::Metres(metres) => metres,
            // A second of latitude at the pole, rounded up.
            Self::ArcSeconds(seconds) => seconds * 31.1,
            Self::Auto => SCALES[0].1,
        }
    }

    /// The limits keep every cell on Earth within 31 bits.
    pub(crate) fn checked(self) -> Result<Self> {
        match self {
            Self::Metres(0.01..=100_000.0) | Self::ArcSeconds(0.001..=3600.0) => Ok(self),
            Self::Auto => Err(Error::usage("only `grid` can choose its cell size; give one in metres")),
            _ => Err(Error::usage("a cell size must be from 0.01 to 100000 metres, or from 0.001arcsec to 3600arcsec")),
        }
    }
}

impl FromStr for Resolution {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("auto") {
            return Self::Auto.checked();
        }
        let number = |text: &str| text.trim().parse().unwrap_or(f64::NAN);
        match text.strip_suffix("arcsec") {
            Some(seconds) => Self::ArcSeconds(number(seconds)),
            None => Self::Metres(number(text.strip_suffix('m').unwrap_or(text))),
        }
        .checked()
    }
}

impl fmt::Display for Resolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Metres(metres) => write!(f, "{metres} m"),
            Self::ArcSeconds(seconds) => write!(f, "{seconds} arcsec"),
            Self::Auto => f.write_str("auto"),
        }
    }
}
