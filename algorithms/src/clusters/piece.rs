//! The part of a cluster that lies in one cell, and what a person needs to look at it.

use super::evidence::Evidence;
use super::patches::{Patches, Spot};
use super::scales::{REACH_CELLS, significant};
use super::sighting::Provenance;
use super::suspects::Side;
use super::verdict::Ground;
use crate::Sounding;

/// The most members, and the most other soundings, in a view: enough to see a shape, and a thousand views still fit a page.
const VIEW_MEMBERS: usize = 150;
const VIEW_OTHERS: usize = 450;

/// A cluster's soundings in one cell.
#[derive(Clone, Debug)]
pub struct Piece {
    /// Its members, as places in the soundings given. The shoalest comes first, or the deepest on the deep side.
    pub members: Vec<u32>,
    /// Which side of the bed it is on.
    pub side: Side,
    /// What decided its verdict.
    pub ground: Ground,
    /// For as much of the cluster as lies within reach of the cell.
    pub evidence: Evidence,
    /// The first members of the same cluster's pieces in the cells beside it.
    pub joins: Vec<u32>,
    /// Whether nothing of the cluster within reach lies beyond its first member.
    pub is_top: bool,
    /// All of the cluster within reach, for a top or a doubtful piece; else nothing.
    pub whole: Vec<u32>,
}

/// A sounding in the view of a cluster.
#[derive(Clone, Copy, Debug)]
pub struct Seen {
    /// Metres east of the cluster's top.
    pub east: f32,
    /// Metres north of it.
    pub north: f32,
    /// Metres, positive down.
    pub depth: f32,
    /// What tells its line from the others.
    pub line: u64,
    /// Whether it is of the cluster.
    pub is_member: bool,
}

/// Some members of a cluster, as a person's decision names them: all that is within `radius` metres of the
/// centre and no deeper than `depth`.
#[derive(Clone, Copy, Debug)]
pub struct Disc {
    /// The member at its centre.
    pub centre: Sounding,
    /// In metres.
    pub radius: f32,
    /// That of its deepest member.
    pub depth: f32,
}

impl Piece {
    /// The soundings round its first member.
    pub(super) fn view(&self, patches: &Patches, provenance: &Provenance) -> Vec<Seen> {
        let top = Spot::of(&patches.soundings[self.members[0] as usize]);
        let evidence = &self.evidence;
        let radius = (1.5 * evidence.length).max(10.0 * evidence.spacing).max(2.0 * significant(evidence.bed_depth));

        let mut members = Vec::new();
        let mut others = Vec::new();
        patches.each_near(top, radius, REACH_CELLS, |near| match self.whole.binary_search(&near.index) {
            Ok(_) => members.push(near),
            Err(_) => others.push(near),
        });
        // A choice by a hash of the place thins evenly, where every n-th would pick out beams.
        let thinned = |mut all: Vec<super::neighbours::Neighbour>, most: usize| {
            all.sort_by_key(|near| (near.square > 0.0, near.square.to_bits().wrapping_mul(0x9e37_79b9), near.index));
            all.truncate(most);
            all
        };

        let mut view = Vec::new();
        for (is_member, some) in [(true, thinned(members, VIEW_MEMBERS)), (false, thinned(others, VIEW_OTHERS))] {
            view.extend(some.into_iter().map(|near| Seen {
                east: near.offset.east,
                north: near.offset.north,
                depth: near.depth,
                line: provenance.of(near.index).line_id(),
                is_member,
            }));
        }
        view
    }

    /// Discs that hold its members. They are small, so that on a slope they take in no bed.
    pub(super) fn discs(&self, patches: &Patches) -> Vec<Disc> {
        let mut discs: Vec<Disc> = Vec::new();
        for member in self.members.iter().map(|index| patches.soundings[*index as usize]) {
            let distance =
                |disc: &Disc| Spot::of(&disc.centre).to(Spot::of(&member), patches.scale(member.row)).square().sqrt();
            match discs.iter_mut().find(|disc| distance(disc) <= 3.0 * self.evidence.spacing) {
                Some(disc) => {
                    disc.radius = disc.radius.max(distance(disc));
                    disc.depth = disc.depth.max(member.depth as f32);
                }
                None => discs.push(Disc { centre: member, radius: 0.0, depth: member.depth as f32 }),
            }
        }
        discs
    }
}
