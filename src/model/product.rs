use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::Extent;

use super::{Audit, Bounds, Cell, Date, Lattice, QualityRecord, Surface, Totals, VerticalDatum};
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
        let mut blocks = BTreeSet::new();
        let mut add = |_, totals: &Totals| {
            let cells = totals.extent.intersection(&self.extent);
            if !cells.is_empty() {
                let span = |low: i32, high: i32, size: i32| low.div_euclid(size)..=(high - 1).div_euclid(size);
                for row in span(cells.south - origin.1, cells.north - origin.1, rows) {
                    blocks.extend(
                        span(cells.west - origin.0, cells.east - origin.0, columns).map(|column| (row, column)),
                    );
                }
            }
        };
        self.surfaces.iter().for_each(|surface| surface.each_tile(&mut add));
        let corner = |(row, column): (i32, i32)| (origin.0 + column * columns, origin.1 + row * rows);
        blocks
            .into_iter()
            .map(corner)
            .map(|(west, south)| Extent::new(west, south, west + columns, south + rows))
            .collect()
    }

    /// Calls `visit` with the index in `block`, the value, the record's ID and the datum of each
    /// filled cell.
    pub fn visit(&self, block: Extent, mut visit: impl FnMut(usize, &Cell, u32, VerticalDatum)) -> Result<()> {
        let mut last = None;
        let mut each = |column, row, cell: &Cell| {
            if !cell.is_filled() {
                return;
            }
            if last.is_none_or(|(quality, _, _)| quality != cell.quality) {
                let (record, datum) = &self.sources[&cell.quality];
                last = Some((cell.quality, record.id, *datum));
            }
            if let (Some(index), Some((_, id, datum))) = (block.index(column, row), last) {
                visit(index, cell, id, datum);
            }
        };
        self.surfaces.iter().rev().try_for_each(|surface| surface.visit(block.intersection(&self.extent), &mut each))
    }
}
