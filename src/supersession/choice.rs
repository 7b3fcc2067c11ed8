//! Which of the depths that surveys give one node goes into the product.
//!
//! A shoal leaves only when a survey that may replace it has sounded that very spot, or has cleared it.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use leadline_algorithms::Extent;

use super::ranking::{Period, Standing, Supersession};
use super::spots::{Node, Spots, is_one_spot};
use crate::model::{Cell, Lattice, Overlap, Shape, as_decimal};

/// One survey's depth at a node.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    /// The survey's place among the rivals.
    pub rival: usize,
    /// The product's number for the cell's record.
    pub record: u32,
    pub standing: &'a Standing<'a>,
    /// Whether the survey has a depth from within the cell itself.
    pub is_sounded: bool,
    pub cell: Cell,
}

impl Claim<'_> {
    /// Land, which S-102 cannot hold, is shoaler than any depth.
    pub fn depth(&self) -> f64 {
        if self.cell.is_filled() { as_decimal(self.cell.depth) } else { f64::MIN }
    }

    /// Its cell with the product's number for its record.
    pub fn in_product(&self) -> Cell {
        Cell { quality: if self.cell.is_filled() { self.record } else { 0 }, ..self.cell }
    }

    fn is_designated(&self) -> bool {
        self.cell.flags & Cell::DESIGNATED != 0
    }

    pub fn uncertainty(&self) -> f64 {
        self.standing.uncertainty(&self.cell)
    }

    /// Whether it shows something that the better claim does not.
    fn challenges(&self, better: &Self) -> bool {
        if better.standing.is_interpolated && !self.standing.is_interpolated {
            return self.depth() <= better.depth();
        }
        // Within what both say of their own depths, the two agree. Without this, noise would speckle the product.
        let stated = |claim: &Self| claim.uncertainty().min(as_decimal(claim.cell.uncertainty.max(0.0)));
        let agreement = if self.is_designated() { 0.0 } else { stated(self).min(stated(better)) };
        self.depth() < better.depth() - agreement
    }
}

/// Polygons within which a survey removes what is older than itself.
pub struct Clearance<'a> {
    pub rival: usize,
    pub period: Period,
    pub shapes: &'a [Shape],
}

/// The spots of each survey that had a part in a question, by its place among the rivals.
pub type Answers<'a> = BTreeMap<usize, Spots<'a>>;

/// What is left of a claim.
enum Remainder<'a> {
    Nothing,
    Some(Claim<'a>),
    /// It depends on where in the node the soundings lie.
    Unknown,
}

/// What is decided for a node.
pub enum Verdict<'a> {
    Empty,
    Won(Claim<'a>),
    /// Only the spots can settle it.
    Disputed,
}

pub struct Judge<'a> {
    pub rule: Supersession,
    pub lattice: Lattice,
    pub clearances: Vec<Clearance<'a>>,
}

impl Judge<'_> {
    /// Puts a node's claims in order, the best first, and picks one. With answers, no node is disputed.
    pub fn verdict<'c>(&self, node: Node, claims: &mut [Claim<'c>], answers: Option<&Answers>) -> Verdict<'c> {
        if claims.len() > 1 {
            // All are scored at one depth, since limits grow with depth and a wreck must not lower its finder's score.
            let bed = claims.iter().map(Claim::depth).fold(0.0, f64::max);
            let rank = |claim: &Claim| claim.standing.rank(self.rule, claim.depth(), bed);
            claims.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(Ordering::Equal));
        }

        let mut winner: Option<Claim> = None;
        for (place, claim) in claims.iter().enumerate() {
            let beats_winner = |claim: &Claim| winner.is_none_or(|winner| claim.challenges(&winner));
            if !beats_winner(claim) {
                continue;
            }
            match self.remainder(node, claim, &claims[..place], answers) {
                Remainder::Some(rest) if beats_winner(&rest) => winner = Some(rest),
                Remainder::Unknown => return Verdict::Disputed,
                _ => {}
            }
        }
        winner.map_or(Verdict::Empty, Verdict::Won)
    }

    fn clearances_of(&self, claim: &Claim) -> impl Iterator<Item = &Clearance<'_>> {
        self.clearances.iter().filter(|one| one.rival != claim.rival && claim.standing.is_older_than(one.period))
    }

    fn overlap(&self, (column, row): Node, clearance: &Clearance) -> Overlap {
        let bounds = self.lattice.bounds(Extent::cell(column, row));
        clearance.shapes.iter().map(|shape| shape.overlap(bounds)).max().unwrap_or(Overlap::None)
    }

    /// The survey that clears some of a claim's node, if one does.
    pub fn cleared_by(&self, node: Node, claim: &Claim) -> Option<usize> {
        self.clearances_of(claim).find(|one| self.overlap(node, one) != Overlap::None).map(|one| one.rival)
    }

    /// What is left of a claim where it is not cleared, nor sounded by a better claim that may replace it.
    fn remainder<'c>(
        &self,
        node: Node,
        claim: &Claim<'c>,
        better: &[Claim],
        answers: Option<&Answers>,
    ) -> Remainder<'c> {
        let cleared = self.clearances_of(claim).map(|one| self.overlap(node, one)).max().unwrap_or(Overlap::None);
        let may_replace = |other: &&Claim| other.standing.may_replace(claim.standing, claim.is_designated(), self.rule);
        let replacers: Vec<&Claim> = better.iter().filter(may_replace).collect();
        if cleared == Overlap::None && replacers.is_empty() {
            return Remainder::Some(*claim);
        }
        if cleared == Overlap::Whole {
            return Remainder::Nothing;
        }

        let is_cleared = |position: (f64, f64)| {
            self.clearances_of(claim).flat_map(|one| one.shapes).any(|shape| shape.holds(position))
        };
        let is_middle_cleared = is_cleared(self.lattice.node(node.0, node.1));
        // A depth that comes from beyond its node has no spot of its own to defend.
        if !claim.is_sounded {
            return if is_middle_cleared || !replacers.is_empty() {
                Remainder::Nothing
            } else {
                Remainder::Some(*claim)
            };
        }
        if is_one_spot(&self.lattice) && (is_middle_cleared || replacers.iter().any(|other| other.is_sounded)) {
            return Remainder::Nothing;
        }

        let Some(answers) = answers else { return Remainder::Unknown };
        let mut spots = answers.get(&claim.rival).map(|own| own.within(node)).unwrap_or_default();
        // The least sliver of a grid's cell gives a node a depth, but no spot. Nothing then shows that it was sounded again.
        if spots.is_empty() && !is_middle_cleared {
            return Remainder::Some(*claim);
        }

        spots.retain(|spot| !is_cleared(spot.position));
        for other in replacers {
            let Some(theirs) = answers.get(&other.rival) else { continue };
            let swept = theirs.swept(node, other.depth(), other.standing.has_full_coverage());
            spots.retain(|spot| !swept.holds(spot));
        }
        match spots.iter().map(|spot| spot.depth).reduce(f32::min) {
            Some(least) => Remainder::Some(no_shoaler_than(claim, as_decimal(least))),
            None => Remainder::Nothing,
        }
    }
}

/// The spots hold fliers too, so they may deepen a node but never raise it. Land stays land.
fn no_shoaler_than<'a>(claim: &Claim<'a>, depth: f64) -> Claim<'a> {
    let mut rest = *claim;
    if claim.cell.is_filled() && depth > claim.depth() {
        rest.cell.set(depth, as_decimal(claim.cell.uncertainty), claim.cell.quality);
    }
    rest
}
