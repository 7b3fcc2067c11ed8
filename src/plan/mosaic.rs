use std::path::PathBuf;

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
    /// A file of soundings that set their nodes wherever they are shoaler.
    pub designated: Option<PathBuf>,
    /// Whether the depths are for comparing and not for a product: on any datum, unrounded and at any height.
    pub is_verbatim: bool,
}
