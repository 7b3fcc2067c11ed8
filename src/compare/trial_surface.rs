//! A surface that is to be scored, with the time and memory that gridding it took.

use std::path::Path;
use std::time::Instant;

use super::external_grid::ExternalGrid;
use crate::Result;
use crate::ingest::Listed;
use crate::model::{Code, Date, Notice, Product};
use crate::options::{CompareJob, Trial};
use crate::survey::{Holdout, Workspace, grid_survey};
use crate::system::os;
use crate::system::resources::Resources;

pub struct TrialSurface {
    pub product: Product,
    pub seconds: f64,
    pub megabytes: Option<f64>,
    pub notices: Vec<Notice>,
}

impl TrialSurface {
    pub fn of(trial: &Trial, files: &[Listed], holdout: Option<&Holdout>, resources: &Resources) -> Result<Self> {
        let workspace = Workspace { holdout, ..Workspace::new(resources) };
        os::reset_peak_memory();
        let started = Instant::now();
        let gridded = resources.install(|| grid_survey(&trial.survey, trial.layout, files, workspace))?;
        let seconds = started.elapsed().as_secs_f64();
        let megabytes = os::peak_memory();
        Ok(Self { product: gridded.unfinished.finish(Date::today()?)?, seconds, megabytes, notices: gridded.notices })
    }

    /// Regrids another program's surface to our lattice, and rounds it as ours is rounded. Most gridders write no CRS,
    /// so a file without one is taken to be in ours.
    pub fn of_another_program(path: &Path, job: &CompareJob, trial: &Trial, ours: &Product) -> Result<Self> {
        let grid = ExternalGrid::surface(path, job.surface_z, Some(ours.lattice.crs.to_string()));
        let unfinished = job.resources.install(|| grid.on_lattice_of(ours, "mean", trial, &job.resources))?;
        let product = unfinished.finish(Date::today()?).map_err(|error| error.about(&path.display().to_string()))?;

        let mut notices = Vec::new();
        if !grid.is_on_lattice_of(ours)? {
            let size = trial.layout.resolution;
            let message =
                format!("its cells' edges are not on multiples of {size}, so it was averaged, which smooths it");
            notices.push(Notice::new(Code::SURFACE_RESAMPLED, message).in_file(path));
        }
        if job.truth.is_none() {
            let message =
                "its score is fair only if it was made without the held-out soundings; --write-kept gives the others";
            notices.push(Notice::new(Code::SURFACE_MAY_KNOW_TRUTH, message).in_file(path));
        }
        Ok(Self { product, seconds: 0.0, megabytes: None, notices })
    }
}
