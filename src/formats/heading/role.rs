//! What a column holds, by the words of its name.

use super::words::{Word, among, has_any};
use crate::model::Vertical;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    X,
    Y,
    Longitude,
    Latitude,
    /// Depth, elevation or a bare Z.
    Z(Option<Vertical>),
    Tvu,
    Thu,
    /// A date, a time of day or both.
    Time,
    /// A part of a date or time, numbered from 0 for the year to 5 for the second.
    TimePart(u8),
    /// EIVA's month, day, hour and minute in one.
    MonthToMinute,
    /// True or 1 for a row to use.
    Active,
    /// True or 1 for a row to drop.
    Rejected,
    /// Words such as accepted and rejected.
    Status,
    /// The line, the ping or the beam, numbered from 0.
    Id(u8),
    /// A tide gauge's reading.
    Level,
    /// A lidar class.
    Class,
}

impl Role {
    /// Whether such a column can mark a row as rejected.
    pub fn is_flag(self) -> bool {
        matches!(self, Self::Active | Self::Rejected | Self::Status)
    }
}

/// A column that can mark a row as rejected.
#[derive(Clone, Copy, Debug)]
pub struct FlagColumn {
    pub column: usize,
    pub role: Role,
}

pub const DEPTH: Role = Role::Z(Some(Vertical::Depth));
pub const ELEVATION: Role = Role::Z(Some(Vertical::Elevation));

/// How well a name matches its role. If several columns have a role, one is chosen only if it alone matches best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Match {
    /// The vessel's position, which is the sounding's only if there is no other.
    #[default]
    Vessel,
    Partial,
    /// A bare Z.
    Bare,
    Exact,
}

/// Whole names, in lower case and without spaces, units or punctuation.
const NAMES: &[(Role, Match, &str)] = &[
    (Role::X, Match::Exact, "x e east easting eastings rechtswert ost xcoord xcoordinate coordx"),
    (Role::Y, Match::Exact, "y n north northing northings hochwert nord ycoord ycoordinate coordy"),
    (Role::Longitude, Match::Exact, "lon long lng longitude longitud längengrad länge londd longdd"),
    (Role::Latitude, Match::Exact, "lat latitude latitud breitengrad breite latdd"),
    (
        DEPTH,
        Match::Exact,
        "depth depths waterdepth tiefe wassertiefe profondeur profundidad diepte dybde djup dyp profondità profondita profundidade syvyys głębokość глубина 水深",
    ),
    (DEPTH, Match::Partial, "sounding soundings dep dpt"),
    (ELEVATION, Match::Exact, "elevation elev elevations bedlevel bedelevation seabedlevel"),
    (ELEVATION, Match::Partial, "height altitude alt h topo topography höhe hoehe"),
    (Role::Z(None), Match::Bare, "z zcoord zcoordinate coordz zvalue"),
    (Role::Z(None), Match::Partial, "bathymetry bathy"),
    (Role::Class, Match::Exact, "classification class lasclass classid classcode"),
    (Role::Tvu, Match::Exact, "tvu totaltvu totalverticaluncertainty"),
    (Role::Thu, Match::Exact, "thu totalthu totalhorizontaluncertainty"),
    (
        Role::Time,
        Match::Exact,
        "time date datetime timestamp epoch epochtime unixtime unix utc t datum zeit uhrzeit heure",
    ),
    (Role::TimePart(0), Match::Exact, "year yyyy yr"),
    (Role::TimePart(1), Match::Exact, "month mo"),
    (Role::TimePart(2), Match::Exact, "day dy"),
    (Role::TimePart(3), Match::Exact, "hour hh hr"),
    (Role::TimePart(4), Match::Exact, "minute min mn"),
    (Role::TimePart(5), Match::Exact, "second sec ss ssss sssss"),
    (Role::MonthToMinute, Match::Exact, "mmddhhmm"),
    (Role::Active, Match::Exact, "active isactive valid isvalid accepted depthvalid positionvalid"),
    (Role::Rejected, Match::Exact, "rejected isrejected reject inactive invalid deleted withheld disabled"),
    (
        Role::Status,
        Match::Exact,
        "status flag flags state soundingstatus beamflag beamstatus outlier isoutlier verdict",
    ),
    (
        Role::Level,
        Match::Exact,
        "level waterlevel tide wl sealevel tideheight tidelevel waterlevelheight verified pegel wasserstand",
    ),
    (Role::Level, Match::Partial, "observed observation predicted prediction preliminary value stage"),
];

const UNCERTAINTY: &str = "uncertainty uncert unc tpu tpe error err accuracy sigma std stddev stdev sd";
const VERTICAL: &str = "vertical vert v z depth dp height";
const HORIZONTAL: &str = "horizontal horiz horz hor hz h xy position pos";

/// Words that show that a column is not the quantity that it mentions, as in "depth offset".
const OTHER_QUANTITY: &str = "offset flag quality correction corrector min max speed velocity count id no number nr index \
                              rate diff difference source type zone delta nominal";
const NOT_THE_SEABED: &str = "transducer sensor sonar draft draught wave geoid tide keel vehicle towfish sun";
const VESSEL: &str = "vessel ship boat antenna gps gnss nav";

/// Whether a word names a role.
pub fn is_noun(word: &str) -> bool {
    NAMES.iter().any(|(_, _, names)| among(names, word))
}

/// Whether a word speaks of an uncertainty, or of its direction.
pub fn is_of_uncertainty(word: &str) -> bool {
    [UNCERTAINTY, VERTICAL, HORIZONTAL].iter().any(|list| among(list, word))
}

/// The role that the words of a name stand for. `core` has the words that are not qualifiers.
pub fn role(core: &[&str], all: &[Word]) -> Option<(Role, Match)> {
    let has = |list: &str| core.iter().any(|word| among(list, word));
    let find = |name: &str| NAMES.iter().find(|(_, _, names)| among(names, name)).map(|&(role, fit, _)| (role, fit));
    if let Some(whole) = find(&core.concat()) {
        return Some(whole);
    }

    if has(UNCERTAINTY) || has("tvu thu") {
        let horizontal = has(HORIZONTAL) || has("thu") || has_any(all, "pos");
        let vertical = has(VERTICAL) || has("tvu") || (core.len() == 1 && has("uncertainty uncert unc tpu"));
        let role = if horizontal { Some(Role::Thu) } else { vertical.then_some(Role::Tvu) };
        return role.map(|role| (role, Match::Partial));
    }
    if has(OTHER_QUANTITY) {
        return None;
    }

    // In a longer name, only unambiguous words count. The last of them is taken as the noun.
    let nouns = core.iter().rev().filter(|word| !among("e n h t dep sounding datum value east north", word));
    let found: Vec<Role> = nouns.filter_map(|word| find(word)).map(|(role, _)| role).collect();
    let role = *found.iter().find(|role| **role != Role::Z(None)).or(found.first())?;
    match role {
        Role::Z(_) if has(NOT_THE_SEABED) || has(VESSEL) => None,
        Role::X | Role::Y | Role::Longitude | Role::Latitude if has(VESSEL) => Some((role, Match::Vessel)),
        Role::TimePart(_) | Role::MonthToMinute | Role::Active | Role::Rejected | Role::Class => None,
        _ => Some((role, Match::Partial)),
    }
}
