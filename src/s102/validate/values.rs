//! The depths and uncertainties, and the limits stated for them (Table 10-7).

use std::ops::RangeInclusive;

use hdf5::{Dataset, Group};

use super::attributes::{self, AttributeDefinition, AttributeValues, DataType};
use super::objects::{check_no_extra_objects, dataset, members};
use super::root::Root;
use super::rules::{self, VALUES};
use crate::h5::{self, Grid};
use crate::model::{DEPTH_RANGE, Defects, FILL, Frame, Range};
use crate::s102::footprint::{Run, add_runs};
use crate::s102::schema::{LIMITS, NO_TIME_POINT};

const NAMES: [&str; 2] = ["depth", "uncertainty"];

/// How far, in metres, a value may be from a whole centimetre and still count as one. GDAL allows the same.
const CENTIMETRE_TOLERANCE: f64 = 1e-5;

/// One member of the values.
struct Quantity {
    plural: &'static str,
    legal: RangeInclusive<f64>,
    legal_in_words: &'static str,
    /// The attributes that give its least and greatest value.
    limits: [&'static str; 2],
}

const QUANTITIES: [Quantity; 2] = [
    Quantity { plural: "depths", legal: DEPTH_RANGE, legal_in_words: "-14 to 11050", limits: [LIMITS[0], LIMITS[1]] },
    Quantity {
        plural: "uncertainties",
        legal: 0.0..=f64::MAX,
        legal_in_words: "zero or more",
        limits: [LIMITS[2], LIMITS[3]],
    },
];

/// What the rest of the file says of an instance's values.
pub struct Expected<'a> {
    pub root: &'a Root,
    pub frame: Option<Frame>,
    pub has_uncertainty: Option<bool>,
    /// Whether the caller needs the runs of filled cells.
    pub needs_runs: bool,
}

pub fn check_shape(values: &Dataset, frame: Option<Frame>, defects: &mut Defects) -> bool {
    let expected = frame.map(|frame| vec![frame.rows, frame.columns]);
    let fits = values.ndim() == 2 && expected.as_ref().is_none_or(|shape| values.shape() == *shape);
    if !fits {
        let expected = format!("the instance's rows and columns, {:?}", expected.unwrap_or_default());
        defects.add(rules::VALUES_SHAPE, values.name(), format!("{:?}", values.shape()), expected);
    }
    fits
}

/// The range of one member's values, and counts of the faulty ones.
#[derive(Clone, Copy, Default)]
struct Statistics {
    range: Range,
    not_finite: u64,
    off_centimetre: u64,
}

impl Statistics {
    fn add(&mut self, value: f64) {
        if !value.is_finite() {
            self.not_finite += 1;
        } else if value != f64::from(FILL) {
            self.range.add(value);
            // In deep water, single precision is coarser than the tolerance.
            let nearest = (value * 100.0).round() / 100.0;
            let is_off = nearest as f32 != value as f32 && (nearest - value).abs() > CENTIMETRE_TOLERANCE;
            self.off_centimetre += u64::from(is_off);
        }
    }
}

/// Returns the runs of cells that have a depth, if `expected.needs_runs` asks for them.
pub fn check(group: &Group, expected: &Expected, defects: &mut Defects) -> hdf5::Result<Vec<Run>> {
    let time_point =
        if expected.root.is_edition_3_1 { AttributeDefinition::optional } else { AttributeDefinition::required };
    let mut defined = LIMITS.map(|name| AttributeDefinition::required(name, DataType::F32)).to_vec();
    defined.push(time_point("timePoint", DataType::Text).fixed(NO_TIME_POINT));
    let found = attributes::check(group, &defined, &VALUES, |_| VALUES.foreign, defects);
    check_no_extra_objects(group, |name| name == "values", VALUES.extra_object, defects);

    let mut runs = Vec::new();
    let Some(values) = dataset(group, "values", rules::NO_VALUES, defects) else { return Ok(runs) };
    let is_compound = check_type(&values, expected.has_uncertainty, defects)?;
    if !check_shape(&values, expected.frame, defects) || !is_compound {
        return Ok(runs);
    }

    let path = values.name();
    let unwritten_value = h5::unwritten_value(&values, NAMES[0]);
    let grid = Grid::open(values, &NAMES)?;
    let mut statistics = [Statistics::default(); 2];
    let mut written = 0;
    for block in grid.blocks()? {
        let members = grid.read(block, |value| value)?;
        for (statistics, values) in statistics.iter_mut().zip(&members) {
            values.iter().for_each(|value| statistics.add(*value));
        }
        if expected.needs_runs {
            for (row, depths) in (block.row..).zip(members[0].chunks(block.columns)) {
                add_runs(&mut runs, row, block.column, depths.iter().map(|depth| *depth < f64::from(FILL)));
            }
        }
        written += block.rows * block.columns;
    }

    if written != grid.rows * grid.columns && unwritten_value != Some(FILL.into()) {
        let shown = format!("cells never written, which read as {}", unwritten_value.unwrap_or(0.0));
        defects.add(rules::UNWRITTEN_CELLS, &path, shown, "the fill value 1000000");
    }
    if statistics[0].range.known().is_none() {
        defects.add(rules::NO_DEPTHS, &path, "no depth", "at least one");
    }
    for (quantity, statistics) in QUANTITIES.iter().zip(statistics) {
        quantity.check_values(statistics, &path, defects);
        quantity.check_limits(statistics, &found, defects);
    }
    if !grid.has(1) {
        check_uniform_uncertainty(&found, defects);
    }
    Ok(runs)
}

/// Returns whether the values are of a compound type.
fn check_type(values: &Dataset, has_uncertainty: Option<bool>, defects: &mut Defects) -> hdf5::Result<bool> {
    let fields = members(values);
    let names = if has_uncertainty.unwrap_or(fields.len() > 1) { &NAMES[..] } else { &NAMES[..1] };
    let is_named = fields.iter().map(|field| &field.name).eq(names);
    if !is_named || fields.iter().any(|field| !DataType::F32.admits(&field.ty)) {
        let expected = format!("a compound of float32 {names:?}, as Group_F says");
        defects.add(rules::VALUES_TYPE, values.name(), h5::stored_type(values)?, expected);
    }
    Ok(!fields.is_empty())
}

impl Quantity {
    fn allows(&self, range: Range) -> bool {
        self.legal.contains(&range.min) && self.legal.contains(&range.max)
    }

    fn show(&self, range: Range) -> String {
        format!("{} from {} to {}", self.plural, range.min as f32, range.max as f32)
    }

    fn check_values(&self, statistics: Statistics, path: &str, defects: &mut Defects) {
        if statistics.range.known().is_some_and(|range| !self.allows(range)) {
            defects.add(rules::VALUE_RANGE, path, self.show(statistics.range), self.legal_in_words);
        }
        if statistics.not_finite > 0 {
            let shown = format!("{} {} that are NaN or infinite", statistics.not_finite, self.plural);
            defects.add(rules::NOT_A_NUMBER, path, shown, "the fill value");
        }
        if statistics.off_centimetre > 0 {
            let shown = format!("{} finer {}", statistics.off_centimetre, self.plural);
            defects.add(rules::CENTIMETRES, path, shown, "whole centimetres");
        }
    }

    fn check_limits(&self, statistics: Statistics, found: &AttributeValues, defects: &mut Defects) {
        let Some([min, max]) = found.numbers(self.limits) else { return };
        let path = found.path(self.limits[0]);

        let is_sensible = min <= max && (self.allows(Range { min, max }) || min == f64::from(FILL));
        if !is_sensible {
            defects.add(
                rules::STATED_LIMITS,
                &path,
                limits(min, max),
                format!("ascending, and {}", self.legal_in_words),
            );
        }
        let holds_all = statistics.range.known().is_none_or(|range| min <= range.min && range.max <= max);
        if !holds_all {
            let expected = format!("limits round the {}", self.show(statistics.range));
            defects.add(rules::OUTSIDE_LIMITS, &path, limits(min, max), expected);
        }
    }
}

fn limits(min: f64, max: f64) -> String {
    format!("limits of {} and {}", min as f32, max as f32)
}

fn check_uniform_uncertainty(found: &AttributeValues, defects: &mut Defects) {
    let names = QUANTITIES[1].limits;
    if let Some([min, max]) = found.numbers(names).filter(|[min, max]| min != max) {
        let expected = "equal limits, since the cells have no uncertainty of their own";
        defects.add(rules::UNIFORM_UNCERTAINTY, found.path(names[0]), limits(min, max), expected);
    }
}
