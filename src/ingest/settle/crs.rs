//! Which CRS a file is in, and whether that puts it anywhere plausible.

use std::path::Path;

use super::input_file::{InputFile, understood, value_on};
use crate::formats::stated::{Basis, Stated};
use crate::geodesy::{Crs, kilometres_outside};
use crate::model::{Code, Notice};
use crate::{Error, Result};

/// Kilometres outside a CRS's area of use. Coastal surveys often run a little beyond that of a land CRS.
const WARNING_DISTANCE: f64 = 100.0;

/// Mistaking feet for metres moves a survey by more than this many kilometres, and no coastal survey runs so far out.
const REFUSAL_DISTANCE: f64 = 500.0;

/// Some countries use one UTM zone throughout, as Norway does zone 33.
const REFUSAL_DISTANCE_FOR_UTM: f64 = 1000.0;

/// Adds the CRS in a `.prj` as the least trusted statement. A faulty `.prj` is an error only if neither the file nor
/// the user gives a CRS.
pub fn add_prj(stated: &mut Stated, beside: Result<Option<Crs>>, given: Option<&Crs>) -> Result<()> {
    match beside {
        Ok(crs) => stated.crs.add(Basis::Field, "its .prj", crs),
        Err(error) if understood(&stated.crs).is_empty() && given.is_none() => return Err(error),
        Err(_) => stated
            .remarks
            .notices
            .push(Notice::new(Code::STATEMENT_UNCLEAR, "its .prj is not understood, and is not used")),
    }
    Ok(())
}

/// Chooses the file's own CRS, else the user's, else the one that is usual for the format.
pub fn choose(file: &mut InputFile) -> Option<Crs> {
    let given = file.context.crs.as_ref();
    let stated = understood(&file.stated.crs);
    let usual = value_on(&file.stated.crs, Basis::Custom);

    // If this file is known to be in degrees, a projected `--crs` must be meant for other files.
    let fitting = given.filter(|given| given.is_geographic() || usual.is_none() || !file.stated.in_degrees);
    let chosen = stated.first().map(|own| &own.value).or(fitting);
    let mut crs = chosen.or(usual.as_ref())?.clone();
    if chosen.is_none() {
        file.assume("CRS");
    }

    if let Some(other) = stated.iter().find(|other| !other.value.resembles(&crs)) {
        file.conflict(&stated[0], other);
    }
    if let Some(given) = given.filter(|given| !given.same_horizontal(&crs) && given.name != crs.name) {
        file.notice(Code::CRS_FLAG_UNUSED, format!("the file's own CRS, {crs}, is used and not --crs {given}"));
    }

    for other in stated.iter().map(|other| &other.value).chain(given) {
        crs = crs.completed_by(other);
    }
    Some(crs.with_shift_grids(file.context.shift_grids.clone()))
}

/// Refuses data whose middle lies far outside its CRS's area of use, and warns of data that lies somewhat outside. With
/// `is_trusted` it only warns.
pub fn check_place(path: &Path, crs: &Crs, middle: (f64, f64), is_trusted: bool) -> Result<Option<Notice>> {
    let Some(distance) = kilometres_outside(crs, middle).filter(|distance| *distance > WARNING_DISTANCE) else {
        return Ok(None);
    };
    let message = format!(
        "lies {distance:.0} km outside the area of use of {crs}; check the CRS or --crs, the unit of the positions, and \
         their order"
    );

    let limit = if crs.name.contains("UTM") { REFUSAL_DISTANCE_FOR_UTM } else { REFUSAL_DISTANCE };
    if distance > limit && !is_trusted {
        return Err(Error::file(path, message));
    }
    Ok(Some(Notice::new(Code::OUTSIDE_AREA_OF_USE, message)))
}
