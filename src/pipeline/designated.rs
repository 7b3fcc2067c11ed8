//! Gathers designated soundings, from a file of them and from the flags in a survey.

use std::path::Path;

use leadline_algorithms::{Extent, Sounding};

use super::stage::OpenSurvey;
use super::workspace::Workspace;
use crate::Result;
use crate::gridder::place;
use crate::ingest::{self, Context, Listed};
use crate::model::{Batch, Code, Lattice, Notice, ProductCrs, Surface};
use crate::plan::SurveyPlan;
use crate::system::resources::Resources;

/// A designated sounding farther than this many metres from the survey is a slip of the pen.
const VICINITY: f64 = 1000.0;

/// A file of designated soundings in the product's CRS, and what a user should know of it.
#[derive(Default)]
pub struct Listing {
    pub soundings: Batch,
    pub notices: Vec<Notice>,
}

/// Reads a survey's file of designated soundings. Without a CRS of its own or the user's, it is in the survey's.
pub fn read(path: &Path, survey: &OpenSurvey, crs: ProductCrs, resources: &Resources) -> Result<Listing> {
    let files = ingest::list(&[path.into()])?;
    let survey_crs = survey.crs()?;
    let intake = survey.preparer.intake.on_datum(survey.datum);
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

    let stage = list.preparer.stage(crs, false, Workspace::new(resources));
    let mut soundings = Batch::default();
    let append = |all: &mut Batch, batch: &Batch| {
        all.append(batch);
        Ok(())
    };
    stage.run(&mut list.blocks, |_, batch| Ok(batch.clone()), std::slice::from_mut(&mut soundings), append)?;

    let mut notices: Vec<Notice> = list.blocks.stream.opened.iter().flat_map(|file| file.notices.clone()).collect();
    for (reason, count) in stage.into_ledger().rejected.by_name() {
        notices.push(Notice::new(Code::DESIGNATED_REJECTED, format!("{count} rows were left out as {reason}")));
    }
    if survey.preparer.intake.corrections.changes_depths() {
        let message = format!("is not reduced as the survey is: its depths are taken to be on {}", survey.datum);
        notices.push(Notice::new(Code::DESIGNATED_UNREDUCED, message));
    }
    Ok(Listing { soundings, notices: notices.into_iter().map(|notice| notice.in_file(path)).collect() })
}

/// The longitudes and latitudes in a plan's file of designated soundings, for a survey that begins with these files.
pub fn positions(plan: &SurveyPlan, files: &[Listed]) -> Result<Vec<(f64, f64)>> {
    let Some(path) = &plan.finishing.designated else { return Ok(Vec::new()) };
    let context = Context::new(&plan.intake.reading)?;
    let survey = OpenSurvey::new(&plan.intake, files, &context)?;
    let listed = read(path, &survey, ProductCrs::WGS84, &Resources::default())?.soundings;
    Ok(listed.x.into_iter().zip(listed.y).collect())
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
