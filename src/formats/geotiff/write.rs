//! A tiled GeoTIFF with BlueTopo's three bands, and its attribute table within GDAL's metadata tag.

use std::fs::File;

use leadline_algorithms::Extent;

use super::tiff_file::{TiffFile, Value};
use crate::h5::deflate;
use crate::model::{FILL, Lattice, Product, QualityRecord, Surface, blocks_of};
use crate::system::markup::Markup;
use crate::system::ordered;
use crate::system::output::Pending;
use crate::system::resources::Progress;
use crate::{Error, Result};

const TILE: usize = 256;

/// Every tile, empty or not, takes room in the directory.
const MOST_TILES: usize = 1 << 22;

/// A grid of some bands, and where it lies.
struct Image<'a, const BANDS: usize> {
    lattice: Lattice,
    extent: Extent,
    epsg: u16,
    /// The surfaces that hold its values.
    surfaces: &'a [Surface],
    /// GDAL's items.
    metadata: Vec<Markup>,
}

/// A tile's pixels, row by row from the north.
struct Pixels<const BANDS: usize>(Vec<[f32; BANDS]>);

impl<const BANDS: usize> Pixels<BANDS> {
    fn empty() -> Self {
        Self(vec![[f32::NAN; BANDS]; TILE * TILE])
    }

    /// `index` counts from the south-west.
    fn set(&mut self, index: usize, pixel: [f32; BANDS]) {
        self.0[(TILE - 1 - index / TILE) * TILE + index % TILE] = pixel;
    }
}

/// Where each tile lies in the file, row by row from the north.
struct Tiles {
    offsets: Vec<u64>,
    sizes: Vec<u64>,
}

struct PackedTile {
    number: usize,
    bytes: Vec<u8>,
}

/// Writes a product as three bands: elevation, uncertainty and contributor.
pub fn write(product: &Product, output: &Pending, progress: &Progress) -> Result<()> {
    let Product { lattice, extent, .. } = *product;
    let mut metadata =
        vec![Markup::element("Item", &[("name", "VERTICAL_DATUM")], [Markup::text(product.datums()[0])])];
    metadata.extend(band_in_metres("0", "Elevation"));
    metadata.extend(band_in_metres("1", "Uncertainty"));
    metadata.push(item("DESCRIPTION", "2", "description", Markup::text("Contributor")));
    metadata.push(item("DEFAULT_RASTER_ATTRIBUTE_TABLE", "2", "rat", attribute_table(product)));

    let image = Image { lattice, extent, epsg: lattice.crs.epsg() as u16, surfaces: &product.surfaces, metadata };
    let fill = |block: Extent, pixels: &mut Pixels<3>| {
        product.visit(block, |index, cell, id, _| pixels.set(index, [0.0 - cell.depth, cell.uncertainty, id as f32]))
    };
    write_image(&image, fill, output, progress)
}

/// A surface of differences in depth, and their uncertainty. `epsg` is the CRS that the lattice is in.
pub fn write_difference(
    surface: &Surface,
    lattice: Lattice,
    epsg: u16,
    output: &Pending,
    progress: &Progress,
) -> Result<()> {
    let metadata = [band_in_metres("0", "Deepening"), band_in_metres("1", "Uncertainty")].concat();
    let extent = surface.totals().extent;
    let image = Image { lattice, extent, epsg, surfaces: std::slice::from_ref(surface), metadata };
    let fill = |block: Extent, pixels: &mut Pixels<2>| {
        surface.visit(block, |column, row, cell| {
            if let Some(index) = block.index(column, row) {
                pixels.set(index, [cell.depth, cell.uncertainty]);
            }
        })
    };
    write_image(&image, fill, output, progress)
}

fn write_image<const BANDS: usize>(
    image: &Image<BANDS>,
    fill: impl Fn(Extent, &mut Pixels<BANDS>) -> Result<()> + Sync,
    output: &Pending,
    progress: &Progress,
) -> Result<()> {
    let failed = Error::io(output.destination());
    let extent = image.extent;
    let across = extent.columns().div_ceil(TILE);
    let count = across * extent.rows().div_ceil(TILE);
    if count > MOST_TILES {
        let cause = "the grid is too large for a GeoTIFF; use larger cells or --bounds";
        return Err(Error::file(output.destination(), cause));
    }

    let mut tiff = File::create(output.path()).and_then(TiffFile::new).map_err(&failed)?;
    // Every tile with no depth points at this one.
    let empty = deflate(&Pixels::<BANDS>::empty().0);
    let empty_at = tiff.append(&empty).map_err(&failed)?;
    let mut tiles = Tiles { offsets: vec![empty_at; count], sizes: vec![empty.len() as u64; count] };

    let blocks = blocks_of(image.surfaces, extent, (extent.west, extent.north), TILE as i32, TILE as i32);
    let pack = |&block: &Extent| {
        let mut pixels = Pixels::empty();
        fill(block, &mut pixels)?;
        let row = (extent.north - block.north) as usize / TILE;
        let column = (block.west - extent.west) as usize / TILE;
        Ok(PackedTile { number: row * across + column, bytes: deflate(&pixels.0) })
    };
    let mut done = 0;
    ordered::map(blocks.iter(), pack, |tile| {
        tiles.offsets[tile.number] = tiff.append(&tile.bytes).map_err(&failed)?;
        tiles.sizes[tile.number] = tile.bytes.len() as u64;
        done += 1;
        progress.report("writing", done, Some(blocks.len() as u64));
        Ok(())
    })?;
    tiff.finish(tags(image, tiles)).map_err(failed)
}

fn tags<const BANDS: usize>(image: &Image<BANDS>, Tiles { offsets, sizes }: Tiles) -> Vec<(u16, Value)> {
    let Image { lattice, extent, epsg, .. } = *image;
    let model = if lattice.crs.is_geographic() { 2 } else { 1 };
    let key = if lattice.crs.is_geographic() { 2048 } else { 3072 };
    // The directory's header, the kind of CRS, pixel-is-area, and the CRS.
    let keys = [[1, 1, 0, 3], [1024, 0, 1, model], [1025, 0, 1, 1], [key, 0, 1, epsg]];
    let bounds = lattice.bounds(extent);
    let one = |value| Value::Shorts(vec![value]);

    vec![
        (256, Value::Long(extent.columns() as u32)),
        (257, Value::Long(extent.rows() as u32)),
        (258, Value::Shorts(vec![32; BANDS])), // bits a sample
        (259, one(8)),                         // deflate
        (262, one(1)),                         // zero is black
        (277, one(BANDS as u16)),              // samples a pixel
        (284, one(1)),                         // interleaved
        (322, one(TILE as u16)),
        (323, one(TILE as u16)),
        (324, Value::Offsets(offsets)),
        (325, Value::Offsets(sizes)),
        (338, Value::Shorts(vec![0; BANDS - 1])), // the other samples are no colours
        (339, Value::Shorts(vec![3; BANDS])),     // floating point
        (33550, Value::Doubles(vec![lattice.step.0, lattice.step.1, 0.0])),
        (33922, Value::Doubles(vec![0.0, 0.0, 0.0, bounds.west, bounds.north, 0.0])),
        (34735, Value::Shorts(keys.concat())),
        (42112, Value::Text(metadata(&image.metadata))),
        (42113, Value::Text("nan".into())),
    ]
}

/// GDAL's types of column.
const INTEGER: u8 = 0;
const REAL: u8 = 1;
const STRING: u8 = 2;

/// One record's cell of the attribute table.
struct Column {
    name: &'static str,
    kind: u8,
    value: String,
}

fn columns(record: &QualityRecord) -> [Column; 15] {
    let whole =
        |name, value: Option<u8>| Column { name, kind: INTEGER, value: value.map_or(FILL, f32::from).to_string() };
    let flag = |name, value: Option<bool>| whole(name, value.map(u8::from));
    let size = |name, value: Option<f32>| Column { name, kind: REAL, value: value.unwrap_or(FILL).to_string() };
    let text = |name, value: &Option<String>| Column { name, kind: STRING, value: value.clone().unwrap_or_default() };
    [
        Column { name: "value", kind: INTEGER, value: record.id.to_string() },
        whole("data_assessment", record.assessment),
        flag("feature_least_depth", record.least_depths_measured),
        flag("significant_features", record.features_detected),
        size("feature_size", record.feature_size),
        size("feature_size_var", record.feature_size_var),
        flag("coverage", record.full_coverage),
        flag("bathy_coverage", record.bathy_coverage),
        size("horizontal_uncert_fixed", record.position_uncertainty),
        size("horizontal_uncert_var", record.position_uncertainty_factor),
        text("source_survey_id", &record.survey_id),
        text("source_institution", &record.authority),
        text("survey_date_start", &record.start_date),
        text("survey_date_end", &record.end_date),
        whole("uncertainty_type", record.uncertainty_type.map(|kind| kind as u8)),
    ]
}

fn attribute_table(product: &Product) -> Markup {
    // This usage marks the column that holds the pixel's value.
    const PIXEL_VALUE: u8 = 5;

    let mut parts = Vec::new();
    for (index, column) in columns(&QualityRecord::default()).into_iter().enumerate() {
        let usage = if index == 0 { PIXEL_VALUE } else { 0 };
        let facts =
            [Markup::leaf("Name", column.name), Markup::leaf("Type", column.kind), Markup::leaf("Usage", usage)];
        parts.push(Markup::element("FieldDefn", &[("index", &index.to_string())], facts));
    }
    for (index, (record, _)) in product.sources.values().enumerate() {
        let cells = columns(record).map(|column| Markup::leaf("F", column.value));
        parts.push(Markup::element("Row", &[("index", &index.to_string())], cells));
    }
    Markup::element("GDALRasterAttributeTable", &[("tableType", "thematic")], parts)
}

fn item(name: &str, band: &str, role: &str, content: Markup) -> Markup {
    Markup::element("Item", &[("name", name), ("sample", band), ("role", role)], [content])
}

fn band_in_metres(band: &str, name: &str) -> [Markup; 2] {
    [
        item("DESCRIPTION", band, "description", Markup::text(name)),
        item("UNITTYPE", band, "unittype", Markup::text("m")),
    ]
}

fn metadata(items: &[Markup]) -> String {
    // A TIFF's text is ASCII.
    let ascii = |c: char| if c.is_ascii() { c.into() } else { format!("&#{};", u32::from(c)) };
    Markup::nest("GDALMetadata", items.iter().cloned()).to_string().chars().map(ascii).collect()
}
