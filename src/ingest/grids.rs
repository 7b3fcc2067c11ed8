//! Existing grids, told by their content: grids of depths, and separations.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::context::Context;
use super::options::ReadOptions;
use super::settle::{Purpose, Settled, settle};
use crate::formats::reader::{Guide, OpenedGrid};
use crate::formats::{self, geotiff, gtx};
use crate::geodesy::{Crs, SeparationGrid};
use crate::model::{Frame, Patch, Raster, RasterDescription};
use crate::{Error, Result};

/// Enough of a file to recognise any grid.
const HEAD: u64 = 8;

/// A file's first bytes; none of a pipe, which can be read only once.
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

/// Whether a file begins as a grid does.
pub fn is_raster(path: &Path) -> bool {
    head(path).is_ok_and(|head| recognise(&head))
}

/// Opens a grid of depths; `None` for a file that is not a grid.
pub fn open_raster(path: &Path, options: &ReadOptions) -> Result<Option<Box<dyn Raster>>> {
    let head = head(path)?;
    for format in formats::GRIDS.iter().filter(|format| (format.recognise)(&head)) {
        if let Some(opened) = (format.open)(path, &Guide::default())? {
            return settled(path, opened, Purpose::Grid, &Context::new(options)?).map(Some);
        }
    }
    Ok(None)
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
    let opened = if (geotiff::FORMAT.recognise)(&head(path)?) { geotiff::open(path)? } else { gtx::open(path)? };
    let raster = settled(path, opened, Purpose::Separation, &Context::default())?;

    let crs = raster.description().crs.as_deref().and_then(Crs::parse);
    let crs = crs.ok_or_else(|| Error::file(path, "does not say which CRS it is in"))?;
    Ok(SeparationGrid::new(raster, crs))
}

fn settled(path: &Path, opened: OpenedGrid, purpose: Purpose, context: &Context) -> Result<Box<dyn Raster>> {
    let Settled { values: raster, stated, meaning, remarks } = settle(path, opened, purpose, context)?;

    let mut description = raster.description().clone();
    let has_own_crs = stated.crs.iter().next().is_some();
    description.format = stated.format;
    description.crs = meaning.crs.filter(|_| has_own_crs).map(|crs| crs.definition().into());
    if let Some(first) = description.references.first_mut() {
        *first = meaning.reference;
    }
    description.details.extend(remarks.details);
    description.notices.extend(remarks.notices);
    Ok(Box::new(SettledGrid { raster, description }))
}

/// A reader's grid, described as it was settled.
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
