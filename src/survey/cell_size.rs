//! `--resolution auto`: counts a survey's soundings at each cell size, and holds them on disk meanwhile, so that
//! its input is still read only once.

use super::blocks::Replay;
use super::stage::OpenSurvey;
use super::workspace::Workspace;
use crate::Result;
use crate::model::{Batch, Lattice, Resolution};
use crate::plan::{Layout, SurveyPlan};
use crate::quality::{CellSizeChoice, DensitySample, choose_cell_size};

/// Leaves the survey ready to be read again. `None` if the layout has a cell size.
pub fn choose(
    survey: &mut OpenSurvey,
    plan: &SurveyPlan,
    layout: Layout,
    workspace: Workspace,
) -> Result<Option<CellSizeChoice>> {
    if layout.resolution != Resolution::Auto {
        return Ok(None);
    }
    let crs = survey.product_crs(layout.crs)?;
    let sample = |resolution| Ok(DensitySample::new(Lattice::new(crs, resolution)?, layout.bounds));
    let mut samples = Resolution::of_chart_scales().map(sample).collect::<Result<Vec<_>>>()?;

    let replay = Replay::default();
    let mut stage = survey.preparer.stage(crs, plan.estimation.outline.needs_tvu(), workspace);
    stage.replay = Some(&replay);
    let count = |sample: &mut DensitySample, batch: &Batch| {
        sample.add(batch);
        Ok(())
    };
    stage.run(&mut survey.blocks, |_, batch| Ok(batch.clone()), &mut samples, count)?;
    stage.into_ledger().check(&survey.blocks.name)?;

    survey.blocks.rewind(replay);
    choose_cell_size(&samples).map(Some).map_err(|error| error.about(&survey.blocks.name))
}
