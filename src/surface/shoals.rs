//! What the shoals that are kept make of a tile's cells, and what the audit trail must say of them.

use leadline_algorithms::{Sounding, is_far_shoaler};

use super::cells::{cell_of, finding, take_sounding};
use crate::gridder::{CellCrest, Estimated, Sourced};
use crate::model::{Cause, Cell, Finding, as_decimal};

/// A tile's finished cells, and what the audit trail must say of them.
pub struct Compiled {
    pub cells: Vec<Cell>,
    pub findings: Vec<Finding>,
}

/// With `with_remarks`, the findings also account for every cell that holds a far shoaler sounding.
pub fn compile_tile(estimated: &Estimated, with_remarks: bool) -> Compiled {
    let nodes = estimated.nodes.iter().zip(&estimated.tallies);
    let cells = nodes.map(|(node, tally)| cell_of(node, tally.soundings, estimated.interpolates)).collect();
    let mut tile = Compiled { cells, findings: Vec::new() };

    for crest in &estimated.crests {
        tile.honour(estimated, crest);
    }
    for (cell, tally) in tile.cells.iter_mut().zip(&estimated.tallies).filter(|(cell, _)| cell.soundings > 0) {
        if is_far_shoaler(tally.least_depth().into(), tally.tvu_of_least_depth(), cell.depth.into()) {
            cell.flags |= Cell::SHOALER_SOUNDING;
        }
    }

    for source in &estimated.shoalest_noise {
        let Sounding { depth, tvu, .. } = source.sounding;
        let cell = tile.cells[index_of(estimated, &source.sounding)];
        if !cell.is_filled() || is_far_shoaler(depth, tvu, cell.depth.into()) {
            tile.findings.push(finding(Cause::Uncorroborated, source, &cell, &cell));
        }
    }

    if with_remarks {
        tile.account_for_shoaler_soundings(estimated);
    }
    tile
}

fn index_of(estimated: &Estimated, sounding: &Sounding) -> usize {
    estimated.extent.index(sounding.column, sounding.row).expect("it lies in its tile")
}

impl Compiled {
    /// Makes a cell's depth less its uncertainty no deeper than the shoalest real thing in it.
    fn honour(&mut self, estimated: &Estimated, crest: &CellCrest) {
        let cell = &mut self.cells[estimated.extent.index(crest.column, crest.row).expect("it lies in its tile")];
        if let Some(raise) = &crest.raise {
            let before = *cell;
            if take_sounding(cell, raise.depth, raise.source.sounding.tvu, raise.doubt) {
                let cause = if raise.is_sparse { Cause::Sparse } else { Cause::Corroborated };
                self.findings.push(finding(cause, &raise.source, &before, cell));
            }
        }

        let depth = as_decimal(cell.depth);
        let needed = depth - crest.covered;
        // An uncertainty that is unknown becomes known only if the relief calls for one.
        if needed > as_decimal(cell.uncertainty).max(0.0) {
            cell.set(depth, needed, cell.quality);
        }
    }

    /// A finding at the node of each cell that holds a far shoaler sounding of which nothing is said yet.
    fn account_for_shoaler_soundings(&mut self, estimated: &Estimated) {
        let mut is_accounted = vec![false; self.cells.len()];
        for found in self.findings.iter().filter(|found| found.cause == Cause::Uncorroborated) {
            is_accounted[estimated.extent.index(found.column, found.row).expect("it lies in its tile")] = true;
        }

        for (index, (column, row)) in estimated.extent.cells().enumerate() {
            let cell = &self.cells[index];
            if cell.flags & Cell::SHOALER_SOUNDING != 0 && !is_accounted[index] {
                let depth = estimated.tallies[index].least_depth().into();
                let sounding = Sounding { column, row, east: 0.0, north: 0.0, depth, tvu: 0.0, thu: 0.0 };
                let cause = if estimated.keeps_shoals { Cause::WithinUncertainty } else { Cause::NotKept };
                self.findings.push(Finding {
                    file: None,
                    ..finding(cause, &Sourced { sounding, file: 0, cluster: None }, cell, cell)
                });
            }
        }
    }
}
