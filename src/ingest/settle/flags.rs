//! Adds a notice for each flag that has no effect on a file.

use super::input_file::{InputFile, Purpose};
use crate::formats::stated::{Basis, Beams};
use crate::model::{Code, Unit, Vertical};

/// `direction` and `unit` are those that were settled.
pub fn note_unused(file: &mut InputFile, direction: Vertical, unit: Unit) {
    // With `prefer_header` the flags are meant for another file.
    if file.context.prefer_header || !matches!(file.purpose, Purpose::Soundings | Purpose::Grid) {
        return;
    }
    let stated = file.stated;
    let options = &file.context.options;
    let is_all_given = file.context.given.tvu && file.context.given.thu;
    let mut unused = |flag: &str, is_unused: bool, why: &str| {
        if is_unused {
            file.notice(Code::FLAG_UNUSED, format!("{flag} is not used: {why}"));
        }
    };

    if let Some(definition) = stated.direction.on(Basis::Definition) {
        unused(
            "--z",
            options.z.is_some_and(|z| z != direction),
            &format!("{} always holds {direction}", definition.words),
        );
    }
    if let Some(definition) = stated.unit.on(Basis::Definition) {
        unused(
            "--units",
            options.units.is_some_and(|given| given != unit),
            &format!("{} is always in {unit}", definition.words),
        );
    }

    let no_table = "it is not a table of text";
    unused("--columns", options.columns.is_some() && !stated.is_table, no_table);
    unused("--decimal", options.decimal.is_some() && !stated.is_table, no_table);
    unused("--date-order", options.date_order.is_some() && !stated.is_table, no_table);
    unused("--band", options.band.is_some() && !stated.has_bands, "it has no bands to choose among");
    unused("--classes", options.classes.is_some() && stated.is_classified.is_none(), "it has no classes");

    unused("--vessel", options.vessel.is_some() && stated.beams == Beams::None, "it has no beams to model");
    unused("--vessel", options.vessel.is_some() && is_all_given, "the TVU and the THU are assumed");
    unused("--extra-detections", options.extra_detections && stated.beams != Beams::Described, "its format has none");

    if let Some(given) = options.input_confidence {
        let defined = stated.tvu.confidence.on(Basis::Definition).and_then(|statement| statement.value);
        unused("--input-confidence", defined.is_some_and(|own| own != given), "it states its own level");
        let has_none = stated.tvu.is_absent && (stated.thu.is_absent || stated.has_bands);
        unused("--input-confidence", has_none, "it has no uncertainties");
    }
}
