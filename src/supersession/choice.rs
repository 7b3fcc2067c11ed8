//! Chooses which survey's depth goes into the product at one node.
//!
//! A shoal is removed only if a survey that may replace it has sounded the same spot, or has cleared it.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use leadline_algorithms::Extent;

use super::ranking::{Period, Ranking, Supersession};
use super::spots::{Node, Spots, is_one_spot};
use crate::model::{Cell, Lattice, Overlap, Shape, as_decimal};

/// One survey's depth at a node.
#[derive(Clone, Copy)]
pub struct CandidateDepth<'a> {
    /// The survey's index among the surveys that are combined.
    pub survey: usize,
    /// The product's number for the cell's record.
    pub record: u32,
    pub ranking: &'a Ranking<'a>,
    /// Whether the survey has a depth from within the cell itself.
    pub is_sounded: bool,
    pub cell: Cell,
}

impl CandidateDepth<'_> {
    /// The depth in metres. Land, which S-102 cannot hold, counts as shoaler than any depth.
    pub fn depth(&self) -> f64 {
        if self.cell.is_filled() { as_decimal(self.cell.depth) } else { f64::MIN }
    }

    /// Its cell with the product's number for its record.
    pub fn in_product(&self) -> Cell {
        Cell { quality: if self.cell.is_filled() { self.record } else { 0 }, ..self.cell }
    }

    pub fn is_designated(&self) -> bool {
        self.cell.flags & Cell::DESIGNATED != 0
    }

    pub fn uncertainty(&self) -> f64 {
        self.ranking.uncertainty(&self.cell)
    }

    /// Whether this depth is shoal enough to be used in place of a better-ranked one.
    fn overrides(&self, better: &Self) -> bool {
        if better.ranking.is_interpolated && !self.ranking.is_interpolated {
            return self.depth() <= better.depth();
        }
        // Two depths agree if they differ by less than both their uncertainties. Without this tolerance, noise would
        // speckle the product.
        let stated = |candidate: &Self| candidate.uncertainty().min(as_decimal(candidate.cell.uncertainty.max(0.0)));
        let agreement = if self.is_designated() { 0.0 } else { stated(self).min(stated(better)) };
        self.depth() < better.depth() - agreement
    }
}

/// Polygons within which a survey removes what is older than itself.
pub struct Clearance<'a> {
    pub survey: usize,
    pub period: Period,
    pub shapes: &'a [Shape],
}

/// The spots that each survey sounded in the unresolved nodes, by the survey's index.
pub type SpotsBySurvey<'a> = BTreeMap<usize, Spots<'a>>;

/// What is left of a candidate depth after supersession and clearing.
enum Remainder<'a> {
    Nothing,
    Some(CandidateDepth<'a>),
    /// It depends on where in the node the soundings lie.
    Unknown,
}

/// What is decided for a node.
pub enum Choice<'a> {
    Empty,
    Winner(CandidateDepth<'a>),
    /// The choice needs the spots that each survey sounded.
    Unresolved,
}

pub struct Rules<'a> {
    pub rule: Supersession,
    pub lattice: Lattice,
    pub clearances: Vec<Clearance<'a>>,
}

impl Rules<'_> {
    /// Sorts a node's candidates, the best first, and chooses one. If the spots are given, the result is never
    /// `Unresolved`.
    pub fn choose<'c>(
        &self,
        node: Node,
        candidates: &mut [CandidateDepth<'c>],
        spots_by_survey: Option<&SpotsBySurvey>,
    ) -> Choice<'c> {
        if candidates.len() > 1 {
            // All surveys are scored at the same depth. The limits grow with depth, so a survey that found a wreck
            // would otherwise score lower for it.
            let seabed_depth = candidates.iter().map(CandidateDepth::depth).fold(0.0, f64::max);
            let rank = |candidate: &CandidateDepth| candidate.ranking.rank(self.rule, candidate.depth(), seabed_depth);
            candidates.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(Ordering::Equal));
        }

        #[cfg(test)]
        if let Supersession::Broken(fault) = self.rule {
            let depths: Vec<f64> = candidates.iter().map(CandidateDepth::depth).collect();
            return super::broken::winner(fault, &depths)
                .map_or(Choice::Empty, |index| Choice::Winner(candidates[index]));
        }

        let mut winner: Option<CandidateDepth> = None;
        for (index, candidate) in candidates.iter().enumerate() {
            let beats_winner = |candidate: &CandidateDepth| winner.is_none_or(|winner| candidate.overrides(&winner));
            if !beats_winner(candidate) {
                continue;
            }
            match self.remainder(node, candidate, &candidates[..index], spots_by_survey) {
                Remainder::Some(rest) if beats_winner(&rest) => winner = Some(rest),
                Remainder::Unknown => return Choice::Unresolved,
                _ => {}
            }
        }
        winner.map_or(Choice::Empty, Choice::Winner)
    }

    fn clearances_of(&self, candidate: &CandidateDepth) -> impl Iterator<Item = &Clearance<'_>> {
        self.clearances
            .iter()
            .filter(|one| one.survey != candidate.survey && candidate.ranking.is_older_than(one.period))
    }

    fn overlap(&self, (column, row): Node, clearance: &Clearance) -> Overlap {
        let bounds = self.lattice.bounds(Extent::cell(column, row));
        clearance.shapes.iter().map(|shape| shape.overlap(bounds)).max().unwrap_or(Overlap::None)
    }

    /// The survey that clears some part of a candidate's node, if there is one.
    pub fn cleared_by(&self, node: Node, candidate: &CandidateDepth) -> Option<usize> {
        self.clearances_of(candidate).find(|one| self.overlap(node, one) != Overlap::None).map(|one| one.survey)
    }

    /// What is left of a candidate in the parts of its node that are not cleared, and were not sounded by a
    /// better-ranked survey that may replace it.
    fn remainder<'c>(
        &self,
        node: Node,
        candidate: &CandidateDepth<'c>,
        better: &[CandidateDepth],
        spots_by_survey: Option<&SpotsBySurvey>,
    ) -> Remainder<'c> {
        let cleared = self.clearances_of(candidate).map(|one| self.overlap(node, one)).max().unwrap_or(Overlap::None);
        let may_replace = |other: &&CandidateDepth| {
            other.ranking.may_replace(candidate.ranking, candidate.is_designated(), self.rule)
        };
        let replacers: Vec<&CandidateDepth> = better.iter().filter(may_replace).collect();
        if cleared == Overlap::None && replacers.is_empty() {
            return Remainder::Some(*candidate);
        }
        if cleared == Overlap::Whole {
            return Remainder::Nothing;
        }

        let is_cleared = |position: (f64, f64)| {
            self.clearances_of(candidate).flat_map(|one| one.shapes).any(|shape| shape.holds(position))
        };
        let is_middle_cleared = is_cleared(self.lattice.node(node.0, node.1));
        // A depth that comes from outside its node has no spots in the node to compare.
        if !candidate.is_sounded {
            return if is_middle_cleared || !replacers.is_empty() {
                Remainder::Nothing
            } else {
                Remainder::Some(*candidate)
            };
        }
        if is_one_spot(&self.lattice) && (is_middle_cleared || replacers.iter().any(|other| other.is_sounded)) {
            return Remainder::Nothing;
        }

        let Some(spots_by_survey) = spots_by_survey else { return Remainder::Unknown };
        let mut spots = spots_by_survey.get(&candidate.survey).map(|own| own.within(node)).unwrap_or_default();
        // A thin sliver of a source grid's cell gives a node a depth, but no spot. The depth stays, because nothing
        // shows that it was sounded again.
        if spots.is_empty() && !is_middle_cleared {
            return Remainder::Some(*candidate);
        }

        spots.retain(|spot| !is_cleared(spot.position));
        for other in replacers {
            let Some(other_spots) = spots_by_survey.get(&other.survey) else { continue };
            let coverage = other_spots.coverage(node, other.depth(), other.ranking.has_full_coverage());
            spots.retain(|spot| !coverage.holds(spot));
        }
        match spots.iter().map(|spot| spot.depth).reduce(f32::min) {
            Some(least) => Remainder::Some(no_shoaler_than(candidate, as_decimal(least))),
            None => Remainder::Nothing,
        }
    }
}

/// The spots include fliers, so they may make a node deeper but never shoaler. Land stays land.
fn no_shoaler_than<'a>(candidate: &CandidateDepth<'a>, depth: f64) -> CandidateDepth<'a> {
    let mut rest = *candidate;
    if candidate.cell.is_filled() && depth > candidate.depth() {
        rest.cell.set(depth, as_decimal(candidate.cell.uncertainty), candidate.cell.quality);
    }
    rest
}
