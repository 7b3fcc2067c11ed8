use super::intake::Intake;
use crate::gridder::Blend;
use crate::model::Survey;

/// How existing grids become a surface, on whatever lattice.
#[derive(Clone)]
pub struct MosaicPlan {
    pub intake: Intake,
    pub blend: Blend,
    /// Facts that take the place of those in every source's quality records.
    pub record: Survey,
}
