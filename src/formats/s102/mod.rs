//! S-102 as one more format of grids. The encoding itself is in `crate::s102`.

use std::path::Path;

use super::reader::{GridFormat, Guide, Opened, OpenedGrid};
use super::stated::{Basis, Stated};
use crate::geodesy::Crs;
use crate::{Result, h5};

pub const FORMAT: GridFormat = GridFormat { recognise: |head| head.starts_with(h5::SIGNATURE), open };

fn open(path: &Path, _: &Guide) -> Result<Option<OpenedGrid>> {
    let raster = crate::s102::open(&h5::open(path)?, path)?;
    let description = raster.description();

    let mut stated = Stated::new(&description.format);
    stated.crs.add(Basis::Field, "its horizontalCRS", description.crs.as_deref().and_then(Crs::parse));
    stated.define("S-102", crate::model::Vertical::Depth, crate::model::Unit::METRE);
    stated.reference.add(Basis::Field, "its verticalDatum", description.references.first().cloned());
    Ok(Some(Opened::new(stated, |_, _| Ok(raster))))
}
