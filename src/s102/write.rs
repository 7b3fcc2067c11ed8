//! Writes a product as S-102 3.0.0.

use std::collections::BTreeSet;

use hdf5::{Dataset, File, Group, H5Type};
use leadline_algorithms::Extent;

use super::schema::*;
use super::table;
use crate::Result;
use crate::h5::{self, CHUNK, Column};
use crate::model::{Bounds, FILL, Product, Range, VerticalDatum};
use crate::system::ordered;
use crate::system::output::Pending;
use crate::system::resources::Progress;

#[derive(Clone, Copy, H5Type, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Value {
    depth: f32,
    uncertainty: f32,
}

const EMPTY: Value = Value { depth: FILL, uncertainty: FILL };

/// In a grid of up to this many chunks, empty chunks are stored too, because a reader without the HDF5 library may fail
/// on a chunk that was never written. Such a grid is 8,192 nodes square, and its empty chunks take about a megabyte.
const MOST_CHUNKS_FILLED: usize = 1024;

/// The least and greatest values on one datum.
#[derive(Clone, Copy, Default)]
struct Limits {
    depth: Range,
    uncertainty: Range,
}

/// The part of a chunk that is on one datum.
struct DatumChunk {
    instance: usize,
    packed: Vec<u8>,
    limits: Limits,
}

/// A compressed chunk of every grid in the file.
struct Chunk {
    block: Extent,
    layers: Vec<DatumChunk>,
    quality: Vec<u8>,
}

/// A grid of the file, and the first row and column of each chunk that it has so far.
struct ChunkedGrid {
    dataset: Dataset,
    chunks: BTreeSet<(usize, usize)>,
}

impl ChunkedGrid {
    fn new(dataset: Dataset) -> Self {
        Self { dataset, chunks: BTreeSet::new() }
    }

    fn add(&mut self, row: usize, column: usize, packed: &[u8]) -> hdf5::Result<()> {
        self.chunks.insert((row, column));
        h5::write_chunk(&self.dataset, row, column, packed)
    }

    /// Writes the empty chunks, unless the grid has more than `MOST_CHUNKS_FILLED` chunks.
    fn finish<T: bytemuck::Pod>(mut self, extent: Extent, empty: T) -> hdf5::Result<()> {
        let chunk_count = extent.rows().div_ceil(CHUNK) * extent.columns().div_ceil(CHUNK);
        if chunk_count == self.chunks.len() || chunk_count > MOST_CHUNKS_FILLED {
            return Ok(());
        }

        let packed = h5::deflate(&vec![empty; extent.rows().min(CHUNK) * extent.columns().min(CHUNK)]);
        for row in (0..extent.rows()).step_by(CHUNK) {
            for column in (0..extent.columns()).step_by(CHUNK) {
                if !self.chunks.contains(&(row, column)) {
                    self.add(row, column, &packed)?;
                }
            }
        }
        Ok(())
    }
}

/// The depths on one datum.
struct Instance {
    values_group: Group,
    values: ChunkedGrid,
    limits: Limits,
}

/// The parts of a file that are written chunk by chunk.
struct Grids {
    extent: Extent,
    instances: Vec<Instance>,
    quality: ChunkedGrid,
}

impl Grids {
    fn add(&mut self, chunk: &Chunk) -> hdf5::Result<()> {
        let row = (chunk.block.south - self.extent.south) as usize;
        let column = (chunk.block.west - self.extent.west) as usize;
        for layer in &chunk.layers {
            let Instance { values, limits, .. } = &mut self.instances[layer.instance];
            values.add(row, column, &layer.packed)?;
            limits.depth = limits.depth.union(layer.limits.depth);
            limits.uncertainty = limits.uncertainty.union(layer.limits.uncertainty);
        }
        if chunk.layers.is_empty() { Ok(()) } else { self.quality.add(row, column, &chunk.quality) }
    }

    fn finish(self) -> hdf5::Result<()> {
        let ends = |range: Range| range.known().map_or([FILL; 2], |range| [range.min as f32, range.max as f32]);
        for Instance { values_group, values, limits } in self.instances {
            values.finish(self.extent, EMPTY)?;
            for (name, value) in LIMITS.into_iter().zip([ends(limits.depth), ends(limits.uncertainty)].concat()) {
                h5::put(&values_group, name, value)?;
            }
            h5::put_text(&values_group, "timePoint", NO_TIME_POINT)?;
        }
        self.quality.finish(self.extent, 0u32)
    }
}

pub fn write(product: &Product, output: &Pending, progress: &Progress) -> Result<()> {
    let failed = h5::unwritable(output.destination());
    let extent = product.extent;
    let datums = product.datums();
    let file = h5::create(&output.path()).map_err(&failed)?;
    let mut grids = write_structure(&file, product, &datums).map_err(&failed)?;

    let corner = (extent.west, extent.south);
    let blocks = product.blocks(corner, extent.columns().min(CHUNK) as i32, extent.rows().min(CHUNK) as i32);
    let mut done = 0;
    let store = |chunk: &Chunk| {
        grids.add(chunk).map_err(&failed)?;
        done += 1;
        progress.report("writing", done, Some(blocks.len() as u64));
        Ok(())
    };
    ordered::map(blocks.iter(), |&block| compress(product, &datums, block), store)?;

    grids.finish().map_err(&failed)?;
    h5::finish(file).map_err(failed)
}

fn compress(product: &Product, datums: &[VerticalDatum], block: Extent) -> Result<Chunk> {
    let mut by_datum = vec![(Vec::new(), Limits::default()); datums.len()];
    let mut quality = vec![0; block.len()];
    product.visit(block, |index, cell, id, datum| {
        let (values, limits) = &mut by_datum[datums.iter().position(|known| *known == datum).unwrap_or(0)];
        if values.is_empty() {
            values.resize(block.len(), EMPTY);
        }
        values[index] = Value { depth: cell.depth, uncertainty: cell.uncertainty.min(FILL) };
        limits.depth.add(cell.depth.into());
        limits.uncertainty.add(cell.uncertainty.into());
        quality[index] = id;
    })?;

    let filled = by_datum.into_iter().enumerate().filter(|(_, (values, _))| !values.is_empty());
    let layers =
        filled.map(|(instance, (values, limits))| DatumChunk { instance, packed: h5::deflate(&values), limits });
    Ok(Chunk { block, layers: layers.collect(), quality: h5::deflate(&quality) })
}

/// Writes everything except the grids' values and their limits.
fn write_structure(file: &File, product: &Product, datums: &[VerticalDatum]) -> hdf5::Result<Grids> {
    root(file, product, datums[0])?;
    features(file)?;

    let extent = product.extent;
    let shape = (extent.rows(), extent.columns());
    let bathymetry = container(file, BATHYMETRY, product, datums.len())?;
    let mut instances = Vec::new();
    for (index, datum) in datums.iter().enumerate() {
        let values_group = instance(&bathymetry, BATHYMETRY, index + 1, product, Some(*datum).filter(|_| index > 0))?;
        let values = ChunkedGrid::new(h5::raster(&values_group, "values", shape, EMPTY)?);
        instances.push(Instance { values_group, values, limits: Limits::default() });
    }

    let quality = container(file, QUALITY, product, 1)?;
    table::write(&quality, product.sources.values().map(|(record, _)| record.clone()).collect())?;
    let ids = h5::raster(&instance(&quality, QUALITY, 1, product, None)?, "values", shape, 0u32)?;
    Ok(Grids { extent, instances, quality: ChunkedGrid::new(ids) })
}

fn root(file: &File, product: &Product, datum: VerticalDatum) -> hdf5::Result<()> {
    h5::put_text(file, "productSpecification", SPECIFICATION)?;
    h5::put_text(file, "issueDate", &product.issue_date.to_string())?;
    if let Some(time) = product.issue_time {
        h5::put_text(file, "issueTime", &time.to_string())?;
    }
    h5::put(file, "horizontalCRS", product.lattice.crs.epsg() as i32)?;
    put_box(file, product.geographic)?;
    h5::put(file, "verticalCS", DEPTH_DOWN)?;
    for (name, members, value) in ROOT_ENUMERATIONS {
        h5::put_enum(file, name, members, value)?;
    }
    h5::put(file, "verticalDatum", datum.code())
}

fn put_box(group: &Group, bounds: Bounds) -> hdf5::Result<()> {
    BOUNDS.into_iter().zip(bounds.rounded_outward()).try_for_each(|(name, edge)| h5::put(group, name, edge))
}

fn features(file: &File) -> hdf5::Result<()> {
    let group = h5::group(file, "Group_F")?;
    h5::put_texts(&group, "featureCode", &[BATHYMETRY, QUALITY])?;
    for (feature, rows) in [(BATHYMETRY, &BATHYMETRY_ROWS[..]), (QUALITY, &QUALITY_ROWS[..])] {
        let column = |index: usize| Column::Text(rows.iter().map(|row| row[index].into()).collect());
        let columns: Vec<_> = FEATURE_MEMBERS.into_iter().zip((0..).map(column)).collect();
        h5::put_table(&group, feature, rows.len(), &columns)?;
    }
    Ok(())
}

fn container(file: &File, feature: &str, product: &Product, instances: usize) -> hdf5::Result<Group> {
    let group = h5::group(file, feature)?;
    for (name, members, value) in [coding_format(feature)].into_iter().chain(CONTAINER_ENUMERATIONS) {
        h5::put_enum(&group, name, members, value)?;
    }
    h5::put(&group, "dimension", 2u8)?;
    h5::put(&group, "horizontalPositionUncertainty", -1f32)?;
    h5::put(&group, "verticalUncertainty", -1f32)?;
    h5::put(&group, "numInstances", instances as u8)?;
    let axes = axes(product.lattice.crs.is_geographic());
    h5::put_text(&group, SCAN_DIRECTION, axes.scan_direction)?;
    h5::put_texts(&group, "axisNames", &axes.names)?;
    Ok(group)
}

/// Writes an instance group and returns its values group. `datum` is given only if it differs from the root's.
fn instance(
    container: &Group,
    feature: &str,
    number: usize,
    product: &Product,
    datum: Option<VerticalDatum>,
) -> hdf5::Result<Group> {
    let group = h5::group(container, &format!("{feature}.{number:02}"))?;
    let Product { lattice, extent, .. } = *product;
    put_box(&group, lattice.bounds(extent))?;

    let origin: [f64; 2] = lattice.node(extent.west, extent.south).into();
    let spacing: [f64; 2] = lattice.step.into();
    let points = [extent.columns(), extent.rows()];
    for axis in 0..2 {
        h5::put(&group, ORIGIN[axis], origin[axis])?;
        h5::put(&group, SPACING[axis], spacing[axis])?;
        h5::put(&group, POINTS[axis], points[axis] as u32)?;
    }

    h5::put(&group, "numGRP", 1u8)?;
    h5::put_text(&group, START_SEQUENCE, "0,0")?;
    if let Some(datum) = datum {
        h5::put(&group, "verticalDatum", datum.code())?;
        h5::put(&group, "verticalDatumReference", 1u8)?;
    }
    h5::group(&group, "Group_001")
}
