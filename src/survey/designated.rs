//! Gathers designated soundings, from a file of them and from the flags in a survey.

use std::path::Path;

use leadline_algorithms::{Extent, Sounding};

use super::stage::OpenSurvey;
use super::workspace::Workspace;
use crate::Result;
use crate::geodesy::Crs;
use crate::gridder::place;
use crate::ingest::{self, Context};
use crate::model::{Batch, Code, Lattice, Notice, ProductCrs, Reading, Reason, Surface, VerticalDatum};
use crate::plan::Intake;

/// A designated sounding farther than this many metres from the survey is a slip of the pen.
pub const VICINITY: f64 = 1000.0;

/// A file of designated soundings in the product's CRS, and what a user should know of it.
#[derive(Default)]
pub struct Listing {
    pub soundings: Batch,
    pub readings: Vec<Reading>,
    pub notices: Vec<Notice>,
}

/// Reads a survey's file of designated soundings. Without a CRS of its own or the user's, it is in the survey's.
pub fn read(path: &Path, survey: &OpenSurvey, crs: ProductCrs, workspace: Workspace) -> Result<Listing> {
    read_designated(path, survey.preparer.intake, survey.datum, survey.crs()?, crs, workspace)
}

/// The same for any source, given how that is read, its datum and its CRS.
pub fn read_designated(
    path: &Path,
    of_survey: &Intake,
    datum: VerticalDatum,
    survey_crs: &Crs,
    crs: ProductCrs,
    workspace: Workspace,
) -> Result<Listing> {
    let files = ingest::list(&[path.into()])?;
    let intake = of_survey.on_datum(datum);
    let mut context = Context::new(&intake.reading)?;
    context.prefer_header = true;
    context.look_ahead = true;
    context.crs.get_or_insert_with(|| survey_crs.clone());

    // Lists of features are often in degrees, whatever the survey is in.
    let in_degrees = Context { crs: Some(ProductCrs::WGS84.into()), ..context.clone() };
    let mut list = match OpenSurvey::new(&intake, &files, &context) {
        Err(error) if survey_crs.as_product().is_some() => {
            OpenSurvey::new(&intake, &files, &in_degrees).map_err(|_| error)?
        }
        opened => opened?,
    };

    let stage = list.preparer.stage(crs, false, Workspace { holdout: None, ..workspace });
    let mut soundings = Batch::default();
    let append = |all: &mut Batch, batch: &Batch| {
        all.append(batch);
        Ok(())
    };
    stage.run(&mut list.blocks, |_, batch| Ok(batch.clone()), std::slice::from_mut(&mut soundings), append)?;

    let mut notices: Vec<Notice> = list.blocks.stream.opened.iter().flat_map(|file| file.notices.clone()).collect();
    // Whoever set the mask tells of what it leaves out.
    let masked = [Reason::OutsideArea.name(), Reason::Stray.name()];
    let rejected = stage.into_ledger().rejected.by_name();
    for (reason, count) in rejected.into_iter().filter(|(reason, _)| !masked.contains(&reason.as_str())) {
        notices.push(Notice::new(Code::DESIGNATED_REJECTED, format!("{count} rows were left out as {reason}")));
    }
    if of_survey.corrections.changes_depths() {
        let message = format!("is not reduced as the survey is: its depths are taken to be on {datum}");
        notices.push(Notice::new(Code::DESIGNATED_UNREDUCED, message));
    }
    Ok(Listing {
        soundings,
        readings: list.readings(),
        notices: notices.into_iter().map(|notice| notice.in_file(path)).collect(),
    })
}

/// The soundings of a batch that one of its columns marks, each with the number of its file.
pub fn marked(batch: &Batch, marks: &[bool], file: u32, lattice: Lattice) -> Vec<(Sounding, u32)> {
    if !marks.contains(&true) {
        return Vec::new();
    }
    place(lattice, batch)
        .into_iter()
        .zip(marks)
        .filter(|(_, marked)| **marked)
        .map(|(sounding, _)| (sounding, file))
        .collect()
}

/// The cells in which a designated sounding can belong to a survey.
pub fn vicinity(surface: &Surface, lattice: &Lattice) -> Extent {
    let known = surface.totals().known;
    let spacing = lattice.spacing(known.south);
    known.grown((VICINITY / spacing.x) as i32, (VICINITY / spacing.y) as i32)
}
