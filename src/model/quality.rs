use std::str::FromStr;

use leadline_algorithms::UncertaintyType;

use super::{Date, choose, non_negative};
use crate::{Error, Result};

/// How far a survey's data has been assessed. The numbers are those of S-102 Table 10-8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Assessment {
    /// Its quality has been assessed.
    Assessed = 1,
    /// It has not.
    Unassessed = 2,
    /// It lies in water too deep to matter to navigation.
    Oceanic = 3,
}

impl FromStr for Assessment {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        choose(text, &[("assessed", Self::Assessed), ("unassessed", Self::Unassessed), ("oceanic", Self::Oceanic)])
    }
}

/// What a survey says of itself (S-102 Table 10-8). What is not stated is not written.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Quality record", about = None, long_about = None)]
#[non_exhaustive]
pub struct Survey {
    /// The survey's name or registry number
    #[arg(long, value_name = "TEXT")]
    pub survey_id: Option<String>,
    /// The authority responsible for the survey
    #[arg(long, value_name = "TEXT")]
    pub authority: Option<String>,
    /// The survey's first day [default: from the soundings' times]
    #[arg(long, value_name = "YYYYMMDD")]
    pub start_date: Option<Date>,
    /// The survey's last day [default: from the soundings' times]
    #[arg(long, value_name = "YYYYMMDD")]
    pub end_date: Option<Date>,
    /// assessed, unassessed or oceanic
    #[arg(long, value_name = "LEVEL")]
    pub assessment: Option<Assessment>,
    /// Whether the whole seafloor was covered
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    pub full_coverage: Option<bool>,
    /// false if its depths are all interpolated
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    pub bathy_coverage: Option<bool>,
    /// How its uncertainty was found: product, raw, cube, historical or unknown [default: as computed or read]
    #[arg(long, value_name = "TYPE", value_parser = uncertainty_type)]
    pub uncertainty_type: Option<UncertaintyType>,
    /// Whether the survey could detect significant features
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    pub features_detected: Option<bool>,
    /// Whether it could measure their least depths
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    pub least_depths_measured: Option<bool>,
    /// The smallest feature that it could detect
    #[arg(long, value_name = "SIZE")]
    pub feature_size: Option<f32>,
    /// The same as a percentage of depth; 0 if it does not grow with depth
    #[arg(long, value_name = "PERCENT")]
    pub feature_size_var: Option<f32>,
    /// The fixed part of its horizontal position uncertainty
    #[arg(long, value_name = "METRES")]
    pub position_uncertainty: Option<f32>,
    /// The part that grows with depth, as a factor such as 0.05
    #[arg(long, value_name = "FACTOR")]
    pub position_uncertainty_factor: Option<f32>,
}

fn uncertainty_type(text: &str) -> Result<UncertaintyType> {
    choose(text, &[("unknown", 0), ("raw", 1), ("cube", 2), ("product", 3), ("historical", 4)])
        .map(UncertaintyType::from_code)
}

impl Survey {
    pub(crate) fn check(&self) -> Result<()> {
        non_negative(&[
            ("--feature-size", self.feature_size.map(f64::from)),
            ("--feature-size-var", self.feature_size_var.map(f64::from)),
            ("--position-uncertainty", self.position_uncertainty.map(f64::from)),
            ("--position-uncertainty-factor", self.position_uncertainty_factor.map(f64::from)),
        ])?;
        match (self.start_date, self.end_date) {
            (Some(start), Some(end)) if start > end => Err(Error::usage("--start-date is after --end-date")),
            _ => Ok(()),
        }
    }

    /// The record with what this survey states in place of what it held.
    pub(crate) fn stated_over(&self, record: QualityRecord) -> QualityRecord {
        QualityRecord {
            survey_id: self.survey_id.clone().or(record.survey_id),
            authority: self.authority.clone().or(record.authority),
            start_date: self.start_date.map(|date| date.to_string()).or(record.start_date),
            end_date: self.end_date.map(|date| date.to_string()).or(record.end_date),
            assessment: self.assessment.map(|level| level as u8).or(record.assessment),
            full_coverage: self.full_coverage.or(record.full_coverage),
            features_detected: self.features_detected.or(record.features_detected),
            least_depths_measured: self.least_depths_measured.or(record.least_depths_measured),
            feature_size: self.feature_size.or(record.feature_size),
            feature_size_var: self.feature_size_var.or(record.feature_size_var),
            position_uncertainty: self.position_uncertainty.or(record.position_uncertainty),
            position_uncertainty_factor: self.position_uncertainty_factor.or(record.position_uncertainty_factor),
            bathy_coverage: self.bathy_coverage.or(record.bathy_coverage),
            uncertainty_type: self.uncertainty_type.or(record.uncertainty_type),
            id: record.id,
        }
    }
}

/// A row of the featureAttributeTable. `None` is a fact that nobody stated.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct QualityRecord {
    pub id: u32,
    pub assessment: Option<u8>,
    pub least_depths_measured: Option<bool>,
    pub features_detected: Option<bool>,
    pub feature_size: Option<f32>,
    pub feature_size_var: Option<f32>,
    pub full_coverage: Option<bool>,
    pub bathy_coverage: Option<bool>,
    pub position_uncertainty: Option<f32>,
    pub position_uncertainty_factor: Option<f32>,
    /// In S-100's form: `YYYYMMDD`, with hyphens for the parts that are unknown.
    pub start_date: Option<String>,
    pub end_date: Option<String>,
    pub survey_id: Option<String>,
    pub authority: Option<String>,
    pub uncertainty_type: Option<UncertaintyType>,
}

/// Ends the `sourceSurveyID` of interpolated cells.
pub const INTERPOLATED_SUFFIX: &str = ".interpolated";

impl QualityRecord {
    /// Whether it is the record of interpolated cells.
    pub fn is_interpolated(&self) -> bool {
        // Without full coverage the flag is false for measured cells too.
        (self.bathy_coverage == Some(false) && self.full_coverage != Some(false))
            || self.survey_id.as_ref().is_some_and(|id| id.ends_with(INTERPOLATED_SUFFIX))
    }

    /// The record for cells that are interpolated from this one's.
    pub fn interpolated(self) -> Self {
        Self {
            survey_id: Some(self.survey_id.clone().unwrap_or_default() + INTERPOLATED_SUFFIX),
            bathy_coverage: Some(false),
            // Nothing was looked for where nothing was sounded.
            features_detected: self.features_detected.and(Some(false)),
            least_depths_measured: self.least_depths_measured.and(Some(false)),
            full_coverage: self.full_coverage.and(Some(false)),
            ..self
        }
    }
}
