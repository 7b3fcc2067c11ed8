//! Enters what cleaning found in the audit trail.

use leadline_algorithms::Sounding;

use super::cells::finding;
use crate::Result;
use crate::gridder::SourcedSounding;
use crate::model::{Audit, Cause, Lattice, Surface};

/// Adds a finding for each shoal flier that was dropped, and then one for each cluster that has no finding yet.
pub fn account_for_cleaning(
    surface: &Surface,
    lattice: &Lattice,
    fliers: Vec<SourcedSounding>,
    audit: &mut Audit,
) -> Result<()> {
    add_findings(surface, Cause::RejectedFlier, fliers, audit)?;

    let mut is_mentioned = vec![false; audit.clusters.len()];
    for cluster in audit.findings.iter().filter_map(|finding| finding.cluster) {
        is_mentioned[cluster as usize] = true;
    }
    let mut tops = Vec::new();
    for (number, cluster) in (0..).zip(&audit.clusters).filter(|(number, _)| !is_mentioned[*number as usize]) {
        let (column, row) = lattice.to_cells(cluster.top.x, cluster.top.y);
        let sounding = Sounding::at(column, row, cluster.top.depth);
        tops.push(SourcedSounding { sounding, file: cluster.top.file, cluster: Some(number) });
    }
    add_findings(surface, Cause::Cluster, tops, audit)
}

/// Findings that changed no node.
fn add_findings(surface: &Surface, cause: Cause, mut sources: Vec<SourcedSounding>, audit: &mut Audit) -> Result<()> {
    let key = |source: &SourcedSounding| surface.tiling().key(source.sounding.column, source.sounding.row);
    sources.sort_unstable_by_key(key);
    for of_tile in sources.chunk_by(|one, other| key(one) == key(other)) {
        let tile = surface.tiling().extent(key(&of_tile[0]));
        let cells = surface.read(tile)?;
        for source in of_tile {
            if let Some(index) = tile.index(source.sounding.column, source.sounding.row) {
                audit.add(finding(cause, source, &cells[index], &cells[index]));
            }
        }
    }
    Ok(())
}
