//! Soundings that a hydrographer has marked as least depths.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;

use leadline_algorithms::{Extent, Sounding};

use super::cells::{finding, take_sounding};
use crate::Result;
use crate::gridder::Sourced;
use crate::model::{Audit, Cause, Cell, Surface, TileKey};

/// Gives each node within `area` the shoalest designated sounding in its cell, if that is shoaler.
/// Each sounding comes with the number of its file.
pub fn designate(surface: &Surface, area: Extent, designated: Vec<(Sounding, u32)>, audit: &mut Audit) -> Result<()> {
    let mut designated: Vec<Sourced> =
        designated.into_iter().map(|(sounding, file)| Sourced { sounding, file }).collect();
    designated.sort_by(shoalest_first);

    let mut tiles = BTreeMap::<TileKey, Vec<Sourced>>::new();
    for source in designated {
        let Sounding { column, row, .. } = source.sounding;
        if area.contains(column, row) {
            tiles.entry(surface.tiling().key(column, row)).or_default().push(source);
        } else {
            audit.add(finding(Cause::DesignatedOutside, &source, &Cell::EMPTY, &Cell::EMPTY));
        }
    }

    for (key, sources) in tiles {
        surface.edit(key, |extent, cells| {
            for source in &sources {
                let Sounding { column, row, depth, tvu, .. } = source.sounding;
                let Some(index) = extent.index(column, row) else { continue };
                let before = cells[index];
                let taken = take_sounding(&mut cells[index], depth, tvu, 0.0);
                let cause = if taken { Cause::Designated } else { Cause::DesignatedNotShoalest };
                audit.add(finding(cause, source, &before, &cells[index]));
            }
        })?;
    }
    Ok(())
}

/// Of equal depths the less certain comes first. The rest makes the order independent of the threads.
fn shoalest_first(one: &Sourced, other: &Sourced) -> Ordering {
    let key = |Sourced { sounding, file }: &Sourced| {
        (Reverse(sounding.tvu.to_bits()), *file, sounding.east.to_bits(), sounding.north.to_bits())
    };
    one.sounding.depth.total_cmp(&other.sounding.depth).then(key(one).cmp(&key(other)))
}
