//! Where surveys overlap, one wins each cell. Nothing is blended.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

use leadline_algorithms::{Extent, Order, Region, islands};

use super::cells::INTERPOLATED_SUFFIX;
use super::product::Draft;
use super::regions::extend_runs;
use crate::model::{Cell, QualityRecord, Sources, Surface, VerticalDatum, as_decimal, choose};
use crate::{Error, Result};

/// The share of its score that a survey loses each year.
const DECAY: f64 = 0.022;

/// A survey with no date counts as this old.
const UNDATED: f64 = 1800.0;

/// The score of a measurement that meets no zone of confidence.
const LOWEST_SCORE: f64 = 60.0;

/// In metres: the largest feature that a survey may miss and still count as detecting features, as in zones A1 and A2.
const FEATURE_SIZE: f32 = 2.0;

/// What makes a survey win.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Supersession {
    /// NOAA's score, decayed by age.
    #[default]
    Quality,
    Newest,
    Shoalest,
    Priority,
}

impl FromStr for Supersession {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        choose(
            text,
            &[
                ("quality", Self::Quality),
                ("newest", Self::Newest),
                ("shoalest", Self::Shoalest),
                ("priority", Self::Priority),
            ],
        )
    }
}

/// A survey that was gridded alone.
pub struct Rival<'a> {
    pub draft: &'a Draft,
    pub priority: i32,
}

/// Connected cells in which the winner is notably deeper than a survey that it replaced, by the worst of them.
#[derive(Clone, Copy)]
pub struct Deeper {
    pub column: i32,
    pub row: i32,
    pub nodes: u64,
    pub winner: Party,
    pub replaced: Party,
}

/// What one survey says of a cell.
#[derive(Clone, Copy)]
pub struct Party {
    /// Its place among the rivals.
    pub rival: usize,
    pub depth: f32,
}

/// What a record gives all its cells.
struct Standing<'a> {
    record: &'a QualityRecord,
    datum: VerticalDatum,
    rival: usize,
    /// The record's number in that rival's cells.
    quality: u32,
    priority: f64,
    year: f64,
    interpolated: bool,
}

impl<'a> Standing<'a> {
    fn new(rival: usize, priority: i32, quality: u32, (record, datum): &'a (QualityRecord, VerticalDatum)) -> Self {
        let date = [&record.end_date, &record.start_date].into_iter().flatten().find(|date| !date.is_empty());
        let part = |range: std::ops::Range<usize>| date.and_then(|date| date.get(range)?.parse::<f64>().ok());
        let year = part(0..4).unwrap_or(UNDATED)
            + (part(4..6).unwrap_or(1.0) - 1.0) / 12.0
            + (part(6..8).unwrap_or(1.0) - 1.0) / 372.0;
        // Without full coverage the flag is false for measured cells too.
        let interpolated = (record.bathy_coverage == Some(false) && record.full_coverage != Some(false))
            || record.survey_id.as_ref().is_some_and(|id| id.ends_with(INTERPOLATED_SUFFIX));
        Self { record, datum: *datum, rival, quality, priority: priority.into(), year, interpolated }
    }

    /// The least of the scores for features, coverage, position and depth, by the limits of the zones of confidence.
    fn score(&self, cell: &Cell) -> f64 {
        let record = self.record;
        let depth = f64::from(cell.depth.abs());
        // The score of the first limit that is met, give or take the noise of single precision.
        let within = |found: f64, scores_by_limit: &[(f64, f64)]| {
            let met = scores_by_limit.iter().find(|(limit, _)| found <= limit + 1e-6);
            met.map_or(LOWEST_SCORE, |(_, score)| *score)
        };

        let features = record.features_detected == Some(true)
            && record.least_depths_measured == Some(true)
            && record.feature_size.is_some_and(|size| size <= FEATURE_SIZE);
        let position = f64::from(record.position_uncertainty.unwrap_or(f32::NAN))
            + depth * f64::from(record.position_uncertainty_factor.unwrap_or(0.0));
        let horizontal = within(position, &[(5.0 + 0.05 * depth, 100.0), (20.0, 90.0), (50.0, 80.0), (500.0, 70.0)]);
        let vertical = within(
            cell.uncertainty.into(),
            &[(0.5 + 0.01 * depth, 100.0), (1.0 + 0.02 * depth, 90.0), (2.0 + 0.05 * depth, 70.0)],
        );
        horizontal.min(vertical).min(if features && record.full_coverage == Some(true) { 100.0 } else { 80.0 })
    }

    /// The greater wins. The depth counts only against a cell on the same datum.
    fn rank(&self, cell: &Cell, rule: Supersession, same_datum: bool) -> [f64; 4] {
        let measured = f64::from(!self.interpolated);
        // Both scores decay alike, so today's date never changes who wins.
        let quality = self.score(cell).ln() + DECAY * self.year;
        let shoal = if same_datum { -f64::from(cell.depth.max(f32::MIN)) } else { 0.0 };
        match rule {
            Supersession::Quality => [measured, quality, shoal, 0.0],
            Supersession::Newest => [measured, self.year, quality, shoal],
            Supersession::Shoalest => [measured, shoal, self.priority, quality],
            Supersession::Priority => [measured, self.priority, quality, shoal],
        }
    }
}

/// Whether a depth is deeper than another by more than their uncertainties together, taken as Order 1 where unknown.
fn is_notably_deeper(winner: &Cell, other: &Cell) -> bool {
    let uncertainty =
        |cell: &Cell| if cell.uncertainty > 0.0 { cell.uncertainty.into() } else { Order::OneA.tvu(cell.depth.into()) };
    as_decimal(winner.depth) - as_decimal(other.depth) > uncertainty(winner).hypot(uncertainty(other))
}

/// A cell's row and column, in that order so that they sort from south to north.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    row: i32,
    column: i32,
}

/// What one rival has for a cell.
struct Claim {
    position: Position,
    /// The place of its record among the standings.
    standing: usize,
    cell: Cell,
}

/// The rivals, with the standings of all their records.
struct Contest<'a> {
    rivals: &'a [Rival<'a>],
    rule: Supersession,
    /// In an order that depends only on what the records say.
    standings: Vec<Standing<'a>>,
    /// For each rival, the place of each of its records among the standings.
    places: Vec<BTreeMap<u32, usize>>,
}

impl<'a> Contest<'a> {
    fn new(rivals: &'a [Rival<'a>], rule: Supersession) -> Self {
        let mut standings = Vec::new();
        for (number, rival) in rivals.iter().enumerate() {
            for (quality, source) in &rival.draft.sources {
                standings.push(Standing::new(number, rival.priority, *quality, source));
            }
        }
        standings.sort_by_cached_key(|own| (own.rival, own.interpolated, own.datum, format!("{:?}", own.record)));

        let mut places = vec![BTreeMap::new(); rivals.len()];
        for (place, standing) in standings.iter().enumerate() {
            places[standing.rival].insert(standing.quality, place);
        }
        Self { rivals, rule, standings, places }
    }

    fn standing(&self, claim: &Claim) -> &Standing<'a> {
        &self.standings[claim.standing]
    }

    /// The place among the standings of a rival's cell, if it competes.
    fn place_of(&self, rival: usize, cell: &Cell) -> Option<usize> {
        // Land has no record of its own, and competes as its survey does.
        let of_land = || self.places[rival..].iter().find_map(|places| places.values().next());
        let is_land = cell.flags & Cell::OUT_OF_RANGE != 0;
        self.places[rival].get(&cell.quality).or_else(|| of_land().filter(|_| is_land)).copied()
    }

    /// Every claim on the owned cells of an extent, sorted by cell and then by rival.
    fn claims(&self, extent: Extent, is_owned: impl Fn(i32, i32) -> bool) -> Result<Vec<Claim>> {
        let mut claims = Vec::new();
        for (number, rival) in self.rivals.iter().enumerate() {
            for layer in &rival.draft.surfaces {
                layer.visit(extent, |column, row, cell| {
                    if let Some(standing) = self.place_of(number, cell).filter(|_| is_owned(column, row)) {
                        claims.push(Claim { position: Position { row, column }, standing, cell: *cell });
                    }
                })?;
            }
        }
        claims.sort_by_key(|claim| claim.position);
        Ok(claims)
    }

    /// The claims on one datum, last first: of equals `max_by` keeps the last that it meets, and the first should win.
    fn on_datum<'c>(&self, claims: &'c [Claim], datum: VerticalDatum) -> impl Iterator<Item = &'c Claim> {
        claims.iter().rev().filter(move |claim| self.standing(claim).datum == datum)
    }

    fn best<'c>(&self, claims: impl Iterator<Item = &'c Claim>, same_datum: bool) -> Option<&'c Claim> {
        let rank = |claim: &Claim| self.standing(claim).rank(&claim.cell, self.rule, same_datum);
        claims.max_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(Ordering::Equal))
    }

    /// The winner of one cell's claims: the best on each datum, and then the best of those.
    fn winner<'c>(&self, claims: &'c [Claim]) -> Option<&'c Claim> {
        let best_on_its_datum = |claim| self.best(self.on_datum(claims, self.standing(claim).datum), true);
        self.best(claims.iter().rev().filter_map(best_on_its_datum), false)
    }

    /// The shoalest measured depth that the winner notably deepens.
    fn deepened(&self, claims: &[Claim], winner: &Claim) -> Option<Deeper> {
        let replaced = self
            .on_datum(claims, self.standing(winner).datum)
            .filter(|other| !self.standing(other).interpolated && is_notably_deeper(&winner.cell, &other.cell))
            .min_by(|a, b| a.cell.depth.total_cmp(&b.cell.depth))?;
        let party = |claim: &Claim| Party { rival: self.standing(claim).rival, depth: claim.cell.depth };
        let Position { row, column } = winner.position;
        Some(Deeper { column, row, nodes: 1, winner: party(winner), replaced: party(replaced) })
    }

    /// The records that some cells of the result refer to.
    fn sources(&self, used: BTreeSet<u32>) -> Sources {
        let source = |quality: u32| {
            let standing = &self.standings[quality as usize - 1];
            (quality, (QualityRecord { id: 0, ..standing.record.clone() }, standing.datum))
        };
        used.into_iter().map(source).collect()
    }
}

/// Puts each cell's winner into `surface`, for the cells of `extent` that `owns` gives row by row.
/// Gives the records of its cells, numbered in an order that depends only on what they say.
pub fn supersede<F: Fn(i32) -> bool>(
    rivals: &[Rival],
    rule: Supersession,
    (extent, owns): (Extent, impl Fn(i32) -> F),
    surface: &Surface,
) -> Result<(Sources, Vec<Deeper>)> {
    let contest = Contest::new(rivals, rule);
    let owned_in_row: Vec<F> = (extent.south..extent.north).map(owns).collect();
    let is_owned = |column: i32, row: i32| owned_in_row[(row - extent.south) as usize](column);

    let mut deeper = BTreeMap::new();
    for key in surface.tiling().keys(extent) {
        let tile = surface.tiling().extent(key);
        let claims = contest.claims(tile.intersection(&extent), is_owned)?;
        let mut cells = vec![Cell::EMPTY; if claims.is_empty() { 0 } else { tile.len() }];
        for claims in claims.chunk_by(|a, b| a.position == b.position) {
            let Some(winner) = contest.winner(claims) else { continue };
            if let Some(index) = tile.index(winner.position.column, winner.position.row) {
                let quality = if winner.cell.is_filled() { winner.standing as u32 + 1 } else { 0 };
                cells[index] = Cell { quality, ..winner.cell };
            }
            if let Some(place) = contest.deepened(claims, winner) {
                deeper.insert(winner.position, place);
            }
        }
        surface.insert(key, &cells)?;
    }
    Ok((contest.sources(surface.totals().qualities), places_of(&deeper)))
}

/// Joins deepened cells that touch, and gives the worst of each group.
fn places_of(cells: &BTreeMap<Position, Deeper>) -> Vec<Deeper> {
    let mut runs = Vec::new();
    for position in cells.keys() {
        extend_runs(&mut runs, position.column, position.row);
    }

    let worst = |region: Region| {
        let Region(runs) = &region;
        let within = runs.iter().flat_map(|run| {
            cells.range(Position { row: run.row, column: run.west }..Position { row: run.row, column: run.east })
        });
        let deepening = |place: &Deeper| place.winner.depth - place.replaced.depth;
        let worst = within.map(|(_, cell)| *cell).max_by(|a, b| deepening(a).total_cmp(&deepening(b)))?;
        Some(Deeper { nodes: region.area(), ..worst })
    };
    islands(&runs, u64::MAX).into_iter().filter_map(worst).collect()
}
