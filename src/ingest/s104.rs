//! S-104 water levels: the regular grids of Editions 1.1 and 2.0, and 1.1's scattered nodes.

use std::path::Path;

use hdf5::{Dataset, File, Group};

use super::text::iso_seconds;
use crate::geodesy::{Coverage, Crs, Level, Nodes, WaterLevels, s100_reference};
use crate::model::{Frame, VerticalDatum, VerticalReference};
use crate::{Error, Result, h5};

const REGULAR_GRID: f64 = 2.0;
const SCATTERED: [f64; 2] = [3.0, 7.0];
const HEIGHT_UP: f64 = 6499.0;
const DEPTH_DOWN: f64 = 6498.0;

/// Opens the coverages that are on `datum`.
pub fn open(path: &Path, datum: VerticalDatum, longest_gap: f64) -> Result<WaterLevels> {
    let file = h5::open(path)?;
    let refuse = |cause: String| Error::file(path, cause);
    let container = file.group("WaterLevel").map_err(|_| refuse("is HDF5 but holds no S-104 water levels".into()))?;
    let format = h5::number(&container, "dataCodingFormat").unwrap_or(0.0);
    if format != REGULAR_GRID && !SCATTERED.contains(&format) {
        let cause = format!("its dataCodingFormat is {format}, not a grid or scattered nodes; give one station as CSV");
        return Err(refuse(cause));
    }
    let sign = match h5::number(&file, "verticalCS").unwrap_or(HEIGHT_UP) {
        HEIGHT_UP => 1.0,
        DEPTH_DOWN => -1.0,
        other => {
            return Err(refuse(format!("its verticalCS is {other}, so the sign and unit of its levels are in doubt")));
        }
    };
    let code = h5::number(&file, "horizontalCRS").or(h5::number(&file, "horizontalDatumValue"));
    let crs = code.and_then(|code| Crs::parse(&code.to_string()));
    let crs = crs.ok_or_else(|| refuse("its horizontalCRS is missing or unknown".into()))?;
    let mut instances = container.groups().map_err(h5::damaged(path))?;
    instances.sort_by_key(|instance| instance.name());
    let own = instances.first().map(|instance| reference(&file, instance)).unwrap_or_default();
    instances.retain(|instance| reference(&file, instance) == VerticalReference::Datum(datum));
    if instances.is_empty() {
        return Err(refuse(format!("its levels are above another datum ({own}) than the product's ({datum})")));
    }
    let coverages = instances.iter().map(|instance| coverage(path, instance, format, sign, crs.is_geographic()));
    let coverages = coverages.collect::<hdf5::Result<_>>().map_err(h5::damaged(path))?;
    Ok(WaterLevels::new(crs, coverages, longest_gap))
}

fn reference(file: &File, instance: &Group) -> VerticalReference {
    let inherited = |name: &str| h5::number(instance, name).or(h5::number(file, name));
    s100_reference(inherited("verticalDatum"), inherited("verticalDatumReference"))
}

fn coverage(path: &Path, instance: &Group, format: f64, sign: f64, geographic: bool) -> hdf5::Result<Coverage> {
    // Producers' start times and intervals are unreliable; each group's own time is not.
    let mut steps: Vec<(f64, Dataset)> = Vec::new();
    for group in instance.groups()?.into_iter().filter(|group| group.name().contains("/Group")) {
        let time = h5::text(&group, "timePoint").and_then(|text| iso_seconds(&text));
        steps
            .push((time.ok_or_else(|| format!("{} has no usable timePoint", group.name()))?, group.dataset("values")?));
    }
    steps.sort_by(|a, b| a.0.total_cmp(&b.0));
    let shape = steps.first().ok_or("it has no time steps")?.1.shape();
    if steps.iter().any(|(_, values)| values.shape() != shape) {
        return Err("its time steps differ in size".into());
    }
    let nodes = if format == REGULAR_GRID {
        let pair = |x: &str, y: &str| h5::number(instance, x).zip(h5::number(instance, y));
        let placed = pair("gridOriginLongitude", "gridOriginLatitude")
            .zip(pair("gridSpacingLongitudinal", "gridSpacingLatitudinal"));
        let size = pair("numPointsLongitudinal", "numPointsLatitudinal").map(|(x, y)| [y as usize, x as usize]);
        let size = size.filter(|size| size[..] == shape[..]);
        placed
            .zip(size)
            .and_then(|((origin, step), [rows, columns])| Frame::from_node(origin, step, columns, rows))
            .map(Nodes::Regular)
    } else {
        let positions = instance.dataset("Positioning/geometryValues")?;
        let axis = |names: [&str; 3]| names.into_iter().find_map(|name| h5::numbers(&positions, Some(name)).ok()?);
        let placed = axis(["longitude", "easting", "x"]).zip(axis(["latitude", "northing", "y"]));
        let placed = placed.filter(|(xs, _)| xs.len() == shape.iter().product::<usize>());
        placed.and_then(|(xs, ys)| Nodes::scattered(&xs, &ys, geographic))
    };
    let general = || {
        let table = instance.dataset("uncertainty").ok()?;
        let row = h5::texts(&table, Some("name")).ok()??.iter().position(|name| name == "waterLevelHeight")?;
        h5::numbers(&table, Some("value")).ok()??.get(row).copied()
    };
    let (general, path) = (general().unwrap_or(0.0), path.to_owned());
    let (times, values): (Vec<f64>, Vec<Dataset>) = steps.into_iter().unzip();
    let read = move |step: usize| read_step(&values[step], sign, general).map_err(h5::damaged(&path));
    Ok(Coverage {
        nodes: nodes.ok_or("its nodes are not placed, or do not match its values")?,
        times,
        read: Box::new(read),
    })
}

fn read_step(values: &Dataset, sign: f64, general: f64) -> hdf5::Result<Vec<Level>> {
    let heights = h5::numbers(values, Some("waterLevelHeight"))?.ok_or("it has no waterLevelHeight")?;
    let uncertainties = h5::numbers(values, Some("uncertainty"))?.unwrap_or_default();
    let level = |(index, height): (usize, f64)| {
        let stated = uncertainties.get(index).into_iter().chain([&general]).find(|value| (0.0..100.0).contains(*value));
        // S-104 allows up to 99.99 m; beyond lies the fill value.
        let height = if height.abs() < 100.0 { sign * crate::model::as_decimal(height as f32) } else { f64::NAN };
        Level { height, uncertainty: stated.copied().unwrap_or(0.0) }
    };
    Ok(heights.into_iter().enumerate().map(level).collect())
}
