//! Writes a product as S-102 3.0.0.

use hdf5::{Dataset, File, Group, H5Type};
use leadline_algorithms::Extent;

use super::schema::*;
use super::table;
use crate::Result;
use crate::h5::{self, CHUNK, Column};
use crate::model::{FILL, Product, Range, VerticalDatum};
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

/// The part of a chunk that is on one datum.
struct Layer {
    instance: usize,
    packed: Vec<u8>,
    depth: Range,
    uncertainty: Range,
}

/// A compressed chunk of every grid in the file.
struct Chunk {
    block: Extent,
    layers: Vec<Layer>,
    quality: Vec<u8>,
}

pub fn write(product: &Product, output: &Pending, progress: &Progress) -> Result<()> {
    let failed = h5::unwritable(output.destination());
    let (extent, datums) = (product.extent, product.datums());
    let file = h5::create(&output.path()).map_err(&failed)?;
    let (instances, quality) = skeleton(&file, product, &datums).map_err(&failed)?;
    let mut limits = vec![(Range::default(), Range::default()); datums.len()];
    let blocks = product.blocks(
        (extent.west, extent.south),
        extent.columns().min(CHUNK) as i32,
        extent.rows().min(CHUNK) as i32,
    );
    let mut done = 0;
    let store = |chunk: &Chunk| {
        let (row, column) = ((chunk.block.south - extent.south) as usize, (chunk.block.west - extent.west) as usize);
        for layer in &chunk.layers {
            h5::write_chunk(&instances[layer.instance].1, row, column, &layer.packed).map_err(&failed)?;
            let (depth, uncertainty) = limits[layer.instance];
            limits[layer.instance] = (depth.union(layer.depth), uncertainty.union(layer.uncertainty));
        }
        if !chunk.layers.is_empty() {
            h5::write_chunk(&quality, row, column, &chunk.quality).map_err(&failed)?;
        }
        done += 1;
        progress.report("writing", done, Some(blocks.len() as u64));
        Ok(())
    };
    ordered::map(blocks.iter(), |&block| compress(product, &datums, block), store)?;
    for ((group, _), (depth, uncertainty)) in instances.into_iter().zip(limits) {
        let ends = |range: Range| range.known().map_or([FILL; 2], |range| [range.min as f32, range.max as f32]);
        let values = [ends(depth), ends(uncertainty)].concat();
        LIMITS.into_iter().zip(values).try_for_each(|(name, value)| h5::put(&group, name, value)).map_err(&failed)?;
        h5::put_text(&group, "timePoint", NO_TIME_POINT).map_err(&failed)?;
    }
    drop(quality);
    h5::finish(file).map_err(failed)
}

fn compress(product: &Product, datums: &[VerticalDatum], block: Extent) -> Result<Chunk> {
    let mut grids = vec![(Vec::new(), Range::default(), Range::default()); datums.len()];
    let mut quality = vec![0; block.len()];
    product.visit(block, |index, cell, id, datum| {
        let (values, depth, uncertainty) = &mut grids[datums.iter().position(|known| *known == datum).unwrap_or(0)];
        if values.is_empty() {
            values.resize(block.len(), EMPTY);
        }
        values[index] = Value { depth: cell.depth, uncertainty: cell.uncertainty.min(FILL) };
        depth.add(cell.depth.into());
        uncertainty.add(cell.uncertainty.into());
        quality[index] = id;
    })?;
    let filled = grids.into_iter().enumerate().filter(|(_, grid)| !grid.0.is_empty());
    let layers = filled.map(|(instance, (values, depth, uncertainty))| Layer {
        instance,
        packed: h5::deflate(&values),
        depth,
        uncertainty,
    });
    Ok(Chunk { block, layers: layers.collect(), quality: h5::deflate(&quality) })
}

/// Writes all but the grids' values and limits. Gives each datum's values with their group, and the quality grid.
fn skeleton(
    file: &File,
    product: &Product,
    datums: &[VerticalDatum],
) -> hdf5::Result<(Vec<(Group, Dataset)>, Dataset)> {
    h5::put_text(file, "productSpecification", SPECIFICATION)?;
    h5::put_text(file, "issueDate", &product.issue_date.to_string())?;
    h5::put(file, "horizontalCRS", product.lattice.crs.epsg() as i32)?;
    BOUNDS
        .into_iter()
        .zip(product.geographic.rounded_outward())
        .try_for_each(|(name, edge)| h5::put(file, name, edge))?;
    h5::put(file, "verticalCS", DEPTH_DOWN)?;
    ROOT_ENUMERATIONS.into_iter().try_for_each(|(name, members, value)| h5::put_enum(file, name, members, value))?;
    h5::put(file, "verticalDatum", datums[0].code())?;

    let features = h5::group(file, "Group_F")?;
    h5::put_texts(&features, "featureCode", &[BATHYMETRY, QUALITY])?;
    for (feature, rows) in [(BATHYMETRY, &BATHYMETRY_ROWS[..]), (QUALITY, &QUALITY_ROWS[..])] {
        let column =
            |(index, name)| (name, Column::Text(rows.iter().map(|row: &[&str; 8]| String::from(row[index])).collect()));
        let columns: Vec<_> =
            FEATURE_MEMBERS.into_iter().enumerate().map(|member: (usize, _)| column(member)).collect();
        h5::put_table(&features, feature, rows.len(), &columns)?;
    }

    let shape = (product.extent.rows(), product.extent.columns());
    let bathymetry = container(file, BATHYMETRY, product, datums.len())?;
    let mut instances = Vec::new();
    for (index, datum) in datums.iter().enumerate() {
        let group = instance(&bathymetry, BATHYMETRY, index + 1, product, Some(*datum).filter(|_| index > 0))?;
        let values = h5::raster(&group, "values", shape, EMPTY)?;
        instances.push((group, values));
    }
    let quality = container(file, QUALITY, product, 1)?;
    table::write(&quality, product.sources.values().map(|(record, _)| record.clone()).collect())?;
    Ok((instances, h5::raster(&instance(&quality, QUALITY, 1, product, None)?, "values", shape, 0u32)?))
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
    let (axis_names, scan_direction) = axes(product.lattice.crs.is_geographic());
    h5::put_text(&group, "sequencingRule.scanDirection", scan_direction)?;
    h5::put_texts(&group, "axisNames", &axis_names)?;
    Ok(group)
}

/// Writes an instance group, and gives its values group. Only a datum other than the root's is named.
fn instance(
    container: &Group,
    feature: &str,
    number: usize,
    product: &Product,
    datum: Option<VerticalDatum>,
) -> hdf5::Result<Group> {
    let group = h5::group(container, &format!("{feature}.{number:02}"))?;
    let (lattice, extent) = (product.lattice, product.extent);
    BOUNDS
        .into_iter()
        .zip(lattice.bounds(extent).rounded_outward())
        .try_for_each(|(name, edge)| h5::put(&group, name, edge))?;
    let origin = lattice.node(extent.west, extent.south);
    for (axis, (origin, step, points)) in
        [(origin.0, lattice.step.0, extent.columns()), (origin.1, lattice.step.1, extent.rows())]
            .into_iter()
            .enumerate()
    {
        h5::put(&group, ORIGIN[axis], origin)?;
        h5::put(&group, SPACING[axis], step)?;
        h5::put(&group, POINTS[axis], points as u32)?;
    }
    h5::put(&group, "numGRP", 1u8)?;
    h5::put_text(&group, "startSequence", "0,0")?;
    if let Some(datum) = datum {
        h5::put(&group, "verticalDatum", datum.code())?;
        h5::put(&group, "verticalDatumReference", 1u8)?;
    }
    h5::group(&group, "Group_001")
}
