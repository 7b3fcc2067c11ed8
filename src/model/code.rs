//! The kinds of notice. docs/notices.md says what each means, and a test checks that it matches this list.

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// How much a notice matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum NoticeSeverity {
    /// Worth knowing, but the depths and positions are not affected.
    Warning,
    /// A depth or a position may be wrong or missing.
    Doubt,
}

/// The kind of a notice. Parses from its name, such as `stray_fixes`, which never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(into = "&'static str")]
pub struct Code {
    name: &'static str,
    severity: NoticeSeverity,
}

macro_rules! codes {
    ($($constant:ident = $name:literal, $severity:ident;)*) => {
        impl Code {
            $(pub(crate) const $constant: Self = Self { name: $name, severity: NoticeSeverity::$severity };)*

            /// Every code.
            pub const ALL: &[Self] = &[$(Self::$constant),*];
        }
    };
}

codes! {
    // Finding and reading files.
    FILE_PASSED_OVER = "file_passed_over", Doubt;
    CRS_FLAG_UNUSED = "crs_flag_unused", Doubt;
    FLAG_UNUSED = "flag_unused", Warning;
    HEADING_OVERRIDDEN = "heading_overridden", Warning;
    SIGN_OVERRIDDEN = "sign_overridden", Warning;
    SIGN_ASSUMED = "sign_assumed", Doubt;
    SEVERAL_DEPTH_COLUMNS = "several_depth_columns", Doubt;
    STATUS_COLUMN_UNUSED = "status_column_unused", Doubt;
    TIMES_UNREAD = "times_unread", Warning;
    CONFIDENCE_ASSUMED = "confidence_assumed", Warning;
    BANDS_UNREAD = "bands_unread", Doubt;
    MASK_UNREAD = "mask_unread", Doubt;
    NO_ATTRIBUTE_TABLE = "no_attribute_table", Warning;
    INTERPOLATION_UNMARKED = "interpolation_unmarked", Doubt;
    MEMBERS_UNKNOWN = "members_unknown", Doubt;
    FILE_WITHOUT_SOUNDINGS = "file_without_soundings", Doubt;
    STATEMENTS_CONFLICT = "statements_conflict", Doubt;
    STATEMENT_UNCLEAR = "statement_unclear", Doubt;
    UNIT_ASSUMED = "unit_assumed", Doubt;
    THOUSANDS_ASSUMED = "thousands_assumed", Doubt;
    OUTSIDE_AREA_OF_USE = "outside_area_of_use", Doubt;
    GROUND_ABOVE_SEABED = "ground_above_seabed", Doubt;
    POSITIONS_COARSE = "positions_coarse", Doubt;
    SEVERAL_DATUMS = "several_datums", Doubt;

    // Sonar files.
    UNCERTAINTY_MODELLED = "uncertainty_modelled", Warning;
    NO_FIX = "no_fix", Doubt;
    POSITIONS_DOUBTFUL = "positions_doubtful", Doubt;
    HEIGHTS_DOUBTFUL = "heights_doubtful", Doubt;
    EXTRA_DETECTIONS = "extra_detections", Doubt;
    EDITS_UNAPPLIED = "edits_unapplied", Doubt;
    LINE_REPEATED = "line_repeated", Doubt;
    BOTTOM_LOST = "bottom_lost", Doubt;

    // Soundings that were left out.
    DAMAGED_RECORDS = "damaged_records", Doubt;
    IMPOSSIBLE_DEPTHS = "impossible_depths", Doubt;
    FEATURE_RECORDS = "feature_records", Doubt;
    NO_SEABED_CLASS = "no_seabed_class", Doubt;
    NO_TVU = "no_tvu", Doubt;
    STRAY_FIXES = "stray_fixes", Doubt;

    // Vertical reduction.
    NO_CORRECTION = "no_correction", Doubt;
    NO_TIDE_IN_DEEP_WATER = "no_tide_in_deep_water", Warning;
    CORRECTIONS_MISSING = "corrections_missing", Doubt;
    LIDAR_DATUM_UNSTATED = "lidar_datum_unstated", Doubt;
    DATUM_UNCONVERTED = "datum_unconverted", Doubt;

    // The surface.
    SHOALS_IN_SPARSE_DATA = "shoals_in_sparse_data", Warning;
    DOUBTFUL_CLUSTERS = "doubtful_clusters", Doubt;
    DOUBTFUL_DROPPED = "doubtful_dropped", Doubt;
    DECISIONS_UNMET = "decisions_unmet", Doubt;
    ISLANDS_TRIMMED = "islands_trimmed", Doubt;
    DESIGNATED_OUTSIDE = "designated_outside", Doubt;
    DESIGNATED_REJECTED = "designated_rejected", Doubt;
    DESIGNATED_UNREDUCED = "designated_unreduced", Doubt;
    DEPTHS_OUT_OF_RANGE = "depths_out_of_range", Doubt;
    MOSTLY_DRY = "mostly_dry", Doubt;
    DATASET_TOO_LARGE = "dataset_too_large", Warning;
    DATASET_NAME = "dataset_name", Warning;

    // Checks and comparisons.
    LINE_OUT = "line_out", Doubt;
    LINES_UNCHECKED = "lines_unchecked", Warning;
    DATUMS_UNSTATED = "datums_unstated", Doubt;
    NOTHING_IN_COMMON = "nothing_in_common", Warning;
    CELLS_PARTLY_COVERED = "cells_partly_covered", Warning;
    SURFACE_RESAMPLED = "surface_resampled", Warning;
    SURFACE_MAY_KNOW_TRUTH = "surface_may_know_truth", Warning;

    // Portfolios.
    PRIORITY_UNUSED = "priority_unused", Warning;
    SURVEY_AFTER_ISSUE = "survey_after_issue", Doubt;
    SURVEY_UNDATED = "survey_undated", Warning;
    SURVEY_UNUSED = "survey_unused", Warning;
    SURVEY_OVERRULED = "survey_overruled", Warning;
    SHOAL_REMOVED = "shoal_removed", Doubt;
    REMOVALS_UNCHECKED = "removals_unchecked", Doubt;
    OUTSIDE_CELLS = "outside_cells", Doubt;
    CHANGES_UNKNOWN = "changes_unknown", Warning;
    EDITION_BACKDATED = "edition_backdated", Warning;

    // Exchange sets.
    SET_LEFT_OUT = "set_left_out", Warning;
    SET_REPLACED = "set_replaced", Warning;
    SET_NOT_RECORDED = "set_not_recorded", Warning;
    NO_CONTACT = "no_contact", Warning;
    BUILD_INCOMPLETE = "build_incomplete", Doubt;
    DATASET_AFTER_SET = "dataset_after_set", Warning;
    ISSUE_TIME_ADDED = "issue_time_added", Warning;
    CANCELLATION_UNCHECKED = "cancellation_unchecked", Doubt;
    CANCELLATION_REPEATED = "cancellation_repeated", Warning;
    DATASETS_OVERLAP = "datasets_overlap", Doubt;
    UNOFFICIAL_DATA = "unofficial_data", Warning;
    OFFICIAL_TRIAL_DATA = "official_trial_data", Warning;
    EXPIRY_ASSUMED = "expiry_assumed", Warning;
    KEY_NOT_KEPT = "key_not_kept", Warning;
}

impl Code {
    /// Its name in summaries and for `--accept`.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// The severity of its notices.
    pub fn severity(self) -> NoticeSeverity {
        self.severity
    }
}

impl From<Code> for &'static str {
    fn from(code: Code) -> Self {
        code.name
    }
}

impl Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl FromStr for Code {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // Flags are spelled with hyphens, so people will type those too.
        let name = text.trim().to_lowercase().replace('-', "_");
        Self::ALL.iter().copied().find(|code| code.name == name).ok_or_else(|| {
            Error::usage(format!("no notice has the code '{text}'; each warning ends with its own, in brackets"))
        })
    }
}

impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
