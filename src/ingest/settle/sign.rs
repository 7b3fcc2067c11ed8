//! Whether a file's values are depths (positive down) or elevations (positive up).
//!
//! The values' signs never decide this alone, since the bottom of a lake can have positive heights. The signs only
//! choose between statements that disagree: the one that puts most of the values under water wins.

use super::input_file::{InputFile, KnownStatement, Purpose, Refusal, understood, value_on};
use crate::formats::stated::Basis;
use crate::geodesy::VerticalCrs;
use crate::model::{Code, Vertical};

const GIVE_Z: &str = "give --z depth (positive down) or --z elevation (positive up)";

pub fn direction(file: &mut InputFile, of_crs: &VerticalCrs) -> Result<Vertical, Refusal> {
    let statements = &file.stated.direction;
    if let Some(defined) = value_on(statements, Basis::Definition) {
        return Ok(defined);
    }
    let mut own = understood(statements);
    own.extend(of_crs.direction.map(KnownStatement::by_crs));
    let custom = value_on(statements, Basis::Custom);

    match (file.purpose, file.context.options.z) {
        (Purpose::Levels(_), _) => Ok(own.first().map_or(Vertical::Elevation, |statement| statement.value)),
        (Purpose::Separation, _) => {
            if let Some(statement) = own.first().filter(|statement| statement.value == Vertical::Depth) {
                file.notice(
                    Code::STATEMENT_UNCLEAR,
                    format!("{statement}, but its values are taken as heights of chart datum"),
                );
            }
            // The values pass as they are stored.
            Ok(Vertical::Depth)
        }
        (_, Some(given)) => by_flag(file, given, own.first(), custom),
        (_, None) if !own.is_empty() => by_statements(file, &own, custom),
        (_, None) => custom.map_or_else(|| unstated(file), Ok),
    }
}

/// Follows `--z`, unless both the file's statement and its values contradict it. The flag may then be meant for another
/// file.
fn by_flag(
    file: &mut InputFile,
    given: Vertical,
    own: Option<&KnownStatement<Vertical>>,
    custom: Option<Vertical>,
) -> Result<Vertical, Refusal> {
    let Some(stated) = own.map(|statement| statement.value).or(custom).filter(|stated| *stated != given) else {
        return Ok(given);
    };
    let is_named = own.is_some_and(|statement| statement.basis == Basis::Name);
    if is_named && file.stated.is_table && file.context.options.columns.is_some() && !file.context.prefer_header {
        return Err("--z and --columns contradict each other".into());
    }

    // Some programs name a band Depth but store heights in it, and the user cannot override a grid's names with
    // --columns.
    let may_be_misnamed = is_named && stated == Vertical::Depth && file.purpose == Purpose::Grid;
    if may_be_misnamed || (file.signs)().under_water() != Some(stated) {
        if let Some(statement) = own {
            file.notice(Code::SIGN_OVERRIDDEN, format!("{statement}, and it is read as {given}, as --z says"));
        }
        return Ok(given);
    }

    match own {
        _ if file.context.prefer_header => Ok(stated),
        Some(statement) if custom != Some(stated) => {
            let insist = if file.stated.is_table && is_named { ", or insist with --columns" } else { "" };
            Err(format!("--z contradicts both {} and its values; leave --z out{insist}", statement.words))
        }
        _ => {
            file.notice(Code::FLAG_UNUSED, format!("--z is not used: both its format and its values say {stated}"));
            Ok(stated)
        }
    }
}

fn by_statements(
    file: &mut InputFile,
    own: &[KnownStatement<Vertical>],
    custom: Option<Vertical>,
) -> Result<Vertical, Refusal> {
    let first = &own[0];
    let by_custom =
        custom.map(|value| KnownStatement { basis: Basis::Custom, words: "the custom of its format".into(), value });
    let Some(other) = own.iter().chain(&by_custom).find(|other| other.value != first.value) else {
        return Ok(first.value);
    };

    match (file.signs)().under_water() {
        Some(likely) if likely == first.value => Ok(likely),
        // Some programs write a depth CRS only to name the datum, and still store heights as is usual for the format.
        Some(likely) if custom == Some(likely) => {
            file.notice(Code::STATEMENTS_CONFLICT, format!("{first}, but its values are read as {likely}; {GIVE_Z}"));
            Ok(likely)
        }
        Some(_) => Err(format!("its sign is in doubt: {first}, but {other}, as its values suggest; {GIVE_Z}")),
        None => {
            file.conflict(first, other);
            Ok(first.value)
        }
    }
}

/// Decides for a file that states no direction. Only a table with no header and mostly positive values is taken as
/// depths.
fn unstated(file: &mut InputFile) -> Result<Vertical, Refusal> {
    let stated = file.stated;
    if !stated.is_table {
        return Err(format!("does not say whether it holds depths or elevations; {GIVE_Z}"));
    }
    if !stated.heading.is_empty() || file.context.options.columns.is_some() {
        let name = if stated.heading.is_empty() { "z" } else { &stated.heading };
        return Err(format!("'{name}' does not say whether it holds depths or elevations; {GIVE_Z}"));
    }

    // A survey has few drying heights, so more negative values than one in ten may be elevations.
    let signs = (file.signs)();
    if signs.negative * 10 > signs.count {
        return Err(format!("has no header, and its third column could hold depths or elevations; {GIVE_Z}"));
    }
    file.notice(
        Code::SIGN_ASSUMED,
        format!("has no header, so its third column is taken as depth; to settle it, {GIVE_Z}"),
    );
    file.assume("sign");
    Ok(Vertical::Depth)
}
