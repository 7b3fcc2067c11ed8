//! The options that describe a table whose contents are ambiguous: its columns, decimal mark and date order.

use std::str::FromStr;

use super::heading::{Heading, Match, Role};
use crate::model::{Vertical, choose};
use crate::{Error, Result};

/// What each column of a text file holds, in order. Parses from a list such as `lon,lat,_,depth`.
#[derive(Clone, Debug, PartialEq)]
pub struct Columns(pub(super) Vec<Option<Role>>);

const NAMES: &[(&str, Option<Role>)] = &[
    ("lon", Some(Role::Longitude)),
    ("lat", Some(Role::Latitude)),
    ("x", Some(Role::X)),
    ("y", Some(Role::Y)),
    ("depth", Some(Role::Z(Some(Vertical::Depth)))),
    ("elevation", Some(Role::Z(Some(Vertical::Elevation)))),
    ("z", Some(Role::Z(None))),
    ("tvu", Some(Role::Tvu)),
    ("thu", Some(Role::Thu)),
    ("time", Some(Role::Time)),
    ("active", Some(Role::Active)),
    ("rejected", Some(Role::Rejected)),
    ("line", Some(Role::Id(0))),
    ("ping", Some(Role::Id(1))),
    ("beam", Some(Role::Id(2))),
    ("level", Some(Role::Level)),
    ("class", Some(Role::Class)),
    ("_", None),
];

/// The name of a role in `--columns`.
pub fn role_name(role: Option<Role>) -> &'static str {
    NAMES.iter().find(|(_, known)| *known == role).map_or("time", |(name, _)| name)
}

impl FromStr for Columns {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let role = |name: &str| {
            let heading = Heading::new(name);
            choose(name, NAMES).or_else(|error| {
                heading.role.filter(|_| heading.fit == Match::Exact && heading.unit.is_none()).map(Some).ok_or(error)
            })
        };
        let roles: Vec<Option<Role>> = text.split(',').map(role).collect::<Result<_>>()?;

        let count = |wanted: Role| roles.iter().filter(|role| **role == Some(wanted)).count();
        let positions = [Role::X, Role::Y, Role::Longitude, Role::Latitude].map(count);
        let depths = roles.iter().filter(|role| matches!(role, Some(Role::Z(_)))).count();
        let of_soundings = matches!(positions, [1, 1, 0, 0] | [0, 0, 1, 1]) && depths == 1;
        let of_gauge = count(Role::Level) == 1 && count(Role::Time) > 0;
        if !(of_soundings || of_gauge) || count(Role::Tvu) > 1 || count(Role::Thu) > 1 {
            return Err(Error::usage("name x and y, or lon and lat, and one of depth and elevation, each once"));
        }
        Ok(Self(roles))
    }
}

impl std::fmt::Display for Columns {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.iter().map(|role| role_name(*role)).collect::<Vec<_>>().join(","))
    }
}

/// The mark between a number's whole and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// 12.5
    Point = b'.' as isize,
    /// 12,5
    Comma = b',' as isize,
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        choose(text, &[("point", Self::Point), (".", Self::Point), ("comma", Self::Comma), (",", Self::Comma)])
    }
}

/// The order of day, month and year in dates such as 01/02/2024.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
    /// Year, month, day.
    Ymd,
}

impl FromStr for DateOrder {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        choose(text, &[("dmy", Self::Dmy), ("mdy", Self::Mdy), ("ymd", Self::Ymd)])
    }
}
