//! Where a depth comes from, and whether one survey could have found what another did.

use serde::{Deserialize, Serialize};

use crate::model::{QualityRecord, VerticalDatum};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Provenance {
    /// The survey's key in the project, or else its ID.
    pub survey: String,
    pub datum: String,
    /// `YYYYMMDD`. Where a month or a day is unknown, these span every one that is possible.
    first_day: Option<String>,
    last_day: Option<String>,
    detects_features: bool,
    pub is_interpolated: bool,
}

/// Why a shoal is gone. Only the first reason needs no approval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Why {
    Resurveyed,
    NotSounded,
    SameSurvey,
    OtherDatum,
    Interpolated,
    NotNewer,
    NoFeatureDetection,
    NoDepth,
}

impl Why {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Resurveyed => "a newer survey that detects features has sounded the place",
            Self::NotSounded => "the newer survey has a gap at the place",
            Self::SameSurvey => "the same survey is now deeper there, because of its method, its settings or its files",
            Self::OtherDatum => "the survey that replaced it is on another vertical datum",
            Self::Interpolated => "the depth that replaced it is interpolated",
            Self::NotNewer => "the survey that replaced it is not known to be newer",
            Self::NoFeatureDetection => "the survey that replaced it does not state features-detected",
            Self::NoDepth => "the product has no depth there",
        }
    }
}

impl Provenance {
    pub fn new(survey: &str, record: &QualityRecord, datum: VerticalDatum) -> Self {
        let [start, end] =
            [&record.start_date, &record.end_date].map(|date| date.as_ref().filter(|date| !date.is_empty()));
        Self {
            survey: survey.into(),
            datum: datum.name().into(),
            first_day: start.or(end).map(|date| date.replace('-', "0")),
            last_day: end.or(start).map(|date| date.replace('-', "9")),
            detects_features: record.features_detected == Some(true),
            is_interpolated: record.is_interpolated(),
        }
    }

    /// Whether it would have found a shoal that another survey found, wherever it has sounded.
    pub fn could_have_found(&self, other: &Self) -> bool {
        self.why_it_replaces(other) == Why::Resurveyed
    }

    pub fn why_it_replaces(&self, other: &Self) -> Why {
        let is_newer = self.first_day.as_ref().zip(other.last_day.as_ref()).is_some_and(|(first, last)| first > last);
        if self.datum != other.datum {
            Why::OtherDatum
        } else if self.is_interpolated {
            Why::Interpolated
        } else if is_newer && self.detects_features {
            Why::Resurveyed
        } else if self.survey == other.survey && !self.survey.is_empty() {
            Why::SameSurvey
        } else if is_newer {
            Why::NoFeatureDetection
        } else {
            Why::NotNewer
        }
    }
}
