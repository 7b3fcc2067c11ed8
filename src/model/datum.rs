use std::sync::LazyLock;
use std::{fmt, str::FromStr};

use super::values::{simplified, words};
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

/// Words that change the meaning of a datum's name beside them, as "neaps" changes "mean low water".
const MODIFIERS: &str = "mean low lower lowest high higher highest spring neap neaps approximate nearly indian equinoctial \
                         extreme ordinary normal tropic large agreed equivalent regulated summer winter monthly annual";

/// A word as it is compared: registers write both "springs" and "spring tides".
fn plain(word: &str) -> String {
    if matches!(word, "approx" | "approximately") { "approximate".into() } else { word.replace("springs", "spring") }
}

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

    /// The datum whose complete name is in a free text, such as "MLLW depth"; `None` unless there is exactly one.
    pub(crate) fn mentioned_in(text: &str) -> Option<Self> {
        // No name has more words.
        const LONGEST_NAME: usize = 6;

        let words: Vec<String> = words(text).iter().map(|word| plain(word)).collect();
        let modifies = |at: usize| words.get(at).is_some_and(|word| MODIFIERS.split(' ').any(|known| known == word));
        let mut found = Vec::new();
        for start in (0..words.len()).filter(|&start| start == 0 || !modifies(start - 1)) {
            for end in (start + 1..=words.len().min(start + LONGEST_NAME)).filter(|&end| !modifies(end)) {
                found.extend(Self::spelled(&words[start..end].concat()));
            }
        }
        found.first().copied().filter(|first| found.iter().all(|other| other == first))
    }

    /// The datum whose name or abbreviation is this run of plain words.
    fn spelled(text: &str) -> Option<Self> {
        static NAMES: LazyLock<Vec<String>> =
            LazyLock::new(|| DATUMS.iter().map(|(_, name, _)| plain(&simplified(name))).collect());

        let text = if text == "igld1985" { "igld85" } else { text };
        let short = text.strip_prefix("approximate").unwrap_or(text);
        let abbreviated =
            DATUMS.iter().position(|(_, _, known)| !short.is_empty() && known.eq_ignore_ascii_case(short));
        let name = abbreviated.map_or(text.into(), |index| text.replace(short, &NAMES[index]));
        NAMES.iter().position(|known| *known == name).map(Self)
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
    /// The water as it stood at the time: no tide is applied.
    WaterSurface,
    Datum(VerticalDatum),
    /// A datum that S-102 does not allow, such as a land levelling datum.
    Other(String),
}

impl VerticalReference {
    /// By S-100's name where there is one; `None` if it is unstated.
    pub fn name(&self) -> Option<String> {
        (*self != Self::Unstated).then(|| self.datum().map_or_else(|| self.to_string(), |datum| datum.name().into()))
    }

    /// The reference that a vertical CRS's name stands for.
    pub fn named(name: &str) -> Self {
        // Names that fix at most the direction, and leave the datum open.
        const NO_DATUM: [&str; 9] = ["", "none", "na", "height", "depth", "elevation", "chartdatum", "cd", "cddepth"];

        let words = words(name);
        let has = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
        let plain = simplified(name);
        let names_geoid =
            words.iter().any(|word| ["geoid", "egm", "navd", "ngvd"].iter().any(|start| word.starts_with(start)));
        let names_ellipsoid = has(&["ellipsoid", "ellipsoidal", "ellipsoidheight", "hae"])
            || ["wgs84", "wgs1984", "nad83", "etrs89", "grs80", "itrf"].iter().any(|start| plain.starts_with(start));

        if let Some(datum) = VerticalDatum::mentioned_in(name) {
            Self::Datum(datum)
        } else if has(&["instantaneous", "waterline"])
            || ["watersurface", "seasurface", "waterline"].contains(&plain.as_str())
        {
            Self::WaterSurface
        } else if names_ellipsoid && !names_geoid {
            Self::Ellipsoid
        } else if NO_DATUM.contains(&plain.as_str()) || has(&["unknown", "unknwn", "unnamed", "unspecified"]) {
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
            Self::WaterSurface => f.write_str("the water surface"),
            Self::Datum(datum) => datum.fmt(f),
            Self::Other(name) => f.write_str(name),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_match_whole() {
        // The codes are those of S-100's list of vertical datums.
        let cases = [
            ("Mean Low Water Spring Tides", Some(1)),
            ("Mean Lower Low Water Spring Tides", Some(2)),
            ("MLLW depth (ftUS)", Some(12)),
            ("meanLowerLowWater", Some(12)),
            ("Mean_Low_Water", Some(5)),
            ("approx. LAT", Some(10)),
            ("Indian Spring Low Water", Some(8)),
            ("Lower Low Water Large Tide", Some(27)),
            ("IGLD 1985", Some(25)),
            ("Mean Low Water Neaps", None),
            ("Ordinary High Water", None),
            ("shallow water", None),
            ("MSL to LAT", None),
        ];
        for (name, code) in cases {
            assert_eq!(VerticalDatum::mentioned_in(name).map(VerticalDatum::code), code, "{name}");
        }
    }
}
