//! Masts and piles. A sounder hits them only here and there, so their soundings may lie too far apart in
//! depth to be linked, and another line may well pass them by.

use super::patches::{Offset, Patches};
use super::scales::{BEYOND_SCATTER, significant};
use super::sighting::{Provenance, is_same_ping};
use super::suspects::{Suspect, Suspects};
use crate::Extent;

/// The fewest different heights that make a column, with as many pings. With one more, a ping less will do.
pub const LEAST_LEVELS: usize = 4;

/// A sounding well off the bed.
struct Hit {
    index: u32,
    offset: Offset,
    height: f32,
}

/// Whether soundings of several pings stand one over another under a suspect, with few beside them. Noise
/// that happens to lie under noise spreads out along its ping, or over its shoal.
pub fn tops_a_column(patches: &Patches, suspects: &Suspects, provenance: &Provenance, top: &Suspect) -> bool {
    let around = Extent::cell(top.spot.column, top.spot.row).grown(1, 1);
    let suspects_around: usize = around.cells().map(|(column, row)| suspects.of_cell(column, row).len()).sum();
    let size = significant(top.depth + top.height);
    if suspects_around < LEAST_LEVELS || top.height < size {
        return false;
    }

    // A pile's own width, and the error of its soundings' positions.
    let radius = (2.2 * top.bed.spacing).max(0.4 * size);
    let mut hits = Vec::new();
    patches.each_near(top.spot, 2.5 * radius, 1, |near| {
        let height = top.height_of(near.offset, near.depth);
        if height > BEYOND_SCATTER * top.bed.scatter {
            hits.push(Hit { index: near.index, offset: near.offset, height });
        }
    });

    let centre = mean(hits.iter().map(|hit| hit.offset).filter(|offset| offset.square() <= radius * radius));
    let is_within = |hit: &Hit| (hit.offset.east - centre.east).hypot(hit.offset.north - centre.north) <= radius;
    let all = hits.len();
    hits.retain(is_within);
    let stands_alone = 4 * (all - hits.len()) <= hits.len();
    let levels = levels(hits.iter().map(|hit| hit.height), top.height);
    let least_pings = if levels > LEAST_LEVELS { LEAST_LEVELS - 1 } else { LEAST_LEVELS };
    stands_alone && levels >= LEAST_LEVELS && has_pings(&hits, provenance, least_pings)
}

fn mean(offsets: impl Iterator<Item = Offset> + Clone) -> Offset {
    let count = offsets.clone().count().max(1) as f32;
    let sum = offsets.fold(Offset::default(), Offset::plus);
    Offset { east: sum.east / count, north: sum.north / count }
}

/// How many of some heights lie a twelfth of the greatest apart. A burst or a shoal of fish has one or two.
pub fn levels(heights: impl Iterator<Item = f32>, greatest: f32) -> usize {
    let step = greatest / 12.0;
    let mut heights: Vec<f32> = heights.collect();
    heights.sort_by(f32::total_cmp);
    heights.dedup_by(|higher, lower| *higher - *lower < step);
    heights.len()
}

fn has_pings(hits: &[Hit], provenance: &Provenance, count: usize) -> bool {
    let mut pings = Vec::new();
    for sighting in hits.iter().map(|hit| provenance.of(hit.index)) {
        if pings.len() < count && !pings.iter().any(|known| is_same_ping(known, &sighting)) {
            pings.push(sighting);
        }
    }
    pings.len() == count
}
