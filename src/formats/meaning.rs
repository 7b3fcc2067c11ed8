//! What a file's values mean, as `ingest` has decided. A reader needs nothing else to decode them.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::geodesy::Crs;
use crate::model::{Modelling, Unit, Vertical, VerticalReference};

/// What a file's stored values mean.
#[derive(Clone, Debug)]
pub struct Meaning {
    pub crs: Option<Crs>,
    pub reference: VerticalReference,
    pub direction: Vertical,
    pub unit: Unit,
    pub tvu: UncertaintyMeaning,
    pub thu: UncertaintyMeaning,
    pub seabed: SeabedClasses,
    /// The model for the soundings that have no uncertainty, if they are to get one.
    pub modelling: Option<Arc<Modelling>>,
    /// Whether a sonar's echoes in the water column are soundings.
    pub extra_detections: bool,
    /// Whether damaged records are counted and passed over.
    pub skip_bad: bool,
}

impl Meaning {
    /// The factor that turns a stored value into metres of depth.
    pub fn to_depth(&self) -> f64 {
        self.direction.sign() * self.unit.metres()
    }
}

/// What a stored uncertainty means.
#[derive(Clone, Copy, Debug)]
pub struct UncertaintyMeaning {
    pub unit: Unit,
    /// The factor that brings it to 95 %.
    pub to_95: f64,
}

impl UncertaintyMeaning {
    /// The factor that turns a stored value into metres at 95 %.
    pub fn factor(self) -> f64 {
        self.unit.metres() * self.to_95
    }
}

/// The lidar classes to keep.
#[derive(Clone, Debug, Default)]
pub struct SeabedClasses {
    pub classes: Vec<u8>,
    /// Present if the file was assumed to be unclassified. The reader sets it on finding a classified point.
    pub found_classified: Option<Arc<AtomicBool>>,
}
