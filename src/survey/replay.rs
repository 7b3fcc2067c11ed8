//! Reads a survey again, for where within its nodes it has depths.

use super::blocks::with_context;
use super::designated;
use super::estimate::read_decisions;
use super::stage::OpenSurvey;
use super::workspace::Workspace;
use crate::Result;
use crate::ingest::Listed;
use crate::model::{Batch, Bounds, ProductCrs};
use crate::plan::SurveyPlan;

/// A depth and what it stands for in the product's CRS: a point for a sounding, or a cell of a grid.
#[derive(Clone, Copy)]
pub struct PlacedDepth {
    pub place: Bounds,
    pub depth: f32,
}

/// Is told of depths from many threads, in no order, and perhaps more than once.
pub type Listener<'a> = &'a (dyn Fn(&[PlacedDepth]) + Sync);

/// Tells a listener of the soundings that gridding would be given, the designated ones too.
pub fn replay_soundings(
    plan: &SurveyPlan,
    crs: ProductCrs,
    files: &[Listed],
    workspace: Workspace,
    listener: Listener,
) -> Result<()> {
    with_context(&plan.intake, files, |context| {
        let mut survey = OpenSurvey::new(&plan.intake, files, context)?;
        if let Some(path) = &plan.finishing.designated {
            listener(&placed(&designated::read(path, &survey, crs, workspace)?.soundings));
        }

        let decisions = plan.decisions.as_deref().map(|path| read_decisions(path, &survey, crs)).transpose()?;
        let mut stage = survey.preparer.stage(crs, plan.estimation.outline.needs_tvu(), workspace);
        stage.decisions = decisions.as_ref();
        let tell = |_, batch: &mut Batch| {
            listener(&placed(batch));
            Ok(())
        };
        stage.run(&mut survey.blocks, tell, &mut [()], |(), ()| Ok(()))
    })
}

pub fn placed(batch: &Batch) -> Vec<PlacedDepth> {
    let soundings = batch.x.iter().zip(&batch.y).zip(&batch.depth);
    let placed = soundings.filter(|((x, y), _)| (*x + *y).is_finite());
    placed.map(|((&x, &y), &depth)| PlacedDepth { place: Bounds::new(x, y, x, y), depth: depth as f32 }).collect()
}
