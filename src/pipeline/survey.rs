//! From a survey's files to its surface, stage by stage.

use super::blocks::with_context;
use super::estimate::{Site, estimate};
use super::finishing::{Gridded, finish};
use super::stage::OpenSurvey;
use super::workspace::Workspace;
use super::{designated, predicted};
use crate::Result;
use crate::ingest::Listed;
use crate::plan::{Layout, SurveyPlan};

/// Grids some files as one survey.
pub fn grid_survey(plan: &SurveyPlan, layout: Layout, files: &[Listed], workspace: Workspace) -> Result<Gridded> {
    with_context(&plan.intake, files, |context| {
        // The first soundings settle the datum and the zone, on which all else depends.
        let survey = OpenSurvey::new(&plan.intake, files, context)?;
        let site = Site::of(&survey, layout)?;

        let expected = predicted::surface(plan, &site, workspace.resources)?;
        let listed = match &plan.finishing.designated {
            Some(path) => designated::read(path, &survey, site.lattice.crs, workspace)?,
            None => designated::Listing::default(),
        };

        let surveyed = estimate(survey, plan, &site, expected, workspace)?;
        finish(surveyed, listed, &plan.finishing, &plan.record, &site, workspace)
    })
}
