//! Which way a file's values count.
//!
//! Their signs never settle that alone, since a lake's bed has positive heights. They decide only between statements
//! that disagree, for the one that puts most of the values under water.

use super::case::{Case, Purpose, Refusal, Said, understood, value_on};
use crate::formats::stated::Basis;
use crate::geodesy::VerticalCrs;
use crate::model::{Code, Vertical};

const GIVE_Z: &str = "give --z depth (positive down) or --z elevation (positive up)";

pub fn direction(case: &mut Case, of_crs: &VerticalCrs) -> Result<Vertical, Refusal> {
    let statements = &case.stated.direction;
    if let Some(defined) = value_on(statements, Basis::Definition) {
        return Ok(defined);
    }
    let mut own = understood(statements);
    own.extend(of_crs.direction.map(Said::by_crs));
    let custom = value_on(statements, Basis::Custom);

    match (case.purpose, case.context.options.z) {
        (Purpose::Levels(_), _) => Ok(own.first().map_or(Vertical::Elevation, |said| said.value)),
        (Purpose::Separation, _) => {
            if let Some(said) = own.first().filter(|said| said.value == Vertical::Depth) {
                case.notice(
                    Code::STATEMENT_UNCLEAR,
                    format!("{said}, but its values are taken as heights of chart datum"),
                );
            }
            // The values pass as they are stored.
            Ok(Vertical::Depth)
        }
        (_, Some(given)) => by_flag(case, given, own.first(), custom),
        (_, None) if !own.is_empty() => by_statements(case, &own, custom),
        (_, None) => custom.map_or_else(|| unstated(case), Ok),
    }
}

/// `--z` holds unless both the file and its values are against it: it may be meant for another file.
fn by_flag(
    case: &mut Case,
    given: Vertical,
    own: Option<&Said<Vertical>>,
    custom: Option<Vertical>,
) -> Result<Vertical, Refusal> {
    let Some(stated) = own.map(|said| said.value).or(custom).filter(|stated| *stated != given) else {
        return Ok(given);
    };
    let is_named = own.is_some_and(|said| said.basis == Basis::Name);
    if is_named && case.stated.is_table && case.context.options.columns.is_some() && !case.context.prefer_header {
        return Err("--z and --columns contradict each other".into());
    }

    // Programs do name a band Depth and store heights in it, and a grid has no --columns to insist with.
    let may_be_misnamed = is_named && stated == Vertical::Depth && case.purpose == Purpose::Grid;
    if may_be_misnamed || (case.signs)().under_water() != Some(stated) {
        if let Some(said) = own {
            case.notice(Code::SIGN_OVERRIDDEN, format!("{said}, and it is read as {given}, as --z says"));
        }
        return Ok(given);
    }

    match own {
        _ if case.context.prefer_header => Ok(stated),
        Some(said) if custom != Some(stated) => {
            let insist = if case.stated.is_table && is_named { ", or insist with --columns" } else { "" };
            Err(format!("--z contradicts both {} and its values; leave --z out{insist}", said.words))
        }
        _ => {
            case.notice(Code::FLAG_UNUSED, format!("--z is not used: both its format and its values say {stated}"));
            Ok(stated)
        }
    }
}

fn by_statements(case: &mut Case, own: &[Said<Vertical>], custom: Option<Vertical>) -> Result<Vertical, Refusal> {
    let first = &own[0];
    let by_custom = custom.map(|value| Said { basis: Basis::Custom, words: "the custom of its format".into(), value });
    let Some(other) = own.iter().chain(&by_custom).find(|other| other.value != first.value) else {
        return Ok(first.value);
    };

    match (case.signs)().under_water() {
        Some(likely) if likely == first.value => Ok(likely),
        // Writers give a CRS of depths for its datum's sake, and store heights as their format has them.
        Some(likely) if custom == Some(likely) => {
            case.notice(Code::STATEMENTS_CONFLICT, format!("{first}, but its values are read as {likely}; {GIVE_Z}"));
            Ok(likely)
        }
        Some(_) => Err(format!("its sign is in doubt: {first}, but {other}, as its values suggest; {GIVE_Z}")),
        None => {
            case.conflict(first, other);
            Ok(first.value)
        }
    }
}

/// Only three bare columns of mostly positive numbers are taken as depths.
fn unstated(case: &mut Case) -> Result<Vertical, Refusal> {
    let stated = case.stated;
    if !stated.is_table {
        return Err(format!("does not say whether it holds depths or elevations; {GIVE_Z}"));
    }
    if !stated.heading.is_empty() || case.context.options.columns.is_some() {
        let name = if stated.heading.is_empty() { "z" } else { &stated.heading };
        return Err(format!("'{name}' does not say whether it holds depths or elevations; {GIVE_Z}"));
    }

    // A survey has few drying heights, so more negative values than one in ten may be elevations.
    let signs = (case.signs)();
    if signs.negative * 10 > signs.count {
        return Err(format!("has no header, and its third column could hold depths or elevations; {GIVE_Z}"));
    }
    case.notice(
        Code::SIGN_ASSUMED,
        format!("has no header, so its third column is taken as depth; to settle it, {GIVE_Z}"),
    );
    case.assume("sign");
    Ok(Vertical::Depth)
}
