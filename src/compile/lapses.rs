//! Where a surface falls short of its order, so that a boat can go back there.

use leadline_algorithms::{Extent, Region, holes, islands};

use super::control::{ISLAND_NODES, QualityControl, Surroundings, excess_over_tvu, is_holiday, needs_full_search};
use super::places::{Place, Places, Worst};
use super::regions::runs_of;
use crate::Result;
use crate::model::{Cell, Surface};

/// The most of each kind that are given a place: more than any boat goes back to.
const MOST_OF_A_KIND: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LapseKind {
    Holiday,
    OverTvu,
    SuspectedFlier,
    Island,
}

impl LapseKind {
    /// Its name in the findings, which never changes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Holiday => "holiday",
            Self::OverTvu => "over_allowed_tvu",
            Self::SuspectedFlier => "suspected_flier",
            Self::Island => "island",
        }
    }
}

pub struct Lapse {
    pub kind: LapseKind,
    /// Its worst node, or a cell in the midst of a region.
    pub column: i32,
    pub row: i32,
    pub cells: u64,
    pub extent: Extent,
    /// That node, which in a holiday is empty.
    pub node: Cell,
    /// All the cells of a holiday.
    pub region: Option<Region>,
}

impl Lapse {
    fn at(kind: LapseKind, place: Place<Cell>) -> Self {
        let Place { column, row, nodes, extent, worst, .. } = place;
        Self { kind, column, row, cells: nodes, extent, node: worst, region: None }
    }

    fn over(kind: LapseKind, region: Region, surface: &Surface) -> Result<Self> {
        let middle = region.0[region.0.len() / 2];
        let column = middle.west.midpoint(middle.east - 1);
        let cells = region.0.iter().map(|run| Extent::new(run.west, run.row, run.east, run.row + 1));
        let is_holiday = kind == LapseKind::Holiday;
        Ok(Self {
            kind,
            column,
            row: middle.row,
            cells: region.area(),
            extent: cells.fold(Extent::EMPTY, |all, run| all.union(&run)),
            node: if is_holiday { Cell::EMPTY } else { surface.read(Extent::cell(column, middle.row))?[0] },
            region: is_holiday.then_some(region),
        })
    }
}

/// What `control` counted, kind by kind and the worst first. Nodes over the allowed TVU that touch are one lapse.
pub fn lapses(surfaces: &[Surface], control: &QualityControl) -> Result<Vec<Lapse>> {
    let mut all = Vec::new();
    for surface in surfaces {
        let runs = runs_of(surface, Cell::is_measured)?;
        let mut holidays = if needs_full_search(control.rules) { holes(&runs) } else { Vec::new() };
        holidays.retain(is_holiday);
        holidays.sort_by_cached_key(|holiday| std::cmp::Reverse(holiday.area()));
        for holiday in holidays.into_iter().take(MOST_OF_A_KIND) {
            all.push(Lapse::over(LapseKind::Holiday, holiday, surface)?);
        }

        all.extend(lapses_at_nodes(surface, control)?);
        for island in islands(&runs, ISLAND_NODES).into_iter().take(MOST_OF_A_KIND) {
            all.push(Lapse::over(LapseKind::Island, island, surface)?);
        }
    }
    Ok(all)
}

fn lapses_at_nodes(surface: &Surface, control: &QualityControl) -> Result<Vec<Lapse>> {
    let mut over_tvu = Worst::new(MOST_OF_A_KIND);
    let mut fliers = Worst::new(MOST_OF_A_KIND);
    let mut places = Places::default();
    for band in surface.keys().chunk_by(|one, next| one.row == next.row) {
        for tile in band.iter().map(|key| surface.tiling().extent(*key)) {
            let surroundings = Surroundings::of(surface, tile)?;
            for (column, row) in tile.cells() {
                let Some(cell) = surroundings.measured(column, row) else { continue };
                let excess = excess_over_tvu(cell, control.rules);
                if excess > 0.0 && control.tvu.share.is_some() {
                    places.add(column, row, cell.depth, excess, *cell);
                }
                if surroundings.is_suspect(column, row, cell) {
                    fliers.add(Place::node(column, row, cell.depth, (-cell.depth).into(), *cell));
                }
            }
        }
        for place in places.finish_below(surface.tiling().extent(band[0]).north) {
            over_tvu.add(place);
        }
    }
    for place in places.finish() {
        over_tvu.add(place);
    }

    let over_tvu = over_tvu.into_list().into_iter().map(|place| Lapse::at(LapseKind::OverTvu, place));
    let fliers = fliers.into_list().into_iter().map(|place| Lapse::at(LapseKind::SuspectedFlier, place));
    Ok(over_tvu.chain(fliers).collect())
}
