//! The unit of a file's values, and the unit and confidence level of their uncertainties.

use super::input_file::{InputFile, KnownStatement, Purpose, Refusal, explicit, understood, value_on};
use crate::formats::meaning::UncertaintyMeaning;
use crate::formats::stated::{Basis, StatedUncertainty};
use crate::geodesy::Crs;
use crate::model::{Code, Confidence, Unit};

/// The flag that gives the unit of such a file.
fn flag(purpose: Purpose) -> &'static str {
    if matches!(purpose, Purpose::Levels(_)) { "--gauge-units" } else { "--units" }
}

fn advice(purpose: Purpose) -> String {
    match purpose {
        Purpose::Separation => "rewrite it in metres, with m as its unit".into(),
        _ => format!("say which unit it is in with {}: m, dm, cm, ft, us-ft or fathom", flag(purpose)),
    }
}

pub fn of_values(file: &mut InputFile, crs: Option<&Crs>) -> Result<Unit, Refusal> {
    if let Some(defined) = value_on(&file.stated.unit, Basis::Definition) {
        return Ok(defined);
    }
    let own = understood(&file.stated.unit);
    let of_crs = crs.and_then(|crs| crs.vertical.unit).map(KnownStatement::by_crs);
    let heading_wins = file.context.prefer_header && file.stated.is_table && !own.is_empty();
    if let Some(given) = file.context.options.units.filter(|_| !heading_wins) {
        return by_flag(file, given, if own.is_empty() { of_crs.as_slice() } else { &own });
    }

    check_understood(file, !own.is_empty())?;
    let Some(first) = own.first() else { return unstated(file, crs) };
    let differs = |other: &&KnownStatement<Unit>| !other.value.resembles(first.value.metres());
    match own.iter().find(differs) {
        // No rule says whether a column's name or a header field is more reliable, so a conflict is an error.
        Some(other) if other.basis != first.basis => {
            return Err(format!("its unit is in doubt: {first}, but {other}; {}", advice(file.purpose)));
        }
        other => {
            if let Some(other) = other.or(of_crs.as_ref().filter(differs)) {
                file.conflict(first, other);
            }
        }
    }
    Ok(first.value)
}

/// The flag supplies a missing unit, or chooses among those that the file states. It never overrides the file.
fn by_flag(file: &mut InputFile, given: Unit, own: &[KnownStatement<Unit>]) -> Result<Unit, Refusal> {
    let unknown = explicit(&file.stated.unit).find(|statement| statement.value.is_none());
    let may_be_meant = unknown.is_some_and(|unknown| unknown.basis == Basis::Field);
    match own.first() {
        Some(first) if !may_be_meant && !own.iter().any(|statement| statement.value.resembles(given.metres())) => {
            let flag = flag(file.purpose);
            Err(format!("says that its vertical unit is {}, but {flag} says {given}; leave {flag} out", first.value))
        }
        _ => {
            // If the user gives metres, the unknown words did not name a unit.
            if let Some(words) = unknown.filter(|_| !may_be_meant && given == Unit::METRE).map(|unknown| &unknown.words)
            {
                file.notice(
                    Code::STATEMENT_UNCLEAR,
                    format!("{words} is not understood, and is taken to change nothing"),
                );
            }
            Ok(given)
        }
    }
}

/// Refuses words that are not understood, because they may be the unit. If the file states a unit elsewhere, unknown
/// words in a name must mean something else, and only draw a notice.
fn check_understood(file: &mut InputFile, has_unit: bool) -> Result<(), Refusal> {
    for unknown in explicit(&file.stated.unit).filter(|statement| statement.value.is_none()) {
        let words = &unknown.words;
        if unknown.basis == Basis::Field {
            return Err(format!("{words} is not known; {}", advice(file.purpose)));
        }
        if !has_unit {
            return Err(format!(
                "{words} is not understood, and may be a unit, a scale or a datum; if it is no other datum, {}",
                advice(file.purpose)
            ));
        }
        file.notice(Code::STATEMENT_UNCLEAR, format!("{words} is not understood, and is taken to change nothing"));
    }
    Ok(())
}

/// Decides for a file that states no unit: the CRS's unit, else metres, unless anything suggests another unit.
fn unstated(file: &mut InputFile, crs: Option<&Crs>) -> Result<Unit, Refusal> {
    let statements = &file.stated.unit;
    let of_crs = crs.and_then(|crs| crs.vertical.unit);
    if let Some(unit) = of_crs.filter(|unit| *unit != Unit::METRE) {
        return Ok(unit);
    }
    if let Some(hint) = statements.iter().find(|hint| hint.basis == Basis::Hint && hint.value != Some(Unit::METRE)) {
        return Err(format!("{} suggests that its values are not in metres; {}", hint.words, advice(file.purpose)));
    }
    if of_crs.is_some() {
        return Ok(Unit::METRE);
    }

    let holds_depths = matches!(file.purpose, Purpose::Soundings | Purpose::Grid);
    if holds_depths && crs.and_then(|crs| crs.linear_unit).is_some_and(|metres| metres != 1.0) {
        let why = "has positions that are not in metres and does not state its vertical unit";
        if statements.on(Basis::Custom).is_none() {
            return Err(format!("{why}; {}", advice(file.purpose)));
        }
        file.notice(
            Code::UNIT_ASSUMED,
            format!("{why}, which is taken to be its format's metre; {}", advice(file.purpose)),
        );
    }
    file.assume("unit");
    Ok(Unit::METRE)
}

pub fn of_uncertainty(
    file: &mut InputFile,
    stated: &StatedUncertainty,
    usual: Unit,
) -> Result<UncertaintyMeaning, Refusal> {
    let unit = understood(&stated.unit).first().map_or(usual, |statement| statement.value);
    for unknown in explicit(&stated.unit).filter(|statement| statement.value.is_none()) {
        let words = &unknown.words;
        if unknown.basis == Basis::Field && file.context.options.units.is_none() {
            return Err(format!("of its uncertainty, {words} is not known; {}", advice(file.purpose)));
        }
        file.notice(
            Code::STATEMENT_UNCLEAR,
            format!("{words} is not understood, and the uncertainty is taken in {unit}"),
        );
    }

    let defined = value_on(&stated.confidence, Basis::Definition);
    let own = understood(&stated.confidence).first().map(|statement| statement.value);
    let mut confidence = defined.or(file.context.options.input_confidence).or(own);
    if let (None, Some(hint)) = (confidence, stated.confidence.on(Basis::Hint)) {
        confidence = hint.value;
        let level = if confidence == Some(Confidence::OneSigma) { "1 sigma" } else { "95 %" };
        let message = format!(
            "{} has no stated confidence level and is taken as {level}; settle it with --input-confidence 68 or 95",
            hint.words
        );
        file.notice(Code::CONFIDENCE_ASSUMED, message);
        file.assume("confidence");
    }
    Ok(UncertaintyMeaning { unit, to_95: confidence.map_or(1.0, Confidence::factor) })
}
