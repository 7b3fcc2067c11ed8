//! A simulated survey of any scene.

use std::ops::Range;
use std::path::Path;

use super::harbour::{Harbour, Label};
use super::height_field::HeightField;
use super::seabed::{Feature, Scene};
use super::simulation::{CORNER, Simulation, TRUTH_FORMAT};
use crate::model::{Batch, Bounds, ProductCrs};
use crate::{Error, Result};

const ZONE: u32 = 32619;

/// A simulated survey, and the truth that it measures.
pub struct SimulatedSurvey(Kind);

enum Kind {
    HeightField(HeightField),
    Harbour(Harbour),
}

/// Some soundings, and what each truly is. Only the harbour has labels.
#[derive(Default)]
pub struct Labelled {
    pub batch: Batch,
    pub labels: Vec<Label>,
}

impl SimulatedSurvey {
    /// Lays out the survey that the options describe.
    pub fn new(options: &Simulation) -> Result<Self> {
        options.check()?;
        Ok(Self(match options.scene {
            Scene::Harbour => Kind::Harbour(Harbour::new(options)?),
            _ => Kind::HeightField(HeightField::new(options)?),
        }))
    }

    /// The survey that a file from `--truth` describes.
    pub(crate) fn from_truth(path: &Path) -> Result<Self> {
        let file: Option<serde_json::Value> =
            serde_json::from_slice(&std::fs::read(path).map_err(Error::io(path))?).ok();
        let options = file
            .filter(|file| file["format"] == TRUTH_FORMAT)
            .and_then(|mut file| serde_json::from_value(file["simulation"].take()).ok());
        Self::new(&options.ok_or_else(|| Error::file(path, "is neither a grid nor a file from `simulate --truth`"))?)
    }

    /// The area surveyed.
    pub fn bounds(&self) -> Bounds {
        let (width, length) = self.size();
        Bounds::new(CORNER.0, CORNER.1, CORNER.0 + width, CORNER.1 + length)
    }

    /// The CRS of its positions.
    pub fn crs(&self) -> ProductCrs {
        ProductCrs::from_epsg(ZONE).unwrap_or(ProductCrs::WGS84)
    }

    /// The true least depth at a position.
    pub fn depth_at(&self, x: f64, y: f64) -> f64 {
        let east = x - CORNER.0;
        let north = y - CORNER.1;
        match &self.0 {
            Kind::HeightField(survey) => survey.depth_at(east, north),
            Kind::Harbour(survey) => survey.depth_at(east, north),
        }
    }

    /// The rocks, piles, wrecks and other hazards, whose least depths a surface should keep.
    pub fn features(&self) -> Vec<Feature> {
        let features = match &self.0 {
            Kind::HeightField(survey) => survey.features(),
            Kind::Harbour(survey) => survey.features(),
        };
        let placed = |feature: Feature| Feature { x: feature.x + CORNER.0, y: feature.y + CORNER.1, ..feature };
        features.into_iter().map(placed).collect()
    }

    /// Its width and length in metres.
    pub(super) fn size(&self) -> (f64, f64) {
        match &self.0 {
            Kind::HeightField(survey) => survey.size,
            Kind::Harbour(survey) => survey.size(),
        }
    }

    pub(crate) fn soundings(&self) -> u64 {
        match &self.0 {
            Kind::HeightField(survey) => survey.soundings,
            Kind::Harbour(survey) => survey.soundings(),
        }
    }

    pub(crate) fn has_labels(&self) -> bool {
        matches!(self.0, Kind::Harbour(_))
    }

    /// The numbers of each line's soundings.
    pub(super) fn lines(&self) -> Vec<Range<u64>> {
        match &self.0 {
            Kind::HeightField(survey) => survey.lines().collect(),
            Kind::Harbour(survey) => survey.lines().collect(),
        }
    }

    /// The soundings with these numbers.
    pub(crate) fn batch(&self, numbers: Range<u64>) -> Labelled {
        match &self.0 {
            Kind::HeightField(survey) => Labelled { batch: survey.batch(numbers), labels: Vec::new() },
            Kind::Harbour(survey) => {
                let mut labelled = Labelled::default();
                survey.sound(numbers, &mut labelled.batch, &mut labelled.labels);
                labelled
            }
        }
    }
}
