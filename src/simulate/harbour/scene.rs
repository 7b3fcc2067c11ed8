//! The harbour's seabed and its hazards, and what a ray meets there.

use glam::{DVec2, DVec3};

use super::hazards::Hazard;
use super::label::Label;
use super::solid::Ray;
use crate::simulate::random::Random;

/// Each hazard has a square of this side in metres, or of one and a half depths if that is more.
const LEAST_SQUARE: f64 = 27.0;

/// No hazard reaches farther than this from its foot, in metres.
const LONGEST_REACH: f64 = 10.0;

/// The share of the beams that meet a solid and return from it.
const RETURNS: f64 = 0.95;

/// Where a ray ends.
#[derive(Clone, Copy)]
pub struct Hit {
    pub range: f64,
    pub label: Label,
}

pub struct HarbourScene {
    depth: f64,
    /// The side of a square from west to east and from south to north.
    square: DVec2,
    columns: usize,
    /// Row by row from the south-west.
    pub hazards: Vec<Hazard>,
}

impl HarbourScene {
    pub fn new(depth: f64, size: DVec2, random: Random) -> Self {
        let squares = (size / LEAST_SQUARE.max(1.5 * depth)).floor().max(DVec2::ONE);
        let mut scene = Self { depth, square: size / squares, columns: squares.x as usize, hazards: Vec::new() };
        let first_kind = random.between(0, 0.0, 1000.0) as usize;
        let room = (scene.square / 2.0 - LONGEST_REACH).max(DVec2::ZERO);

        for number in 0..scene.columns * squares.y as usize {
            let random = random.child(number as u64 + 1);
            let square = DVec2::new((number % scene.columns) as f64, (number / scene.columns) as f64);
            let offset = DVec2::new(random.between(0, -1.0, 1.0), random.between(1, -1.0, 1.0)) * room;
            let place = (square + 0.5) * scene.square + offset;
            scene.hazards.push(Hazard::new(first_kind + number, place.extend(scene.seabed(place)), random.child(2)));
        }
        scene
    }

    /// Gentle banks, with sand waves on them.
    pub fn seabed(&self, place: DVec2) -> f64 {
        let banks = (place.x / 47.0 + place.y / 130.0).sin() + 0.6 * (place.y / 31.0).sin();
        let sand_waves = (0.17 * place.x + 0.4 * place.y).sin();
        self.depth * (1.0 + 0.04 * banks) + 0.25 * sand_waves
    }

    /// The numbers of the hazards that reach to within some metres north or south of a place.
    pub fn hazards_near(&self, north: f64, within: f64) -> Vec<u32> {
        let row = |north: f64| (north / self.square.y) as usize;
        let first = row(north - within - LONGEST_REACH) * self.columns;
        let end = self.hazards.len().min((row(north + within + LONGEST_REACH) + 1) * self.columns);
        let is_near = |number: &usize| {
            let hazard = &self.hazards[*number];
            (hazard.foot.y - north).abs() <= within + hazard.reach
        };
        (first..end).filter(is_near).map(|number| number as u32).collect()
    }

    pub fn range_to_seabed(&self, ray: &Ray) -> f64 {
        // The seabed slopes less than any beam, so each step comes nearer.
        (0..8).fold(self.depth / ray.direction.z, |range, _| {
            (self.seabed(ray.at(range).truncate()) - ray.origin.z) / ray.direction.z
        })
    }

    /// What a beam returns from, among the seabed and some hazards.
    pub fn cast(&self, ray: &Ray, hazards: &[u32], random: Random) -> Hit {
        let mut hit = Hit { range: self.range_to_seabed(ray), label: Label::Seabed };
        for &number in hazards {
            let hazard = &self.hazards[number as usize];
            let east = [ray.origin.x, ray.at(hit.range).x].map(|east| east - hazard.foot.x);
            if east[0].min(east[1]) > hazard.reach + 1.0 || east[0].max(east[1]) < -hazard.reach - 1.0 {
                continue;
            }
            let range = hazard.solids.iter().filter_map(|solid| solid.range(ray)).reduce(f64::min);
            if let Some(range) = range.filter(|range| *range < hit.range && random.chance(number.into(), RETURNS)) {
                hit = Hit { range, label: Label::Hazard(number) };
            }
        }
        hit
    }

    /// The least depth at a place.
    pub fn depth_at(&self, place: DVec2) -> f64 {
        let ray = Ray { origin: place.extend(0.0), direction: DVec3::Z };
        let near = self.hazards_near(place.y, 0.0).into_iter().map(|number| &self.hazards[number as usize]);
        let over = near.filter(|hazard| hazard.foot.truncate().distance(place) <= hazard.reach);
        let depths = over.flat_map(|hazard| &hazard.solids).filter_map(|solid| solid.range(&ray));
        depths.fold(self.seabed(place), f64::min)
    }
}
