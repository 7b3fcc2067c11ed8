use std::path::PathBuf;

use super::intake::Intake;
use crate::model::{ProductCrs, Shown};

/// What is done with features and noise.
#[derive(Clone, Copy, Default)]
pub struct Cleaning {
    /// The fewest other soundings that must agree with one.
    pub least_support: u32,
    pub keep_shoals: bool,
    pub reject_fliers: bool,
    pub drop_doubtful: bool,
    /// Whether every cluster is listed, and not only the doubtful.
    pub lists_all: bool,
    /// The clusters that go on the review page.
    pub shown: Shown,
}

impl Cleaning {
    pub fn is_on(&self) -> bool {
        self.keep_shoals || self.reject_fliers
    }
}

/// How a survey's soundings get their verdicts, where no surface is made.
pub struct CleanPlan {
    pub intake: Intake,
    /// `None` leaves it to the data.
    pub crs: Option<ProductCrs>,
    /// A file of a person's decisions on the soundings.
    pub decisions: Option<PathBuf>,
    pub least_support: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum CleanedFormat {
    Csv,
    Las,
    Laz,
}
