//! Cuts a survey into regions that each hold a workable number of soundings.

use std::hash::BuildHasher;

use super::scale::Scale;
use crate::model::{Batch, Bounds, ProductCrs};

/// The most soundings in a region with its halo, as far as the sample shows.
pub const MOST_SOUNDINGS: usize = 600_000;

/// One sounding in this many is in the sample.
const SAMPLED: usize = 256;

/// A region is 400 to 800 spacings wide, so this share of its side holds two of the blocks that the seabed is fitted to.
const HALO_SHARE: f64 = 1.0 / 16.0;

/// In metres. A cluster that reaches beyond such a halo is too large to be dropped as small.
const NARROWEST_HALO: f64 = 8.0;

/// In metres. Below it, the halo would be most of the work.
const NARROWEST_REGION: f64 = 32.0;

/// No place on Earth lies so many metres from a CRS's zero.
const FARTHEST: f64 = (1 << 26) as f64;

/// Some positions of a survey. Which are taken does not depend on how it is cut into batches.
#[derive(Default)]
pub struct PositionSample(Vec<[f64; 2]>);

impl PositionSample {
    pub fn add(&mut self, batch: &Batch) {
        for ((x, y), depth) in batch.x.iter().zip(&batch.y).zip(&batch.depth) {
            let hash = rustc_hash::FxBuildHasher.hash_one([x, y, depth].map(|value| value.to_bits()));
            // The first is taken too, so that even a small survey has a place.
            if (hash as usize).is_multiple_of(SAMPLED) || self.0.is_empty() {
                self.0.push([*x, *y]);
            }
        }
    }
}

/// A square of the survey, in the product's CRS.
pub struct Region {
    /// It owns its west and south edges.
    pub own: Bounds,
    pub with_halo: Bounds,
    pub scale: Scale,
    /// The regions that it is divided into, if it holds too many soundings.
    quarters: Option<[usize; 4]>,
}

impl Region {
    pub fn owns(&self, x: f64, y: f64) -> bool {
        (self.own.west..self.own.east).contains(&x) && (self.own.south..self.own.north).contains(&y)
    }
}

/// Squares whose sides are powers of two, anchored at the CRS's zero. The first holds all the others.
pub struct Regions(pub Vec<Region>);

impl Regions {
    pub fn new(crs: ProductCrs, sample: &PositionSample, most_soundings: usize) -> Self {
        let edge = FARTHEST / Scale::at(crs, 0.0).y;
        let mut regions = Self(Vec::new());
        regions.add(crs, Bounds::new(-edge, -edge, edge, edge), &sample.0, most_soundings);
        regions
    }

    fn add(&mut self, crs: ProductCrs, own: Bounds, sample: &[[f64; 2]], most_soundings: usize) -> usize {
        let (x, y) = own.centre();
        let side = (own.north - own.south) * Scale::at(crs, y).y;
        let poleward = own.south.abs().max(own.north.abs());
        let with_halo = Scale::at(crs, poleward).grow(own, (HALO_SHARE * side).max(NARROWEST_HALO));
        let within: Vec<[f64; 2]> = sample.iter().copied().filter(|[x, y]| with_halo.contains(*x, *y)).collect();

        let number = self.0.len();
        self.0.push(Region { own, with_halo, scale: Scale::at(crs, y), quarters: None });
        let is_crowded = within.len() * SAMPLED > most_soundings && side > NARROWEST_REGION;
        // A degree of longitude has one length over only a small part of the Earth.
        let is_too_wide = crs.is_geographic() && own.north - own.south > 0.25 && !within.is_empty();
        if is_crowded || is_too_wide {
            let quarters = [
                Bounds { east: x, north: y, ..own },
                Bounds { west: x, north: y, ..own },
                Bounds { east: x, south: y, ..own },
                Bounds { west: x, south: y, ..own },
            ];
            self.0[number].quarters = Some(quarters.map(|quarter| self.add(crs, quarter, &within, most_soundings)));
        }
        number
    }

    /// Gives `visit` the number of each undivided region whose halo meets some bounds.
    pub fn each_meeting(&self, bounds: Bounds, visit: &mut impl FnMut(usize)) {
        self.each_meeting_within(0, bounds, visit);
    }

    fn each_meeting_within(&self, number: usize, bounds: Bounds, visit: &mut impl FnMut(usize)) {
        let region = &self.0[number];
        match region.quarters {
            _ if !region.with_halo.meets(bounds) => {}
            Some(quarters) => quarters.into_iter().for_each(|quarter| self.each_meeting_within(quarter, bounds, visit)),
            None => visit(number),
        }
    }
}
