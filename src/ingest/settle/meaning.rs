//! Settles a file's CRS, vertical reference, sign, units and classes in turn.

use std::path::Path;
use std::sync::Arc;

use super::input_file::{InputFile, Purpose, Refusal};
use super::{crs, flags, modelling, reference, sign, unit};
use crate::formats::las::{SEABED_CLASSES, UNASSIGNED_CLASSES};
use crate::formats::meaning::{Meaning, SeabedClasses};
use crate::formats::reader::Opened;
use crate::formats::stated::{Basis, MissingCorrection, Remarks, Stated};
use crate::ingest::context::Context;
use crate::model::{Code, Reading, Unit, VerticalReference};
use crate::{Error, Result};

/// A file that is ready to give its values.
pub struct Settled<T> {
    pub values: T,
    pub stated: Stated,
    pub meaning: Meaning,
    pub remarks: Remarks,
    pub reading: Reading,
}

impl<T> Settled<T> {
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Settled<U> {
        let Self { values, stated, meaning, remarks, reading } = self;
        Settled { values: convert(values), stated, meaning, remarks, reading }
    }
}

/// Settles what a file means, and starts its reader.
pub fn settle<T>(path: &Path, opened: Opened<T>, purpose: Purpose, context: &Context) -> Result<Settled<T>> {
    let Opened { mut stated, signs, start } = opened;
    let remarks = std::mem::take(&mut stated.remarks);
    let mut file = InputFile { stated: &stated, signs: &*signs, purpose, context, remarks, assumed: Vec::new() };
    let mut meaning = meaning(&mut file).map_err(|refusal| Error::file(path, refusal))?;
    let InputFile { mut remarks, assumed, .. } = file;

    // Soundings from the water surface are on no datum yet, and a water level brings them to one.
    if purpose == Purpose::Soundings && meaning.reference == VerticalReference::WaterSurface {
        meaning.reference = VerticalReference::Unstated;
        stated.lacks(MissingCorrection::Tide, Basis::Field, "is measured from the water surface");
    }

    let values = match purpose {
        Purpose::Soundings | Purpose::Grid => format!("{}, in {}", meaning.direction, meaning.unit),
        Purpose::Separation => format!("separations in {}", meaning.unit),
        Purpose::Levels(_) => format!("water levels in {}", meaning.unit),
    };
    let crs = meaning.crs.as_ref().map(ToString::to_string);
    let reading = Reading { file: path.into(), files: 1, format: stated.format.clone(), crs, values, assumed };
    if !reading.assumed.is_empty() {
        remarks.detail("assumed", reading.assumed.join(", "));
    }
    Ok(Settled { values: start(&meaning, &mut remarks)?, stated, meaning, remarks, reading })
}

fn meaning(file: &mut InputFile) -> std::result::Result<Meaning, Refusal> {
    check_holds_depths(file)?;
    let crs = crs::choose(file);
    let of_crs = crs.as_ref().map(|crs| crs.vertical.clone()).unwrap_or_default();

    let reference = reference::reference(file, &of_crs)?;
    let direction = sign::direction(file, &of_crs)?;
    let unit = unit::of_values(file, crs.as_ref())?;
    let tvu = unit::of_uncertainty(file, &file.stated.tvu, unit)?;
    let thu = unit::of_uncertainty(file, &file.stated.thu, Unit::METRE)?;

    flags::note_unused(file, direction, unit);
    if file.purpose == Purpose::Grid {
        for missing in &file.stated.missing {
            file.notice(Code::CORRECTIONS_MISSING, format!("{}, and its depths are taken as they are", missing.words));
        }
    }
    Ok(Meaning {
        crs,
        reference,
        direction,
        unit,
        tvu,
        thu,
        seabed: seabed(file),
        modelling: modelling::modelling(file),
        extra_detections: file.context.options.extra_detections,
        skip_bad: file.context.options.skip_bad,
    })
}

/// Refuses a grid that looks like a picture, or whose band of depths is not known.
fn check_holds_depths(file: &mut InputFile) -> std::result::Result<(), Refusal> {
    let stated = file.stated;
    match (file.purpose, stated.picture, &stated.unsure_band) {
        (Purpose::Grid, Some(why), _) => {
            Err(format!("looks like a picture, since {why}; if a band of it does hold depths, name that with --band"))
        }
        (Purpose::Grid, _, Some(why)) => Err(format!("{why}; name the one that does with --band")),
        (Purpose::Separation, _, Some(_)) => {
            file.notice(
                Code::BANDS_UNREAD,
                "no band is plainly that of the separations, so the first likely one is read",
            );
            Ok(())
        }
        _ => Ok(()),
    }
}

fn seabed(file: &InputFile) -> SeabedClasses {
    match (&file.context.options.classes, file.stated.is_classified) {
        (Some(given), _) => SeabedClasses { classes: given.0.clone(), found_classified: None },
        (None, Some(false)) => SeabedClasses {
            classes: UNASSIGNED_CLASSES.into(),
            found_classified: Some(Arc::clone(&file.context.found_classified)),
        },
        (None, _) => SeabedClasses { classes: SEABED_CLASSES.into(), found_classified: None },
    }
}
