//! Where surveys overlap, one wins each node. Nothing is blended.

use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::Extent;

use super::choice::{Answers, Claim, Clearance, Judge, Verdict};
use crate::surface::{Place, Places, Draft};
use super::ranking::{Period, Standing, Supersession, UsualTvu, is_interpolated};
use super::spots::{Node, Question};
use crate::Result;
use crate::model::{Cell, Lattice, Mask, QualityRecord, Shape, Sources, Surface, TileKey, Tiling, VerticalDatum};
use crate::system::ordered;

/// A survey that was gridded alone.
pub struct Rival<'a> {
    pub draft: &'a Draft,
    pub priority: i32,
    pub tvu: Option<UsualTvu>,
    /// What is stated of it as a whole.
    pub record: &'a QualityRecord,
    /// Existing grids have no soundings, and rank by each cell's own record.
    pub is_grid: bool,
    pub mask: &'a Mask,
    /// The polygons within which it removes older data.
    pub clears: &'a [Shape],
}

/// The nodes that are contested.
pub trait Ground: Sync {
    fn lattice(&self) -> Lattice;

    fn extent(&self) -> Extent;

    /// Whether a node of the extent is among them.
    fn owns(&self, column: i32, row: i32) -> bool;
}

/// A survey's depth at a node.
#[derive(Clone, Copy)]
pub struct Found {
    /// The survey's place among the rivals.
    pub rival: usize,
    /// NaN for land.
    pub depth: f32,
    pub datum: VerticalDatum,
}

/// A node where the product is notably deeper than a survey found, or has nothing.
#[derive(Clone, Copy)]
pub struct Deepening {
    pub replaced: Found,
    pub winner: Option<Found>,
    /// The rival whose polygon cleared it.
    pub cleared_by: Option<usize>,
}

/// Nodes that cannot be settled until some of the rivals' depths are read again.
pub struct Dispute {
    pub question: Question,
    pub rivals: BTreeSet<usize>,
}

/// What a contest comes to, besides its surface.
pub struct Settlement {
    /// The records of the surface's cells, numbered in an order that depends only on what they say.
    pub sources: Sources,
    /// The rival that each of those belongs to.
    pub owners: BTreeMap<u32, usize>,
    pub deeper: Vec<Place<Deepening>>,
    /// The rivals that meet another where they have no date.
    pub undated: BTreeSet<usize>,
}

/// One tile's part in a dispute.
#[derive(Default)]
struct Disputed {
    nodes: Vec<Node>,
    rivals: BTreeSet<usize>,
}

/// One tile's part in a settlement.
#[derive(Default)]
struct TileRemarks {
    lost: Vec<Lost>,
    undated: BTreeSet<usize>,
}

struct Lost {
    node: Node,
    /// By how many metres.
    badness: f64,
    deepening: Deepening,
}

/// One of a rival's records.
struct Entrant<'a> {
    rival: usize,
    /// Its number in the rival's own surface.
    quality: u32,
    record: &'a QualityRecord,
    datum: VerticalDatum,
    standing: Standing<'a>,
}

pub struct Contest<'a> {
    rivals: Vec<Rival<'a>>,
    ground: &'a dyn Ground,
    tiling: Tiling,
    judge: Judge<'a>,
    /// A record's number in the product is its place here, from 1.
    entrants: Vec<Entrant<'a>>,
    /// For each rival, those places by its own numbers.
    places: Vec<BTreeMap<u32, usize>>,
}

impl<'a> Contest<'a> {
    /// `tiling` is that of the surface to be made.
    pub fn new(rivals: Vec<Rival<'a>>, rule: Supersession, ground: &'a dyn Ground, tiling: Tiling) -> Self {
        let mut entrants = Vec::new();
        let mut clearances = Vec::new();
        for (number, rival) in rivals.iter().enumerate() {
            for (&quality, (record, datum)) in &rival.draft.sources {
                // A survey ranks the same in the gaps that it fills, though their record claims less.
                let facts = if rival.is_grid { record } else { rival.record };
                let standing = Standing::new(facts, rival.priority, rival.tvu, is_interpolated(record));
                entrants.push(Entrant { rival: number, quality, record, datum: *datum, standing });
            }
            if let Some(period) = Period::of(rival.record).filter(|_| !rival.clears.is_empty()) {
                clearances.push(Clearance { rival: number, period, shapes: rival.clears });
            }
        }
        entrants.sort_by_cached_key(|one| {
            (one.rival, one.standing.is_interpolated, one.datum, format!("{:?}", one.record))
        });

        let mut places = vec![BTreeMap::new(); rivals.len()];
        for (place, entrant) in entrants.iter().enumerate() {
            places[entrant.rival].insert(entrant.quality, place);
        }
        Self { rivals, ground, tiling, judge: Judge { rule, lattice: ground.lattice(), clearances }, entrants, places }
    }

    /// What must be answered before it can be settled, if anything.
    pub fn dispute(&self) -> Result<Option<Dispute>> {
        if self.rivals.len() == 1 && !self.rivals[0].is_grid {
            return Ok(None);
        }

        let mut nodes = Vec::new();
        let mut rivals = BTreeSet::new();
        let disputed_in = |key| {
            let mut disputed = Disputed::default();
            self.each_node(key, |node, claims| {
                if matches!(self.judge.verdict(node, claims, None), Verdict::Disputed) {
                    disputed.nodes.push(node);
                    disputed.rivals.extend(claims.iter().map(|claim| claim.rival));
                }
            })?;
            Ok(disputed)
        };
        ordered::map(self.tiling.keys(self.ground.extent()), disputed_in, |disputed| {
            nodes.extend(&disputed.nodes);
            rivals.extend(&disputed.rivals);
            Ok(())
        })?;
        Ok((!nodes.is_empty()).then(|| Dispute { question: Question::new(self.ground.lattice(), &nodes), rivals }))
    }

    /// Puts each node's winner into `surface`. `answers` are those to its dispute.
    pub fn settle(&self, answers: &Answers, surface: &Surface) -> Result<Settlement> {
        let mut deeper = Places::default();
        let mut undated = BTreeSet::new();
        let settle = |key| self.settle_tile(key, answers, surface);
        ordered::map(self.tiling.keys(self.ground.extent()), settle, |remarks| {
            for &Lost { node: (column, row), badness, deepening } in &remarks.lost {
                deeper.add(column, row, deepening.replaced.depth, badness, deepening);
            }
            undated.extend(&remarks.undated);
            Ok(())
        })?;

        let mut sources = Sources::new();
        let mut owners = BTreeMap::new();
        for number in surface.totals().qualities {
            let entrant = &self.entrants[number as usize - 1];
            sources.insert(number, (QualityRecord { id: 0, ..entrant.record.clone() }, entrant.datum));
            owners.insert(number, entrant.rival);
        }
        Ok(Settlement { sources, owners, deeper: deeper.finish(), undated })
    }

    fn settle_tile(&self, key: TileKey, answers: &Answers, surface: &Surface) -> Result<TileRemarks> {
        let mut remarks = TileRemarks::default();
        let cells = match self.unopposed(key)? {
            Some(cells) => cells,
            None => self.winners(key, answers, &mut remarks)?,
        };
        surface.insert(key, &cells)?;
        Ok(remarks)
    }

    /// The cells of a tile, row by row; none if all are empty.
    fn winners(&self, key: TileKey, answers: &Answers, remarks: &mut TileRemarks) -> Result<Vec<Cell>> {
        let tile = self.tiling.extent(key);
        let mut cells = Vec::new();
        self.each_node(key, |node @ (column, row), claims| {
            let winner = match self.judge.verdict(node, claims, Some(answers)) {
                Verdict::Won(winner) => Some(winner),
                Verdict::Empty | Verdict::Disputed => None,
            };
            if let (Some(winner), Some(index)) = (winner, tile.index(column, row)) {
                cells.resize(tile.len(), Cell::EMPTY);
                cells[index] = winner.in_product();
            }

            if let Some(lost) = shoalest_lost(claims, winner.as_ref()) {
                let badness = winner.map_or(0.0, |winner| winner.depth()) - lost.depth();
                remarks.lost.push(Lost { node, badness, deepening: self.deepening(node, lost, winner.as_ref()) });
            }
            if self.is_shared(node, claims) {
                remarks
                    .undated
                    .extend(claims.iter().filter(|claim| !claim.standing.is_dated()).map(|claim| claim.rival));
            }
        })?;
        Ok(cells)
    }

    /// The same without a verdict on each node, if one survey alone has a say in the tile.
    fn unopposed(&self, key: TileKey) -> Result<Option<Vec<Cell>>> {
        let tile = self.tiling.extent(key);
        let extent = tile.intersection(&self.ground.extent());
        let layers = self
            .rivals
            .iter()
            .enumerate()
            .flat_map(|(number, rival)| rival.draft.surfaces.iter().map(move |layer| (number, layer)));
        let present: Vec<_> = layers.filter(|(_, layer)| layer.has_tile(key)).collect();
        let [(number, layer)] = present[..] else { return Ok(None) };
        if !self.judge.clearances.is_empty() || self.rivals[number].mask.area.is_some() {
            return Ok(None);
        }

        let mut cells = vec![Cell::EMPTY; tile.len()];
        layer.visit(extent, |column, row, cell| {
            if let (Some(claim), Some(index)) = (self.claim(number, cell), tile.index(column, row))
                && self.ground.owns(column, row)
            {
                cells[index] = claim.in_product();
            }
        })?;
        Ok(Some(cells))
    }

    /// Whether more than one survey has a say at a node.
    fn is_shared(&self, (column, row): Node, claims: &[Claim]) -> bool {
        let first = claims[0].rival;
        let position = self.judge.lattice.node(column, row);
        let clears_it = |one: &Clearance| one.rival != first && one.shapes.iter().any(|shape| shape.holds(position));
        claims.iter().any(|claim| claim.rival != first) || self.judge.clearances.iter().any(clears_it)
    }

    fn deepening(&self, node: Node, lost: &Claim, winner: Option<&Claim>) -> Deepening {
        let found = |claim: &Claim| Found {
            rival: claim.rival,
            depth: claim.cell.depth,
            datum: self.entrants[claim.record as usize - 1].datum,
        };
        Deepening { replaced: found(lost), winner: winner.map(found), cleared_by: self.judge.cleared_by(node, lost) }
    }

    /// Calls `visit` with the claims on each node of a tile that has any, from the south-west.
    fn each_node<'s>(&'s self, key: TileKey, mut visit: impl FnMut(Node, &mut [Claim<'s>])) -> Result<()> {
        let extent = self.tiling.extent(key).intersection(&self.ground.extent());
        let mut all = Vec::new();
        for (number, rival) in self.rivals.iter().enumerate() {
            for layer in &rival.draft.surfaces {
                layer.visit(extent, |column, row, cell| {
                    // A method may reach or interpolate beyond the survey's area.
                    if rival.mask.admits(self.judge.lattice.bounds(Extent::cell(column, row))) {
                        all.extend(self.claim(number, cell).map(|claim| ((column, row), claim)));
                    }
                })?;
            }
        }
        all.sort_by_key(|((column, row), _)| (*row, *column));

        let mut claims = Vec::new();
        for on_node in all.chunk_by(|(one, _), (other, _)| one == other) {
            let (column, row) = on_node[0].0;
            if self.ground.owns(column, row) {
                claims.clear();
                claims.extend(on_node.iter().map(|(_, claim)| *claim));
                visit((column, row), &mut claims);
            }
        }
        Ok(())
    }

    /// `None` for a cell that holds soundings but got no depth.
    fn claim(&self, rival: usize, cell: &Cell) -> Option<Claim<'_>> {
        let places = &self.places[rival];
        // Land has no record of its own, and competes as its survey does.
        let is_land = cell.flags & Cell::OUT_OF_RANGE != 0;
        let place = *if is_land { places.values().next() } else { places.get(&cell.quality) }?;

        let standing = &self.entrants[place].standing;
        let has_own_depth = self.rivals[rival].is_grid || cell.soundings > 0 || cell.flags & Cell::DESIGNATED != 0;
        let is_sounded = has_own_depth && !standing.is_interpolated;
        Some(Claim { rival, record: place as u32 + 1, standing, is_sounded, cell: *cell })
    }
}

/// The shoalest measured claim that the product is deeper than, beyond the uncertainty of measurement.
fn shoalest_lost<'a, 'c>(claims: &'a [Claim<'c>], winner: Option<&Claim>) -> Option<&'a Claim<'c>> {
    let is_lost = |claim: &&Claim| {
        winner.is_none_or(|winner| {
            let deepening = winner.depth() - claim.depth();
            deepening > 0.0 && deepening > winner.uncertainty().hypot(claim.uncertainty())
        })
    };
    let measured = claims.iter().filter(|claim| !claim.standing.is_interpolated);
    measured.filter(is_lost).min_by(|a, b| a.depth().total_cmp(&b.depth()))
}

#[cfg(test)]
mod tests {
    use leadline_algorithms::Extent;

    use super::*;
    use crate::model::{Audit, ProductCrs, Resolution};

    struct Chequered(Lattice);

    impl Ground for Chequered {
        fn lattice(&self) -> Lattice {
            self.0
        }

        fn extent(&self) -> Extent {
            Extent::new(1, 0, 8, 7)
        }

        fn owns(&self, column: i32, row: i32) -> bool {
            (column + row) % 5 != 0
        }
    }

    #[test]
    fn an_unopposed_tile_is_as_the_verdicts_leave_it() {
        let lattice = Lattice::new(ProductCrs::from_epsg(32619).unwrap(), Resolution::Metres(1.0)).unwrap();
        let tiling = Tiling { shift: 3 };
        let key = TileKey { row: 0, column: 0 };
        let kinds = [
            Cell { depth: 12.5, uncertainty: 0.3, quality: 7, soundings: 3, ..Cell::EMPTY },
            Cell { depth: 9.0, quality: 8, flags: Cell::INTERPOLATED, ..Cell::EMPTY },
            Cell { soundings: 2, flags: Cell::OUT_OF_RANGE, ..Cell::EMPTY },
            Cell { soundings: 1, ..Cell::EMPTY },
            Cell::EMPTY,
        ];
        let surface = Surface::new(tiling, usize::MAX);
        surface.insert(key, &Vec::from_iter((0..64).map(|index| kinds[index % 7 % 5]))).unwrap();

        let record = QualityRecord::default();
        let sources = [7, 8].map(|quality| (quality, (record.clone(), "LAT".parse().unwrap()))).into();
        let draft = Draft { lattice, extent: None, surfaces: vec![surface], sources, audit: Audit::default() };
        let mask = Mask::default();
        let rival =
            Rival { draft: &draft, priority: 0, tvu: None, record: &record, is_grid: false, mask: &mask, clears: &[] };
        let ground = Chequered(lattice);
        let contest = Contest::new(vec![rival], Supersession::Shoalest, &ground, tiling);

        let mut remarks = TileRemarks::default();
        let plainly = contest.winners(key, &Answers::new(), &mut remarks).unwrap();
        assert_eq!(format!("{:?}", contest.unopposed(key).unwrap().unwrap()), format!("{plainly:?}"));
        assert!(remarks.lost.is_empty() && remarks.undated.is_empty() && plainly.iter().any(Cell::is_filled));
    }
}
