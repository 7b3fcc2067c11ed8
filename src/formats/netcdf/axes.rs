//! Where a variable's cells lie, from the coordinates of its dimensions.

use super::dataset::{Dataset, Fault, Variable, as_written};
use crate::formats::numeric::Numeric;
use crate::model::{Unit, simplified, turn_toward};

/// A coordinate may differ from its evenly spaced position by this fraction of a cell.
const IRREGULARITY: f64 = 0.02;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    East,
    North,
}

/// A dimension along which the cells are evenly spaced.
#[derive(Clone, PartialEq)]
pub struct Axis {
    /// Its index among the variable's dimensions.
    pub index: usize,
    pub length: usize,
    /// The centre of the first cell.
    pub first: f64,
    pub step: f64,
    pub in_degrees: bool,
    pub unit: Option<Unit>,
}

/// What the attributes and the name of a coordinate say that it is.
struct Kind {
    direction: Direction,
    in_degrees: bool,
}

fn kind(coordinate: &Variable) -> Option<Kind> {
    let attribute = |name: &str| simplified(coordinate.attributes.text(name));
    let says = [
        attribute("units"),
        attribute("standard_name"),
        simplified(&coordinate.name),
        attribute("long_name"),
        attribute("axis"),
    ];
    says.iter().find_map(|text| match text.as_str() {
        "degreeseast" | "degreeeast" | "degreese" | "degreee" | "longitude" | "lon" => {
            Some(Kind { direction: Direction::East, in_degrees: true })
        }
        "degreesnorth" | "degreenorth" | "degreesn" | "degreen" | "latitude" | "lat" => {
            Some(Kind { direction: Direction::North, in_degrees: true })
        }
        "projectionxcoordinate" | "easting" | "x" => Some(Kind { direction: Direction::East, in_degrees: false }),
        "projectionycoordinate" | "northing" | "y" => Some(Kind { direction: Direction::North, in_degrees: false }),
        _ => None,
    })
}

/// The variable that holds a dimension's coordinates in one direction. CF names it after the dimension, but not all
/// writers do.
fn coordinate<'a>(dataset: &'a Dataset, dimension: &str, direction: Direction) -> Option<&'a Variable> {
    let fits = |variable: &&Variable| {
        !dimension.is_empty()
            && variable.dimensions == [dimension]
            && kind(variable).is_some_and(|kind| kind.direction == direction)
    };
    dataset.variable(dimension).filter(fits).or_else(|| dataset.variables.iter().find(fits))
}

/// Whether a variable has both east and north coordinates, on different dimensions.
pub fn has_coordinates(dataset: &Dataset, variable: &Variable) -> bool {
    let has = |direction| variable.dimensions.iter().position(|name| coordinate(dataset, name, direction).is_some());
    matches!((has(Direction::East), has(Direction::North)), (Some(east), Some(north)) if east != north)
}

impl Axis {
    pub fn of(dataset: &Dataset, variable: &Variable, direction: Direction) -> Result<Self, Fault> {
        let mut dimensions = variable.dimensions.iter().enumerate();
        let found = dimensions.find_map(|(index, name)| Some((index, coordinate(dataset, name, direction)?)));
        let (index, coordinate) = found.ok_or("its coordinates are missing")?;
        let name = &coordinate.name;
        let in_degrees = kind(coordinate).is_some_and(|kind| kind.in_degrees);

        let values = values(coordinate, in_degrees && direction == Direction::East)?;
        let (first, last) = match values[..] {
            [first, .., last] if values.len() == variable.shape[index] => (first, last),
            _ => return Err(format!("its {name} does not give the size of its cells")),
        };
        let step = (last - first) / (values.len() - 1) as f64;
        let is_single = coordinate.numeric == Some(Numeric::Float(4));
        let rounding = if is_single { 2.0 * f64::from(f32::EPSILON) * first.abs().max(last.abs()) } else { 0.0 };
        let allowed = (IRREGULARITY * step.abs()).max(rounding.min(step.abs() / 2.0));
        if !values.iter().enumerate().all(|(index, value)| (value - first - index as f64 * step).abs() <= allowed) {
            return Err(format!("its {name} is not evenly spaced; resample it with `gdalwarp` or `gmt grdsample`"));
        }

        let unit = coordinate.attributes.text("units");
        let is_understood = unit.is_empty() || unit.to_lowercase().starts_with("deg") || unit.parse::<Unit>().is_ok();
        if !is_understood {
            return Err(format!("the unit '{unit}' of its {name} is not understood; rewrite it with `gdalwarp`"));
        }
        Ok(Self { index, length: values.len(), first, step, in_degrees, unit: unit.parse().ok() })
    }
}

fn values(coordinate: &Variable, is_longitude: bool) -> Result<Vec<f64>, Fault> {
    let scale = coordinate.attributes.number("scale_factor")?.map_or(1.0, as_written);
    let offset = coordinate.attributes.number("add_offset")?.map_or(0.0, as_written);
    let mut values = coordinate.list()?;

    // Only the first and last values position the grid, so only they are rounded to their decimals.
    if coordinate.numeric == Some(Numeric::Float(4)) {
        for end in [0, values.len() - 1] {
            values[end] = as_written(values[end]);
        }
    }
    for value in &mut values {
        *value = *value * scale + offset;
    }
    // Longitudes may start again at 180 or 360 degrees.
    for index in (1..values.len()).filter(|_| is_longitude) {
        values[index] += turn_toward(values[index], values[index - 1]);
    }
    Ok(values)
}
