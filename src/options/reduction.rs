use std::path::PathBuf;
use std::str::FromStr;

use crate::ingest::Columns;
use crate::model::{FlagValue, Unit, flag_group, non_negative};
use crate::plan::{Corrections, Draft, LevelSource, WaterLevel};
use crate::{Error, Result};

/// No chart datum lies ten kilometres from any surface that heights are measured from.
const PLAUSIBLE_SEPARATION: std::ops::Range<f64> = -1e4..1e4;

/// Hourly readings still follow a tide to a few centimetres. Tables of high and low water do not.
const LONGEST_GAP_MINUTES: f64 = 60.0;

/// The height of chart datum above the surface that the input is measured from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Separation {
    /// The same everywhere.
    Metres(f64),
    /// A GeoTIFF or GTX grid.
    Grid(PathBuf),
}

impl FromStr for Separation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(text.trim().parse().map_or_else(|_| Self::Grid(text.into()), Self::Metres))
    }
}

impl FlagValue for Separation {
    fn shown(&self) -> Option<String> {
        match self {
            Self::Metres(metres) => metres.shown(),
            Self::Grid(path) => path.shown(),
        }
    }

    fn file_mut(&mut self) -> Option<&mut PathBuf> {
        match self {
            Self::Metres(_) => None,
            Self::Grid(path) => Some(path),
        }
    }
}

flag_group! {
    /// How raw depths and heights come to chart datum.
    #[derive(Clone, Debug, Default, clap::Args)]
    #[command(next_help_heading = "Vertical reduction", about = None, long_about = None)]
    #[non_exhaustive]
    pub struct Reduction {
        /// Subtract the water level in a gauge's CSV or an S-104 dataset
        #[arg(long, value_name = "FILE")]
        pub water_level: Option<PathBuf>,
        /// The water level's uncertainty at 95 %, where its file states none or less
        #[arg(long, value_name = "METRES")]
        pub water_level_uncertainty: Option<f64>,
        /// The longest time between two water levels to interpolate across [default: 60]
        #[arg(long, value_name = "MINUTES")]
        pub max_gap: Option<f64>,
        /// The gauge file's columns in order: time, level, tvu, or _ to skip one
        #[arg(long, value_name = "LIST")]
        pub gauge_columns: Option<Columns>,
        /// The gauge file's unit [default: the file's, else m]
        #[arg(long, value_name = "UNIT")]
        pub gauge_units: Option<Unit>,
        /// The height of chart datum above the ellipsoid: a GeoTIFF or GTX grid, or a constant
        #[arg(long, value_name = "FILE|METRES", allow_negative_numbers = true)]
        pub separation: Option<Separation>,
        /// The separation's uncertainty at 95 %, where its file states none or less
        #[arg(long, value_name = "METRES")]
        pub separation_uncertainty: Option<f64>,
        /// Add the depth of the transducer below the water line
        #[arg(long, value_name = "METRES")]
        pub draft: Option<f64>,
        /// The draft's uncertainty at 95 %
        #[arg(long, value_name = "METRES")]
        pub draft_uncertainty: Option<f64>,
        /// Take the input to be on chart datum although it says that it has no tide
        #[arg(long)]
        pub assume_reduced: bool,
    }
}

impl Reduction {
    pub(super) fn corrections(&self) -> Result<Corrections> {
        non_negative(&[
            ("--draft", self.draft),
            ("--water-level-uncertainty", self.water_level_uncertainty),
            ("--separation-uncertainty", self.separation_uncertainty),
            ("--draft-uncertainty", self.draft_uncertainty),
            ("--max-gap", self.max_gap),
        ])?;
        if let Some(contradiction) = self.contradiction() {
            return Err(Error::usage(contradiction));
        }

        Ok(Corrections {
            level: self.level_source()?,
            least_uncertainty: self.water_level_uncertainty.or(self.separation_uncertainty).unwrap_or(0.0),
            draft: self.draft.map(|metres| Draft { metres, uncertainty: self.draft_uncertainty.unwrap_or(0.0) }),
            assume_reduced: self.assume_reduced,
        })
    }

    fn contradiction(&self) -> Option<&'static str> {
        let has_tide = self.water_level.is_some();
        let has_separation = self.separation.is_some();
        let describes_tide = self.water_level_uncertainty.is_some()
            || self.max_gap.is_some()
            || self.gauge_columns.is_some()
            || self.gauge_units.is_some();

        if has_separation && (has_tide || self.draft.is_some()) {
            Some("--separation already accounts for tide and draft; leave out --water-level and --draft")
        } else if self.assume_reduced && (has_tide || has_separation) {
            Some("--assume-reduced contradicts --water-level and --separation")
        } else if describes_tide && !has_tide {
            Some("--water-level-uncertainty, --max-gap and the gauge's flags need --water-level")
        } else if self.separation_uncertainty.is_some() && !has_separation {
            Some("--separation-uncertainty needs --separation")
        } else if self.draft_uncertainty.is_some() && self.draft.is_none() {
            Some("--draft-uncertainty needs --draft")
        } else {
            None
        }
    }

    fn level_source(&self) -> Result<Option<LevelSource>> {
        if let Some(path) = &self.water_level {
            return Ok(Some(LevelSource::WaterLevel(WaterLevel {
                path: path.clone(),
                longest_gap: self.max_gap.unwrap_or(LONGEST_GAP_MINUTES) * 60.0,
                columns: self.gauge_columns.clone(),
                unit: self.gauge_units,
            })));
        }
        match &self.separation {
            None => Ok(None),
            Some(Separation::Grid(path)) => Ok(Some(LevelSource::SeparationGrid(path.clone()))),
            Some(Separation::Metres(metres)) if PLAUSIBLE_SEPARATION.contains(metres) => {
                Ok(Some(LevelSource::ConstantSeparation(*metres)))
            }
            Some(Separation::Metres(_)) => Err(Error::usage("--separation must be a file or a number of metres")),
        }
    }
}
