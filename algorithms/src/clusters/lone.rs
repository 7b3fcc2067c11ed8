//! Where the soundings show no bed, as on a single-beam line or in cells finer than the data, each is
//! held against its nearest neighbours alone.

use super::evidence::Evidence;
use super::neighbours::{Neighbour, keep_nearest};
use super::patches::{Patches, Spot};
use super::rank::Few;
use super::scales::{ENOUGH_NEIGHBOURS, FAR, lone_radius, stated_sigma};
use super::suspects::Side;
use crate::confidence::MAD;

/// The neighbours that are asked.
const ASKED: usize = 16;

/// The share of a sounding's height that others on the same mound reach.
const MOUND: f32 = 0.25;

/// A sounding that its neighbours contradict.
pub struct Flier {
    pub side: Side,
    pub evidence: Evidence,
}

/// What the neighbours say against a point, if they contradict it.
pub fn contradiction(
    patches: &Patches,
    point: usize,
    least_support: usize,
    near: &mut Vec<Neighbour>,
) -> Option<Flier> {
    let sounding = patches.sounding(point);
    let depth = patches.points[point].depth;
    let sigma = stated_sigma(sounding) as f32;

    // Nearly every sounding agrees with the next ones in its cell, which spares it the search.
    let cell = patches.range_of_cell(sounding.column, sounding.row);
    let beside = patches.points[cell.start.max(point.saturating_sub(2))..cell.end.min(point + 3)].iter();
    if beside.filter(|other| other.depth != depth && (other.depth - depth).abs() <= sigma).count()
        >= least_support.max(3)
    {
        return None;
    }

    find_neighbours(patches, point, near);
    if near.len() < ENOUGH_NEIGHBOURS {
        return None;
    }
    let median_of = |value: &dyn Fn(&Neighbour) -> f32| {
        let mut values = Few::<ASKED>::new();
        for neighbour in near.iter() {
            values.push(value(neighbour));
        }
        values.median()
    };
    let bed_depth = median_of(&|neighbour| neighbour.depth);
    let roughness = MAD * median_of(&|neighbour| (neighbour.depth - bed_depth).abs());

    let side = if depth < bed_depth { Side::Shoal } else { Side::Deep };
    let height = side.height(bed_depth - depth);
    let on_mound = (2.5 * sigma).max(MOUND * height);
    let support = near.iter().filter(|neighbour| side.height(bed_depth - neighbour.depth) > on_mound).count();
    // Below the bed a burst does not bear itself out: to drop a narrow hole endangers nobody.
    let enough = if side == Side::Deep { least_support.max(near.len() / 2) } else { least_support };
    if height <= FAR as f32 * sigma.max(roughness) || support >= enough {
        return None;
    }
    let evidence = Evidence {
        soundings: 1,
        height,
        bed_depth,
        neighbours: near.len() as u32,
        witnesses: 1 + support as u32,
        lines: 1,
        ..Evidence::default()
    };
    Some(Flier { side, evidence })
}

/// A neighbour counts within its own radius, which is as far as it is sure to be given. The point's
/// own depth may be the very thing that is wrong.
fn find_neighbours(patches: &Patches, point: usize, near: &mut Vec<Neighbour>) {
    let sounding = patches.sounding(point);
    let spacing = patches.window.spacing(sounding.row);
    let depth = patches.points[point].depth;
    let farthest = lone_radius(f64::INFINITY, spacing) as f32;

    let mut radius = farthest / 4.0;
    loop {
        near.clear();
        patches.each_near(Spot::of(sounding), radius, i32::from(u8::MAX), |neighbour| {
            let own_radius = lone_radius(neighbour.depth.into(), spacing) as f32;
            if neighbour.square <= own_radius * own_radius && (neighbour.square > 0.0 || neighbour.depth != depth) {
                near.push(neighbour);
            }
        });
        if near.len() >= ASKED || radius >= farthest {
            return keep_nearest(near, ASKED);
        }
        radius *= 2.0;
    }
}
