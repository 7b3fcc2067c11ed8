//! Writes a product as a BAG.

use std::collections::BTreeSet;

use hdf5::{Dataset, File, Group, H5Type};
use leadline_algorithms::Extent;

use super::{marks, write_metadata};
use crate::Result;
use crate::h5::{self, CHUNK};
use crate::model::{Cause, Cell, FILL, Finding, Product, Range, Totals};
use crate::system::ordered;
use crate::system::output::Pending;
use crate::system::resources::Progress;

const VERSION: &str = "1.6.2";

/// The tracking list's codes.
const EDITED: u8 = 0;
const DESIGNATED: u8 = 1;

/// A node as it was before an override.
#[derive(Clone, Copy, H5Type)]
#[repr(C)]
struct TrackingListEntry {
    row: u32,
    col: u32,
    /// An elevation, in spite of its name.
    depth: f32,
    uncertainty: f32,
    track_code: u8,
    list_series: i16,
}

struct Layers {
    elevation: Dataset,
    uncertainty: Dataset,
    interpolated: Option<Dataset>,
}

/// One chunk of each layer.
struct Packed {
    block: Extent,
    elevation: Vec<u8>,
    uncertainty: Vec<u8>,
    interpolated: Option<Vec<u8>>,
}

pub fn write(product: &Product, output: &Pending, progress: &Progress) -> Result<()> {
    let failed = h5::unwritable(output.destination());
    let file = h5::create(&output.path()).map_err(&failed)?;
    let layers = write_structure(&file, product, &tracking_list(product)?).map_err(&failed)?;
    let interpolated_records = interpolated_records(product);

    let extent = product.extent;
    let chunk_columns = extent.columns().min(CHUNK) as i32;
    let chunk_rows = extent.rows().min(CHUNK) as i32;
    let blocks = product.blocks((extent.west, extent.south), chunk_columns, chunk_rows);
    let pack = |&block: &Extent| {
        let mut elevation = vec![FILL; block.len()];
        let mut uncertainty = vec![FILL; block.len()];
        let mut marks = vec![0u8; block.len()];
        product.visit(block, |index, cell, record, _| {
            marks[index] = interpolated_records.contains(&record).into();
            elevation[index] = 0.0 - cell.depth;
            uncertainty[index] = cell.uncertainty.min(FILL);
        })?;
        let interpolated = (!interpolated_records.is_empty()).then(|| h5::deflate(&marks));
        Ok(Packed { block, elevation: h5::deflate(&elevation), uncertainty: h5::deflate(&uncertainty), interpolated })
    };
    let mut done = 0;
    ordered::map(blocks.iter(), pack, |packed| {
        done += 1;
        progress.report("writing", done, Some(blocks.len() as u64));
        let row = (packed.block.south - extent.south) as usize;
        let column = (packed.block.west - extent.west) as usize;
        if let Some((layer, marks)) = layers.interpolated.as_ref().zip(packed.interpolated.as_ref()) {
            h5::write_chunk(layer, row, column, marks).map_err(&failed)?;
        }
        h5::write_chunk(&layers.elevation, row, column, &packed.elevation).map_err(&failed)?;
        h5::write_chunk(&layers.uncertainty, row, column, &packed.uncertainty).map_err(&failed)
    })?;

    drop(layers);
    h5::finish(file).map_err(failed)
}

/// The IDs of the records of interpolated nodes.
fn interpolated_records(product: &Product) -> BTreeSet<u32> {
    product.sources.values().filter(|(record, _)| record.is_interpolated()).map(|(record, _)| record.id).collect()
}

/// Writes everything except the values of the layers.
fn write_structure(file: &File, product: &Product, tracked: &[TrackingListEntry]) -> hdf5::Result<Layers> {
    let root = h5::group(file, "BAG_root")?;
    h5::put_fixed_text(&root, "Bag Version", VERSION)?;
    h5::put_characters(&root, "metadata", &write_metadata::xml(product))?;
    // HDF5 allocates the list's chunk when the list is closed. Keeping it open puts the chunk after the layers'
    // headers, which keeps the file's byte layout stable.
    let _tracking_list = write_tracking_list(&root, tracked)?;

    let layer = |name: &str, title: &str, range: Range| -> hdf5::Result<Dataset> {
        let layer = h5::raster(&root, name, (product.extent.rows(), product.extent.columns()), FILL)?;
        let range = range.known();
        h5::put(&layer, &format!("Minimum {title} Value"), range.map_or(FILL, |range| range.min as f32))?;
        h5::put(&layer, &format!("Maximum {title} Value"), range.map_or(FILL, |range| range.max as f32))?;
        Ok(layer)
    };
    let totals = Totals::of(&product.surfaces);
    let shape = (product.extent.rows(), product.extent.columns());
    let marks = || h5::raster(&h5::group(file, marks::OWN_GROUP)?, marks::INTERPOLATED, shape, 0u8);
    Ok(Layers {
        elevation: layer("elevation", "Elevation", Range { min: -totals.depth.max, max: -totals.depth.min })?,
        uncertainty: layer("uncertainty", "Uncertainty", totals.uncertainty)?,
        interpolated: (!interpolated_records(product).is_empty()).then(marks).transpose()?,
    })
}

/// The nodes that were overridden, and then the other designated ones, which stay protected by being listed.
fn tracking_list(product: &Product) -> Result<Vec<TrackingListEntry>> {
    let extent = product.extent;
    let track = |finding: &Finding| TrackingListEntry {
        row: (finding.row - extent.south) as u32,
        col: (finding.column - extent.west) as u32,
        depth: (-finding.depth_before).min(FILL),
        uncertainty: finding.uncertainty_before.min(FILL),
        track_code: if finding.cause == Cause::Designated { DESIGNATED } else { EDITED },
        list_series: 0,
    };
    let is_override = |found: &&Finding| found.cause.is_override() && extent.contains(found.column, found.row);
    let mut tracked: Vec<TrackingListEntry> = product.audit.findings.iter().filter(is_override).map(track).collect();

    let listed: BTreeSet<[u32; 2]> = tracked.iter().map(|entry| [entry.row, entry.col]).collect();
    let overrides = tracked.len();
    for surface in &product.surfaces {
        surface.visit(extent, |column, row, cell| {
            let [row, col] = [row - extent.south, column - extent.west].map(|index| index as u32);
            if cell.flags & Cell::DESIGNATED != 0 && cell.is_filled() && !listed.contains(&[row, col]) {
                let uncertainty = cell.uncertainty.min(FILL);
                tracked.push(TrackingListEntry {
                    row,
                    col,
                    depth: -cell.depth,
                    uncertainty,
                    track_code: DESIGNATED,
                    list_series: 0,
                });
            }
        })?;
    }
    // Tiles of any size must give the same bytes.
    tracked[overrides..].sort_by_key(|entry| [entry.row, entry.col]);
    Ok(tracked)
}

fn write_tracking_list(root: &Group, tracked: &[TrackingListEntry]) -> hdf5::Result<Dataset> {
    let list = root
        .new_dataset::<TrackingListEntry>()
        .packed(true)
        .chunk(64)
        .shape(tracked.len()..)
        .create("tracking_list")?;
    list.write_raw(tracked)?;
    h5::put(&list, "Tracking List Length", tracked.len() as u32)?;
    Ok(list)
}
