//! Where one surface differs from an earlier one on the same lattice.

use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::{Extent, Order};

use crate::Result;
use crate::model::{Cell, ChangeKind, Surface, as_decimal};
use crate::surface::{Place, Places};

/// A node before and after. Either cell may be empty.
#[derive(Clone, Copy, Debug)]
pub struct Difference {
    pub kind: ChangeKind,
    pub before: Cell,
    pub after: Cell,
}

/// How much two surfaces may differ without it counting as a change.
#[derive(Clone, Copy)]
pub struct Tolerance {
    /// Gives the uncertainty that is allowed for at a node.
    pub uncertainty: fn(&Cell) -> f64,
    /// How many cells away the same feature may lie in the other surface: 1 if either surface was resampled.
    pub search_cells: i32,
}

/// A product's cells in and around a tile. Each is taken from the surface in which it is shoalest.
struct Shoalest {
    extent: Extent,
    cells: Vec<Cell>,
}

impl Shoalest {
    fn of(surfaces: &[Surface], extent: Extent) -> Result<Self> {
        let mut cells = vec![Cell::EMPTY; extent.len()];
        for surface in surfaces {
            surface.visit(extent, |column, row, cell| {
                let Some(known) = extent.index(column, row).map(|index| &mut cells[index]) else { return };
                if !known.is_filled() || cell.depth < known.depth {
                    *known = *cell;
                }
            })?;
        }
        Ok(Self { extent, cells })
    }

    fn at(&self, column: i32, row: i32) -> Cell {
        self.extent.index(column, row).map_or(Cell::EMPTY, |index| self.cells[index])
    }

    fn least_depth(&self, cells: Extent) -> f64 {
        as_decimal(cells.cells().map(|(column, row)| self.at(column, row).depth).fold(f32::INFINITY, f32::min))
    }
}

impl Tolerance {
    /// `None` if the two agree at a node.
    fn difference(self, old: &Shoalest, new: &Shoalest, column: i32, row: i32) -> Option<Difference> {
        let before = old.at(column, row);
        let after = new.at(column, row);
        let stands_above = |depth: f64, other: &Shoalest| {
            let allowed = (self.uncertainty)(&before).hypot((self.uncertainty)(&after));
            other.least_depth(Extent::cell(column, row).grown(self.search_cells, self.search_cells)) - depth > allowed
        };
        let kind = match (depth_of(&before), depth_of(&after)) {
            (None, Some(_)) => ChangeKind::Added,
            (Some(_), None) => ChangeKind::Withdrawn,
            (Some(was), Some(is)) if is < was && stands_above(is, old) => ChangeKind::Shoaler,
            (Some(was), Some(is)) if was < is && stands_above(was, new) => ChangeKind::Deeper,
            _ => return None,
        };
        Some(Difference { kind, before, after })
    }
}

/// A cell's depth, if it has one.
pub fn depth_of(cell: &Cell) -> Option<f64> {
    cell.is_filled().then(|| as_decimal(cell.depth))
}

/// A node's uncertainty includes the relief within its cell, which would hide the rocks that matter most. So it is
/// limited to the TVU of Special Order.
fn measurement_uncertainty(cell: &Cell) -> f64 {
    as_decimal(cell.uncertainty).min(Order::Special.tvu(cell.depth.into()))
}

/// The places where two editions differ by more than the uncertainty of measurement, sorted by kind. Depths on
/// different datums are compared without conversion.
pub fn changes(old: &[Surface], new: &[Surface]) -> Result<Vec<Place<Difference>>> {
    let mut places = Vec::new();
    each_change(old, new, Tolerance { uncertainty: measurement_uncertainty, search_cells: 0 }, |place| {
        places.push(place)
    })?;
    places.sort_by_key(|place| (place.worst.kind, place.row, place.column));
    Ok(places)
}

/// Gives `visit` each place that differs between two products' surfaces, which must have tiles of one size.
pub fn each_change(
    old: &[Surface],
    new: &[Surface],
    tolerance: Tolerance,
    mut visit: impl FnMut(Place<Difference>),
) -> Result<()> {
    let Some(tiling) = old.iter().chain(new).next().map(Surface::tiling) else { return Ok(()) };
    let keys = Vec::from_iter(old.iter().chain(new).flat_map(Surface::keys).collect::<BTreeSet<_>>());

    let mut kinds: BTreeMap<ChangeKind, Places<Difference>> = BTreeMap::new();
    for band in keys.chunk_by(|one, next| one.row == next.row) {
        for tile in band.iter().map(|key| tiling.extent(*key)) {
            let around = tile.grown(tolerance.search_cells, tolerance.search_cells);
            let old = Shoalest::of(old, around)?;
            let new = Shoalest::of(new, around)?;
            for (column, row) in tile.cells() {
                let Some(difference) = tolerance.difference(&old, &new, column, row) else { continue };
                let Difference { kind, before, after } = difference;
                let severity = ChangeKind::severity(depth_of(&before), depth_of(&after));
                let depth = if after.is_filled() { after.depth } else { before.depth };
                kinds.entry(kind).or_default().add(column, row, depth, severity, difference);
            }
        }
        let north = tiling.extent(band[0]).north;
        kinds.values_mut().flat_map(|places| places.finish_below(north)).for_each(&mut visit);
    }
    kinds.into_values().flat_map(Places::finish).for_each(visit);
    Ok(())
}
