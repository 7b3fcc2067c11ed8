//! What a survey is gridded with: the machine, and its place in a larger job.

use super::holdout::Holdout;
use crate::Result;
use crate::model::{Mask, Surface, Tiling};
use crate::system::resources::Resources;

/// The share of the memory budget for finished tiles.
const SURFACE_SHARE: f64 = 0.15;

pub fn empty_surface(resources: &Resources) -> Result<Surface> {
    Ok(Surface::new(Tiling { shift: resources.tile_shift()? }, resources.budget(SURFACE_SHARE)))
}

#[derive(Clone, Copy)]
pub struct Workspace<'a> {
    pub resources: &'a Resources,
    /// For part of a larger job, the surface whose memory all its parts share.
    pub room: Option<&'a Surface>,
    /// Takes the soundings that the surface will be tested against.
    pub holdout: Option<&'a Holdout>,
    /// Where the survey's depths count.
    pub mask: Option<&'a Mask>,
}

impl<'a> Workspace<'a> {
    /// For a job of its own.
    pub fn new(resources: &'a Resources) -> Self {
        Self { resources, room: None, holdout: None, mask: None }
    }

    /// A part of a larger job may well have nothing within its bounds.
    pub fn is_part(&self) -> bool {
        self.room.is_some()
    }

    pub fn surface(&self) -> Result<Surface> {
        self.room.map_or_else(|| empty_surface(self.resources), |room| Ok(room.sibling()))
    }
}
