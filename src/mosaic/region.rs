//! The part of a worldwide grid that a projected product needs. A projection maps the far side of the Earth onto the
//! near side, so the rest of the grid must never be projected.

use leadline_algorithms::Extent;

use super::sources::SourceGrid;
use crate::Result;
use crate::geodesy::geographic_bounds;
use crate::model::{Bounds, Lattice, Patch};

/// Degrees of longitude or latitude. A smaller grid that reaches the product lies wholly on the near side.
const WIDE_SPAN: f64 = 60.0;

/// In degrees. It is larger than any datum shift.
const MARGIN: f64 = 0.1;

/// A box in degrees, whose east may lie beyond 180.
#[derive(Clone, Copy)]
pub struct Region(Bounds);

impl Region {
    /// `None` if the whole of the grid can be used.
    pub fn of(grid: &SourceGrid, lattice: Lattice, limit: Option<Extent>) -> Result<Option<Self>> {
        let whole = grid.frame.bounds();
        let is_wide = grid.crs.is_geographic() && (whole.east - whole.west).max(whole.north - whole.south) > WIDE_SPAN;
        let Some(limit) = limit.filter(|_| is_wide && !lattice.crs.is_geographic()) else { return Ok(None) };

        let Bounds { west, south, east, north } = geographic_bounds(lattice.crs, lattice.bounds(limit))?;
        let east = if east < west { east + 360.0 } else { east };
        let margin = MARGIN + grid.frame.step.0.max(grid.frame.step.1);
        Ok(Some(Self(Bounds::new(west - margin, south - margin, east + margin, north + margin))))
    }

    /// The parts of a box that lie within it, whichever way round the Earth its longitudes count.
    pub fn parts(self, of: Bounds) -> impl Iterator<Item = Bounds> {
        let Bounds { west, south, east, north } = self.0;
        let part = move |turn: f64| {
            Bounds::new(of.west.max(west + turn), of.south.max(south), of.east.min(east + turn), of.north.min(north))
        };
        [-360.0, 0.0, 360.0].into_iter().map(part).filter(|part| part.west <= part.east && part.south <= part.north)
    }

    /// Empties the cells outside it.
    pub fn clip(self, patch: &mut Patch) {
        for (index, depth) in patch.depth.iter_mut().enumerate() {
            let (x, y) = patch.frame.node(index);
            if self.parts(Bounds::new(x, y, x, y)).next().is_none() {
                *depth = f32::NAN;
            }
        }
    }
}
