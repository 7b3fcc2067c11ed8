//! Gathers designated soundings, from a file of them and from the flags in a survey.

use std::path::Path;

use leadline_algorithms::{Extent, Sounding};

use super::grid::GridJob;
use super::reduction::{Reducer, Reduction};
use super::stage::{Blocks, Stage};
use crate::Result;
use crate::geodesy::Crs;
use crate::gridder::place;
use crate::ingest::{self, Context, Listed};
use crate::model::{Batch, Lattice, ProductCrs, Surface, VerticalDatum};

/// A designated sounding farther than this many metres from the survey is a slip of the pen.
const VICINITY: f64 = 1000.0;

/// The soundings of a file in the product's CRS, and what a user should know of them. Without a CRS
/// of its own or the user's, the file is in the survey's.
pub fn read(
    path: &Path,
    job: &GridJob,
    survey_crs: &Crs,
    datum: VerticalDatum,
    crs: ProductCrs,
) -> Result<(Batch, Vec<String>)> {
    let (files, mut context) = (ingest::list(&[path.into()])?, Context::new(&job.read)?);
    (context.prefer_header, context.look_ahead) = (true, true);
    context.crs.get_or_insert_with(|| survey_crs.clone());
    let unreduced = Reduction::default();
    let reducer = Reducer::new(&unreduced, &job.read, datum)?;
    // Lists of features are often in degrees, whatever the survey is in.
    let in_degrees = Context { crs: survey_crs.as_product().map(|_| ProductCrs::WGS84.into()), ..context.clone() };
    let (mut blocks, _) = Blocks::open(&files, &context).or_else(|error| match in_degrees.crs {
        Some(_) => Blocks::open(&files, &in_degrees).map_err(|_| error),
        None => Err(error),
    })?;
    let stage = Stage::new(job, &reducer, crs, false);
    let mut all = [Batch::default()];
    stage.run(
        &mut blocks,
        |_, batch| Ok(batch.clone()),
        &mut all,
        |all, batch| {
            all.append(batch);
            Ok(())
        },
    )?;
    let mut notes: Vec<String> =
        blocks.stream.opened.iter().flat_map(|file| crate::model::warnings(&file.notices)).collect();
    notes.extend(
        stage
            .into_ledger()
            .rejected
            .by_name()
            .iter()
            .map(|(reason, count)| format!("{count} rows were left out as {reason}")),
    );
    if job.reduction.files().next().is_some() || job.reduction.separation.is_some() || job.reduction.draft.is_some() {
        notes.push(format!("is not reduced as the survey is: its depths are taken to be on {datum}"));
    }
    let [all] = all;
    Ok((all, notes.into_iter().map(|note| format!("{}: {note}", path.display())).collect()))
}

/// The longitudes and latitudes in a job's file of designated soundings, for a survey that begins with these files.
pub fn positions(job: &GridJob, files: &[Listed]) -> Result<Vec<(f64, f64)>> {
    let Some(path) = &job.safety.designated else { return Ok(Vec::new()) };
    let first = Blocks::open(files, &Context::new(&job.read)?)?.1.0;
    let datum = super::prepare::product_datum(&job.target, &first.path, &first.reference)?;
    let (batch, _) = read(path, job, first.required_crs()?, datum, ProductCrs::WGS84)?;
    Ok(batch.x.into_iter().zip(batch.y).collect())
}

/// The soundings of a batch that its file marks as designated.
pub fn marked(batch: &Batch, lattice: Lattice) -> Vec<Sounding> {
    if !batch.designated.contains(&true) {
        return Vec::new();
    }
    place(lattice, batch)
        .into_iter()
        .zip(&batch.designated)
        .filter(|(_, marked)| **marked)
        .map(|(sounding, _)| sounding)
        .collect()
}

/// The cells in which a designated sounding can belong to a survey.
pub fn vicinity(surface: &Surface, lattice: &Lattice) -> Extent {
    let known = surface.totals().known;
    let spacing = lattice.spacing(known.south);
    known.grown((VICINITY / spacing.x) as i32, (VICINITY / spacing.y) as i32)
}
