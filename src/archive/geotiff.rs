//! A tiled GeoTIFF with BlueTopo's three bands, and its attribute table within GDAL's metadata tag.

use std::fs::File;

use leadline_algorithms::Extent;

use super::tiff_file::{TiffFile, Value};
use crate::h5::deflate;
use crate::model::{FILL, Product, QualityRecord};
use crate::system::markup::Markup;
use crate::system::ordered;
use crate::system::output::Pending;
use crate::system::resources::Progress;
use crate::{Error, Result};

const TILE: usize = 256;

/// Every tile, empty or not, takes room in the directory.
const MOST_TILES: usize = 1 << 22;

pub fn write(product: &Product, output: &Pending, progress: &Progress) -> Result<()> {
    let (failed, extent) = (Error::io(output.destination()), product.extent);
    let (across, down) = (extent.columns().div_ceil(TILE), extent.rows().div_ceil(TILE));
    if across * down > MOST_TILES {
        return Err(Error::file(
            output.destination(),
            "the grid is too large for a GeoTIFF; use larger cells or --bounds",
        ));
    }
    let mut tiff = File::create(output.path()).and_then(TiffFile::new).map_err(&failed)?;
    // Every tile with no depth points at this one.
    let empty = deflate(&vec![[f32::NAN; 3]; TILE * TILE]);
    let (mut offsets, mut sizes) =
        (vec![tiff.append(&empty).map_err(&failed)?; across * down], vec![empty.len() as u64; across * down]);
    let blocks = product.blocks((extent.west, extent.north), TILE as i32, TILE as i32);
    let compress = |&block: &Extent| {
        let mut pixels = vec![[f32::NAN; 3]; TILE * TILE];
        product.visit(block, |index, cell, id, _| {
            pixels[(TILE - 1 - index / TILE) * TILE + index % TILE] = [0.0 - cell.depth, cell.uncertainty, id as f32];
        })?;
        Ok((
            (extent.north - block.north) as usize / TILE * across + (block.west - extent.west) as usize / TILE,
            deflate(&pixels),
        ))
    };
    let mut done = 0;
    ordered::map(blocks.iter(), compress, |(tile, bytes)| {
        (offsets[*tile], sizes[*tile], done) = (tiff.append(bytes).map_err(&failed)?, bytes.len() as u64, done + 1);
        progress.report("writing", done, Some(blocks.len() as u64));
        Ok(())
    })?;
    tiff.finish(tags(product, offsets, sizes)).map_err(failed)
}

fn tags(product: &Product, offsets: Vec<u64>, sizes: Vec<u64>) -> Vec<(u16, Value)> {
    let (lattice, extent) = (product.lattice, product.extent);
    let (model, key) = if lattice.crs.is_geographic() { (2, 2048) } else { (1, 3072) };
    // The directory's header, the kind of CRS, pixel-is-area, and the CRS.
    let keys = [[1, 1, 0, 3], [1024, 0, 1, model], [1025, 0, 1, 1], [key, 0, 1, lattice.crs.epsg() as u16]];
    let (bounds, one) = (lattice.bounds(extent), |value| Value::Shorts(vec![value]));
    vec![
        (256, Value::Long(extent.columns() as u32)),
        (257, Value::Long(extent.rows() as u32)),
        (258, Value::Shorts(vec![32; 3])), // bits a sample
        (259, one(8)),                     // deflate
        (262, one(1)),                     // zero is black
        (277, one(3)),                     // samples a pixel
        (284, one(1)),                     // interleaved
        (322, one(TILE as u16)),
        (323, one(TILE as u16)),
        (324, Value::Offsets(offsets)),
        (325, Value::Offsets(sizes)),
        (338, Value::Shorts(vec![0; 2])), // the other samples are no colours
        (339, Value::Shorts(vec![3; 3])), // floating point
        (33550, Value::Doubles(vec![lattice.step.0, lattice.step.1, 0.0])),
        (33922, Value::Doubles(vec![0.0, 0.0, 0.0, bounds.west, bounds.north, 0.0])),
        (34735, Value::Shorts(keys.concat())),
        (42112, Value::Text(metadata(product))),
        (42113, Value::Text("nan".into())),
    ]
}

/// The table's columns: name, GDAL's type (integer, real or string), and a record's value.
fn columns(record: &QualityRecord) -> [(&'static str, u8, String); 15] {
    let whole = |value: Option<u8>| value.map_or(FILL, f32::from).to_string();
    let (flag, size) =
        (|value: Option<bool>| whole(value.map(u8::from)), |value: Option<f32>| value.unwrap_or(FILL).to_string());
    let text = |value: &Option<String>| value.clone().unwrap_or_default();
    [
        ("value", 0, record.id.to_string()),
        ("data_assessment", 0, whole(record.assessment)),
        ("feature_least_depth", 0, flag(record.least_depths_measured)),
        ("significant_features", 0, flag(record.features_detected)),
        ("feature_size", 1, size(record.feature_size)),
        ("feature_size_var", 1, size(record.feature_size_var)),
        ("coverage", 0, flag(record.full_coverage)),
        ("bathy_coverage", 0, flag(record.bathy_coverage)),
        ("horizontal_uncert_fixed", 1, size(record.position_uncertainty)),
        ("horizontal_uncert_var", 1, size(record.position_uncertainty_factor)),
        ("source_survey_id", 2, text(&record.survey_id)),
        ("source_institution", 2, text(&record.authority)),
        ("survey_date_start", 2, text(&record.start_date)),
        ("survey_date_end", 2, text(&record.end_date)),
        ("uncertainty_type", 0, whole(record.uncertainty_type.map(|kind| kind as u8))),
    ]
}

fn metadata(product: &Product) -> String {
    let field = |(index, (name, kind, _)): (usize, (&str, u8, String))| {
        // Usage 5 marks the column that holds the pixel's value.
        let parts = [
            Markup::leaf("Name", name),
            Markup::leaf("Type", kind),
            Markup::leaf("Usage", if index == 0 { 5 } else { 0 }),
        ];
        Markup::element("FieldDefn", &[("index", &index.to_string())], parts)
    };
    let row = |(index, (record, _)): (usize, &(QualityRecord, _))| {
        Markup::element(
            "Row",
            &[("index", &index.to_string())],
            columns(record).map(|column| Markup::leaf("F", column.2)),
        )
    };
    let fields = columns(&QualityRecord::default()).into_iter().enumerate().map(field);
    let table = Markup::element(
        "GDALRasterAttributeTable",
        &[("tableType", "thematic")],
        fields.chain(product.sources.values().enumerate().map(row)),
    );
    let item = |name, band, role, content| {
        Markup::element("Item", &[("name", name), ("sample", band), ("role", role)], [content])
    };
    let items = [
        Markup::element("Item", &[("name", "VERTICAL_DATUM")], [Markup::text(product.datums()[0])]),
        item("DESCRIPTION", "0", "description", Markup::text("Elevation")),
        item("UNITTYPE", "0", "unittype", Markup::text("m")),
        item("DESCRIPTION", "1", "description", Markup::text("Uncertainty")),
        item("UNITTYPE", "1", "unittype", Markup::text("m")),
        item("DESCRIPTION", "2", "description", Markup::text("Contributor")),
        item("DEFAULT_RASTER_ATTRIBUTE_TABLE", "2", "rat", table),
    ];
    // A TIFF's text is ASCII.
    let ascii = |c: char| if c.is_ascii() { c.into() } else { format!("&#{};", u32::from(c)) };
    Markup::nest("GDALMetadata", items).to_string().chars().map(ascii).collect()
}
