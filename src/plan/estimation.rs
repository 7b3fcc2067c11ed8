use std::path::PathBuf;
use std::sync::Arc;

use leadline_algorithms::{Estimator, Method, PredictedSurface, Settings};

use crate::Result;

/// One of our estimators, or the user's own.
#[derive(Clone)]
pub enum EstimatorKind {
    BuiltIn(Method),
    Custom(Arc<dyn Estimator>),
}

impl EstimatorKind {
    fn with(&self, settings: &Settings) -> Result<Arc<dyn Estimator>> {
        match self {
            Self::BuiltIn(method) => Ok(method.estimator(settings)?.into()),
            Self::Custom(estimator) => Ok(Arc::clone(estimator)),
        }
    }
}

/// How soundings become depths at nodes.
#[derive(Clone)]
pub struct Estimation {
    kind: EstimatorKind,
    settings: Settings,
    /// The soundings of an earlier survey, whose surface the estimator expects.
    pub predicted: Option<PathBuf>,
    /// The estimator as far as it is known before any file is read: enough to ask what it needs and how far it reaches.
    pub outline: Arc<dyn Estimator>,
}

impl Estimation {
    /// Refuses settings that the method does not have.
    pub fn new(kind: EstimatorKind, mut settings: Settings, predicted: Option<PathBuf>) -> Result<Self> {
        settings.predicted = predicted.as_ref().map(|_| Arc::default());
        let outline = kind.with(&settings)?;
        Ok(Self { kind, settings, predicted, outline })
    }

    /// The radius of influence, if the user gave one.
    pub fn radius(&self) -> Option<f64> {
        self.settings.radius
    }

    /// Whether the radius is left to be found from the data.
    pub fn finds_radius(&self) -> bool {
        self.radius().is_none() && matches!(self.kind, EstimatorKind::BuiltIn(_)) && self.outline.interpolates()
    }

    /// The estimator, with what only the data can give.
    pub fn estimator(&self, radius: Option<f64>, predicted: Option<PredictedSurface>) -> Result<Arc<dyn Estimator>> {
        let mut settings = self.settings.clone();
        settings.radius = radius;
        settings.predicted = predicted.map(Arc::new);
        self.kind.with(&settings)
    }
}
