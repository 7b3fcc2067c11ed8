//! Existing grids. Each format is a [`Raster`], told by its content.

mod attribute_table;
mod bag;
mod bag_metadata;
mod geotiff;
mod gtx;
mod refinements;
mod tiff_image;

use std::io::Read;
use std::path::Path;

pub use self::bag_metadata::AT_95;
use super::ReadOptions;
use crate::geodesy::{Crs, SeparationGrid};
use crate::model::{FILL, Raster};
use crate::{Error, Result, h5, s102};

fn head(path: &Path) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    if path.is_file() {
        std::fs::File::open(path).and_then(|file| file.take(8).read_to_end(&mut head)).map_err(Error::io(path))?;
    }
    Ok(head)
}

fn is_tiff(head: &[u8]) -> bool {
    matches!(head, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

pub(super) fn recognise(head: &[u8]) -> bool {
    head.starts_with(h5::SIGNATURE) || is_tiff(head)
}

/// Whether a file begins as a grid does.
pub fn is_raster(path: &Path) -> bool {
    head(path).is_ok_and(|head| recognise(&head))
}

/// Opens a grid of depths; `None` for a file that is not a grid.
pub fn open_raster(path: &Path, options: &ReadOptions) -> Result<Option<Box<dyn Raster>>> {
    match head(path)? {
        head if is_tiff(&head) => geotiff::open(path, Some(options)).map(Some),
        head if head == h5::SIGNATURE => match h5::open(path)? {
            file if file.link_exists("BAG_root") => bag::open(&file, path, options).map(Some),
            file => s102::open(&file, path).map(Some),
        },
        _ => Ok(None),
    }
}

/// A grid's own CRS, else the user's.
pub fn raster_crs(path: &Path, raster: &dyn Raster, options: &ReadOptions) -> Result<Crs> {
    let crs = raster.description().crs.as_deref().and_then(Crs::parse).or(options.parsed_crs()?);
    crs.ok_or_else(|| {
        Error::file(
            path,
            "names no CRS, or only spells out a projection of its own; give --crs, as an EPSG code, WKT or a .prj file",
        )
    })
}

pub fn open_separation(path: &Path) -> Result<SeparationGrid> {
    std::fs::metadata(path).map_err(Error::io(path))?;
    let raster = if is_tiff(&head(path)?) { geotiff::open(path, None)? } else { gtx::open(path)? };
    let crs = raster.description().crs.as_deref().and_then(Crs::parse);
    Ok(SeparationGrid::new(raster, crs.ok_or_else(|| Error::file(path, "does not say which CRS it is in"))?))
}

/// A stored value times a factor, or NaN for BAG's mark of no value.
#[inline(always)]
fn scaled(value: f64, factor: f64) -> f32 {
    if value.abs() < FILL.into() { (value * factor) as f32 } else { f32::NAN }
}

/// The XML in some bytes, in UTF-8 or a legacy code page, without the NULs that pad it.
fn xml_text(bytes: &[u8]) -> String {
    let bytes = bytes.split(|byte| *byte == 0).next().unwrap_or_default();
    super::text::decode_text(bytes).trim().into()
}

/// The text within the first element of this name, at any depth.
fn text_of(node: roxmltree::Node, name: &str) -> Option<String> {
    let element = node.descendants().find(|node| node.tag_name().name() == name)?;
    let texts = element.descendants().filter(roxmltree::Node::is_text).filter_map(|node| node.text());
    Some(texts.collect::<String>().trim().to_owned()).filter(|text| !text.is_empty())
}
