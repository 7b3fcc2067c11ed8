//! Keeps hazards in a surface that is made from grids: the nodes of a BAG's tracking list, and designated soundings.

use std::path::Path;

use leadline_algorithms::Extent;

use super::sources::SourceGrids;
use crate::Result;
use crate::ingest::ReadOptions;
use crate::model::{Bounds, Cell, Lattice, Patch, ProductCrs, Sources, Surface, VerticalDatum, as_decimal};
use crate::plan::{Intake, MosaicPlan};
use crate::survey::{Listing, PlacedDepth, Workspace, read_designated};

/// Reads the file of designated soundings. Without a CRS of its own or the user's, it is in that of the first grid.
pub fn read(
    path: &Path,
    plan: &MosaicPlan,
    sources: &SourceGrids,
    crs: ProductCrs,
    workspace: Workspace,
) -> Result<Listing> {
    let intake = Intake { reading: ReadOptions { band: None, ..plan.intake.reading.clone() }, ..plan.intake.clone() };
    let grids_crs = intake.first_crs.as_ref().unwrap_or(&sources.grids[0].crs);
    read_designated(path, &intake, sources.datums()[0], grids_crs, crs, workspace)
}

/// The index of the shoalest cell of a patch within each of the tracked boxes that has one.
pub fn tracked_in(patch: &Patch, tracked: &[Bounds]) -> Vec<usize> {
    let frame = patch.frame;
    let cells = Lattice { crs: ProductCrs::WGS84, anchor: frame.corner, step: frame.step };
    let whole = Extent::new(0, 0, frame.columns as i32, frame.rows as i32);
    let shoalest = |place: &Bounds| {
        let indices =
            cells.cover(*place).intersection(&whole).cells().filter_map(|(column, row)| whole.index(column, row));
        indices.filter(|index| !patch.depth[*index].is_nan()).min_by(|a, b| patch.depth[*a].total_cmp(&patch.depth[*b]))
    };
    tracked.iter().filter(|place| place.meets(frame.bounds())).filter_map(shoalest).collect()
}

/// A surface on one datum, and what is needed to designate its nodes.
pub struct Designation<'a> {
    pub surface: &'a Surface,
    pub lattice: Lattice,
    pub area: Extent,
    pub records: &'a Sources,
    pub datum: VerticalDatum,
}

impl Designation<'_> {
    /// Gives each depth to the node under its middle, if it is shoaler. Marks that node, and the others that show the
    /// same depth. Returns how many lie outside the area.
    pub fn apply(&self, depths: &[PlacedDepth]) -> Result<usize> {
        let mut outside = 0;
        for one in depths {
            let (x, y) = one.place.centre();
            let middle = self.lattice.cell_at(x, y);
            outside += usize::from(!self.area.contains(middle.0, middle.1));

            let nodes = self.lattice.cover(one.place).union(&Extent::cell(middle.0, middle.1)).intersection(&self.area);
            if nodes.is_empty() {
                continue;
            }
            for key in self.surface.tiling().keys(nodes) {
                self.surface.edit(key, |tile, cells| {
                    for (column, row) in nodes.intersection(&tile).cells() {
                        let Some(index) = tile.index(column, row) else { continue };
                        self.designate(&mut cells[index], one.depth, (column, row) == middle);
                    }
                })?;
            }
        }
        Ok(outside)
    }

    fn designate(&self, cell: &mut Cell, depth: f32, is_middle: bool) {
        let is_land = cell.flags & Cell::OUT_OF_RANGE != 0;
        if is_middle && !is_land && (!cell.is_filled() || depth < cell.depth) {
            let mut measured =
                self.records.iter().filter(|(_, (record, datum))| *datum == self.datum && !record.is_interpolated());
            let own = measured.clone().find(|(number, _)| **number == cell.quality);
            let any = self.records.iter().find(|(_, (_, datum))| *datum == self.datum);
            let quality = own.or(measured.next()).or(any).map_or(0, |(number, _)| *number);
            cell.set(as_decimal(depth), as_decimal(cell.uncertainty), quality);
        }
        if cell.depth <= depth {
            cell.flags |= Cell::DESIGNATED;
        }
    }
}
