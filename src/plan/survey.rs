use std::path::{Path, PathBuf};

use leadline_algorithms::{Order, Spacing, cleaning};

use super::cleaning::Cleaning;
use super::estimation::Estimation;
use super::intake::Intake;
use crate::model::Survey;
use crate::surface::SLOPE_MARGIN;

/// How a survey's soundings become a surface, on whatever lattice. The fields are in the order of the work.
#[derive(Clone)]
pub struct SurveyPlan {
    pub intake: Intake,
    /// A file of a person's decisions on the soundings.
    pub decisions: Option<PathBuf>,
    pub line_check: Option<LineRules>,
    pub cleaning: Cleaning,
    pub estimation: Estimation,
    pub finishing: Finishing,
    /// What the user states of the survey's quality.
    pub record: Survey,
    /// Whether the audit trail lists the depths that were left out, or only counts them.
    pub lists_left_out: bool,
    /// The files and folders that it reads besides the survey's own.
    pub other_files: Vec<PathBuf>,
}

/// Asks for crossline checks.
#[derive(Clone, Copy, Debug)]
pub struct LineRules {
    /// The order whose TVU they should agree within.
    pub order: Option<Order>,
}

/// What is done to a surface once its nodes are estimated.
#[derive(Clone, Debug, Default)]
pub struct Finishing {
    pub keep_strays: bool,
    /// The most nodes of a detached group that is removed.
    pub largest_island: Option<u32>,
    pub designated: Option<PathBuf>,
    /// The width in metres of the widest hole that is filled.
    pub widest_gap: Option<f64>,
}

impl Finishing {
    /// Holes and islands can only be found in the whole survey.
    pub fn needs_whole_survey(&self) -> bool {
        self.widest_gap.is_some() || self.largest_island.is_some()
    }
}

impl SurveyPlan {
    pub fn other_files(&self) -> impl Iterator<Item = &Path> {
        self.other_files.iter().map(PathBuf::as_path)
    }

    /// How many nodes away the method consults other nodes.
    pub fn margin(&self, spacing: Spacing) -> i32 {
        let outline = &self.estimation.outline;
        outline.margin(spacing) as i32 + outline.on_slope().map_or(0, |_| SLOPE_MARGIN)
    }

    /// How many metres from itself a sounding of this depth and THU can change the surface.
    pub fn reach(&self, depth: f64, thu: f64, spacing: Spacing) -> f64 {
        let of_estimator = self.estimation.outline.reach(depth, thu, spacing);
        let by_estimate = of_estimator + f64::from(self.margin(spacing)) * spacing.x;
        let by_cleaning = if self.cleaning.is_on() { cleaning::reach(depth) + spacing.x } else { 0.0 };
        by_estimate + by_cleaning + self.finishing.widest_gap.unwrap_or(0.0)
    }
}
