//! S-102 as one more format of grids. The encoding itself is in `crate::s102`.

use std::path::Path;

use super::reader::{GridFormat, Opened, OpenedGrid, ReadHints};
use super::stated::{Basis, Stated};
use crate::geodesy::Crs;
use crate::model::{Confidence, Unit, Vertical};
use crate::{Error, Result, h5};

pub const FORMAT: GridFormat = GridFormat { recognise: |head| head.starts_with(h5::SIGNATURE), open };

fn open(path: &Path, _: &ReadHints) -> Result<Option<OpenedGrid>> {
    let file = h5::open(path)?;
    let raster = crate::s102::open(&file, path)?;
    let units = file.dataset("Group_F/BathymetryCoverage").and_then(|table| h5::texts(&table, Some("uom.name")));
    for unit in units.ok().flatten().unwrap_or_default() {
        if !unit.trim().is_empty() && unit.parse().ok() != Some(Unit::METRE) {
            return Err(Error::file(
                path,
                format!("its Group_F gives the unit '{unit}', where S-102 allows only metres"),
            ));
        }
    }
    let description = raster.description();

    let mut stated = Stated::new(&description.format);
    stated.crs.add(Basis::Field, "its horizontalCRS", description.crs.as_deref().and_then(Crs::parse));
    stated.define("S-102", Vertical::Depth, Unit::METRE);
    stated.tvu.confidence.add(Basis::Definition, "S-102", Confidence::NinetyFive);
    stated.add_reference(
        Basis::Field,
        "its verticalDatum",
        description.references.first().cloned().unwrap_or_default(),
    );
    Ok(Some(Opened::new(stated, |_, _| Ok(raster))))
}
