//! Joins the pieces that the tiles found into whole clusters, and ties the audit's findings to them.

use std::collections::BTreeSet;

use leadline_algorithms::Groups;
use leadline_algorithms::clusters::Side;

use crate::model::{Audit, Cause, Cluster, ClusterPiece, Finding, PieceKey};

/// Leaves the audit's clusters in the order of their urgency, each with at least one finding if all are listed.
pub fn join_clusters(audit: &mut Audit) {
    audit.drop_least_urgent_views();
    let mut pieces = std::mem::take(&mut audit.pieces);
    pieces.sort_by_key(|piece| piece.cluster.key());
    let keys: Vec<PieceKey> = pieces.iter().map(|piece| piece.cluster.key()).collect();
    let roots = roots(&pieces, &keys);

    let mut joined: Vec<Option<Cluster>> = vec![None; pieces.len()];
    for (piece, root) in pieces.into_iter().zip(&roots) {
        joined[*root] = Some(match joined[*root].take() {
            Some(so_far) => merge(so_far, piece.cluster),
            None => piece.cluster,
        });
    }
    let mut joined: Vec<(usize, Cluster)> =
        joined.into_iter().enumerate().filter_map(|(root, cluster)| Some((root, cluster?))).collect();
    joined.sort_by(|(_, one), (_, other)| one.by_urgency(other));

    let mut number_of_root = vec![0; keys.len()];
    for (number, (root, _)) in (0..).zip(&joined) {
        number_of_root[*root] = number;
    }
    for finding in &mut audit.findings {
        finding.cluster =
            finding.piece.and_then(|key| keys.binary_search(&key).ok()).map(|piece| number_of_root[roots[piece]]);
    }
    audit.clusters = joined.into_iter().map(|(_, cluster)| cluster).collect();
    drop_needless_remarks(audit);
}

/// For each piece, the first piece of its cluster. Pieces with different verdicts stay apart.
fn roots(pieces: &[ClusterPiece], keys: &[PieceKey]) -> Vec<usize> {
    let mut groups = Groups::new(pieces.len());
    for (place, piece) in pieces.iter().enumerate() {
        for other in piece.joins.iter().filter_map(|key| keys.binary_search(key).ok()) {
            if pieces[other].cluster.verdict() == piece.cluster.verdict() {
                groups.join(place, other);
            }
        }
    }
    groups.into_firsts()
}

/// Two parts of a cluster as one, with the evidence of the part that holds its top.
fn merge(one: Cluster, other: Cluster) -> Cluster {
    let is_other_the_top = match one.side {
        Side::Shoal => other.top.depth < one.top.depth,
        Side::Deep => other.top.depth > one.top.depth,
    };
    let (mut top, rest) = if is_other_the_top { (other, one) } else { (one, other) };
    top.soundings += rest.soundings;
    top.cells = top.cells.union(&rest.cells);
    top.discs.extend(rest.discs);
    if top.view.is_empty() && !rest.view.is_empty() && top.top.depth == rest.top.depth {
        // Of two tops at one depth, only one has the view.
        return Cluster {
            soundings: top.soundings,
            cells: top.cells,
            discs: top.discs,
            ..Cluster { discs: Vec::new(), ..rest }
        };
    }
    top
}

/// Every piece has a remark. A cluster needs only that of its top, and only if nothing else is said of it.
fn drop_needless_remarks(audit: &mut Audit) {
    let is_remark = |finding: &Finding| finding.cause == Cause::Cluster;
    let mentioned: BTreeSet<u32> =
        audit.findings.iter().filter(|finding| !is_remark(finding)).filter_map(|finding| finding.cluster).collect();
    let clusters = &audit.clusters;
    let is_needed = |finding: &Finding| {
        finding.cluster.is_some_and(|number| {
            !mentioned.contains(&number) && finding.piece == Some(clusters[number as usize].key())
        })
    };
    audit.findings.retain(|finding| !is_remark(finding) || is_needed(finding));
}
