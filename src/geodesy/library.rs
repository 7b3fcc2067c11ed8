//! The lock on PROJ, and what PROJ knows of a CRS.
#![allow(unsafe_code)]

use std::sync::Mutex;

use proj::Proj;
use serde_json::Value;

use crate::system::lock;

/// Dropping a `Proj` clears caches that all of PROJ shares, so only one thread is in it at a time.
/// It holds the operations last finished with, since making one reads PROJ's database for ten milliseconds.
pub(super) static PROJ: Mutex<Vec<Made>> = Mutex::new(Vec::new());

const MOST_SPARES: usize = 16;

pub(super) struct Made {
    pub definitions: [String; 2],
    pub proj: Proj,
    /// Whether PROJ chooses among several operations by the point.
    pub regional: bool,
}

// SAFETY: a `Proj` has a context of its own, which PROJ lets any one thread use, and is used only under the lock.
unsafe impl Send for Made {}

pub(super) fn keep(spares: &mut Vec<Made>, made: Made) {
    spares.push(made);
    if spares.len() > MOST_SPARES {
        spares.remove(0);
    }
}

/// A CRS as PROJJSON, if PROJ understands the definition.
pub(super) fn describe(definition: &str) -> Option<Value> {
    let mut spares = lock(&PROJ);
    let proj = Proj::new(definition).ok()?;
    let json = proj.to_projjson(Some(false), None, None).ok()?;
    // Kept only so that the database stays open.
    keep(&mut spares, Made { definitions: Default::default(), proj, regional: false });
    serde_json::from_str(&json).ok()
}
