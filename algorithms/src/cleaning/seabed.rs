//! Finds the seabed, and the soundings that stand off it.
//!
//! A wide plane, fitted to the patches round a block, shows which patches are filled by an object or by noise. Each
//! patch then has a plane of its own, fitted to the other patches beside it, which follows ripples and banks.

use super::plane::{Plane, Sample, quantile};
use super::quadtree::{PATCHES_ACROSS, Point, Quadtree, Square};
use super::thresholds::{
    FEWEST_PATCHES, LINK_SPACINGS, LOWER_LAYER, OFF_SIGMAS, PATCH_SIGMAS, SEABED_SHARE, SECOND_ECHO, SHORTEST_LINK,
    least_offset, reach,
};
use crate::confidence::SIGMAS_PER_MAD;

/// How often the wide plane is fitted again to the patches that lie nearest to it.
const REFITS: usize = 3;

/// Which side of the seabed a sounding lies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    /// Above it.
    Shoal,
    /// Below it.
    Deep,
}

impl Side {
    /// A height above the seabed as a distance toward this side.
    pub(super) fn toward(self, height: f32) -> f32 {
        if self == Self::Shoal { height } else { -height }
    }
}

/// A sounding that stands off the seabed.
#[derive(Clone, Copy)]
pub struct Outlier {
    pub point: Point,
    pub side: Side,
    /// Its distance from the seabed, up or down.
    pub height: f32,
    /// The distance within which soundings there are on the seabed.
    pub tolerance: f32,
    /// The usual distance between soundings there.
    pub spacing: f32,
    /// The number of its patch.
    pub patch: usize,
}

impl Outlier {
    /// The distance within which it is linked to another.
    pub fn link(&self) -> f32 {
        (LINK_SPACINGS * self.spacing).max(SHORTEST_LINK)
    }
}

/// A patch round a block.
#[derive(Clone, Copy)]
struct Neighbour {
    /// Its median sounding, from the block's centre.
    median: Sample,
    soundings: f32,
    /// Soundings a square metre.
    density: f32,
}

/// Every sounding that stands off the seabed.
pub fn outliers(tree: &Quadtree) -> Vec<Outlier> {
    let mut survey = Seabed { tree, medians: medians(tree), around: Vec::new(), values: Vec::new() };
    let mut outliers = Vec::new();
    for block in &tree.blocks {
        survey.find_outliers(&tree.squares[*block], &mut outliers);
    }
    outliers
}

/// For each patch, a sounding that is most likely on the seabed: its median, unless a layer lies below that.
fn medians(tree: &Quadtree) -> Vec<Point> {
    let mut medians = vec![Point::default(); tree.squares.len()];
    let mut depths = Vec::new();
    for patch in tree.blocks.iter().flat_map(|block| tree.squares[*block].parts.clone()) {
        let points = &tree.points[tree.squares[patch].points.clone()];
        depths.clear();
        depths.extend(points.iter().map(|point| point.depth));
        let median = quantile(&mut depths, 0.5);
        let lower = quantile(&mut depths, 1.0 - LOWER_LAYER);
        let has_lower_layer = (least_offset(median)..SECOND_ECHO * median.abs()).contains(&(lower - median));
        let chosen = if has_lower_layer { lower } else { median };
        medians[patch] = *points.iter().find(|point| point.depth == chosen).unwrap_or(&points[0]);
    }
    medians
}

fn sample(point: &Point, origin: &Point) -> Sample {
    Sample { east: (point.x - origin.x) as f32, north: (point.y - origin.y) as f32, depth: point.depth }
}

struct Seabed<'a> {
    tree: &'a Quadtree,
    medians: Vec<Point>,
    /// The patches round the block in hand.
    around: Vec<Neighbour>,
    /// Room for the values that a quantile is taken of.
    values: Vec<f32>,
}

impl Seabed<'_> {
    fn find_outliers(&mut self, block: &Square, outliers: &mut Vec<Outlier>) {
        let origin = block.centre();
        self.gather_around(block);
        if self.around.len() < FEWEST_PATCHES {
            return;
        }
        let density = self.quantile_of(0.5, |patch| patch.density);
        let wide = self.keep_seabed_patches();

        for number in block.parts.clone() {
            let patch = &self.tree.squares[number];
            let points = &self.tree.points[patch.points.clone()];
            let beside = self.beside(sample(&patch.centre(), &origin), patch.side as f32);
            let plane =
                if beside.len() < 4 { wide } else { Plane::fit(beside.iter().map(|one| &one.median)).unwrap_or(wide) };

            let height_of = |point: &Point| plane.height_of(&sample(point, &origin));
            let least = least_offset(-plane.height_of(&sample(&patch.centre(), &origin)).abs());
            // Nearly every patch lies wholly on the seabed, and needs no more.
            if points.iter().all(|point| height_of(point).abs() <= least) {
                continue;
            }

            let tolerance = least.max(OFF_SIGMAS * self.scatter(patch, &plane, &origin));
            let sparsest = beside.iter().map(|one| one.density).sum::<f32>() / beside.len() as f32;
            let spacing = density.min(sparsest).sqrt().recip();
            for point in points.iter().filter(|point| height_of(point).abs() > tolerance) {
                let side = if height_of(point) > 0.0 { Side::Shoal } else { Side::Deep };
                let height = height_of(point).abs();
                outliers.push(Outlier { point: *point, side, height, tolerance, spacing, patch: number });
            }
        }
    }

    /// Gathers the patches of a block and of the eight round it. Round a block that lies apart, it looks farther.
    fn gather_around(&mut self, block: &Square) {
        let farthest = reach(self.medians[block.parts.start].depth.into());
        let mut within = 1.5 * block.side;
        self.gather_within(block, within);
        while self.around.len() < PATCHES_ACROSS * PATCHES_ACROSS && within < farthest {
            within = farthest.min(2.0 * within);
            self.gather_within(block, within);
        }
    }

    fn gather_within(&mut self, block: &Square, reach: f64) {
        let origin = block.centre();
        self.around.clear();
        self.tree.each_patch(&origin, reach, &mut |number| {
            let patch = &self.tree.squares[number];
            let median = sample(&self.medians[number], &origin);
            let soundings = patch.points.len() as f32;
            if median.east.abs().max(median.north.abs()) < reach as f32 {
                self.around.push(Neighbour { median, soundings, density: soundings / patch.side.powi(2) as f32 });
            }
        });

        // A spray of false echoes beyond the swath can fill many patches, each with one or two.
        if self.around.len() >= FEWEST_PATCHES {
            let usual = self.quantile_of(0.75, |patch| patch.soundings);
            self.around.retain(|patch| 4.0 * patch.soundings >= usual);
        }
    }

    /// Fits the wide plane by least trimmed squares, and keeps only the patches that lie near it.
    fn keep_seabed_patches(&mut self) -> Plane {
        let mut plane = Plane::level(self.quantile_of(0.5, |patch| patch.median.depth));
        let misfit = |plane: Plane| move |patch: &Neighbour| plane.height_of(&patch.median).abs();
        for _ in 0..REFITS {
            let limit = self.quantile_of(SEABED_SHARE, misfit(plane));
            let nearest = self.around.iter().filter(|patch| misfit(plane)(patch) <= limit);
            plane = Plane::fit(nearest.map(|patch| &patch.median)).unwrap_or(plane);
        }

        let sigma = SIGMAS_PER_MAD * self.quantile_of(0.5, misfit(plane));
        let limit = (PATCH_SIGMAS * sigma).max(2.0 * least_offset(plane.depth));
        self.around.retain(|patch| misfit(plane)(patch) <= limit);
        plane
    }

    /// The seabed's patches beside one with this centre and side.
    fn beside(&self, centre: Sample, side: f32) -> Vec<Neighbour> {
        let is_beside = |patch: &&Neighbour| {
            (patch.median.east - centre.east).abs().max((patch.median.north - centre.north).abs()) < 1.5 * side
        };
        self.around.iter().filter(is_beside).copied().collect()
    }

    /// The standard deviation of the seabed's soundings round a patch, about its plane.
    fn scatter(&mut self, patch: &Square, plane: &Plane, origin: &Point) -> f32 {
        self.values.clear();
        self.tree.each_patch(&patch.centre(), patch.side, &mut |number| {
            let median = sample(&self.medians[number], origin);
            let is_seabed = |other: &Neighbour| other.median.east == median.east && other.median.north == median.north;
            if self.around.iter().any(is_seabed) {
                let points = &self.tree.points[self.tree.squares[number].points.clone()];
                let step = points.len().div_ceil(8);
                self.values
                    .extend(points.iter().step_by(step).map(|point| plane.height_of(&sample(point, origin)).abs()));
            }
        });

        // The limit grows from below, so that noise far from the plane never comes into the scatter.
        self.values.sort_unstable_by(f32::total_cmp);
        let mut sigma = 0.0;
        let mut within = 0;
        loop {
            let limit = least_offset(plane.depth).max(OFF_SIGMAS * sigma);
            let count = self.values.partition_point(|value| *value <= limit);
            if count <= within {
                return sigma;
            }
            within = count;
            sigma = SIGMAS_PER_MAD * self.values[count / 2];
        }
    }

    fn quantile_of(&mut self, share: f32, value: impl Fn(&Neighbour) -> f32) -> f32 {
        self.values.clear();
        self.values.extend(self.around.iter().map(value));
        quantile(&mut self.values, share)
    }
}
