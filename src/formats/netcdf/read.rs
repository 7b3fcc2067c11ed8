//! Opens a netCDF file, and finds the grid in it.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use super::axes::{Axis, Direction, has_coordinates};
use super::dataset::{Dataset, Fault, Variable};
use super::samples::{Order, Variables, blocks};
use super::{attributes, classic, hdf};
use crate::formats::banded::{Band, Banded, Metadata, Transform};
use crate::formats::reader::{GridFormat, OpenedGrid, ReadHints};
use crate::formats::stated::Stated;
use crate::model::Unit;
use crate::system::os::FileAt;
use crate::{Error, Result, h5};

pub const FORMAT: GridFormat =
    GridFormat { recognise: |head| classic::recognise(head) || head.starts_with(h5::SIGNATURE), open };

/// Thirty times the cells of the finest global grid.
const MOST_CELLS: usize = 100_000_000_000;

/// A grid within a file.
struct Grid {
    /// The names of the variables on it.
    names: Vec<String>,
    order: Order,
    columns: usize,
    rows: usize,
    transform: Transform,
    in_degrees: bool,
    /// The unit of projected coordinates, if it is stated.
    unit: Option<Unit>,
}

fn open(path: &Path, guide: &ReadHints) -> Result<Option<OpenedGrid>> {
    let file = File::open(path).map_err(Error::io(path))?;
    let mut head = [0; 4];
    file.read_exact_at(&mut head, 0).map_err(Error::io(path))?;
    let dataset = if classic::recognise(&head) {
        Some(classic::open(file).map_err(|fault| Error::file(path, fault))?)
    } else {
        hdf::open(&h5::open(path)?).map_err(h5::damaged(path))?
    };

    let Some(dataset) = dataset else { return Ok(None) };
    banded(dataset, path, guide).map_err(|fault| Error::file(path, fault))?.open(path, guide).map(Some)
}

fn banded(mut dataset: Dataset, path: &Path, guide: &ReadHints) -> std::result::Result<Banded, Fault> {
    let Grid { names, order, columns, rows, mut transform, in_degrees, unit } = match old_gmt_grid(&dataset)? {
        Some(found) => found,
        None => cf_grid(&dataset, guide.band.as_deref())?,
    };
    if columns.saturating_mul(rows) > MOST_CELLS {
        return Err("its header claims more than the file can hold".into());
    }

    let on_grid: Vec<&Variable> = dataset.variables.iter().filter(|variable| names.contains(&variable.name)).collect();
    let bands = on_grid.iter().map(|variable| attributes::band(&dataset, variable));
    let bands: Vec<Band> = bands.collect::<std::result::Result<_, _>>()?;
    let mut own = Stated { in_degrees, ..Stated::default() };
    attributes::state_crs(&dataset, on_grid[0], in_degrees, &mut own);

    // CF lets projected coordinates have another unit than their CRS, such as kilometres.
    let crs = own.crs.iter().find_map(|crs| crs.value.as_ref()).or(guide.fallback_crs.as_ref());
    if let (Some(unit), Some(metres)) = (unit, crs.and_then(|crs| crs.linear_unit))
        && !unit.resembles(metres)
    {
        for length in [&mut transform.x, &mut transform.y, &mut transform.width, &mut transform.height] {
            *length *= unit.metres() / metres;
        }
    }

    // The first column that lies wholly beyond 180 degrees.
    let antimeridian =
        if in_degrees && transform.width > 0.0 { (180.0 - transform.x) / transform.width + 0.499 } else { 0.0 };
    let blocks = blocks(on_grid[0], order, columns, rows, antimeridian.ceil() as usize);
    dataset.variables.retain(|variable| names.contains(&variable.name));
    Ok(Banded {
        format: dataset.format.into(),
        samples: Arc::new(Variables { path: path.into(), bands: dataset.variables, order, blocks }),
        columns,
        rows,
        metadata: Metadata { bands, transform: Some(transform), ..Metadata::default() },
        own,
        picture: None,
    })
}

/// The grid of the chosen variable, or the only one.
fn cf_grid(dataset: &Dataset, chosen: Option<&str>) -> std::result::Result<Grid, Fault> {
    let is_gridded = |variable: &&Variable| variable.numeric.is_some() && has_coordinates(dataset, variable);
    let gridded: Vec<&Variable> = dataset.variables.iter().filter(is_gridded).collect();
    let is_single = |variable: &&Variable| variable.shape.iter().filter(|length| **length != 1).count() <= 2;
    let single: Vec<&Variable> = gridded.iter().copied().filter(is_single).collect();

    let is_chosen = |variable: &&&Variable| chosen.is_some_and(|name| name.eq_ignore_ascii_case(&variable.name));
    let named = single.iter().find(is_chosen);
    let first = *named.or(single.first()).ok_or_else(|| match gridded.first() {
        Some(stack) => format!("its {} has several times or layers; pick one with `gdal_translate -b`", stack.name),
        None => "is netCDF, but has no variable on evenly spaced x and y, or longitude and latitude; resample it with \
                 `gdalwarp`, or save its points as CSV"
            .to_owned(),
    })?;
    let is_alike = |other: &&&Variable| other.dimensions == first.dimensions && other.shape == first.shape;
    let names: Vec<String> = single.iter().filter(is_alike).map(|variable| variable.name.clone()).collect();
    if named.is_none() && names.len() < single.len() {
        let all: Vec<&str> = single.iter().map(|variable| variable.name.as_str()).collect();
        return Err(format!("holds several grids ({}); name that of the depths with --band", all.join(", ")));
    }

    let x = Axis::of(dataset, first, Direction::East)?;
    let y = Axis::of(dataset, first, Direction::North)?;
    Ok(Grid {
        names,
        order: Order::Dimensions { rows: y.index, columns: x.index },
        columns: x.length,
        rows: y.length,
        transform: Transform { x: x.first, y: y.first, is_centre: true, width: x.step, height: y.step },
        in_degrees: x.in_degrees && y.in_degrees,
        unit: x.unit,
    })
}

/// Reads GMT 3's layout, which early GEBCO grids use too. It stores the edges, the spacing, and one list of values that
/// starts in the north-west.
fn old_gmt_grid(dataset: &Dataset) -> std::result::Result<Option<Grid>, Fault> {
    let [Some(z), Some(x_range), Some(y_range), Some(spacing), Some(size)] =
        ["z", "x_range", "y_range", "spacing", "dimension"].map(|name| dataset.variable(name))
    else {
        return Ok(None);
    };

    let damaged = || "its x_range, y_range, spacing and dimension do not describe its z".to_owned();
    let pair = |variable: &Variable| <[f64; 2]>::try_from(variable.list()?).map_err(|_| damaged());
    let [west, _] = pair(x_range)?;
    let [_, north] = pair(y_range)?;
    let [width, height] = pair(spacing)?;
    let [columns, rows] = pair(size)?.map(|count| count as usize);
    if z.shape != [columns.saturating_mul(rows)] || z.numeric.is_none() {
        return Err(damaged());
    }

    let is_centre = z.attributes.number("node_offset")? != Some(1.0);
    Ok(Some(Grid {
        names: vec![z.name.clone()],
        order: Order::List { columns },
        columns,
        rows,
        transform: Transform { x: west, y: north, is_centre, width, height: -height },
        in_degrees: x_range.attributes.text("units").to_lowercase().contains("degree"),
        unit: None,
    }))
}
