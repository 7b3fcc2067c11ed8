use std::{fmt, str::FromStr};

use super::simplified;
use crate::{Error, Result};

/// The vertical datums that S-102 allows: code, name in the IHO register, usual abbreviation.
const DATUMS: &[(u16, &str, &str)] = &[
    (1, "meanLowWaterSprings", "MLWS"),
    (2, "meanLowerLowWaterSprings", "MLLWS"),
    (3, "meanSeaLevel", "MSL"),
    (4, "lowestLowWater", "LLW"),
    (5, "meanLowWater", "MLW"),
    (6, "lowestLowWaterSprings", "LLWS"),
    (7, "approximateMeanLowWaterSprings", ""),
    (8, "indianSpringLowWater", "ISLW"),
    (9, "lowWaterSprings", "LWS"),
    (10, "approximateLowestAstronomicalTide", ""),
    (11, "nearlyLowestLowWater", ""),
    (12, "meanLowerLowWater", "MLLW"),
    (13, "lowWater", "LW"),
    (14, "approximateMeanLowWater", ""),
    (15, "approximateMeanLowerLowWater", ""),
    (16, "meanHighWater", "MHW"),
    (17, "meanHighWaterSprings", "MHWS"),
    (18, "highWater", "HW"),
    (19, "approximateMeanSeaLevel", ""),
    (20, "highWaterSprings", "HWS"),
    (21, "meanHigherHighWater", "MHHW"),
    (22, "equinoctialSpringLowWater", ""),
    (23, "lowestAstronomicalTide", "LAT"),
    (24, "localDatum", ""),
    (25, "internationalGreatLakesDatum1985", "IGLD85"),
    (26, "meanWaterLevel", "MWL"),
    (27, "lowerLowWaterLargeTide", "LLWLT"),
    (28, "higherHighWaterLargeTide", "HHWLT"),
    (29, "nearlyHighestHighWater", ""),
    (30, "highestAstronomicalTide", "HAT"),
    (44, "balticSeaChartDatum2000", "BSCD2000"),
];

/// A vertical datum that S-102 allows. Parses from an abbreviation, a name or a code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(into = "&str")]
pub struct VerticalDatum(usize);

impl VerticalDatum {
    /// The datum with this code in the IHO register, if S-102 allows it.
    pub fn from_code(code: u16) -> Option<Self> {
        DATUMS.iter().position(|datum| datum.0 == code).map(Self)
    }

    /// The code in the IHO register.
    pub fn code(self) -> u16 {
        DATUMS[self.0].0
    }

    /// The name in the IHO register.
    pub fn name(self) -> &'static str {
        DATUMS[self.0].1
    }

    /// The datum that a free text mentions, such as "MLLW depth".
    pub(crate) fn mentioned_in(text: &str) -> Option<Self> {
        let whole = simplified(text);
        let by_name = (0..DATUMS.len()).filter(|&index| whole.contains(&simplified(DATUMS[index].1)));
        let abbreviated = |word: &str| DATUMS.iter().position(|d| !word.is_empty() && d.2.eq_ignore_ascii_case(word));
        // The longest name, since "meanLowWaterSprings" also mentions "lowWater".
        (by_name.max_by_key(|&index| DATUMS[index].1.len()))
            .or_else(|| text.split(|c: char| !c.is_alphanumeric()).chain([whole.as_str()]).find_map(abbreviated))
            .or_else(|| whole.starts_with("igld1985").then(|| abbreviated("IGLD85"))?)
            .map(Self)
    }
}

impl FromStr for VerticalDatum {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let wanted = simplified(text);
        let is = |(code, name, short): &(u16, &str, &str)| {
            text.trim() == code.to_string() || wanted == simplified(name) || wanted == simplified(short)
        };
        DATUMS.iter().position(is).filter(|_| !wanted.is_empty()).map(Self).ok_or_else(|| {
            let short: Vec<&str> = DATUMS.iter().map(|datum| datum.2).filter(|short| !short.is_empty()).collect();
            Error::usage(format!(
                "not a vertical datum that S-102 allows; give its code (1 to 30, or 44), its name (such as \
                 localDatum) or one of {}",
                short.join(", ")
            ))
        })
    }
}

impl fmt::Display for VerticalDatum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (_, name, short) = DATUMS[self.0];
        f.write_str(if short.is_empty() { name } else { short })
    }
}

impl From<VerticalDatum> for &str {
    fn from(datum: VerticalDatum) -> Self {
        datum.name()
    }
}

/// What a file says its depths or heights are measured from.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum VerticalReference {
    #[default]
    Unstated,
    Ellipsoid,
    Datum(VerticalDatum),
    /// A datum that S-102 does not allow, such as a land levelling datum.
    Other(String),
}

impl VerticalReference {
    /// The reference that a vertical CRS's name stands for.
    pub fn named(name: &str) -> Self {
        let plain = simplified(name);
        // Depth and height CRSs that fix the direction and leave the datum open.
        let open = ["", "none", "na", "height", "depth", "elevation", "chartdatum", "cddepth", "instantaneous"];
        if let Some(datum) = VerticalDatum::mentioned_in(name) {
            Self::Datum(datum)
        } else if plain.contains("ellipsoid") || plain.starts_with("wgs84") || plain.starts_with("nad83") {
            Self::Ellipsoid
        } else if open.contains(&plain.as_str()) || ["unkn", "unnamed", "unspecified"].iter().any(|w| plain.contains(w))
        {
            Self::Unstated
        } else {
            Self::Other(name.trim().into())
        }
    }

    pub fn datum(&self) -> Option<VerticalDatum> {
        if let Self::Datum(datum) = self { Some(*datum) } else { None }
    }

    /// This reference, or another where it is unstated.
    pub fn or(self, other: Self) -> Self {
        if self == Self::Unstated { other } else { self }
    }
}

impl fmt::Display for VerticalReference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unstated => f.write_str("not stated"),
            Self::Ellipsoid => f.write_str("the ellipsoid"),
            Self::Datum(datum) => datum.fmt(f),
            Self::Other(name) => f.write_str(name),
        }
    }
}
