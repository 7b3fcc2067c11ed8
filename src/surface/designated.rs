//! Soundings that a hydrographer has marked as least depths.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;

use leadline_algorithms::{Extent, Sounding};

use super::cells::{finding, take_sounding};
use crate::Result;
use crate::gridder::SourcedSounding;
use crate::model::{Audit, Cause, Cell, Surface, TileKey};

/// Gives each node within `area` the shoalest designated sounding in its cell, if that is shoaler.
/// Each sounding comes with the number of its file.
pub fn designate(surface: &Surface, area: Extent, designated: Vec<(Sounding, u32)>, audit: &mut Audit) -> Result<()> {
    apply_soundings(surface, area, designated, &mut |outcome, source, before, after| {
        let cause = match outcome {
            Outcome::Taken => Cause::Designated,
            Outcome::NotShoalest => Cause::DesignatedNotShoalest,
            Outcome::Outside => Cause::DesignatedOutside,
        };
        audit.add(finding(cause, source, before, after));
    })
}

/// The same for soundings that a person has decided to keep. Only those that set a node are in the audit trail.
pub fn keep(surface: &Surface, area: Extent, kept: Vec<(Sounding, u32)>, audit: &mut Audit) -> Result<()> {
    apply_soundings(surface, area, kept, &mut |outcome, source, before, after| {
        if outcome == Outcome::Taken {
            audit.add(finding(Cause::Kept, source, before, after));
        }
    })
}

#[derive(PartialEq)]
enum Outcome {
    Taken,
    NotShoalest,
    Outside,
}

/// Receives the outcome for a sounding, with its cell before and after.
type Listener<'a> = dyn FnMut(Outcome, &SourcedSounding, &Cell, &Cell) + 'a;

fn apply_soundings(
    surface: &Surface,
    area: Extent,
    designated: Vec<(Sounding, u32)>,
    report: &mut Listener,
) -> Result<()> {
    let mut designated: Vec<SourcedSounding> =
        designated.into_iter().map(|(sounding, file)| SourcedSounding { sounding, file, cluster: None }).collect();
    designated.sort_by(shoalest_first);

    let mut tiles = BTreeMap::<TileKey, Vec<SourcedSounding>>::new();
    for source in designated {
        let Sounding { column, row, .. } = source.sounding;
        if area.contains(column, row) {
            tiles.entry(surface.tiling().key(column, row)).or_default().push(source);
        } else {
            report(Outcome::Outside, &source, &Cell::EMPTY, &Cell::EMPTY);
        }
    }

    for (key, sources) in tiles {
        surface.edit(key, |extent, cells| {
            for source in &sources {
                let Sounding { column, row, depth, tvu, .. } = source.sounding;
                let Some(index) = extent.index(column, row) else { continue };
                let before = cells[index];
                let taken = take_sounding(&mut cells[index], depth, tvu, 0.0);
                cells[index].flags |= Cell::DESIGNATED;
                report(if taken { Outcome::Taken } else { Outcome::NotShoalest }, source, &before, &cells[index]);
            }
        })?;
    }
    Ok(())
}

/// Of equal depths the less certain comes first. The rest makes the order independent of the threads.
fn shoalest_first(one: &SourcedSounding, other: &SourcedSounding) -> Ordering {
    let key = |SourcedSounding { sounding, file, .. }: &SourcedSounding| {
        (Reverse(sounding.tvu.to_bits()), *file, sounding.east.to_bits(), sounding.north.to_bits())
    };
    one.sounding.depth.total_cmp(&other.sounding.depth).then(key(one).cmp(&key(other)))
}
