//! The unit of a file's values, and the unit and confidence level of their uncertainties.

use super::case::{Case, Purpose, Refusal, Said, firm, understood, value_on};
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

pub fn of_values(case: &mut Case, crs: Option<&Crs>) -> Result<Unit, Refusal> {
    if let Some(defined) = value_on(&case.stated.unit, Basis::Definition) {
        return Ok(defined);
    }
    let own = understood(&case.stated.unit);
    let of_crs = crs.and_then(|crs| crs.vertical.unit).map(Said::by_crs);
    let heading_wins = case.context.prefer_header && case.stated.is_table && !own.is_empty();
    if let Some(given) = case.context.options.units.filter(|_| !heading_wins) {
        return by_flag(case, given, if own.is_empty() { of_crs.as_slice() } else { &own });
    }

    check_understood(case, !own.is_empty())?;
    let Some(first) = own.first() else { return unstated(case, crs) };
    let differs = |other: &&Said<Unit>| !other.value.resembles(first.value.metres());
    match own.iter().find(differs) {
        // No rule ranks a name against a field.
        Some(other) if other.basis != first.basis => {
            return Err(format!("its unit is in doubt: {first}, but {other}; {}", advice(case.purpose)));
        }
        other => {
            if let Some(other) = other.or(of_crs.as_ref().filter(differs)) {
                case.conflict(first, other);
            }
        }
    }
    Ok(first.value)
}

/// The flag supplies a unit, or chooses among those stated. It overrules none.
fn by_flag(case: &mut Case, given: Unit, own: &[Said<Unit>]) -> Result<Unit, Refusal> {
    let unknown = firm(&case.stated.unit).find(|statement| statement.value.is_none());
    let may_be_meant = unknown.is_some_and(|unknown| unknown.basis == Basis::Field);
    match own.first() {
        Some(first) if !may_be_meant && !own.iter().any(|said| said.value.resembles(given.metres())) => {
            let flag = flag(case.purpose);
            Err(format!("says that its vertical unit is {}, but {flag} says {given}; leave {flag} out", first.value))
        }
        _ => {
            // With the usual unit given, the words were no unit.
            if let Some(words) = unknown.filter(|_| !may_be_meant && given == Unit::METRE).map(|unknown| &unknown.words)
            {
                case.notice(
                    Code::STATEMENT_UNCLEAR,
                    format!("{words} is not understood, and is taken to change nothing"),
                );
            }
            Ok(given)
        }
    }
}

/// Words that are not understood may be the unit. Beside a unit that is stated, those of a name are something else.
fn check_understood(case: &mut Case, has_unit: bool) -> Result<(), Refusal> {
    for unknown in firm(&case.stated.unit).filter(|statement| statement.value.is_none()) {
        let words = &unknown.words;
        if unknown.basis == Basis::Field {
            return Err(format!("{words} is not known; {}", advice(case.purpose)));
        }
        if !has_unit {
            return Err(format!(
                "{words} is not understood, and may be a unit, a scale or a datum; if it is no other datum, {}",
                advice(case.purpose)
            ));
        }
        case.notice(Code::STATEMENT_UNCLEAR, format!("{words} is not understood, and is taken to change nothing"));
    }
    Ok(())
}

/// The CRS's unit, else metres, unless anything suggests another.
fn unstated(case: &mut Case, crs: Option<&Crs>) -> Result<Unit, Refusal> {
    let statements = &case.stated.unit;
    let of_crs = crs.and_then(|crs| crs.vertical.unit);
    if let Some(unit) = of_crs.filter(|unit| *unit != Unit::METRE) {
        return Ok(unit);
    }
    if let Some(hint) = statements.iter().find(|hint| hint.basis == Basis::Hint && hint.value != Some(Unit::METRE)) {
        return Err(format!("{} suggests that its values are not in metres; {}", hint.words, advice(case.purpose)));
    }
    if of_crs.is_some() {
        return Ok(Unit::METRE);
    }

    let holds_depths = matches!(case.purpose, Purpose::Soundings | Purpose::Grid);
    if holds_depths && crs.and_then(|crs| crs.linear_unit).is_some_and(|metres| metres != 1.0) {
        let why = "has positions that are not in metres and does not state its vertical unit";
        if statements.on(Basis::Custom).is_none() {
            return Err(format!("{why}; {}", advice(case.purpose)));
        }
        case.notice(
            Code::UNIT_ASSUMED,
            format!("{why}, which is taken to be its format's metre; {}", advice(case.purpose)),
        );
    }
    case.assume("unit");
    Ok(Unit::METRE)
}

pub fn of_uncertainty(case: &mut Case, stated: &StatedUncertainty, usual: Unit) -> Result<UncertaintyMeaning, Refusal> {
    let unit = understood(&stated.unit).first().map_or(usual, |said| said.value);
    for unknown in firm(&stated.unit).filter(|statement| statement.value.is_none()) {
        let words = &unknown.words;
        if unknown.basis == Basis::Field && case.context.options.units.is_none() {
            return Err(format!("of its uncertainty, {words} is not known; {}", advice(case.purpose)));
        }
        case.notice(
            Code::STATEMENT_UNCLEAR,
            format!("{words} is not understood, and the uncertainty is taken in {unit}"),
        );
    }

    let defined = value_on(&stated.confidence, Basis::Definition);
    let own = understood(&stated.confidence).first().map(|said| said.value);
    let mut confidence = defined.or(case.context.options.input_confidence).or(own);
    if let (None, Some(hint)) = (confidence, stated.confidence.on(Basis::Hint)) {
        confidence = hint.value;
        let level = if confidence == Some(Confidence::OneSigma) { "1 sigma" } else { "95 %" };
        let message = format!(
            "{} has no stated confidence level and is taken as {level}; settle it with --input-confidence 68 or 95",
            hint.words
        );
        case.notice(Code::CONFIDENCE_ASSUMED, message);
        case.assume("confidence");
    }
    Ok(UncertaintyMeaning { unit, to_95: confidence.map_or(1.0, Confidence::factor) })
}
