//! Opens existing grids of depths or of separations, which are recognised by their content.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::context::Context;
use super::options::ReadOptions;
use super::settle::{Purpose, Settled, add_prj, settle};
use crate::formats::reader::{OpenedGrid, ReadHints};
use crate::formats::stated::Basis;
use crate::formats::{self, foreign, gtx, prj};
use crate::geodesy::{Crs, SeparationGrid};
use crate::model::{Frame, Patch, Raster, RasterDescription, VerticalReference};
use crate::{Error, Result};

/// Enough of a file to recognise any grid.
const HEAD: u64 = 512;

/// A file's first bytes. It returns none for a pipe, which can be read only once.
fn head(path: &Path) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    if path.is_file() {
        let file = File::open(path).map_err(Error::io(path))?;
        file.take(HEAD).read_to_end(&mut head).map_err(Error::io(path))?;
    }
    Ok(head)
}

pub(super) fn recognise(head: &[u8]) -> bool {
    formats::GRIDS.iter().any(|format| (format.recognise)(head))
}

/// Whether a file begins as a grid does, and is no picture.
pub fn is_raster(path: &Path) -> bool {
    why_no_grid(path).is_none()
}

/// Why a file is not a grid of depths, or `None` if it is one. A damaged grid counts as a grid.
pub fn why_no_grid(path: &Path) -> Option<String> {
    let head = head(path).unwrap_or_default();
    if !recognise(&head) {
        let usual =
            "is not a grid: neither BAG, GeoTIFF, netCDF, ESRI ASCII nor S-102; `leadline grid` reads soundings";
        let gzipped =
            head.starts_with(&[0x1f, 0x8b]).then(|| "is gzipped; if it is a grid, unpack it first".to_owned());
        return Some(foreign::describe(&head).or(gzipped).unwrap_or(usual.into()));
    }

    let why = formats::geotiff::why_a_picture(path)?;
    Some(format!("looks like a picture, since {why}; if it does hold depths, name the file, and its band with --band"))
}

fn open(path: &Path, guide: &ReadHints) -> Result<Option<OpenedGrid>> {
    let head = head(path)?;
    for format in formats::GRIDS.iter().filter(|format| (format.recognise)(&head)) {
        if let Some(opened) = (format.open)(path, guide)? {
            return Ok(Some(opened));
        }
    }
    Ok(None)
}

/// Opens a grid of depths; `None` for a file that is not a grid.
pub fn open_raster(path: &Path, options: &ReadOptions) -> Result<Option<Box<dyn Raster>>> {
    let context = Context::new(options)?;
    let beside = prj::beside(path, false);
    let guide = context.guide(beside.as_ref().ok().and_then(Option::as_ref));
    let Some(mut opened) = open(path, &guide)? else { return Ok(None) };
    add_prj(&mut opened.stated, beside, context.crs.as_ref())?;
    let Settled { values: raster, stated, meaning, remarks, reading } = settle(path, opened, Purpose::Grid, &context)?;

    let mut description = raster.description().clone();
    description.format = stated.format;
    description.crs = meaning.crs.map(|crs| crs.definition().into());
    if let Some(first) = description.references.first_mut() {
        // No tide can be applied to a grid, which has no times.
        let is_untided = meaning.reference == VerticalReference::WaterSurface;
        *first = if is_untided { VerticalReference::Other(meaning.reference.to_string()) } else { meaning.reference };
    }
    description.details.extend(remarks.details);
    description.notices.extend(remarks.notices);
    description.reading = reading;
    Ok(Some(Box::new(SettledGrid { raster, description })))
}

/// The CRS of an opened grid, or an error that asks the user for it.
pub fn raster_crs(path: &Path, raster: &dyn Raster, options: &ReadOptions) -> Result<Crs> {
    let cause =
        "names no CRS, or only spells out a projection of its own; give --crs, as an EPSG code, WKT or a .prj file";
    let crs = raster.description().crs.as_deref().and_then(Crs::parse).ok_or_else(|| Error::file(path, cause))?;

    let bounds = raster.description().frame.bounds();
    // A grid may reach half a coarse cell beyond the pole, and count its longitudes to 360 and a little more.
    if crs.is_geographic() && (bounds.north.max(-bounds.south) > 95.0 || bounds.east.max(-bounds.west) > 725.0) {
        return Err(Error::file(path, format!("its positions are not degrees, as those of {crs} are; check --crs")));
    }
    Ok(crs.with_shift_grids(options.shift_grid_folder()?))
}

pub fn open_separation(path: &Path) -> Result<Settled<SeparationGrid>> {
    std::fs::metadata(path).map_err(Error::io(path))?;
    let mut opened = open(path, &ReadHints::default())?.map_or_else(|| gtx::open(path), Ok)?;
    if opened.stated.direction.on(Basis::Definition).or(opened.stated.direction.on(Basis::Custom)).is_some() {
        return Err(Error::file(path, format!("is {}, which holds a seabed and no separation", opened.stated.format)));
    }
    add_prj(&mut opened.stated, prj::beside(path, false), None)?;

    let settled = settle(path, opened, Purpose::Separation, &Context::default())?;
    let crs = settled.meaning.crs.clone();
    let crs = crs.ok_or_else(|| Error::file(path, "does not say which CRS it is in; put a .prj beside it"))?;
    Ok(settled.map(|raster| SeparationGrid::new(raster, crs)))
}

/// A reader's grid, with its description updated from the settled CRS and vertical reference.
struct SettledGrid {
    raster: Box<dyn Raster>,
    description: RasterDescription,
}

impl Raster for SettledGrid {
    fn description(&self) -> &RasterDescription {
        &self.description
    }

    fn pieces(&self) -> usize {
        self.raster.pieces()
    }

    fn frame(&self, piece: usize) -> Frame {
        self.raster.frame(piece)
    }

    fn read(&self, piece: usize) -> Result<Vec<Patch>> {
        self.raster.read(piece)
    }
}
