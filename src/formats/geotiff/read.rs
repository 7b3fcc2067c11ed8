//! Opens a GeoTIFF, and reports what its tags state.

use std::path::Path;
use std::sync::Arc;

use tiff::tags::Tag;

use super::image::Image;
use super::tags::Tags;
use crate::formats::banded::{Band, Banded, Metadata, Transform};
use crate::formats::geokeys::GeoKeys;
use crate::formats::numeric::Numeric;
use crate::formats::reader::{GridFormat, OpenedGrid, ReadHints};
use crate::formats::stated::Stated;
use crate::formats::xml::xml_text;
use crate::model::{Code, Notice};
use crate::{Error, Result};

pub const FORMAT: GridFormat = GridFormat { recognise, open };

const GDAL_METADATA: Tag = Tag::Unknown(42112);

fn recognise(head: &[u8]) -> bool {
    matches!(head, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

fn open(path: &Path, guide: &ReadHints) -> Result<Option<OpenedGrid>> {
    let mut tags = Tags::open(path)?;
    let keys = GeoKeys {
        directory: tags.integers(Tag::GeoKeyDirectoryTag)?.into_iter().map(|number| number as u16).collect(),
        doubles: tags.numbers(Tag::GeoDoubleParamsTag)?,
        ascii: tags.text(Tag::GeoAsciiParamsTag)?,
    };
    let image = Image::new(&mut tags)?;
    let metadata = metadata(&mut tags, &keys, image.bands)?;
    let picture = why_samples_look_like_a_picture(&mut tags, &image)?;

    let mut own = Stated::default();
    keys.state(&mut own);
    if picture.is_none() && tags.has_mask()? {
        let cause =
            "has a mask or an alpha band, which is not read; turn it into no-data with `gdalwarp -dstnodata nan`";
        if metadata.bands[0].no_data.is_empty() {
            return Err(Error::file(path, cause));
        }
        own.remarks.notices.push(Notice::new(Code::MASK_UNREAD, cause));
    }

    let Image { columns, rows, .. } = image;
    let banded = Banded { format: "GeoTIFF".into(), samples: Arc::new(image), columns, rows, metadata, own, picture };
    banded.open(path, guide).map(Some)
}

fn metadata(tags: &mut Tags, keys: &GeoKeys, bands: usize) -> Result<Metadata> {
    let path = tags.path.clone();
    let refusal = |cause: String| Error::file(&path, cause);
    if tags.integer(Tag::Orientation)?.is_some_and(|orientation| orientation != 1) {
        return Err(refusal("its Orientation turns the image, which is not read; rewrite it with `gdalwarp`".into()));
    }

    let mut band = Band::default();
    let no_data = xml_text(&tags.text(Tag::GdalNodata)?);
    if !no_data.is_empty() {
        band.no_data = vec![
            parse_no_data(&no_data).ok_or_else(|| refusal(format!("its no-data value '{no_data}' is not a number")))?,
        ];
    }

    let tie = tags.numbers(Tag::ModelTiepointTag)?;
    let scale = tags.numbers(Tag::ModelPixelScaleTag)?;
    let matrix = tags.numbers(Tag::ModelTransformationTag)?;
    let transform = transform(&tie, &scale, &matrix, keys.is_pixel_a_point());
    // With a vertical CRS, GDAL keeps a single band's scale and offset in the z terms of the pixel scale and tie point.
    if let (&[_, _, stored, _, _, height], &[_, _, factor]) = (&tie[..], &scale[..])
        && bands == 1
        && keys.has_vertical_crs()
    {
        band.scale = if factor == 0.0 { 1.0 } else { factor };
        band.offset = height - stored * band.scale;
    }

    let mut metadata = Metadata { bands: vec![band; bands], transform, ..Metadata::default() };
    metadata.update(&xml_text(&tags.text(GDAL_METADATA)?)).map_err(refusal)?;
    Ok(metadata)
}

/// Some writers use a decimal comma, or write NaN with a `#` as the C library of Windows does.
fn parse_no_data(text: &str) -> Option<f64> {
    if text.contains('#') { Some(f64::NAN) } else { text.replace(',', ".").parse().ok() }
}

/// `None` if the grid is rotated, or is placed only by control points.
fn transform(tie: &[f64], scale: &[f64], matrix: &[f64], is_centre: bool) -> Option<Transform> {
    match (tie, scale, matrix) {
        (&[column, row, _, x, y, _], &[width, height, ..], _) => {
            Some(Transform { x: x - column * width, y: y + row * height, is_centre, width, height: -height })
        }
        (_, _, &[width, 0.0, _, x, 0.0, height, _, y, ..]) => Some(Transform { x, y, is_centre, width, height }),
        _ => None,
    }
}

/// Why a TIFF looks like a picture rather than a grid of depths, if it does. If its samples look like a picture's and
/// it has no georeferencing, it is a picture too.
pub fn why_a_picture(path: &Path) -> Option<&'static str> {
    let mut tags = Tags::open(path).ok()?;
    let Ok(image) = Image::new(&mut tags) else {
        // Only pictures are stored as JPEG or WebP.
        return matches!(tags.integer(Tag::Compression), Ok(Some(6 | 7 | 50001))).then_some("it is compressed as one");
    };
    let why = why_samples_look_like_a_picture(&mut tags, &image).ok()??;
    open(path, &ReadHints::default()).map_or(Some(why), |opened| opened?.stated.picture)
}

/// Why the samples look like the colours or grey levels of a picture, if they do.
fn why_samples_look_like_a_picture(tags: &mut Tags, image: &Image) -> Result<Option<&'static str>> {
    // The values 0 and 1 mean greyscale, which grids of depths use too.
    let has_colours = tags.integer(Tag::PhotometricInterpretation)?.is_some_and(|kind| kind > 1);
    Ok(match image.codec.numeric {
        Numeric::Unsigned(_) if has_colours => Some("it holds colours"),
        Numeric::Unsigned(1) => Some("it holds only the whole numbers from 0 to 255"),
        _ => None,
    })
}
