//! Opens a GeoTIFF, and reports what it and its sidecars state.

use std::path::Path;

use tiff::tags::Tag;

use super::image::{Image, Reader, decoding, has_mask, reader};
use super::metadata::{Band, Metadata};
use super::raster::{GeoTiff, Layer};
use crate::formats::geokeys::GeoKeys;
use crate::formats::heading::band_meaning;
use crate::formats::prj;
use crate::formats::reader::{GridFormat, Opened, OpenedGrid};
use crate::formats::stated::{Basis, Remarks, Stated, Statements};
use crate::formats::xml::xml_text;
use crate::geodesy::Crs;
use crate::model::{Code, Frame, Notice, Raster, RasterDescription, Unit};
use crate::{Error, Result};

pub const FORMAT: GridFormat = GridFormat { recognise, open: |path, _| open(path).map(Some) };

const GDAL_METADATA: Tag = Tag::Unknown(42112);
const RASTER_TYPE: u16 = 1025;
const PIXEL_IS_POINT: u16 = 2;

fn recognise(head: &[u8]) -> bool {
    matches!(head, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

/// Which band holds what.
struct Roles {
    depth: usize,
    uncertainty: Option<usize>,
    contributor: Option<usize>,
}

impl Roles {
    fn of(bands: &[Band]) -> Self {
        let named = |words: &[&str]| {
            bands.iter().position(|band| words.iter().any(|word| band.name.to_lowercase().contains(word)))
        };
        let uncertainty = named(&["uncert", "tvu"]);
        let is_depth =
            |band: &usize| Some(*band) != uncertainty && band_meaning(&bands[*band].name).direction.is_some();
        Self { depth: (0..bands.len()).find(is_depth).unwrap_or(0), uncertainty, contributor: named(&["contributor"]) }
    }
}

struct Placing {
    frame: Frame,
    north_up: bool,
}

pub fn open(path: &Path) -> Result<OpenedGrid> {
    let mut reader = reader(path)?;
    let image = Image::new(path, &mut reader)?;
    let directory = decoding(path, || reader.get_tag_u16_vec(Tag::GeoKeyDirectoryTag)).unwrap_or_default();
    let keys = GeoKeys { directory, ascii: text(path, &mut reader, Tag::GeoAsciiParamsTag).into() };
    let Some(placing) = placing(path, &mut reader, &image, keys.code(RASTER_TYPE) == Some(PIXEL_IS_POINT)) else {
        let cause =
            "is rotated, or has no georeferencing within it (a world file is not read); rewrite it with `gdalwarp`";
        return Err(Error::file(path, cause));
    };

    let metadata = metadata(path, &mut reader, image.bands)?;
    let roles = Roles::of(&metadata.bands);
    let stated = stated(path, &keys, &metadata, &roles)?;

    let path = path.to_owned();
    Ok(Opened::new(stated, move |meaning, remarks| {
        let values = format!("band {}: {}, in {}", roles.depth + 1, meaning.direction, meaning.unit);
        remarks.detail("vertical values", values);
        note_unread_bands(&metadata, &roles, remarks);
        let no_data = no_data(&path, &mut reader, remarks)?;

        let layer = |band: usize, factor: f64| {
            let Band { scale, offset, .. } = metadata.bands[band];
            Layer { band, scale: scale.unwrap_or(1.0), offset, factor, no_data }
        };
        Ok(Box::new(GeoTiff {
            image,
            north_up: placing.north_up,
            depth: layer(roles.depth, meaning.to_depth()),
            uncertainty: roles.uncertainty.map(|band| layer(band, meaning.tvu.factor())),
            contributor: roles.contributor,
            description: RasterDescription {
                records: metadata.records,
                ..RasterDescription::new("GeoTIFF", placing.frame)
            },
        }) as Box<dyn Raster>)
    }))
}

/// A tag's text; empty if the file lacks it.
fn text(path: &Path, reader: &mut Reader, tag: Tag) -> String {
    decoding(path, || reader.get_tag_ascii_string(tag)).unwrap_or_default()
}

fn metadata(path: &Path, reader: &mut Reader, bands: usize) -> Result<Metadata> {
    let mut metadata = Metadata::new(bands);
    metadata.update(path, &text(path, reader, GDAL_METADATA))?;

    let sidecar = path.with_added_extension("aux.xml");
    if sidecar.is_file() {
        let bytes = std::fs::read(&sidecar).map_err(Error::io(&sidecar))?;
        metadata.update(&sidecar, &xml_text(&bytes))?;
    }
    Ok(metadata)
}

fn stated(path: &Path, keys: &GeoKeys, metadata: &Metadata, roles: &Roles) -> Result<Stated> {
    let mut stated = Stated::new("GeoTIFF");
    match keys.horizontal().or_else(|| metadata.systems.iter().find_map(|text| Crs::parse(text))) {
        Some(crs) => stated.crs.add(Basis::Field, "its GeoKeys or metadata", crs),
        None => stated.crs.add(Basis::Field, "its .prj", prj::beside(path, false)?),
    }

    let band = &metadata.bands[roles.depth];
    let named = band_meaning(&band.name);
    add_unit(&mut stated.unit, &band.unit);
    stated.unit.add(Basis::Name, &band.name, named.unit);
    stated.direction.add(Basis::Name, &band.name, named.direction);
    stated.add_reference(Basis::Hint, &band.name, named.reference);

    let mut vertical = keys.vertical();
    vertical.reference = metadata.reference.clone().unwrap_or(vertical.reference);
    stated.add_vertical_crs("its GeoKeys or metadata", vertical);

    if let Some(band) = roles.uncertainty {
        add_unit(&mut stated.tvu.unit, &metadata.bands[band].unit);
    }
    Ok(stated)
}

fn add_unit(units: &mut Statements<Unit>, name: &str) {
    match name.parse::<Unit>() {
        Ok(unit) => units.add(Basis::Field, name, unit),
        Err(_) if ["", "unknown", "none"].contains(&name.to_lowercase().as_str()) => {}
        Err(_) => units.add_unknown(Basis::Field, name),
    }
}

fn note_unread_bands(metadata: &Metadata, roles: &Roles, remarks: &mut Remarks) {
    if metadata.bands.len() > 1 && roles.uncertainty.is_none() {
        let message = format!("only band {} is read, since no other is named Uncertainty", roles.depth + 1);
        remarks.notices.push(Notice::new(Code::BANDS_UNREAD, message));
    }
    if roles.contributor.is_some() && metadata.records.is_empty() {
        let message = "its contributors have no attribute table; put its .aux.xml beside it";
        remarks.notices.push(Notice::new(Code::NO_ATTRIBUTE_TABLE, message));
    }
}

/// The value of an empty cell; NaN if none is stated. It leaves the reader at another image.
fn no_data(path: &Path, reader: &mut Reader, remarks: &mut Remarks) -> Result<f64> {
    let no_data: Option<f64> = text(path, reader, Tag::GdalNodata).trim().parse().ok();
    if has_mask(path, reader) {
        let cause =
            "has a mask or an alpha band, which is not read; turn it into no-data with `gdalwarp -dstnodata nan`";
        if no_data.is_none() {
            return Err(Error::file(path, cause));
        }
        remarks.notices.push(Notice::new(Code::MASK_UNREAD, cause));
    }
    Ok(no_data.unwrap_or(f64::NAN))
}

/// Where the cells lie. `at_points` says that the tie point is a cell's centre, not its corner.
fn placing(path: &Path, reader: &mut Reader, image: &Image, at_points: bool) -> Option<Placing> {
    let mut numbers = |tag: Tag| decoding(path, || reader.get_tag_f64_vec(tag)).unwrap_or_default();
    let tie = numbers(Tag::ModelTiepointTag);
    let scale = numbers(Tag::ModelPixelScaleTag);
    let matrix = numbers(Tag::ModelTransformationTag);
    let [x, y, width, height] = match (&tie[..], &scale[..], &matrix[..]) {
        (&[column, row, _, x, y, _], &[width, height, ..], _) => [x - column * width, y + row * height, width, -height],
        (_, _, &[width, 0.0, _, x, 0.0, height, _, y, ..]) => [x, y, width, height],
        _ => return None,
    };

    let north_up = height < 0.0;
    let inward = if at_points { 0.0 } else { 0.5 };
    let southernmost = if north_up { image.rows as f64 - 1.0 } else { 0.0 };
    let node = (x + inward * width, y + (southernmost + inward) * height);
    let frame = Frame::from_node(node, (width, height.abs()), image.columns, image.rows)?;
    Some(Placing { frame, north_up })
}
