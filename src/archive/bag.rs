use hdf5::{Dataset, File, H5Type};
use leadline_algorithms::Extent;

use super::bag_metadata;
use crate::Result;
use crate::h5::{self, CHUNK};
use crate::model::{Cause, FILL, Finding, Product, Range, Totals};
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
struct Tracked {
    row: u32,
    col: u32,
    /// An elevation, in spite of its name.
    depth: f32,
    uncertainty: f32,
    track_code: u8,
    list_series: i16,
}

pub fn write(product: &Product, output: &Pending, progress: &Progress) -> Result<()> {
    let (failed, extent) = (h5::unwritable(output.destination()), product.extent);
    let file = h5::create(&output.path()).map_err(&failed)?;
    let layers = skeleton(&file, product).map_err(&failed)?;
    let blocks = product.blocks(
        (extent.west, extent.south),
        extent.columns().min(CHUNK) as i32,
        extent.rows().min(CHUNK) as i32,
    );
    let compress = |(number, &block): (usize, &Extent)| {
        let mut values = [(); 2].map(|()| vec![FILL; block.len()]);
        product.visit(block, |index, cell, _, _| {
            (values[0][index], values[1][index]) = (0.0 - cell.depth, cell.uncertainty.min(FILL))
        })?;
        Ok((number, values.map(|layer| h5::deflate(&layer))))
    };
    ordered::map(blocks.iter().enumerate(), compress, |(number, chunks)| {
        progress.report("writing", *number as u64 + 1, Some(blocks.len() as u64));
        let (row, column) =
            ((blocks[*number].south - extent.south) as usize, (blocks[*number].west - extent.west) as usize);
        layers
            .iter()
            .zip(chunks)
            .try_for_each(|(layer, chunk)| h5::write_chunk(layer, row, column, chunk))
            .map_err(&failed)
    })?;
    drop(layers);
    h5::finish(file).map_err(failed)
}

/// Writes all but the values, and gives the layers of elevation and uncertainty.
fn skeleton(file: &File, product: &Product) -> hdf5::Result<[Dataset; 2]> {
    let (root, extent, totals) = (h5::group(file, "BAG_root")?, product.extent, Totals::of(&product.surfaces));
    h5::put_fixed_text(&root, "Bag Version", VERSION)?;
    h5::put_characters(&root, "metadata", &bag_metadata::xml(product))?;
    let track = |finding: &Finding| Tracked {
        row: (finding.row - extent.south) as u32,
        col: (finding.column - extent.west) as u32,
        depth: (-finding.depth_before).min(FILL),
        uncertainty: finding.uncertainty_before.min(FILL),
        track_code: if finding.cause == Cause::Designated { DESIGNATED } else { EDITED },
        list_series: 0,
    };
    let overrides = product
        .audit
        .findings
        .iter()
        .filter(|found| found.cause.is_override() && extent.contains(found.column, found.row));
    let tracked: Vec<Tracked> = overrides.map(track).collect();
    let list = root.new_dataset::<Tracked>().packed(true).chunk(64).shape(tracked.len()..).create("tracking_list")?;
    list.write_raw(&tracked)?;
    h5::put(&list, "Tracking List Length", tracked.len() as u32)?;
    let layer = |name: &str, title: &str, range: Range| {
        let layer = h5::raster(&root, name, (extent.rows(), extent.columns()), FILL)?;
        let [least, most] = range.known().map_or([FILL; 2], |range| [range.min as f32, range.max as f32]);
        h5::put(&layer, &format!("Minimum {title} Value"), least)?;
        h5::put(&layer, &format!("Maximum {title} Value"), most)?;
        Ok::<_, hdf5::Error>(layer)
    };
    let elevations = Range { min: -totals.depth.max, max: -totals.depth.min };
    Ok([layer("elevation", "Elevation", elevations)?, layer("uncertainty", "Uncertainty", totals.uncertainty)?])
}
