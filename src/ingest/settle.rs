//! The one place where what a file states is settled with the user's flags.

use std::path::Path;
use std::sync::Arc;

use super::context::Context;
use crate::formats::las::{SEABED_CLASSES, UNASSIGNED_CLASSES};
use crate::formats::meaning::{Meaning, SeabedClasses, UncertaintyMeaning};
use crate::formats::reader::Opened;
use crate::formats::stated::{Basis, Remarks, Signs, Stated, StatedUncertainty, Statements};
use crate::geodesy::{Crs, VerticalCrs};
use crate::model::{Code, Confidence, Notice, Unit, Vertical, VerticalDatum, VerticalReference};
use crate::{Error, Result};

const GIVE_Z: &str = "give --z depth (positive down) or --z elevation (positive up)";

/// Why a file cannot be read for certain, and what settles it.
type Refusal = String;

/// What a file is read for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Soundings,
    Grid,
    Separation,
    /// Water levels, which must be above this datum.
    Levels(VerticalDatum),
}

/// A file that is ready to give its values.
pub struct Settled<T> {
    pub values: T,
    pub stated: Stated,
    pub meaning: Meaning,
    pub remarks: Remarks,
}

/// Settles what a file means, and starts its reader.
pub fn settle<T>(path: &Path, opened: Opened<T>, purpose: Purpose, context: &Context) -> Result<Settled<T>> {
    let Opened { stated, start } = opened;
    let mut judge = Judge { stated: &stated, purpose, context, remarks: Remarks::default() };
    let meaning = judge.meaning().map_err(|refusal| Error::file(path, refusal))?;

    let mut remarks = judge.remarks;
    let values = start(&meaning, &mut remarks)?;
    Ok(Settled { values, stated, meaning, remarks })
}

/// The first value that is more than a hint.
fn believed<T: Clone>(statements: &Statements<T>) -> Option<T> {
    let mut firm = statements.iter().filter(|statement| !matches!(statement.basis, Basis::Hint | Basis::Custom));
    firm.find_map(|statement| statement.value.clone())
}

struct Judge<'a> {
    stated: &'a Stated,
    purpose: Purpose,
    context: &'a Context,
    remarks: Remarks,
}

impl Judge<'_> {
    fn meaning(&mut self) -> std::result::Result<Meaning, Refusal> {
        let crs = self.crs();
        let of_crs = crs.as_ref().map(|crs| crs.vertical.clone()).unwrap_or_default();
        self.remarks.details.extend_from_slice(&self.stated.remarks.details);
        self.remarks.notices.extend_from_slice(&self.stated.remarks.notices);

        let reference = self.reference(&of_crs)?;
        self.check_understood(&self.stated.unit)?;
        let direction = self.direction(&of_crs)?;
        let unit = self.unit(crs.as_ref())?;
        self.note_unused_flags(direction, unit);

        let tvu = self.uncertainty(&self.stated.tvu, unit)?;
        let thu = self.uncertainty(&self.stated.thu, Unit::METRE)?;
        let seabed = self.seabed();
        Ok(Meaning { crs, reference, direction, unit, tvu, thu, seabed, skip_bad: self.context.options.skip_bad })
    }

    fn notice(&mut self, code: Code, message: impl std::fmt::Display) {
        let notice = Notice::new(code, message);
        if !self.remarks.notices.contains(&notice) {
            self.remarks.notices.push(notice);
        }
    }

    /// The file's own CRS, else the user's.
    fn crs(&mut self) -> Option<Crs> {
        let given = self.context.crs.as_ref();
        let Some(own) = believed(&self.stated.crs) else { return given.cloned() };

        if let Some(given) = given
            && self.purpose == Purpose::Soundings
            && !own.same_horizontal(given)
            && own.name != given.name
        {
            self.notice(Code::CRS_FLAG_UNUSED, format!("the file's own CRS, {own}, is used and not --crs {given}"));
        }
        Some(own.completed_by(given))
    }

    fn reference(&self, of_crs: &VerticalCrs) -> std::result::Result<VerticalReference, Refusal> {
        let statements = &self.stated.reference;
        let Purpose::Levels(datum) = self.purpose else {
            let hinted = statements.on(Basis::Hint).and_then(|hint| hint.value.clone()).unwrap_or_default();
            return Ok(believed(statements).unwrap_or_else(|| of_crs.reference.clone().or(hinted)));
        };

        // One file can hold levels on several datums.
        let wanted = VerticalReference::Datum(datum);
        let has_wanted = statements.iter().any(|statement| statement.value.as_ref() == Some(&wanted));
        match believed(statements) {
            Some(own) if !has_wanted => {
                Err(format!("its levels are above another datum ({own}) than the product's ({datum})"))
            }
            _ => Ok(wanted),
        }
    }

    fn direction(&mut self, of_crs: &VerticalCrs) -> std::result::Result<Vertical, Refusal> {
        let statements = &self.stated.direction;
        let given = self.context.options.z;
        let own = believed(statements);

        if let Some(defined) = statements.on(Basis::Definition).and_then(|statement| statement.value) {
            return Ok(defined);
        }
        match self.purpose {
            // The values pass as they are stored.
            Purpose::Separation => return Ok(Vertical::Depth),
            Purpose::Levels(_) => return Ok(own.unwrap_or(Vertical::Elevation)),
            Purpose::Soundings | Purpose::Grid => {}
        }
        if let Some(signs) = &self.stated.signs {
            return self.direction_of_column(own, of_crs, signs);
        }

        let own = own.or(of_crs.direction);
        if let Some(usual) = statements.on(Basis::Custom).and_then(|statement| statement.value) {
            return Ok(given.or(own).unwrap_or(usual));
        }
        match (own, given) {
            (Some(Vertical::Elevation), Some(Vertical::Depth)) => {
                Err("says that it holds elevations, but --z says depth".into())
            }
            // Some programs name a band Depth and store elevations in it, so there the user has the last word.
            (Some(Vertical::Depth), Some(Vertical::Elevation)) => {
                self.notice(Code::SIGN_OVERRIDDEN, "says that it holds depths, and is read as elevations, as --z says");
                Ok(Vertical::Elevation)
            }
            _ => own.or(given).ok_or_else(|| format!("does not say whether it holds depths or elevations; {GIVE_Z}")),
        }
    }

    /// Which way a table's column counts. A bare Z does not say, and neither does its sign.
    fn direction_of_column(
        &mut self,
        named: Option<Vertical>,
        of_crs: &VerticalCrs,
        signs: &Signs,
    ) -> std::result::Result<Vertical, Refusal> {
        let options = &self.context.options;
        let name = &signs.name;

        if let (Some(given), Some(named)) = (options.z, named)
            && given != named
        {
            if options.columns.is_some() {
                return Err("--z and --columns contradict each other".into());
            }
            // Programs do write negative numbers under "Depth". But --z may be meant for another file.
            let mostly_negative = signs.negative * 2 > signs.count;
            if mostly_negative == (given == Vertical::Elevation) {
                self.notice(Code::SIGN_OVERRIDDEN, format!("'{name}' is read as {given}, as --z says"));
            } else if self.context.prefer_header {
                return Ok(named);
            } else {
                return Err(format!(
                    "--z contradicts both its heading '{name}' and its values; leave --z out, or insist with --columns"
                ));
            }
        }
        if let Some(direction) = options.z.or(named).or(of_crs.direction) {
            return Ok(direction);
        }

        if !name.is_empty() || options.columns.is_some() {
            let name = if name.is_empty() { "z" } else { name };
            return Err(format!("'{name}' does not say whether it holds depths or elevations; {GIVE_Z}"));
        }
        // A survey has few drying heights, so more negative values than one in ten may be elevations.
        if signs.negative * 10 > signs.count {
            return Err(format!("has no header, and its third column could hold depths or elevations; {GIVE_Z}"));
        }
        let message = format!("has no header, so its third column is taken as depth; to settle it, {GIVE_Z}");
        self.notice(Code::SIGN_ASSUMED, message);
        Ok(Vertical::Depth)
    }

    /// A unit that is not understood must not pass for metres, unless the user has given one.
    fn check_understood(&self, units: &Statements<Unit>) -> std::result::Result<(), Refusal> {
        match units.on(Basis::Field) {
            Some(unknown) if unknown.value.is_none() && self.context.options.units.is_none() => {
                Err(format!("its unit '{}' is not known; give --units m, ft, us-ft or fathom", unknown.words))
            }
            _ => Ok(()),
        }
    }

    fn unit(&self, crs: Option<&Crs>) -> std::result::Result<Unit, Refusal> {
        let statements = &self.stated.unit;
        let given = self.context.options.units;
        let own = believed(statements);
        let is_levels = matches!(self.purpose, Purpose::Levels(_));

        let heading_wins = self.context.prefer_header && self.stated.signs.is_some();
        if let Some(own) = own.filter(|_| heading_wins || statements.on(Basis::Definition).is_some()) {
            return Ok(own);
        }

        let of_depths = matches!(self.purpose, Purpose::Soundings | Purpose::Grid);
        let positions_in_feet = crs.and_then(|crs| crs.linear_unit).is_some_and(|metres| metres != 1.0);
        let unit = match (given, own.or(crs.and_then(|crs| crs.vertical.unit))) {
            (Some(given), Some(own)) if !given.resembles(own.metres()) && is_levels => {
                return Err(format!("says that its unit is {own}, but --gauge-units says {given}"));
            }
            (Some(given), Some(own)) if !given.resembles(own.metres()) => {
                return Err(format!(
                    "says that its vertical unit is {own}, but --units says {given}; leave --units out"
                ));
            }
            (Some(unit), _) | (None, Some(unit)) => unit,
            (None, None) if positions_in_feet && of_depths => {
                return Err("has positions that are not in metres and does not state its vertical unit; give --units \
                            m, ft or us-ft"
                    .into());
            }
            (None, None) => Unit::METRE,
        };

        match statements.on(Basis::Hint).filter(|_| own.or(given).is_none() && unit == Unit::METRE) {
            Some(hint) if is_levels => {
                Err(format!("the line '{}' suggests that its levels are not in metres; give --gauge-units", hint.words))
            }
            Some(hint) => Err(format!(
                "the line '{}' suggests that its depths are not in metres; give --units m, cm, ft, us-ft or fathom",
                hint.words
            )),
            None => Ok(unit),
        }
    }

    fn note_unused_flags(&mut self, direction: Vertical, unit: Unit) {
        let Some(definition) = self.stated.direction.on(Basis::Definition) else { return };
        let options = &self.context.options;
        let contrary = options.units.is_some_and(|given| given != unit) || options.z.is_some_and(|z| z != direction);
        if contrary && self.purpose == Purpose::Soundings && unit == Unit::METRE {
            let format = &definition.words;
            let message = format!("{format} always holds depths in metres, so --units and --z do not apply to it");
            self.notice(Code::FLAG_UNUSED, message);
        }
    }

    fn uncertainty(
        &mut self,
        stated: &StatedUncertainty,
        usual_unit: Unit,
    ) -> std::result::Result<UncertaintyMeaning, Refusal> {
        self.check_understood(&stated.unit)?;
        let unit = believed(&stated.unit).unwrap_or(usual_unit);

        let defined = stated.confidence.on(Basis::Definition).and_then(|statement| statement.value);
        let mut confidence = defined.or(self.context.options.input_confidence).or(believed(&stated.confidence));
        if let (None, Some(hint)) = (confidence, stated.confidence.on(Basis::Hint)) {
            confidence = hint.value;
            let level = if confidence == Some(Confidence::OneSigma) { "1 sigma" } else { "95 %" };
            let message = format!(
                "{} has no stated confidence level and is taken as {level}; settle it with --input-confidence 68 or 95",
                hint.words
            );
            self.notice(Code::CONFIDENCE_ASSUMED, message);
        }
        Ok(UncertaintyMeaning { unit, to_95: confidence.map_or(1.0, Confidence::factor) })
    }

    fn seabed(&self) -> SeabedClasses {
        match (&self.context.options.classes, self.stated.is_classified) {
            (Some(given), _) => SeabedClasses { classes: given.0.clone(), guessed_wrong: None },
            (None, Some(false)) => SeabedClasses {
                classes: UNASSIGNED_CLASSES.into(),
                guessed_wrong: Some(Arc::clone(&self.context.guessed_wrong)),
            },
            (None, _) => SeabedClasses { classes: SEABED_CLASSES.into(), guessed_wrong: None },
        }
    }
}
