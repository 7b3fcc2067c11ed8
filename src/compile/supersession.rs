//! Where surveys overlap, one wins each cell. Nothing is blended.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

use leadline_algorithms::{Extent, Order, Run, islands};

use super::cells::INTERPOLATED_SUFFIX;
use super::product::Draft;
use crate::model::{Cell, QualityRecord, Sources, Surface, VerticalDatum, as_decimal, choose};
use crate::{Error, Result};

/// The share of its score that a survey loses each year.
const DECAY: f64 = 0.022;

/// A survey with no date counts as this old.
const UNDATED: f64 = 1800.0;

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
    /// Each one's place among the rivals, and its depth.
    pub winner: (usize, f32),
    pub replaced: (usize, f32),
}

/// What a record gives all its cells.
struct Standing<'a> {
    record: &'a QualityRecord,
    datum: VerticalDatum,
    rival: usize,
    priority: f64,
    year: f64,
    interpolated: bool,
}

impl<'a> Standing<'a> {
    fn new(rival: usize, priority: i32, (record, datum): &'a (QualityRecord, VerticalDatum)) -> Self {
        let date = [&record.end_date, &record.start_date].into_iter().flatten().find(|date| !date.is_empty());
        let part = |range: std::ops::Range<usize>| date.and_then(|date| date.get(range)?.parse::<f64>().ok());
        let year = part(0..4).unwrap_or(UNDATED)
            + (part(4..6).unwrap_or(1.0) - 1.0) / 12.0
            + (part(6..8).unwrap_or(1.0) - 1.0) / 372.0;
        // Without full coverage the flag is false for measured cells too.
        let interpolated = (record.bathy_coverage == Some(false) && record.full_coverage != Some(false))
            || record.survey_id.as_ref().is_some_and(|id| id.ends_with(INTERPOLATED_SUFFIX));
        Self { record, datum: *datum, rival, priority: priority.into(), year, interpolated }
    }

    /// The least of the scores for features, coverage, position and depth, by the limits of the zones of confidence.
    fn score(&self, cell: &Cell) -> f64 {
        let (record, depth) = (self.record, f64::from(cell.depth.abs()));
        let within = |found: f64, limits: &[(f64, f64)]| {
            limits.iter().find(|limit| found <= limit.0 + 1e-6).map_or(60.0, |limit| limit.1)
        };
        let features = record.features_detected == Some(true)
            && record.least_depths_measured == Some(true)
            && record.feature_size.is_some_and(|size| size <= 2.0);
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
        // Both scores decay alike, so today's date never changes who wins.
        let (measured, quality) = (f64::from(!self.interpolated), self.score(cell).ln() + DECAY * self.year);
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

/// Puts each cell's winner into `surface`, for the cells of `extent` that `owns` gives row by row.
/// Gives the records of its cells, numbered in an order that depends only on what they say.
pub fn supersede<F: Fn(i32) -> bool>(
    rivals: &[Rival],
    rule: Supersession,
    (extent, owns): (Extent, impl Fn(i32) -> F),
    surface: &Surface,
) -> Result<(Sources, Vec<Deeper>)> {
    let mut standings: Vec<(u32, Standing)> = Vec::new();
    for (number, rival) in rivals.iter().enumerate() {
        standings.extend(
            rival
                .draft
                .sources
                .iter()
                .map(|(quality, source)| (*quality, Standing::new(number, rival.priority, source))),
        );
    }
    standings.sort_by_cached_key(|(_, own)| (own.rival, own.interpolated, own.datum, format!("{:?}", own.record)));
    let places: BTreeMap<(usize, u32), usize> =
        standings.iter().enumerate().map(|(place, (quality, own))| ((own.rival, *quality), place)).collect();
    let layers: Vec<(usize, &Surface)> = rivals
        .iter()
        .enumerate()
        .flat_map(|(number, rival)| rival.draft.surfaces.iter().map(move |layer| (number, layer)))
        .collect();
    let (owned, mut deeper): (Vec<F>, _) = ((extent.south..extent.north).map(owns).collect(), BTreeMap::new());
    for key in surface.tiling().keys(extent) {
        let (tile, mut entries) = (surface.tiling().extent(key), Vec::new());
        for &(rival, layer) in &layers {
            layer.visit(tile.intersection(&extent), |column, row, cell| {
                // Land has no record of its own, and competes as its survey does.
                let first = || {
                    places
                        .range((rival, 0)..)
                        .next()
                        .map(|(_, place)| place)
                        .filter(|_| cell.flags & Cell::OUT_OF_RANGE != 0)
                };
                let place = places
                    .get(&(rival, cell.quality))
                    .or_else(first)
                    .filter(|_| owned[(row - extent.south) as usize](column));
                entries.extend(place.map(|place| ((row, column), *place, *cell)));
            })?;
        }
        entries.sort_by_key(|entry| entry.0);
        let mut cells = vec![Cell::EMPTY; if entries.is_empty() { 0 } else { tile.len() }];
        for claims in entries.chunk_by(|a, b| a.0 == b.0) {
            let standing = |claim: &(_, usize, Cell)| &standings[claim.1].1;
            // Of equals the last wins, so they are taken in reverse.
            let best = |all: &mut dyn Iterator<Item = usize>, same_datum: bool| {
                let rank = |index: &usize| standing(&claims[*index]).rank(&claims[*index].2, rule, same_datum);
                all.max_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(Ordering::Equal)).unwrap_or(0)
            };
            let on = |datum: VerticalDatum| {
                (0..claims.len()).rev().filter(move |&index| standing(&claims[index]).datum == datum)
            };
            let winner =
                &claims[best(&mut claims.iter().rev().map(|claim| best(&mut on(standing(claim).datum), true)), false)];
            let ((row, column), place, cell) = *winner;
            let quality = if cell.is_filled() { place as u32 + 1 } else { 0 };
            tile.index(column, row).into_iter().for_each(|index| cells[index] = Cell { quality, ..cell });
            let others = on(standing(winner).datum)
                .map(|index| &claims[index])
                .filter(|other| !standing(other).interpolated && is_notably_deeper(&cell, &other.2));
            if let Some(other) = others.min_by(|a, b| a.2.depth.total_cmp(&b.2.depth)) {
                let (winner, replaced) = ((standing(winner).rival, cell.depth), (standing(other).rival, other.2.depth));
                deeper.insert((row, column), Deeper { column, row, nodes: 1, winner, replaced });
            }
        }
        surface.insert(key, &cells)?;
    }
    let used: BTreeSet<u32> = surface.totals().qualities;
    let source = |quality: u32| {
        let standing = &standings[quality as usize - 1].1;
        (quality, (QualityRecord { id: 0, ..standing.record.clone() }, standing.datum))
    };
    Ok((used.into_iter().map(source).collect(), places_of(&deeper)))
}

fn places_of(cells: &BTreeMap<(i32, i32), Deeper>) -> Vec<Deeper> {
    let mut runs: Vec<Run> = Vec::new();
    for &(row, column) in cells.keys() {
        match runs.last_mut().filter(|run| (run.row, run.east) == (row, column)) {
            Some(run) => run.east += 1,
            None => runs.push(Run { row, west: column, east: column + 1 }),
        }
    }
    let worst = |region: leadline_algorithms::Region| {
        let all = region
            .0
            .iter()
            .flat_map(|run| cells.range((run.row, run.west)..(run.row, run.east)))
            .map(|(_, cell)| *cell);
        let worst = all.max_by(|a, b| (a.winner.1 - a.replaced.1).total_cmp(&(b.winner.1 - b.replaced.1)))?;
        Some(Deeper { nodes: region.area(), ..worst })
    };
    islands(&runs, u64::MAX).into_iter().filter_map(worst).collect()
}
