//! How a survey of a project becomes a surface, whichever kind of data it is.

use leadline_algorithms::Spacing;

use crate::Result;
use crate::ingest::Listed;
use crate::model::Survey;
use crate::mosaic::{open_grids, regrid_sources, replay_grids};
use crate::plan::{Intake, Layout, MosaicLayout, MosaicPlan, SurveyPlan};
use crate::survey::{Gridded, Listener, SurveyBasics, Workspace, grid_survey, open_survey, replay_soundings};

#[derive(Clone)]
pub enum Recipe {
    Soundings(Box<SurveyPlan>),
    Grids(Box<MosaicPlan>),
}

impl Recipe {
    pub fn soundings(&self) -> Option<&SurveyPlan> {
        match self {
            Self::Soundings(plan) => Some(plan),
            Self::Grids(_) => None,
        }
    }

    pub fn intake(&self) -> &Intake {
        match self {
            Self::Soundings(plan) => &plan.intake,
            Self::Grids(plan) => &plan.intake,
        }
    }

    pub fn intake_mut(&mut self) -> &mut Intake {
        match self {
            Self::Soundings(plan) => &mut plan.intake,
            Self::Grids(plan) => &mut plan.intake,
        }
    }

    pub fn record(&self) -> &Survey {
        match self {
            Self::Soundings(plan) => &plan.record,
            Self::Grids(plan) => &plan.record,
        }
    }

    pub fn record_mut(&mut self) -> &mut Survey {
        match self {
            Self::Soundings(plan) => &mut plan.record,
            Self::Grids(plan) => &mut plan.record,
        }
    }

    /// Whether each sheet needs all of the survey's files, and not only those that touch it.
    pub fn is_gridded_whole(&self) -> bool {
        self.soundings().is_some_and(|plan| plan.finishing.needs_whole_survey())
    }

    /// How many metres from itself a depth with this THU can change the surface.
    pub fn reach(&self, depth: f64, thu: f64, spacing: Spacing) -> f64 {
        self.soundings().map_or(0.0, |plan| plan.reach(depth, thu, spacing))
    }

    /// How many nodes away its method consults other nodes.
    pub fn margin(&self, spacing: Spacing) -> i32 {
        self.soundings().map_or(0, |plan| plan.margin(spacing))
    }

    /// What the survey's first file settles for them all.
    pub fn open(&self, first: &Listed) -> Result<SurveyBasics> {
        match self {
            Self::Soundings(plan) => open_survey(plan, first),
            Self::Grids(plan) => open_grids(plan, first),
        }
    }

    pub fn grid(&self, layout: Layout, files: &[Listed], workspace: Workspace) -> Result<Gridded> {
        match self {
            Self::Soundings(plan) => grid_survey(plan, layout, files, workspace),
            Self::Grids(plan) => regrid_sources(plan, MosaicLayout::Given(layout), files, workspace),
        }
    }

    /// Passes to a listener the depths that [`grid`](Self::grid) would use.
    pub fn replay(&self, layout: Layout, files: &[Listed], workspace: Workspace, listener: Listener) -> Result<()> {
        match (self, layout.crs) {
            (Self::Soundings(plan), Some(crs)) => replay_soundings(plan, crs, files, workspace, listener),
            (Self::Soundings(_), None) => unreachable!("a sheet always has a CRS"),
            (Self::Grids(plan), _) => replay_grids(plan, layout, files, workspace, listener),
        }
    }
}
