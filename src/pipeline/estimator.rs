//! The estimator that a job asks for.

use std::path::Path;
use std::sync::Arc;

use leadline_algorithms::{Estimator, Order, PredictedSurface, Weighting};

use super::grid::GridJob;
use super::options::Gridding;
use super::survey::grid_survey;
use crate::model::{Lattice, Resolution, VerticalDatum};
use crate::{Result, ingest};

/// Refuses settings that the method cannot take, before any file is read.
pub fn check_method(gridding: &Gridding) -> Result<()> {
    let mut settings = gridding.settings()?;
    settings.predicted = gridding.predicted.as_ref().map(|_| Arc::default());
    Ok(gridding.method.estimator(&settings).map(drop)?)
}

pub fn estimator(
    job: &GridJob,
    lattice: Lattice,
    resolution: Resolution,
    datum: VerticalDatum,
) -> Result<Arc<dyn Estimator>> {
    let mut settings = job.gridding.settings()?;
    let predicted = job.gridding.predicted.as_ref().map(|path| predicted(job, path, lattice, resolution, datum));
    settings.predicted = predicted.transpose()?.map(Arc::new);
    Ok(job.gridding.method.estimator(&settings)?.into())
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
    for surface in grid_survey(&earlier, &ingest::list(&[path.into()])?, resolution, false)?.draft.surfaces {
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
