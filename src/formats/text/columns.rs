//! Which column holds what: from the user, from the header, or from the values.

use super::number::{Angle, Axis, angle, is_missing, is_number};
use super::split::shown;
use super::table::Table;
use super::time::{is_date, is_time_of_day, timestamp};
use crate::formats::guide::{Columns, role_name};
use crate::formats::heading::{Heading, Match, Role};
use crate::geodesy::Crs;
use crate::model::{Code, Notice};

/// Why a table cannot be read, as the text of an error.
pub type Refusal = String;

/// The advice on naming the columns. It has no example, because a user might paste one that does not fit the file.
pub fn how_to_name(width: usize) -> String {
    format!(
        "give --columns with one of lon, lat, x, y, depth, elevation, tvu, thu, time, line, ping, beam, class or _ for \
         each of the {width}"
    )
}

impl Columns {
    /// The table's headings with these roles. Units and datums still come from its header.
    pub(crate) fn headings(
        &self,
        table: &Table,
        first_row: &[String],
        notices: &mut Vec<Notice>,
    ) -> std::result::Result<Vec<Heading>, Refusal> {
        let mut roles = self.0.clone();
        // One `time` covers a date and a time of day that a blank has split into two cells.
        if let Some(at) = roles.iter().position(|role| *role == Some(Role::Time))
            && table.delimiter == b' '
            && first_row.get(at + 1).is_some_and(|next| is_time_of_day(next) && is_date(&first_row[at]))
            && !matches!(roles.get(at + 1), Some(None | Some(Role::Time)))
        {
            roles.insert(at, Some(Role::Time));
        }

        let named = roles.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        let present = first_row.len().max(table.width);
        if named > present {
            return Err(format!("has {present} columns, but {named} are named; check --columns"));
        }
        roles.resize(table.width.max(table.headings.len()).max(named), None);

        let mut headings = Vec::new();
        for (column, given) in roles.into_iter().enumerate() {
            let own = table.headings.get(column).cloned().unwrap_or_default();
            if contradicts(given, &own, &table.headings) {
                let message =
                    format!("the column headed '{}' is read as {}, as --columns says", own.name, role_name(given));
                notices.push(Notice::new(Code::HEADING_OVERRIDDEN, message));
            }
            let role = match (given, own.role) {
                (Some(Role::Z(None)), Some(Role::Z(_))) => own.role,
                // The file's own flag or class column still applies, even if the user skips that column with `_`.
                (None, Some(flag)) if flag.is_flag() || flag == Role::Class => own.role,
                _ => given,
            };
            headings.push(Heading { role, fit: Match::Exact, ..own });
        }
        Ok(headings)
    }
}

/// Whether a role given to a column goes against its own heading, or against the others of its header.
fn contradicts(given: Option<Role>, own: &Heading, header: &[Heading]) -> bool {
    let names_the_depth = |heading: &Heading| heading.fit == Match::Exact && matches!(heading.role, Some(Role::Z(_)));
    match (own.role, given) {
        (Some(Role::X | Role::Longitude), Some(Role::Y | Role::Latitude)) => true,
        (Some(Role::Y | Role::Latitude), Some(Role::X | Role::Longitude)) => true,
        (Some(Role::Z(Some(one))), Some(Role::Z(Some(other)))) => one != other,
        (Some(Role::Z(_)), Some(Role::Tvu | Role::Thu)) | (Some(Role::Tvu | Role::Thu), Some(Role::Z(_))) => true,
        (None, Some(Role::Z(_))) => header.iter().any(names_the_depth),
        _ => false,
    }
}

/// The column that best fits a role, if any does.
pub fn best(headings: &[Heading], wanted: impl Fn(Role) -> bool) -> std::result::Result<Option<usize>, Refusal> {
    let candidates = || (0..headings.len()).filter(|&index| headings[index].role.is_some_and(&wanted));
    let Some(fit) = candidates().map(|index| headings[index].fit).max() else { return Ok(None) };
    match candidates().filter(|&index| headings[index].fit == fit).collect::<Vec<_>>()[..] {
        [one, other, ..] => Err(format!("has both '{}' and '{}'", headings[one].name, headings[other].name)),
        ref only => Ok(only.first().copied()),
    }
}

/// Gives roles to the columns of a table with no header, if its values allow only one interpretation.
pub fn guess(table: &Table, rows: &[Vec<String>], crs: Option<&Crs>) -> std::result::Result<Vec<Heading>, Refusal> {
    let cells = |index: usize| rows.iter().filter_map(move |row| row.get(index)).filter(|cell| !is_missing(cell));
    let numeric = |index: usize| cells(index).filter(|cell| is_number(cell)).count() * 2 > rows.len();
    let counted =
        |index: usize| cells(index).all(|cell| is_number(cell) && timestamp(cell, None).is_some_and(|time| time.zoned));
    // A Deeper sounder's log: latitude, longitude, depth, temperature, time.
    let is_deeper_log = table.width == 5 && numeric(4) && counted(4) && cells(4).all(|cell| cell.len() == 13);

    if !numeric(2) || (!is_deeper_log && (3..table.width).any(numeric)) {
        let first = rows.first().map(|row| shown(&row.join(" "))).unwrap_or_default();
        return Err(format!("has no header to say what its columns ({first}) hold; {}", how_to_name(table.width)));
    }

    let order = if crs.is_none_or(Crs::is_geographic) { geographic_order(table, crs)? } else { None };
    let mut roles = match order {
        Some(Axis::Latitude) => vec![Some(Role::Latitude), Some(Role::Longitude)],
        Some(Axis::Longitude) => vec![Some(Role::Longitude), Some(Role::Latitude)],
        None => vec![Some(Role::X), Some(Role::Y)],
    };
    roles.push(Some(Role::Z(None)));
    if is_deeper_log {
        roles.extend([None, Some(Role::Time)]);
    } else {
        roles.extend((3..table.width).map(|_| Some(Role::Status)));
    }
    Ok(roles.into_iter().map(Heading::unnamed).collect())
}

/// The axis of the first column; `None` if the first two columns are not degrees.
fn geographic_order(table: &Table, crs: Option<&Crs>) -> std::result::Result<Option<Axis>, Refusal> {
    // Enough fixes that a few bad ones do not decide.
    const FIXES: usize = 64;

    let pair = |row: Vec<String>| Some([angle(row.first()?), angle(row.get(1)?)]).filter(|_| !is_missing(&row[0]));
    let no_fix = [Some(Angle { degrees: 0.0, axis: None }); 2];
    let pairs: Vec<_> = table.rows().filter_map(pair).filter(|pair| *pair != no_fix).take(FIXES).collect();
    let angles: Vec<[Angle; 2]> = pairs.iter().filter_map(|&[first, second]| Some([first?, second?])).collect();
    if angles.len() * 2 < pairs.len() {
        return Ok(None);
    }
    if let Some(axis) = angles.iter().find_map(|[first, _]| first.axis) {
        return Ok(Some(axis));
    }

    let possible = |longitude: f64, latitude: f64| latitude.abs() <= 90.0 && longitude.abs() <= 360.0;
    let is_degrees = |[a, b]: &&[Angle; 2]| possible(a.degrees, b.degrees) || possible(b.degrees, a.degrees);
    if angles.iter().filter(is_degrees).count() * 2 < angles.len() {
        return Ok(None);
    }
    let in_area = |longitude: f64, latitude: f64| {
        crs.and_then(|crs| crs.area).is_some_and(|area| {
            let width = if area.east > area.west { area.east - area.west } else { area.east - area.west + 360.0 };
            (area.south..=area.north).contains(&latitude) && (longitude - area.west).rem_euclid(360.0) <= width
        })
    };
    for test in [&possible as &dyn Fn(f64, f64) -> bool, &in_area] {
        let mostly = |count: usize| count * 2 > angles.len();
        let as_written = mostly(angles.iter().filter(|[first, second]| test(first.degrees, second.degrees)).count());
        let swapped = mostly(angles.iter().filter(|[first, second]| test(second.degrees, first.degrees)).count());
        if as_written != swapped {
            return Ok(Some(if as_written { Axis::Longitude } else { Axis::Latitude }));
        }
    }
    Err("has no header, and either of its first two columns could be the latitude; give --columns lon,lat,depth or \
         --columns lat,lon,depth"
        .into())
}
