//! The surface that an estimator expects: the mean of an earlier survey.

use leadline_algorithms::{Order, PredictedSurface, Settings, Weighting};

use super::blocks::with_context;
use super::designated::Listing;
use super::estimate::{Site, estimate};
use super::finishing::finish;
use super::stage::OpenSurvey;
use super::workspace::Workspace;
use crate::model::Survey;
use crate::plan::{Cleaning, Estimation, EstimatorKind, Finishing, SurveyPlan};
use crate::system::resources::Resources;
use crate::{Result, ingest};

/// The earlier survey that a plan names, on the same lattice.
pub fn surface(plan: &SurveyPlan, site: &Site, resources: &Resources) -> Result<Option<PredictedSurface>> {
    let Some(path) = &plan.estimation.predicted else { return Ok(None) };
    let files = ingest::list(std::slice::from_ref(path))?;
    let site = Site { extent: None, ..*site };
    let plan = plain_mean(plan, &site)?;
    let workspace = Workspace::new(resources);
    let gridded = with_context(&plan.intake, &files, |context| {
        let surveyed = estimate(OpenSurvey::new(&plan.intake, &files, context)?, &plan, &site, None, workspace)?;
        finish(surveyed, Listing::default(), &plan.finishing, &plan.record, &site, workspace)
    })?;

    let mut predicted = PredictedSurface::default();
    for surface in gridded.unfinished.surfaces {
        surface.visit(surface.totals().extent, |column, row, cell| {
            if cell.is_filled() {
                let depth = f64::from(cell.depth);
                // Where the earlier survey does not know its uncertainty, that of the poorest order is taken.
                let uncertainty = if cell.uncertainty > 0.0 { cell.uncertainty.into() } else { Order::Two.tvu(depth) };
                predicted.insert(column, row, depth, uncertainty);
            }
        })?;
    }
    Ok(Some(predicted))
}

fn plain_mean(plan: &SurveyPlan, site: &Site) -> Result<SurveyPlan> {
    let mut settings = Settings::default();
    settings.weighting = Some(Weighting::Uniform);
    Ok(SurveyPlan {
        intake: plan.intake.on_datum(site.datum),
        decisions: None,
        line_check: None,
        cleaning: Cleaning::default(),
        estimation: Estimation::new(EstimatorKind::BuiltIn("mean".parse()?), settings, None)?,
        finishing: Finishing::default(),
        record: Survey::default(),
        lists_left_out: false,
        other_files: Vec::new(),
    })
}
