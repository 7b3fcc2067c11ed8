//! What a node owes to the shoalest real thing in its cell. An ECDIS applies a node to its whole cell, so
//! depth less uncertainty must be no deeper than that.

use super::bed::{Bed, bed_at};
use super::patches::{Offset, Patches, Spot};
use super::scales::{BEYOND_SCATTER, OFF_THE_BED, cautious_sigma, significant};
use crate::{Extent, Order};

/// Standard deviations by which a sounding must be shoaler than its node to take its place, where no bed shows.
const WORTH_TAKING: f32 = 2.5;

/// A bed steeper than 45 degrees is a wall, and its top counts as a feature's does.
const STEEPEST_SLOPE: f32 = 1.0;

/// Why a node is made shoaler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// A sounding of a cluster, which is this one of the examination's pieces.
    Cluster(usize),
    /// The bed itself rises that high within the cell.
    Relief,
    /// Too few soundings lie round it to show a bed.
    Sparse,
}

/// A depth for a node, in place of the estimator's.
#[derive(Clone, Copy, Debug)]
pub struct Lift {
    /// The sounding that calls for it, as a place in the soundings given.
    pub sounding: u32,
    /// Why.
    pub basis: Basis,
    /// That sounding's, or on an even slope the bed's at the node.
    pub depth: f64,
    /// The least uncertainty that the soundings round it call for.
    pub doubt: f64,
}

/// The shoalest real things in a cell.
#[derive(Clone, Copy, Debug)]
pub struct Crest {
    /// The node's new depth, if it needs one.
    pub lift: Option<Lift>,
    /// The node's depth less its uncertainty must be no deeper than this.
    pub covered: f64,
}

/// The shoalest points of a cell that are not noise.
pub(super) struct Tops {
    pub node: Spot,
    pub of_all: usize,
    /// That of a feature or of a doubtful cluster.
    pub of_clusters: Option<ClusterTop>,
}

#[derive(Clone, Copy)]
pub(super) struct ClusterTop {
    pub point: usize,
    pub piece: usize,
}

pub(super) struct Terrain<'a> {
    pub patches: &'a Patches<'a>,
    pub beds: &'a [Option<Bed>],
}

impl Terrain<'_> {
    /// `node` is the estimator's depth, or NaN.
    pub fn crest(&self, tops: &Tops, node: f64) -> Crest {
        let top = self.patches.points[tops.of_all];
        let bed = bed_at(self.patches, self.beds, Spot { east: top.east, north: top.north, ..tops.node });
        // The shoalest of many soundings is shoal by its own noise too.
        let scatter = bed.map_or_else(|| self.scatter(tops.of_all), |bed| bed.scatter);
        let own_noise = f64::from(OFF_THE_BED * scatter).min(Order::Special.tvu(top.depth.into()));
        let mut crest = Crest { lift: None, covered: f64::from(top.depth) + own_noise };

        let mut depth = if node.is_nan() { f64::INFINITY } else { node };
        if let Some(ClusterTop { point, piece }) = tops.of_clusters
            && depth - self.patches.sounding(point).depth > f64::from(self.scatter(point))
        {
            crest.lift = Some(self.lift_to(point, Basis::Cluster(piece)));
            depth = self.patches.sounding(point).depth;
        }

        // Low relief is left to the uncertainty, so that the node stays the depth at its own place.
        let relief = depth as f32 - top.depth;
        let by_bed = match bed {
            None if relief > WORTH_TAKING * scatter => Some(self.lift_to(tops.of_all, Basis::Sparse)),
            Some(bed) if relief > (OFF_THE_BED * scatter).max(significant(top.depth) / 2.0) => {
                self.lift_by_relief(tops.of_all, &bed, depth)
            }
            _ => None,
        };
        crest.lift = by_bed.or(crest.lift);
        crest
    }

    fn bed(&self, point: usize) -> Option<Bed> {
        bed_at(self.patches, self.beds, Spot::of(self.patches.sounding(point)))
    }

    fn scatter(&self, point: usize) -> f32 {
        self.bed(point).map_or_else(|| cautious_sigma(self.patches.sounding(point)) as f32, |bed| bed.scatter)
    }

    fn lift_to(&self, point: usize, basis: Basis) -> Lift {
        let doubt = if basis == Basis::Sparse { 0.0 } else { crate::SIGMAS_95 * f64::from(self.scatter(point)) };
        Lift { sounding: self.patches.points[point].index, basis, depth: self.patches.sounding(point).depth, doubt }
    }

    /// What the shoalest point of a cell makes of a node that is far deeper. An even slope too is left to the uncertainty.
    fn lift_by_relief(&self, point: usize, bed: &Bed, depth: f64) -> Option<Lift> {
        let top = self.patches.sounding(point);
        let relief = (depth - top.depth) as f32;
        let significant = significant(top.depth as f32);
        let node = Spot::node(top.column, top.row);
        let place = node.to(Spot::of(top), self.patches.scale(top.row));
        // What scatter can account for, within limits that leave nothing of the significant size above a node.
        let allowed = (BEYOND_SCATTER * bed.scatter).clamp(0.5 * significant, 0.7 * significant);
        let is_on = |slope: &Bed| slope.at(place) - top.depth as f32 <= allowed;
        let Some(slope) = self.even_slope(node, bed).filter(is_on) else {
            return Some(self.lift_to(point, Basis::Relief));
        };

        let below_slope = (depth - f64::from(slope.depth)) as f32;
        let is_too_deep = below_slope > OFF_THE_BED * bed.scatter
            || relief + slope.fall(place) > allowed && below_slope > bed.scatter;
        is_too_deep.then(|| Lift { depth: f64::from(slope.depth).max(top.depth), ..self.lift_to(point, Basis::Relief) })
    }

    /// The plane of the bed in a cell and those round it, if the bed there is one. `near` is a bed within the cell.
    fn even_slope(&self, node: Spot, near: &Bed) -> Option<Bed> {
        let scale = self.patches.scale(node.row);
        let mut levels = Vec::new();
        for (column, row) in Extent::cell(node.column, node.row).grown(1, 1).cells() {
            let own_node = Spot::node(column, row);
            for patch in self.patches.parting(column, row).into_iter().flat_map(|parting| parting.patches()) {
                let Some(bed) = self.beds[patch] else { continue };
                let points = self.patches.of_patch(patch);
                let middle = points[points.len() / 2];
                let spot = Spot { east: middle.east, north: middle.north, ..own_node };
                levels
                    .push(Level { place: node.to(spot, scale), depth: bed.at(own_node.to(spot, scale)) - near.depth });
            }
        }

        let plane = fit(&levels, near)?;
        let steepness = plane.slope.square().sqrt();
        let tolerance = (1.5 * near.scatter).max(0.05 * steepness * scale.x.max(scale.y));
        let misfits = levels.iter().filter(|level| (plane.at(level.place) - level.depth).abs() > tolerance).count();
        // A rock beside the cell bends a few patches.
        let is_even = steepness <= STEEPEST_SLOPE && 8 * misfits <= levels.len();
        is_even.then_some(Bed { depth: plane.depth + near.depth, ..plane })
    }
}

struct Level {
    place: Offset,
    depth: f32,
}

/// The least-squares plane through some levels, with the scatter and spacing of `like`.
fn fit(levels: &[Level], like: &Bed) -> Option<Bed> {
    let mean = |value: &dyn Fn(&Level) -> f32| levels.iter().map(value).sum::<f32>() / levels.len() as f32;
    let centre = Offset { east: mean(&|level| level.place.east), north: mean(&|level| level.place.north) };
    let east = |level: &Level| level.place.east - centre.east;
    let north = |level: &Level| level.place.north - centre.north;

    let east_east = mean(&|level| east(level) * east(level));
    let east_north = mean(&|level| east(level) * north(level));
    let north_north = mean(&|level| north(level) * north(level));
    let east_depth = mean(&|level| east(level) * level.depth);
    let north_depth = mean(&|level| north(level) * level.depth);
    let determinant = east_east * north_north - east_north * east_north;
    if determinant <= 0.01 * east_east * north_north || levels.len() < 4 {
        return None;
    }

    let slope = Offset {
        east: (east_depth * north_north - north_depth * east_north) / determinant,
        north: (north_depth * east_east - east_depth * east_north) / determinant,
    };
    let through_zero = Bed { depth: 0.0, slope, ..*like };
    Some(Bed { depth: mean(&|level| level.depth) - through_zero.fall(centre), ..through_zero })
}
