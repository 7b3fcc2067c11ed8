//! Finds the places where a surface does not meet its order, so that they can be surveyed again.

use leadline_algorithms::{Extent, Region};

use super::holidays::{Coverage, hole_at};
use super::order::{QualityControl, Surroundings, excess_over_tvu};
use crate::Result;
use crate::model::{Cell, Surface};
use crate::surface::{Place, Places, Worst};

/// The most shortfalls of each kind that are located. It is more than any boat would return to.
const MOST_OF_A_KIND: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ShortfallKind {
    Holiday,
    OverTvu,
    SuspectedFlier,
    Island,
}

impl ShortfallKind {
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

pub struct Shortfall {
    pub kind: ShortfallKind,
    /// Its worst node, or a cell within a holiday.
    pub column: i32,
    pub row: i32,
    pub cells: u64,
    pub extent: Extent,
    /// The values of that node. In a holiday it is empty.
    pub node: Cell,
    /// All the cells of a holiday.
    pub region: Option<Region>,
}

impl Shortfall {
    fn at<T>(kind: ShortfallKind, place: &Place<T>, node: Cell) -> Self {
        Self {
            kind,
            column: place.column,
            row: place.row,
            cells: place.nodes,
            extent: place.extent,
            node,
            region: None,
        }
    }
}

/// Locates the shortfalls that `control` counted, by kind and with the worst first. Touching nodes that exceed the
/// allowed TVU are one shortfall.
pub fn shortfalls(surfaces: &[Surface], control: &QualityControl) -> Result<Vec<Shortfall>> {
    let mut all = Vec::new();
    for surface in surfaces {
        let coverage = Coverage::of(surface, MOST_OF_A_KIND)?;
        for holiday in coverage.holidays.into_list().iter().filter(|_| control.full_search) {
            let region = hole_at(surface, holiday.extent, holiday.column, holiday.row)?;
            all.push(Shortfall { region, ..Shortfall::at(ShortfallKind::Holiday, holiday, Cell::EMPTY) });
        }

        all.extend(shortfalls_at_nodes(surface, control)?);
        for island in coverage.islands.into_list() {
            let node = surface.read(Extent::cell(island.column, island.row))?[0];
            all.push(Shortfall::at(ShortfallKind::Island, &island, node));
        }
    }
    Ok(all)
}

fn shortfalls_at_nodes(surface: &Surface, control: &QualityControl) -> Result<Vec<Shortfall>> {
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
                if surroundings.is_suspected_flier(column, row, cell) {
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

    let over_tvu =
        over_tvu.into_list().into_iter().map(|place| Shortfall::at(ShortfallKind::OverTvu, &place, place.worst));
    let fliers =
        fliers.into_list().into_iter().map(|place| Shortfall::at(ShortfallKind::SuspectedFlier, &place, place.worst));
    Ok(over_tvu.chain(fliers).collect())
}
