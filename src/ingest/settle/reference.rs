//! What a file's values are measured from.

use super::input_file::{InputFile, KnownStatement, Purpose, Refusal, understood};
use crate::geodesy::VerticalCrs;
use crate::model::{VerticalDatum, VerticalReference};

pub fn reference(file: &mut InputFile, of_crs: &VerticalCrs) -> Result<VerticalReference, Refusal> {
    let own = understood(&file.stated.reference);
    match file.purpose {
        Purpose::Levels(datum) => return of_levels(&own, datum),
        // A separation relates two surfaces, and the user says which datum it leads to.
        Purpose::Separation => return Ok(VerticalReference::Unstated),
        Purpose::Soundings | Purpose::Grid => {}
    }

    let Some(first) = own.first() else { return Ok(of_crs.reference.clone()) };
    if let Some(other) = own.iter().find(|other| differ(&first.value, &other.value)) {
        // No rule says whether a column's name or a header field is more reliable, so a conflict is an error. But an
        // unknown datum may be the other datum under a different name.
        let is_known =
            |statement: &KnownStatement<VerticalReference>| !matches!(statement.value, VerticalReference::Other(_));
        if other.basis != first.basis && is_known(first) && is_known(other) {
            return Err(format!("its vertical datum is in doubt: {first}, but {other}; mend the one that is wrong"));
        }
        file.conflict(first, other);
    } else if differ(&first.value, &of_crs.reference) {
        file.conflict(first, &KnownStatement::by_crs(of_crs.reference.clone()));
    }
    Ok(first.value.clone())
}

/// Datums that S-102 does not allow go by many names, and are all treated alike.
fn differ(one: &VerticalReference, other: &VerticalReference) -> bool {
    match (one, other) {
        (VerticalReference::Other(_), VerticalReference::Other(_)) | (_, VerticalReference::Unstated) => false,
        _ => one != other,
    }
}

/// One file can hold levels on several datums.
fn of_levels(own: &[KnownStatement<VerticalReference>], datum: VerticalDatum) -> Result<VerticalReference, Refusal> {
    let wanted = VerticalReference::Datum(datum);
    match own.first() {
        Some(first) if own.iter().all(|statement| statement.value != wanted) => {
            Err(format!("its levels are above another datum ({}) than the product's ({datum})", first.value))
        }
        _ => Ok(wanted),
    }
}
