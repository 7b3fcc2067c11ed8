//! Tells shoals from fliers by what the soundings round them say.
//!
//! A sounding that stands proud of the bed is believed if its nearest neighbours stand proud too,
//! more often than chance allows. "Proud" is measured in its own uncertainty, widened by the slope,
//! and "nearest" by count, so the test scales with depth and density.

mod bed;
mod bins;
mod scale;
mod support;

use self::bed::{Bed, Beds};
use self::bins::{Bins, Neighbour};
use self::scale::{PROUD, search_radius, sigma};
use self::support::{Support, support_for};
use crate::{Extent, Node, Sounding, Spacing, Window};

/// Standard deviations beyond which a sounding that nothing supports is a flier, not noise.
const FLIER: f64 = 4.0;

/// A cell with fewer soundings has no depth of its own to compare them with.
const FEW: usize = 7;

/// What became of a sounding that is shoaler than its node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Its neighbours bear it out, and the node takes it.
    Corroborated,
    /// It has too few neighbours to judge by, so the node takes it.
    Sparse,
    /// It is far shoaler than the node, and its neighbours contradict it.
    Uncorroborated,
}

/// A sounding that bears on its node.
#[derive(Clone, Copy, Debug)]
pub struct Shoal {
    /// Its place in the soundings given.
    pub sounding: usize,
    /// What became of it.
    pub verdict: Verdict,
    /// The depth that it gives the node.
    pub depth: f64,
    /// How far its nearest support is from it in depth; 0 without any.
    pub disagreement: f64,
}

/// A sounding that its neighbours contradict.
#[derive(Clone, Copy, Debug)]
pub struct Flier {
    /// Its place in the soundings given.
    pub sounding: usize,
    /// Whether it is shoaler than they are.
    pub shoal: bool,
}

/// The tests for shoals and fliers.
#[derive(Clone, Copy, Debug)]
pub struct Corroboration {
    /// The fewest other soundings that must agree with one.
    pub least_support: usize,
}

/// Whether a sounding is shoaler than a depth by more than noise can explain.
pub fn is_far_shoaler(depth: f64, tvu: f32, than: f64) -> bool {
    depth < than && than - depth > FLIER * sigma(&Sounding::at(0.0, 0.0, depth).with_tpu(tvu, 0.0))
}

impl Corroboration {
    /// How far beyond a cell, in metres, lie the soundings that decide on those within it.
    pub fn reach(&self, depth: f64, spacing: Spacing) -> f64 {
        search_radius(depth, spacing).max(spacing.x.max(spacing.y))
    }

    /// For each cell of `cells`, the sounding that its node should take, and the shoalest that it
    /// should not. `nodes` are those of the window, and `halo` is the soundings' reach in cells.
    pub fn shoals(
        &self,
        window: &Window,
        cells: Extent,
        halo: (i32, i32),
        nodes: &[Node],
        soundings: &[Sounding],
    ) -> Vec<Shoal> {
        let mut proud = Vec::new();
        for (index, sounding) in soundings.iter().enumerate() {
            if let Some(cell) = window.extent().index(sounding.column, sounding.row)
                && (nodes[cell].depth - sounding.depth > PROUD * sigma(sounding) || nodes[cell].is_empty())
                && cells.contains(sounding.column, sounding.row)
            {
                proud.push((cell, index));
            }
        }
        if proud.is_empty() {
            return Vec::new();
        }
        proud.sort_by(|a, b| a.0.cmp(&b.0).then(soundings[a.1].depth.total_cmp(&soundings[b.1].depth)));
        let bins = Bins::new(window, cells.grown(halo.0, halo.1), soundings);
        let (mut beds, mut near, mut shoals) = (Beds::new(&bins), Vec::new(), Vec::new());
        for candidates in proud.chunk_by(|a, b| a.0 == b.0) {
            let candidates = (nodes[candidates[0].0].depth, candidates.iter().map(|(_, index)| *index));
            self.judge_cell(&bins, &mut beds, candidates, &mut near, &mut shoals);
        }
        shoals
    }

    /// Goes through a node's candidates from the shoalest down, until one is believed.
    fn judge_cell(
        &self,
        bins: &Bins,
        beds: &mut Beds,
        (node, candidates): (f64, impl ExactSizeIterator<Item = usize>),
        near: &mut Vec<Neighbour>,
        shoals: &mut Vec<Shoal>,
    ) {
        let (several, mut left_out, mut taken) = (candidates.len() > 3 || node.is_nan(), None, None::<Shoal>);
        for index in candidates {
            let sounding = &bins.soundings[index];
            if taken.is_some_and(|taken| taken.depth <= sounding.depth) {
                break;
            }
            // A lone candidate that even a level bed leaves unsupported needs no closer look.
            let level = Bed::level(node);
            let lone = !several && {
                bins.neighbours(index, near);
                support_for(self.least_support, bins, &level, index, 1.0, near) == Support::None
            };
            let own = if lone { level } else { beds.at(sounding.column, sounding.row) };
            // Of the node and the cell's own soundings, the deeper is the bed that a shoal stands on.
            let bed = Bed { depth: own.depth.max(node), ..own };
            let (height, sigma) = bed.height(bins.offset(sounding, sounding), sounding);
            let support = match lone || height <= PROUD * sigma {
                true => Support::None,
                false => {
                    bins.neighbours(index, near);
                    support_for(self.least_support, bins, &bed, index, 1.0, near)
                }
            };
            // Where the node is merely too deep for a sloping bed, it takes the bed's depth at the node.
            let on_bed = own.depth - (bed.depth - height) <= PROUD * sigma;
            let sloping = own.slope.0.hypot(own.slope.1) * bins.window.spacing(sounding.row).size() > 2.0 * sigma;
            let stands_out =
                || !on_bed && support_for(self.least_support, bins, &own, index, 1.0, near) != Support::None;
            let depth = if support != Support::None && sloping && !stands_out() {
                sounding.depth.max(own.depth)
            } else {
                sounding.depth
            };
            let shoal = |verdict, depth, disagreement| Shoal { sounding: index, verdict, depth, disagreement };
            let believed = match support {
                Support::Within(gap) => shoal(Verdict::Corroborated, depth, gap),
                Support::TooSparse => shoal(Verdict::Sparse, depth, 0.0),
                Support::None if height > FLIER * sigma => {
                    left_out.get_or_insert(shoal(Verdict::Uncorroborated, sounding.depth, 0.0));
                    continue;
                }
                Support::None => continue,
            };
            taken = Some(taken.filter(|taken| taken.depth <= depth).unwrap_or(believed));
        }
        let (finished, missed) =
            (taken.map_or(node, |taken| taken.depth), |shoal: &Shoal| &bins.soundings[shoal.sounding]);
        shoals.extend(
            left_out.filter(|shoal| finished.is_nan() || is_far_shoaler(shoal.depth, missed(shoal).tvu, finished)),
        );
        shoals.extend(taken);
    }

    /// The soundings in `cells` that dense neighbours contradict, in order. `halo` is the reach in cells.
    pub fn fliers(&self, window: &Window, cells: Extent, halo: (i32, i32), soundings: &[Sounding]) -> Vec<Flier> {
        let bins = Bins::new(window, cells.grown(halo.0, halo.1), soundings);
        let (mut beds, mut near, mut heights) = (Beds::new(&bins), Vec::new(), Vec::new());
        let judge = |(index, sounding): (usize, &Sounding)| {
            let centre =
                cells.contains(sounding.column, sounding.row).then(|| beds.centre(sounding.column, sounding.row))??;
            if centre.count >= FEW && (sounding.depth - centre.depth).abs() <= 0.5 * FLIER * sigma(sounding) {
                return None;
            }
            let mut bed = beds.at(sounding.column, sounding.row);
            let (height, sigma) = bed.height(bins.offset(sounding, sounding), sounding);
            if centre.count >= FEW && height.abs() <= 0.75 * FLIER * sigma {
                return None;
            }
            // From here on the bed is that of its own neighbours, who may be on a rock with it.
            bins.neighbours(index, &mut near);
            heights.clear();
            heights.extend(near.iter().map(|near| bed.height(near.offset, &soundings[near.index]).0));
            let usual = bed::median(&mut heights)?;
            heights.iter_mut().for_each(|height| *height = (*height - usual).abs());
            let (height, roughness) = (height - usual, 1.4826 * bed::median(&mut heights)?);
            bed.depth -= usual;
            let contradicted = height.abs() > FLIER * sigma.max(roughness)
                && support_for(self.least_support, &bins, &bed, index, height.signum(), &near) == Support::None;
            contradicted.then_some(Flier { sounding: index, shoal: height > 0.0 })
        };
        soundings.iter().enumerate().filter_map(judge).collect()
    }
}
