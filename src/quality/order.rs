//! Quality control of a surface against an order of S-44, by NOAA's pass rules.

use leadline_algorithms::{Extent, Order};
use rayon::prelude::*;
use serde::Serialize;

use super::holidays::Coverage;
use crate::Result;
use crate::model::{Cell, Surface, TileKey, as_decimal};

/// The share of nodes that must pass a check.
pub(super) const PASS_SHARE: f64 = 0.95;

/// The soundings that a node should have.
pub(super) const ENOUGH_SOUNDINGS: u32 = 5;

/// A node with fewer neighbours is on a ragged edge, and is not tested as a flier.
const FEWEST_NEIGHBOURS: u32 = 3;

const NO_SUCH_RULE: &str = "the order has no such rule";

/// How a surface meets an order of survey. Interpolated nodes count as empty.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct QualityControl {
    /// The order of S-44.
    pub order: String,
    #[serde(skip)]
    pub(crate) rules: Order,
    /// Whether the order requires a full search. Orders 1b and 2 do not, so they have no rule for density or holidays.
    pub full_search: bool,
    /// Whether every check passed; `None` if none failed but one was not assessable.
    pub pass: Option<bool>,
    /// The nodes whose uncertainty is within the order's TVU.
    pub tvu: Check,
    /// The nodes with five soundings or more in their cell.
    pub density: Check,
    /// Enclosed holes of any size.
    pub holes: u64,
    /// The holes that hold a block of 3 by 3 cells, if the order requires a full search. One is enough to fail.
    pub holidays: u64,
    /// Detached groups of up to three nodes.
    pub islands: u64,
    /// Nodes that differ from nearly all their neighbours by metres. Overridden nodes are not counted.
    pub suspected_fliers: u64,
}

/// A check that 95 % of nodes must pass.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The share of nodes that pass, from 0 to 1.
    pub share: Option<f64>,
    /// Whether that is enough.
    pub pass: Option<bool>,
    /// Why there is no verdict, if there is none.
    pub not_assessable: Option<String>,
}

impl Check {
    /// Keeps the share, but removes the verdict.
    fn not_required(self) -> Self {
        Self { pass: None, not_assessable: Some(NO_SUCH_RULE.into()), ..self }
    }

    fn new(passing: u64, nodes: u64, not_assessable: Option<&str>) -> Self {
        let share = Some(passing as f64 / nodes.max(1) as f64).filter(|_| not_assessable.is_none());
        Self { share, pass: share.map(|share| share >= PASS_SHARE), not_assessable: not_assessable.map(Into::into) }
    }
}

impl QualityControl {
    /// The rows of a table: each check's name, result and verdict, with the overall one first.
    pub fn rows(&self) -> Vec<[String; 3]> {
        let verdict = |pass: Option<bool>| pass.map_or("not assessable", |pass| if pass { "pass" } else { "FAIL" });
        let share = |check: &Check| match check.share {
            // Rounded down, so that a failure never reads as 95 %.
            Some(share) => format!("{:.1} % of nodes", (share * 1000.0).floor() / 10.0),
            None => check.not_assessable.clone().unwrap_or_default(),
        };
        let (density, holidays) = match self.full_search {
            true => (verdict(self.density.pass), verdict(Some(self.holidays == 0))),
            false => ("not required", "not required"),
        };
        let holes = match self.full_search {
            true => format!("{} among {} holes", self.holidays, self.holes),
            false => format!("holes of any size: {}", self.holes),
        };
        let rows = [
            ("S-44 order", self.order.clone(), verdict(self.pass)),
            ("within the allowed TVU", share(&self.tvu), verdict(self.tvu.pass)),
            ("5 soundings or more", share(&self.density), density),
            ("holidays", holes, holidays),
            ("suspected fliers", self.suspected_fliers.to_string(), ""),
            ("islands of up to 3 nodes", self.islands.to_string(), ""),
        ];
        rows.into_iter().map(|(check, result, verdict)| [check.into(), result, verdict.into()]).collect()
    }
}

/// S-44 asks orders 1b and 2 for a coverage of only 5 %, which single-beam lines give.
fn needs_full_search(order: Order) -> bool {
    !matches!(order, Order::OneB | Order::Two)
}

/// The metres by which a node's uncertainty exceeds the order's TVU. An unknown uncertainty counts as infinite.
pub(super) fn excess_over_tvu(cell: &Cell, order: Order) -> f64 {
    if cell.uncertainty.is_nan() { f64::INFINITY } else { as_decimal(cell.uncertainty) - order.tvu(cell.depth.into()) }
}

/// The height that makes a node a suspected flier. It follows the depth bands of NOAA's flier finder, and is 2 % of the
/// depth in deep water.
fn flier_height(depth: f32) -> f32 {
    match depth {
        ..20.0 => 1.0,
        ..40.0 => 2.0,
        ..80.0 => 4.0,
        ..160.0 => 6.0,
        _ => (depth * 0.02).max(8.0),
    }
}

/// The number of measured nodes, and how many of them meet each test.
#[derive(Default)]
struct Counts {
    nodes: u64,
    within_tvu: u64,
    dense: u64,
    suspected_fliers: u64,
}

impl Counts {
    fn add(&mut self, other: &Self) {
        self.nodes += other.nodes;
        self.within_tvu += other.within_tvu;
        self.dense += other.dense;
        self.suspected_fliers += other.suspected_fliers;
    }
}

/// A tile's cells and those that border it.
pub(super) struct Surroundings {
    extent: Extent,
    cells: Vec<Cell>,
}

impl Surroundings {
    pub fn of(surface: &Surface, tile: Extent) -> Result<Self> {
        let extent = tile.grown(1, 1);
        Ok(Self { extent, cells: surface.read(extent)? })
    }

    pub fn measured(&self, column: i32, row: i32) -> Option<&Cell> {
        self.extent.index(column, row).map(|index| &self.cells[index]).filter(|cell| cell.is_measured())
    }

    /// Whether a node is far shoaler, or far deeper, than four in five of its neighbours. A node on a slope or at a
    /// step is neither.
    pub fn is_suspected_flier(&self, column: i32, row: i32, cell: &Cell) -> bool {
        let height = flier_height(cell.depth);
        let mut neighbours = 0;
        let mut deeper = 0;
        let mut shoaler = 0;
        for (east, north) in [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)] {
            if let Some(other) = self.measured(column + east, row + north) {
                neighbours += 1;
                deeper += u32::from(other.depth - cell.depth > height);
                shoaler += u32::from(cell.depth - other.depth > height);
            }
        }
        let differing = deeper.max(shoaler);
        neighbours >= FEWEST_NEIGHBOURS && differing * 5 >= neighbours * 4 && cell.flags & Cell::OVERRIDDEN == 0
    }
}

fn count(surface: &Surface, key: TileKey, order: Order) -> Result<Counts> {
    let tile = surface.tiling().extent(key);
    let surroundings = Surroundings::of(surface, tile)?;

    let mut counts = Counts::default();
    for (column, row) in tile.cells() {
        let Some(cell) = surroundings.measured(column, row) else { continue };
        counts.nodes += 1;
        counts.within_tvu += u64::from(excess_over_tvu(cell, order) <= 0.0);
        counts.dense += u64::from(cell.soundings >= ENOUGH_SOUNDINGS);
        counts.suspected_fliers += u64::from(surroundings.is_suspected_flier(column, row, cell));
    }
    Ok(counts)
}

/// Checks the surfaces of a product. `why_not` gives the reason, if any, why the TVU or the density cannot be assessed.
pub fn control(surfaces: &[Surface], order: Order, why_not: [Option<&str>; 2]) -> Result<QualityControl> {
    let full_search = needs_full_search(order);
    let mut counts = Counts::default();
    let mut hole_count = 0;
    let mut holidays = 0;
    let mut island_count = 0;
    for surface in surfaces {
        let tiles: Result<Vec<Counts>> = surface.keys().into_par_iter().map(|key| count(surface, key, order)).collect();
        for tile in tiles? {
            counts.add(&tile);
        }

        let coverage = Coverage::of(surface, 0)?;
        hole_count += coverage.holes;
        holidays += if full_search { coverage.holidays.count } else { 0 };
        island_count += coverage.islands.count;
    }

    let [why_no_tvu, why_no_density] = why_not;
    let tvu = Check::new(counts.within_tvu, counts.nodes, why_no_tvu);
    let density = Check::new(counts.dense, counts.nodes, why_no_density);
    let density = if full_search { density } else { density.not_required() };
    let verdicts = if full_search { vec![tvu.pass, density.pass, Some(holidays == 0)] } else { vec![tvu.pass] };
    let pass = if verdicts.contains(&Some(false)) { Some(false) } else { (!verdicts.contains(&None)).then_some(true) };
    Ok(QualityControl {
        order: order.to_string(),
        rules: order,
        full_search,
        pass,
        tvu,
        density,
        holes: hole_count,
        holidays,
        islands: island_count,
        suspected_fliers: counts.suspected_fliers,
    })
}
