use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::Extent;

use super::time::Time;
use super::{Audit, Bounds, Cell, Date, Lattice, QualityRecord, Surface, TileKey, VerticalDatum};
use crate::Result;

/// Quality records and their datums, by the number in [`Cell::quality`].
pub type Sources = BTreeMap<u32, (QualityRecord, VerticalDatum)>;

/// A finished surface with all that a writer must say of it.
pub struct Product {
    pub lattice: Lattice,
    /// The cells of the grid, filled or not.
    pub extent: Extent,
    /// A box in degrees round the whole grid. West exceeds east where it crosses 180°.
    pub geographic: Bounds,
    /// Mostly one. Where depths on different datums meet in a cell, each lies in a surface of its own,
    /// and the first gives the cell its quality record.
    pub surfaces: Vec<Surface>,
    /// Only those that cells use.
    pub sources: Sources,
    pub issue_date: Date,
    /// Needed only where another edition has the same date.
    pub issue_time: Option<Time>,
    pub audit: Audit,
}

impl Product {
    /// The vertical datums in use, in the order of their first records.
    pub fn datums(&self) -> Vec<VerticalDatum> {
        let mut seen = BTreeSet::new();
        self.sources.values().map(|(_, datum)| *datum).filter(|datum| seen.insert(*datum)).collect()
    }

    /// The blocks of `columns` by `rows` cells that may hold a depth, from south to north. They are
    /// counted from the cell corner `origin`.
    pub fn blocks(&self, origin: (i32, i32), columns: i32, rows: i32) -> Vec<Extent> {
        blocks_of(&self.surfaces, self.extent, origin, columns, rows)
    }

    /// Calls `visit` with the index in `block`, the value, the record's ID and the datum of each
    /// filled cell.
    pub fn visit(&self, block: Extent, mut visit: impl FnMut(usize, &Cell, u32, VerticalDatum)) -> Result<()> {
        // Neighbouring cells mostly share a record, so the last one is remembered.
        let mut last_quality = 0;
        let mut last_source = None;
        let mut each = |column, row, cell: &Cell| {
            if !cell.is_filled() {
                return;
            }
            if last_source.is_none() || last_quality != cell.quality {
                last_quality = cell.quality;
                last_source = Some(&self.sources[&cell.quality]);
            }
            if let Some(index) = block.index(column, row)
                && let Some((record, datum)) = last_source
            {
                visit(index, cell, record.id, *datum);
            }
        };

        for surface in self.surfaces.iter().rev() {
            surface.visit(block.intersection(&self.extent), &mut each)?;
        }
        Ok(())
    }
}

/// As [`Product::blocks`], for some surfaces within an extent.
pub fn blocks_of(surfaces: &[Surface], extent: Extent, origin: (i32, i32), columns: i32, rows: i32) -> Vec<Extent> {
    let (west, south) = origin;
    let span = |low: i32, high: i32, size: i32| low.div_euclid(size)..=(high - 1).div_euclid(size);

    let mut blocks = BTreeSet::new();
    for surface in surfaces {
        surface.each_tile(|_, totals| {
            let cells = totals.extent.intersection(&extent);
            if cells.is_empty() {
                return;
            }
            for row in span(cells.south - south, cells.north - south, rows) {
                for column in span(cells.west - west, cells.east - west, columns) {
                    blocks.insert(TileKey { row, column });
                }
            }
        });
    }

    let cells = |block: TileKey| {
        let west = west + block.column * columns;
        let south = south + block.row * rows;
        Extent::new(west, south, west + columns, south + rows)
    };
    blocks.into_iter().map(cells).collect()
}
