//! GeoTIFF, with the band names, units and attribute table that GDAL and BlueTopo add.

use std::path::Path;

use roxmltree::Document;
use tiff::tags::Tag;

use super::tiff_image::{Image, Reader, decoding, has_mask, reader};
use super::{attribute_table, scaled, text_of, xml_text};
use crate::geodesy::{Crs, VerticalCrs};
use crate::ingest::ReadOptions;
use crate::ingest::geokeys::GeoKeys;
use crate::ingest::input::sidecar_crs;
use crate::ingest::text::band_meaning;
use crate::model::{
    Code, Confidence, Frame, Notice, Patch, QualityRecord, Raster, RasterDescription, Unit, Vertical, VerticalReference,
};
use crate::system::vector::vectorised;
use crate::{Error, Result};

const GDAL_METADATA: Tag = Tag::Unknown(42112);
const RASTER_TYPE: u16 = 1025;
const PIXEL_IS_POINT: u16 = 2;

/// Values that files use for no data, often without saying so.
const NO_DATA: [f64; 4] = [9999.0, 99_999.0, 32_767.0, 32_768.0];

/// What GDAL's metadata says of a band.
#[derive(Clone, Default)]
struct Band {
    name: String,
    unit: String,
    scale: Option<f64>,
    offset: f64,
}

impl Band {
    /// A unit that is not understood must not pass for metres, unless the user has given one.
    fn unit(&self, given: Option<Unit>) -> std::result::Result<Option<Unit>, String> {
        match self.unit.parse() {
            Ok(unit) => Ok(Some(unit)),
            Err(_) if given.is_some() || ["", "unknown", "none"].contains(&self.unit.to_lowercase().as_str()) => {
                Ok(None)
            }
            Err(_) => Err(format!("its unit '{}' is not known; give --units m, ft, us-ft or fathom", self.unit)),
        }
    }
}

struct GeoTiff {
    image: Image,
    description: RasterDescription,
    north_up: bool,
    no_data: f64,
    /// The bands of depth, uncertainty and contributor, where the file has them, each with the
    /// scale and offset of its stored values and the factor that makes metres of depth or at 95 %.
    layers: [Option<(usize, f64, f64, f64)>; 3],
}

/// Opens a grid of depths or, with no options, one whose values pass as they are.
pub fn open(path: &Path, options: Option<&ReadOptions>) -> Result<Box<dyn Raster>> {
    let mut reader = reader(path)?;
    let image = Image::new(path, &mut reader)?;
    let text = |reader: &mut Reader, tag: Tag| decoding(path, || reader.get_tag_ascii_string(tag)).unwrap_or_default();
    let directory = decoding(path, || reader.get_tag_u16_vec(Tag::GeoKeyDirectoryTag)).unwrap_or_default();
    let keys = GeoKeys { directory, ascii: text(&mut reader, Tag::GeoAsciiParamsTag).into() };
    let placed = frame(path, &mut reader, &image, keys.code(RASTER_TYPE) == Some(PIXEL_IS_POINT));
    let (frame, north_up) = placed.ok_or_else(|| {
        Error::file(
            path,
            "is rotated, or has no georeferencing within it (a world file is not read); rewrite it with `gdalwarp`",
        )
    })?;
    let mut description = RasterDescription::new("GeoTIFF", frame);
    let mut bands = vec![Band::default(); image.bands.max(1)];
    let (mut crs, mut vertical) = (keys.horizontal(), keys.vertical());
    let sidecar = path.with_added_extension("aux.xml");
    let beside = sidecar.is_file().then(|| std::fs::read(&sidecar).map_err(Error::io(&sidecar))).transpose()?;
    for (origin, xml) in [(path, text(&mut reader, GDAL_METADATA)), (&sidecar, xml_text(&beside.unwrap_or_default()))] {
        if !xml.is_empty() {
            let document = Document::parse(&xml)
                .map_err(|error| Error::file(origin, format!("its metadata is not XML: {error}")))?;
            read_metadata(&document, &mut bands, &mut description, &mut vertical);
            crs = crs.or_else(|| Crs::parse(&text_of(document.root(), "SRS")?));
        }
    }
    let crs = if crs.is_some() { crs } else { sidecar_crs(path, false)? };
    let given = options.map(ReadOptions::parsed_crs).transpose()?.flatten();
    let in_force = crs.clone().map(|own| own.completed_by(given.as_ref())).or(given);
    if let Some(of_crs) = in_force.as_ref().map(|crs| crs.vertical.clone()) {
        let (unit, direction) = (vertical.unit.or(of_crs.unit), vertical.direction.or(of_crs.direction));
        vertical = VerticalCrs { reference: vertical.reference.or(of_crs.reference), unit, direction };
    }
    let named =
        |words: &[&str]| bands.iter().position(|band| words.iter().any(|word| band.name.to_lowercase().contains(word)));
    let (uncertainty, contributor) = (named(&["uncert", "tvu"]), named(&["contributor"]));
    let is_depth = |index: &usize| Some(*index) != uncertainty && band_meaning(&bands[*index].name).0.is_some();
    let depth = (0..bands.len()).find(is_depth).unwrap_or(0);
    let (direction, unit, reference) = band_meaning(&bands[depth].name);
    let unit_of =
        |band: usize| bands[band].unit(options.and_then(|options| options.units)).map_err(|why| Error::file(path, why));
    let unit = unit_of(depth)?.or(unit).or(vertical.unit);
    let (sign, unit, to_95) = match options {
        None => (1.0, unit.unwrap_or(Unit::METRE), 1.0),
        Some(options) => {
            let direction = settle_direction(direction.or(vertical.direction), options, &mut description);
            let direction = direction.map_err(|why| Error::file(path, why))?;
            let unit = options.vertical_unit(unit, in_force.as_ref()).map_err(|why| Error::file(path, why))?;
            description.details.push(("vertical values", format!("band {}: {direction}, in {unit}", depth + 1)));
            (direction.sign(), unit, options.input_confidence.map_or(1.0, Confidence::factor))
        }
    };
    if bands.len() > 1 && uncertainty.is_none() {
        description.notices.push(Notice::new(
            Code::BANDS_UNREAD,
            format!("only band {} is read, since no other is named Uncertainty", depth + 1),
        ));
    }
    if contributor.is_some() && description.records.is_empty() {
        description.notices.push(Notice::new(
            Code::NO_ATTRIBUTE_TABLE,
            "its contributors have no attribute table; put its .aux.xml beside it",
        ));
    }
    description.references = vec![vertical.reference.or(reference)];
    description.crs = crs.map(|crs| crs.definition().into());
    let layer = |band: Option<usize>, factor| {
        band.map(|band| (band, bands[band].scale.unwrap_or(1.0), bands[band].offset, factor))
    };
    let own_unit = uncertainty.map(unit_of).transpose()?.flatten().unwrap_or(unit);
    let layers = [
        layer(Some(depth), sign * unit.metres()),
        layer(uncertainty, to_95 * own_unit.metres()),
        layer(contributor, 1.0),
    ];
    let no_data: Option<f64> = text(&mut reader, Tag::GdalNodata).trim().parse().ok();
    if has_mask(path, &mut reader) {
        let cause =
            "has a mask or an alpha band, which is not read; turn it into no-data with `gdalwarp -dstnodata nan`";
        no_data.ok_or_else(|| Error::file(path, cause))?;
        description.notices.push(Notice::new(Code::MASK_UNREAD, cause));
    }
    let no_data = no_data.unwrap_or(f64::NAN);
    Ok(Box::new(GeoTiff { image, description, north_up, no_data, layers }))
}

/// Some programs name a band Depth and store elevations in it, so there the user has the last word.
fn settle_direction(
    own: Option<Vertical>,
    options: &ReadOptions,
    description: &mut RasterDescription,
) -> std::result::Result<Vertical, &'static str> {
    match (own, options.z) {
        (Some(Vertical::Elevation), Some(Vertical::Depth)) => Err("says that it holds elevations, but --z says depth"),
        (Some(Vertical::Depth), Some(Vertical::Elevation)) => {
            description.notices.push(Notice::new(Code::SIGN_OVERRIDDEN, "says that it holds depths, and is read as elevations, as --z says"));
            Ok(Vertical::Elevation)
        }
        _ => own.or(options.z).ok_or(
            "does not say whether it holds depths or elevations; give --z depth (positive down) or --z elevation (positive up)",
        ),
    }
}

/// The cells, and whether the first row is the northernmost.
fn frame(path: &Path, reader: &mut Reader, image: &Image, at_points: bool) -> Option<(Frame, bool)> {
    let mut numbers = |tag: Tag| decoding(path, || reader.get_tag_f64_vec(tag)).unwrap_or_default();
    let (tie, scale) = (numbers(Tag::ModelTiepointTag), numbers(Tag::ModelPixelScaleTag));
    let (x, y, width, height) = match (&tie[..], &scale[..], &numbers(Tag::ModelTransformationTag)[..]) {
        (&[column, row, _, x, y, _], &[width, height, ..], _) => (x - column * width, y + row * height, width, -height),
        (_, _, &[width, 0.0, _, x, 0.0, height, _, y, ..]) => (x, y, width, height),
        _ => return None,
    };
    let inward = if at_points { 0.0 } else { 0.5 };
    let southernmost = if height < 0.0 { image.rows as f64 - 1.0 } else { 0.0 };
    let node = (x + inward * width, y + (southernmost + inward) * height);
    Some((Frame::from_node(node, (width, height.abs()), image.columns, image.rows)?, height < 0.0))
}

/// Reads GDAL's metadata, in the form of the TIFF tag or of the `.aux.xml`.
fn read_metadata(
    document: &Document,
    bands: &mut [Band],
    description: &mut RasterDescription,
    vertical: &mut VerticalCrs,
) {
    for node in document.descendants() {
        let (band, fact) = match node.parent().and_then(|parent| parent.attribute("band")) {
            Some(band) => (band.parse::<usize>().ok().and_then(|band| band.checked_sub(1)), node.tag_name().name()),
            None => (node.attribute("sample").and_then(|band| band.parse().ok()), node.attribute("role").unwrap_or("")),
        };
        let text = node.text().unwrap_or("").trim();
        match (band.and_then(|band| bands.get_mut(band)), fact.to_lowercase().as_str()) {
            (Some(band), "description") => band.name = text.into(),
            (Some(band), "unittype") => band.unit = text.into(),
            (Some(band), "scale") => band.scale = text.parse().ok(),
            (Some(band), "offset") => band.offset = text.parse().unwrap_or(0.0),
            _ if node.attribute("name") == Some("VERTICAL_DATUM") => {
                vertical.reference = VerticalReference::named(text)
            }
            _ => {}
        }
    }
    let records: Option<Vec<QualityRecord>> = attribute_table::records(document.root());
    description.records = records.unwrap_or(std::mem::take(&mut description.records));
}

impl Raster for GeoTiff {
    fn description(&self) -> &RasterDescription {
        &self.description
    }

    fn pieces(&self) -> usize {
        self.image.blocks.len()
    }

    fn frame(&self, piece: usize) -> Frame {
        let mut block = self.image.blocks[piece];
        if self.north_up {
            block.row = self.image.rows - block.row - block.rows;
        }
        block.within(self.description.frame)
    }

    fn read(&self, piece: usize) -> Result<Vec<Patch>> {
        let frame = self.frame(piece);
        let cells = |layer: usize| if self.layers[layer].is_some() { frame.len() } else { 0 };
        let (mut measures, mut quality) = ([vec![f32::NAN; cells(0)], vec![f32::NAN; cells(1)]], vec![0; cells(2)]);
        let present: Vec<_> = (0..3).filter_map(|layer| Some((layer, self.layers[layer]?))).collect();
        let bands: Vec<usize> = present.iter().map(|(_, layer)| layer.0).collect();
        // The tag is decimal text, and the samples may be single precision.
        let no_data = self.no_data as f32;
        self.image.read(self.image.blocks[piece], &bands, |row, wanted, values| {
            let start = if self.north_up { frame.rows - 1 - row } else { row } * frame.columns;
            let (layer, (_, scale, offset, factor)) = present[wanted];
            let Some(measure) = measures.get_mut(layer) else {
                quality[start..].iter_mut().zip(values).for_each(|(id, value)| *id = *value as u32);
                return;
            };
            let unstated = self.no_data.is_nan() && scale == 1.0;
            let cells = measure[start..].iter_mut().zip(values);
            vectorised(
                #[inline(always)]
                move || {
                    for (to, &value) in cells {
                        let marker = NO_DATA.iter().fold(false, |any, marker| any | (value.abs() == *marker));
                        let empty = (value as f32 == no_data) | (unstated & marker);
                        *to = if empty { f32::NAN } else { scaled(value * scale + offset, factor) };
                    }
                },
            );
        })?;
        let [depth, uncertainty] = measures;
        Ok(vec![Patch { frame, depth, uncertainty, quality, reference: 0 }])
    }
}
