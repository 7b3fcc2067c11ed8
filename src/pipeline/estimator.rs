//! The estimator that a job asks for.

use std::path::Path;
use std::sync::Arc;

use leadline_algorithms::{Estimator, Order, PredictedSurface, Spacing, Weighting};

use super::grid::GridJob;
use super::survey::grid_survey;
use crate::model::{Lattice, Resolution, VerticalDatum};
use crate::{Result, ingest};

/// How many nodes away a job's method consults other nodes.
pub fn margin(job: &GridJob, spacing: Spacing) -> Result<i32> {
    Ok(job.gridding.unplaced()?.margin(spacing) as i32)
}

/// How many metres from itself a sounding of this depth and THU can change the surface.
pub fn reach(job: &GridJob, depth: f64, thu: f64, spacing: Spacing) -> Result<f64> {
    let (estimator, screen) = (job.gridding.unplaced()?, job.safety.screen());
    let screened = if screen.is_off() { 0.0 } else { 2.0 * (screen.corroboration.reach(depth, spacing) + spacing.x) };
    let own = estimator.reach(depth, thu, spacing) + f64::from(estimator.margin(spacing)) * spacing.x;
    Ok(own + screened + job.safety.fill_gaps.unwrap_or(0.0))
}

/// `found` is the radius that suits the data, where the job leaves it open.
pub fn estimator(
    job: &GridJob,
    lattice: Lattice,
    resolution: Resolution,
    datum: VerticalDatum,
    found: Option<f64>,
) -> Result<Arc<dyn Estimator>> {
    let mut settings = job.gridding.settings()?;
    settings.radius = settings.radius.or(found);
    let predicted = job.gridding.predicted.as_ref().map(|path| predicted(job, path, lattice, resolution, datum));
    settings.predicted = predicted.transpose()?.map(Arc::new);
    job.gridding.estimator(&settings)
}

/// The mean surface of an earlier survey.
fn predicted(
    job: &GridJob,
    path: &Path,
    lattice: Lattice,
    resolution: Resolution,
    datum: VerticalDatum,
) -> Result<PredictedSurface> {
    let (read, resources, target) = (job.read.clone(), job.resources.clone(), job.target.clone());
    let mut earlier = GridJob { read, resources, target, ..GridJob::default() };
    (earlier.target.output_crs, earlier.target.datum, earlier.target.bounds) = (Some(lattice.crs), Some(datum), None);
    (earlier.gridding.method, earlier.gridding.weighting) = ("mean".parse()?, Some(Weighting::Uniform));
    (earlier.gridding.tvu, earlier.gridding.assume_order) = (job.gridding.tvu, job.gridding.assume_order);
    let mut predicted = PredictedSurface::default();
    for surface in grid_survey(&earlier, &ingest::list(&[path.into()])?, resolution, None)?.draft.surfaces {
        surface.visit(surface.totals().extent, |column, row, cell| {
            if cell.is_filled() {
                // Where the earlier survey does not know its uncertainty, that of the poorest order is taken.
                let known = Some(cell.uncertainty.into()).filter(|uncertainty| *uncertainty > 0.0);
                predicted.insert(column, row, cell.depth.into(), known.unwrap_or(Order::Two.tvu(cell.depth.into())));
            }
        })?;
    }
    Ok(predicted)
}
