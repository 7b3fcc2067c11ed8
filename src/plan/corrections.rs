use std::path::{Path, PathBuf};

use crate::ingest::Columns;
use crate::model::Unit;

/// What brings raw depths to chart datum. The default leaves them as they are.
#[derive(Clone, Debug, Default)]
pub struct Corrections {
    pub level: Option<LevelSource>,
    /// The level's uncertainty, where its file states none or less.
    pub least_uncertainty: f64,
    pub draft: Option<Draft>,
    /// Whether the user vouches for input that says it has no tide.
    pub assume_reduced: bool,
}

/// Where the height between the input's zero and chart datum comes from.
#[derive(Clone, Debug)]
pub enum LevelSource {
    WaterLevel(WaterLevel),
    ConstantSeparation(f64),
    SeparationGrid(PathBuf),
}

/// A gauge's file or an S-104 dataset.
#[derive(Clone, Debug)]
pub struct WaterLevel {
    pub path: PathBuf,
    /// In seconds.
    pub longest_gap: f64,
    pub columns: Option<Columns>,
    pub unit: Option<Unit>,
}

/// The transducer's depth below the water line.
#[derive(Clone, Copy, Debug, Default)]
pub struct Draft {
    pub metres: f64,
    pub uncertainty: f64,
}

impl Corrections {
    pub fn has_water_level(&self) -> bool {
        matches!(self.level, Some(LevelSource::WaterLevel(_)))
    }

    pub fn has_separation(&self) -> bool {
        self.level.is_some() && !self.has_water_level()
    }

    pub fn changes_depths(&self) -> bool {
        self.level.is_some() || self.draft.is_some()
    }

    /// The file that the levels are read from.
    pub fn file(&self) -> Option<&Path> {
        match self.level.as_ref()? {
            LevelSource::WaterLevel(water_level) => Some(&water_level.path),
            LevelSource::SeparationGrid(path) => Some(path),
            LevelSource::ConstantSeparation(_) => None,
        }
    }
}
