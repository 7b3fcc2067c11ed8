//! The soundings that lie off the bed, and which of them belong together.

use std::ops::Range;

use super::bed::Bed;
use super::patches::{Offset, Patches, Spot};
use super::scales::{BEYOND_SCATTER, CLUSTER_CELLS, OFF_THE_BED, significant};
use crate::Extent;

/// Soundings this many spacings apart can be of one thing: a missed beam and some error of position lie between.
pub const LINK_SPACINGS: f32 = 3.0;

/// The share of their height by which two soundings of one thing may differ. A steep flank is sounded only
/// here and there.
const LINK_STEP: f32 = 0.35;

/// The share of the longest link within which one sounding is over another.
const STACKED: f32 = 0.6;

/// Which side of the bed something is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    /// Above it.
    Shoal,
    /// Below it.
    Deep,
}

impl Side {
    /// A difference of depths, the bed's less a sounding's, as a distance from the bed on this side.
    #[inline]
    pub(super) fn height(self, difference: f32) -> f32 {
        if self == Self::Shoal { difference } else { -difference }
    }
}

#[derive(Clone, Copy)]
pub struct Suspect {
    /// Its place in [`Patches::points`].
    pub point: usize,
    /// Its place in the soundings given.
    pub index: u32,
    pub spot: Spot,
    pub depth: f32,
    pub side: Side,
    /// How far from the bed it lies, on its side.
    pub height: f32,
    pub bed: Bed,
}

impl Suspect {
    /// Whether scatter alone could have put it where it is.
    pub fn is_marginal(&self) -> bool {
        self.height < BEYOND_SCATTER * self.bed.scatter
    }

    /// The greatest difference of height from another sounding of the same thing.
    pub fn step(&self) -> f32 {
        (OFF_THE_BED * self.bed.scatter).max(LINK_STEP * self.height)
    }

    /// How far from the bed, on this one's side, a depth at an offset from it lies.
    #[inline]
    pub fn height_of(&self, offset: Offset, depth: f32) -> f32 {
        self.height + self.side.height(self.depth + self.bed.fall(offset) - depth)
    }
}

pub struct Suspects {
    /// Cell by cell, row by row.
    pub all: Vec<Suspect>,
    cells: Extent,
    /// Where each cell's begin in `all`, and where the last's end.
    starts: Vec<u32>,
}

impl Suspects {
    /// Finds those in `cells`: above the bed, and if `with_deep` below it too.
    pub fn find(patches: &Patches, beds: &[Option<Bed>], cells: Extent, with_deep: bool) -> Self {
        let mut all = Vec::new();
        let mut starts = Vec::with_capacity(cells.len() + 1);
        for (column, row) in cells.cells() {
            starts.push(all.len() as u32);
            let scale = patches.scale(row);
            for patch in patches.parting(column, row).into_iter().flat_map(|parting| parting.patches()) {
                let Some(bed) = beds[patch] else { continue };
                let limit = OFF_THE_BED * bed.scatter;
                let deep_limit = if with_deep { -limit } else { f32::NEG_INFINITY };
                let range = patches.range(patch..patch + 1);
                for (point, found) in range.clone().zip(&patches.points[range]) {
                    let above =
                        bed.at(Offset { east: found.east * scale.x, north: found.north * scale.y }) - found.depth;
                    if above > limit || above < deep_limit {
                        let side = if above > 0.0 { Side::Shoal } else { Side::Deep };
                        let spot = Spot { column, row, east: found.east, north: found.north };
                        all.push(Suspect {
                            point,
                            index: found.index,
                            spot,
                            depth: found.depth,
                            side,
                            height: above.abs(),
                            bed,
                        });
                    }
                }
            }
        }
        starts.push(all.len() as u32);
        Self { all, cells, starts }
    }

    /// Where a cell's lie in `all`.
    pub fn of_cell(&self, column: i32, row: i32) -> Range<usize> {
        self.cells.index(column, row).map_or(0..0, |cell| self.starts[cell] as usize..self.starts[cell + 1] as usize)
    }

    /// The cells in which a cluster is followed from a cell.
    pub fn scope(column: i32, row: i32) -> Extent {
        Extent::cell(column, row).grown(CLUSTER_CELLS, CLUSTER_CELLS)
    }

    /// The number of the suspect that a point is, if it is one. Points are in the order of their cells too.
    pub fn at_point(&self, point: usize) -> Option<usize> {
        self.all.binary_search_by_key(&point, |suspect| suspect.point).ok()
    }
}

/// Follows clusters from suspect to suspect.
pub struct Linker<'a> {
    patches: &'a Patches<'a>,
    suspects: &'a Suspects,
    /// The number of the last cluster that each suspect was found in, from 1.
    found_in: Vec<u32>,
    clusters: u32,
}

impl<'a> Linker<'a> {
    /// A cell with more suspects than this is searched by its patches, and not suspect by suspect.
    const CROWD: usize = 64;

    pub fn new(patches: &'a Patches, suspects: &'a Suspects) -> Self {
        Self { patches, suspects, found_in: vec![0; suspects.all.len()], clusters: 0 }
    }

    /// How many clusters have been followed.
    pub fn count(&self) -> u32 {
        self.clusters
    }

    /// Whether a suspect is in one of the clusters followed after the first `earlier`.
    pub fn is_found_since(&self, suspect: usize, earlier: u32) -> bool {
        self.found_in[suspect] > earlier
    }

    /// Leaves in `members` all that is linked to a suspect within the scope of its cell, farthest from the bed first.
    pub fn follow(&mut self, seed: usize, members: &mut Vec<Suspect>) {
        let all = &self.suspects.all;
        let scope = Suspects::scope(all[seed].spot.column, all[seed].spot.row);
        self.clusters += 1;
        self.found_in[seed] = self.clusters;
        members.clear();
        members.push(all[seed]);

        let mut next = 0;
        while let Some(&member) = members.get(next) {
            next += 1;
            self.link(&member, scope, members);
        }
        members.sort_unstable_by(|a, b| b.height.total_cmp(&a.height).then(a.index.cmp(&b.index)));
    }

    /// Adds the suspects that are linked to one member, and not yet found.
    fn link(&mut self, member: &Suspect, scope: Extent, members: &mut Vec<Suspect>) {
        let Self { patches, suspects, clusters, .. } = *self;
        let mut consider = |number: usize| {
            let other = &suspects.all[number];
            if self.found_in[number] != clusters
                && scope.contains(other.spot.column, other.spot.row)
                && are_linked(patches, member, other)
            {
                self.found_in[number] = clusters;
                members.push(*other);
            }
        };

        let Spot { column, row, .. } = member.spot;
        if suspects.of_cell(column, row).len() > Self::CROWD {
            // A little beyond the longest link, so that rounding cannot make the two searches differ.
            let radius = 1.01 * LINK_SPACINGS * member.bed.spacing;
            patches.each_near(member.spot, radius, 1, |near| {
                suspects.at_point(near.point).into_iter().for_each(&mut consider)
            });
        } else {
            for (column, row) in Extent::cell(column, row).grown(1, 1).cells() {
                suspects.of_cell(column, row).for_each(&mut consider);
            }
        }
    }
}

/// The same whichever of the two comes first.
fn are_linked(patches: &Patches, one: &Suspect, other: &Suspect) -> bool {
    let longest = LINK_SPACINGS * one.bed.spacing.min(other.bed.spacing);
    let apart = one.spot.to(other.spot, patches.scale(one.spot.row.min(other.spot.row)));
    // Beside a wall the two may be measured from different beds, and then their depths agree.
    let difference = (one.height - other.height).abs().min((one.depth - other.depth).abs());
    let step = one.step().max(other.step());
    // Only one above the other, as on a mast, can two lie far apart in depth. Else noise would link up by chance.
    let is_stacked = apart.square() <= (STACKED * longest).powi(2);
    let most = if is_stacked { step } else { step.min(significant(one.depth.max(other.depth))) };
    one.side == other.side && apart.square() <= longest * longest && difference <= most
}
