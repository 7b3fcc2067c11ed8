//! Soundings that a hydrographer has marked as least depths.

use std::collections::BTreeMap;

use leadline_algorithms::{Extent, Sounding};

use super::cells::{finding, take_sounding};
use crate::Result;
use crate::model::{Audit, Cause, Cell, Surface, TileKey};

/// Gives each node within `area` the shoalest designated sounding in its cell, if that is shoaler.
/// Each sounding comes with the number of its file.
pub fn designate(
    surface: &Surface,
    area: Extent,
    mut designated: Vec<(Sounding, u32)>,
    audit: &mut Audit,
) -> Result<()> {
    let key =
        |(s, file): &(Sounding, u32)| (std::cmp::Reverse(s.tvu.to_bits()), *file, s.east.to_bits(), s.north.to_bits());
    designated.sort_by(|a, b| a.0.depth.total_cmp(&b.0.depth).then(key(a).cmp(&key(b))));
    let mut tiles = BTreeMap::<TileKey, Vec<(Sounding, u32)>>::new();
    for (sounding, file) in designated {
        match area.contains(sounding.column, sounding.row) {
            true => {
                tiles.entry(surface.tiling().key(sounding.column, sounding.row)).or_default().push((sounding, file))
            }
            false => audit.add(finding(Cause::DesignatedOutside, &sounding, file, &Cell::EMPTY, &Cell::EMPTY)),
        }
    }
    tiles.into_iter().try_for_each(|(key, soundings)| {
        surface.edit(key, |extent, cells| {
            for (sounding, file) in soundings {
                let Some(cell) = extent.index(sounding.column, sounding.row).map(|index| &mut cells[index]) else {
                    continue;
                };
                let before = *cell;
                let taken = take_sounding(cell, sounding.depth, sounding.tvu, 0.0);
                let cause = if taken { Cause::Designated } else { Cause::DesignatedNotShoalest };
                audit.add(finding(cause, &sounding, file, &before, cell));
            }
        })
    })
}
