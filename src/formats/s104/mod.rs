//! S-104 water levels: the regular grids of Editions 1.1 and 2.0, and 1.1's scattered nodes.

use std::ops::RangeInclusive;
use std::path::Path;

use hdf5::{Dataset, File, Group};

use super::reader::Opened;
use super::stated::{Basis, Stated};
use super::text::time::iso_seconds;
use crate::geodesy::{Coverage, Crs, Level, Nodes, s100_reference};
use crate::model::{Frame, Unit, Vertical, VerticalReference, as_decimal};
use crate::{Error, Result, h5};

/// The values of `dataCodingFormat`.
const REGULAR_GRID: f64 = 2.0;
const SCATTERED: [f64; 2] = [3.0, 7.0];

/// The values of `verticalCS`.
const HEIGHT_UP: f64 = 6499.0;
const DEPTH_DOWN: f64 = 6498.0;

/// S-104 allows up to 99.99 m; beyond lies the fill value.
const BEYOND_RANGE: f64 = 100.0;

/// The values of `dataDynamicity` for one level less another, such as observed less predicted.
const DIFFERENCES: RangeInclusive<f64> = 6.0..=10.0;

/// The value of `verticalCoordinateBase` for heights above the seabed.
const SEA_BOTTOM: f64 = 3.0;

pub struct Levels {
    pub crs: Crs,
    /// The coverages on the vertical datum that was chosen.
    pub coverages: Vec<Coverage>,
}

/// How all of a file's instances are stored.
#[derive(Clone, Copy)]
struct Coding {
    is_regular: bool,
    is_geographic: bool,
    /// Turns a value into a height in metres.
    factor: f64,
    /// Turns an uncertainty into metres.
    unit: f64,
    fill: Option<f64>,
}

struct Step {
    time: f64,
    values: Dataset,
}

pub fn open(path: &Path) -> Result<Opened<Levels>> {
    let file = h5::open(path)?;
    let refusal = |cause: &str| Error::file(path, cause);
    let container = file.group("WaterLevel").map_err(|_| refusal("is HDF5 but holds no S-104 water levels"))?;
    let format = h5::number(&container, "dataCodingFormat");
    let format = format.ok_or_else(|| refusal("its dataCodingFormat is missing or damaged"))?;
    if format != REGULAR_GRID && !SCATTERED.contains(&format) {
        let cause = format!("its dataCodingFormat is {format}, not a grid or scattered nodes; give one station as CSV");
        return Err(refusal(&cause));
    }

    let mut stated = Stated::new("S-104");
    stated.direction.add(Basis::Field, "its verticalCS", direction(&file).map_err(|cause| refusal(&cause))?);
    let code = h5::number(&file, "horizontalCRS").or(h5::number(&file, "horizontalDatumValue"));
    let crs = code.and_then(|code| Crs::parse(&code.to_string()));
    let crs = crs.ok_or_else(|| refusal("its horizontalCRS is missing or unknown"))?;

    let mut instances = container.groups().map_err(h5::damaged(path))?;
    instances.sort_by_key(|instance| instance.name());
    if let Some(cause) = why_no_levels(&file, &container, &instances) {
        return Err(refusal(cause));
    }
    let unit = height_attribute(&file, "uom.name").unwrap_or("metre".into());
    let unit = unit.parse::<Unit>().map_err(|_| refusal(&format!("its levels are in '{unit}', which is not known")))?;
    stated.unit.add(Basis::Field, "its Group_F", unit);
    let fill = height_attribute(&file, "fillValue").and_then(|text| text.parse().ok());
    for instance in &instances {
        stated.reference.add(Basis::Field, "its verticalDatum", reference(&file, instance));
    }
    if instances.is_empty() {
        stated.reference.add(Basis::Field, "its verticalDatum", VerticalReference::Unstated);
    }

    let path = path.to_owned();
    Ok(Opened::new(stated, move |meaning, _| {
        let coding = Coding {
            is_regular: format == REGULAR_GRID,
            is_geographic: crs.is_geographic(),
            factor: -meaning.to_depth(),
            unit: meaning.unit.metres(),
            fill,
        };
        let on_datum = instances.iter().filter(|instance| reference(&file, instance) == meaning.reference);
        let coverages: hdf5::Result<_> = on_datum.map(|instance| coverage(&path, instance, &coding)).collect();
        Ok(Levels { crs, coverages: coverages.map_err(h5::damaged(&path))? })
    }))
}

/// One member of the `waterLevelHeight` row of the feature table in `Group_F`.
fn height_attribute(file: &File, member: &str) -> Option<String> {
    let table = file.dataset("Group_F/WaterLevel").ok()?;
    let row = h5::texts(&table, Some("code")).ok()??.iter().position(|code| code == "waterLevelHeight")?;
    Some(h5::texts(&table, Some(member)).ok()??.get(row)?.trim().to_owned()).filter(|fact| !fact.is_empty())
}

fn why_no_levels(file: &File, container: &Group, instances: &[Group]) -> Option<&'static str> {
    // Edition 1 calls the attribute `typeOfWaterLevelData`.
    let mut kinds = instances
        .iter()
        .flat_map(|instance| ["dataDynamicity", "typeOfWaterLevelData"].map(|name| h5::number(instance, name)));
    if kinds.any(|kind| kind.is_some_and(|kind| DIFFERENCES.contains(&kind))) {
        Some("its dataDynamicity says that it holds differences between levels, not levels above chart datum")
    } else if h5::number(file, "verticalCoordinateBase") == Some(SEA_BOTTOM) {
        Some("its verticalCoordinateBase says that its heights are above the seabed, not above chart datum")
    } else if h5::text(container, "sequencingRule.scanDirection").is_some_and(|scan| scan.contains('-')) {
        Some("has a reversed scanDirection, which is not read: it leaves the origin's corner in doubt")
    } else {
        None
    }
}

fn direction(file: &File) -> std::result::Result<Vertical, String> {
    match h5::number(file, "verticalCS").unwrap_or(HEIGHT_UP) {
        HEIGHT_UP => Ok(Vertical::Elevation),
        DEPTH_DOWN => Ok(Vertical::Depth),
        other => Err(format!("its verticalCS is {other}, so the sign and unit of its levels are in doubt")),
    }
}

fn reference(file: &File, instance: &Group) -> VerticalReference {
    let inherited = |name: &str| h5::number(instance, name).or(h5::number(file, name));
    s100_reference(inherited("verticalDatum"), inherited("verticalDatumReference"))
}

fn coverage(path: &Path, instance: &Group, coding: &Coding) -> hdf5::Result<Coverage> {
    let steps = steps(instance)?;
    let shape = steps.first().ok_or("it has no time steps")?.values.shape();
    if steps.iter().any(|step| step.values.shape() != shape) {
        return Err("its time steps differ in size".into());
    }

    let nodes = if coding.is_regular {
        regular_nodes(instance, &shape)
    } else {
        scattered_nodes(&instance.dataset("Positioning/geometryValues")?, &shape, coding.is_geographic)
    };
    let nodes = nodes.ok_or("its nodes are not placed, or do not match its values")?;

    let times = steps.iter().map(|step| step.time).collect();
    let general = general_uncertainty(instance).unwrap_or(0.0);
    let coding = *coding;
    let path = path.to_owned();
    let read = move |step: usize| read_step(&steps[step].values, coding, general).map_err(h5::damaged(&path));
    Ok(Coverage { nodes, times, read: Box::new(read) })
}

/// An instance's steps, in order of time.
fn steps(instance: &Group) -> hdf5::Result<Vec<Step>> {
    let mut steps = Vec::new();
    for group in instance.groups()?.into_iter().filter(|group| group.name().contains("/Group")) {
        // Producers' start times and intervals are unreliable; each group's own time is not.
        let time = h5::text(&group, "timePoint").and_then(|text| iso_seconds(&text));
        let time = time.ok_or_else(|| format!("{} has no usable timePoint", group.name()))?;
        steps.push(Step { time, values: group.dataset("values")? });
    }
    steps.sort_by(|one, other| one.time.total_cmp(&other.time));
    Ok(steps)
}

fn regular_nodes(instance: &Group, shape: &[usize]) -> Option<Nodes> {
    let number = |name: &str| h5::number(instance, name);
    let columns = number("numPointsLongitudinal")? as usize;
    let rows = number("numPointsLatitudinal")? as usize;
    if shape != [rows, columns] {
        return None;
    }

    let origin = (number("gridOriginLongitude")?, number("gridOriginLatitude")?);
    let step = (number("gridSpacingLongitudinal")?, number("gridSpacingLatitudinal")?);
    Frame::from_node(origin, step, columns, rows).map(Nodes::Regular)
}

fn scattered_nodes(positions: &Dataset, shape: &[usize], is_geographic: bool) -> Option<Nodes> {
    let axis = |names: [&str; 3]| names.into_iter().find_map(|name| h5::numbers(positions, Some(name)).ok()?);
    let xs = axis(["longitude", "easting", "x"])?;
    let ys = axis(["latitude", "northing", "y"])?;
    if xs.len() != shape.iter().product::<usize>() {
        return None;
    }
    Nodes::scattered(&xs, &ys, is_geographic)
}

/// The uncertainty of the levels that have none of their own.
fn general_uncertainty(instance: &Group) -> Option<f64> {
    let table = instance.dataset("uncertainty").ok()?;
    let row = h5::texts(&table, Some("name")).ok()??.iter().position(|name| name == "waterLevelHeight")?;
    h5::numbers(&table, Some("value")).ok()??.get(row).copied()
}

fn read_step(values: &Dataset, coding: Coding, general: f64) -> hdf5::Result<Vec<Level>> {
    let heights = h5::numbers(values, Some("waterLevelHeight"))?.ok_or("it has no waterLevelHeight")?;
    let uncertainties = h5::numbers(values, Some("uncertainty"))?.unwrap_or_default();
    let level = |(index, height): (usize, f64)| {
        let mut stated = uncertainties.get(index).copied().into_iter().chain([general]);
        let is_known = height.abs() < BEYOND_RANGE && coding.fill.is_none_or(|fill| fill as f32 != height as f32);
        Level {
            height: if is_known { coding.factor * as_decimal(height as f32) } else { f64::NAN },
            uncertainty: coding.unit * stated.find(|value| (0.0..BEYOND_RANGE).contains(value)).unwrap_or(0.0),
        }
    };
    Ok(heights.into_iter().enumerate().map(level).collect())
}
