//! Finishes a tile's cells: applies the least depths that are kept, and records them for the audit trail.

use leadline_algorithms::{Sounding, is_far_shoaler};

use super::cells::{cell_of, finding, take_sounding};
use crate::gridder::{CellLeastDepth, Estimated, SourcedSounding};
use crate::model::{Cause, Cell, Finding, as_decimal};

/// A tile's finished cells, and their findings for the audit trail.
pub struct FinishedTile {
    pub cells: Vec<Cell>,
    pub findings: Vec<Finding>,
}

/// With `with_remarks`, the findings also account for every cell that holds a far shoaler sounding.
pub fn finish_tile(estimated: &Estimated, with_remarks: bool) -> FinishedTile {
    let nodes = estimated.nodes.iter().zip(&estimated.tallies);
    let cells = nodes.map(|(node, tally)| cell_of(node, tally.soundings, estimated.interpolates)).collect();
    let mut tile = FinishedTile { cells, findings: Vec::new() };

    for least_depth in &estimated.least_depths {
        tile.apply_least_depth(estimated, least_depth);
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

impl FinishedTile {
    /// Makes a cell's depth less its uncertainty no deeper than the least depth in the cell.
    fn apply_least_depth(&mut self, estimated: &Estimated, least_depth: &CellLeastDepth) {
        let cell =
            &mut self.cells[estimated.extent.index(least_depth.column, least_depth.row).expect("it lies in its tile")];
        if let Some(depth_override) = &least_depth.depth_override {
            let before = *cell;
            if take_sounding(
                cell,
                depth_override.depth,
                depth_override.source.sounding.tvu,
                depth_override.min_uncertainty,
            ) {
                let cause = if depth_override.is_sparse { Cause::Sparse } else { Cause::Corroborated };
                self.findings.push(finding(cause, &depth_override.source, &before, cell));
            }
        }

        let depth = as_decimal(cell.depth);
        let needed = depth - least_depth.covered;
        // An uncertainty that is unknown becomes known only if the relief calls for one.
        if needed > as_decimal(cell.uncertainty).max(0.0) {
            cell.set(depth, needed, cell.quality);
        }
    }

    /// Adds a finding at the node of each cell that holds a far shoaler sounding and has no finding for it yet.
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
                    ..finding(cause, &SourcedSounding { sounding, file: 0, cluster: None }, cell, cell)
                });
            }
        }
    }
}
