//! Where one surface differs from an earlier one on the same lattice.

use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::{Extent, Order};
use serde::{Deserialize, Serialize};

use super::places::{Place, Places};
use crate::Result;
use crate::model::{Cell, Surface, as_decimal};

/// How a place differs from what it was. The kinds are in the order of their danger to a ship.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ChangeKind {
    /// It is shoaler.
    Shoaler,
    /// It is deeper.
    Deeper,
    /// It no longer has a depth.
    Withdrawn,
    /// It had no depth.
    Added,
}

impl ChangeKind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Shoaler, Self::Deeper, Self::Withdrawn, Self::Added];

    /// Its name in summaries.
    pub fn name(self) -> &'static str {
        match self {
            Self::Shoaler => "shoaler",
            Self::Deeper => "deeper",
            Self::Withdrawn => "withdrawn",
            Self::Added => "added",
        }
    }

    /// What orders changes of one kind: the greater is the worse. That is the metres by which a depth moved or,
    /// where there is only one depth, how shoal it is.
    pub(crate) fn badness(before: Option<f64>, after: Option<f64>) -> f64 {
        match (before, after) {
            (Some(before), Some(after)) => (after - before).abs(),
            _ => -before.or(after).unwrap_or(0.0),
        }
    }
}

/// A node before and after. Either cell may be empty.
#[derive(Clone, Copy, Debug)]
pub struct Difference {
    pub kind: ChangeKind,
    pub before: Cell,
    pub after: Cell,
}

impl Difference {
    /// `None` if the two agree within the uncertainty of measurement.
    fn between(before: Cell, after: Cell) -> Option<Self> {
        let kind = match (depth_of(&before), depth_of(&after)) {
            (None, None) => return None,
            (None, Some(_)) => ChangeKind::Added,
            (Some(_), None) => ChangeKind::Withdrawn,
            (Some(old), Some(new)) if (new - old).abs() <= measuring(&before).hypot(measuring(&after)) => return None,
            (Some(old), Some(new)) if new < old => ChangeKind::Shoaler,
            (Some(_), Some(_)) => ChangeKind::Deeper,
        };
        Some(Self { kind, before, after })
    }
}

/// A cell's depth, if it has one.
pub fn depth_of(cell: &Cell) -> Option<f64> {
    cell.is_filled().then(|| as_decimal(cell.depth))
}

/// A node's uncertainty also holds the relief within it, and would hide the very rocks that matter. So it counts
/// only as far as a good survey's measurements could be out.
fn measuring(cell: &Cell) -> f64 {
    as_decimal(cell.uncertainty).min(Order::Special.tvu(cell.depth.into()))
}

/// The places that differ between two products' surfaces, which must have tiles of one size.
/// Depths on different datums are compared as they stand.
pub fn changes(old: &[Surface], new: &[Surface]) -> Result<Vec<Place<Difference>>> {
    let Some(tiling) = old.iter().chain(new).next().map(Surface::tiling) else { return Ok(Vec::new()) };
    let keys: BTreeSet<_> = old.iter().chain(new).flat_map(Surface::keys).collect();

    let mut kinds: BTreeMap<ChangeKind, Places<Difference>> = BTreeMap::new();
    for tile in keys.into_iter().map(|key| tiling.extent(key)) {
        let pairs = shoalest(old, tile)?.into_iter().zip(shoalest(new, tile)?);
        for ((column, row), (before, after)) in tile.cells().zip(pairs) {
            if let Some(difference) = Difference::between(before, after) {
                let badness = ChangeKind::badness(depth_of(&before), depth_of(&after));
                let depth = if after.is_filled() { after.depth } else { before.depth };
                kinds.entry(difference.kind).or_default().add(column, row, depth, badness, difference);
            }
        }
    }
    Ok(kinds.into_values().flat_map(Places::finish).collect())
}

/// The cells of a tile, each from the surface in which it is shoalest.
fn shoalest(surfaces: &[Surface], tile: Extent) -> Result<Vec<Cell>> {
    let mut cells = vec![Cell::EMPTY; tile.len()];
    for surface in surfaces {
        surface.visit(tile, |column, row, cell| {
            let Some(known) = tile.index(column, row).map(|index| &mut cells[index]) else { return };
            if !known.is_filled() || cell.depth < known.depth {
                *known = *cell;
            }
        })?;
    }
    Ok(cells)
}
