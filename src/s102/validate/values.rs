//! The depths and uncertainties, and the limits stated for them (Table 10-7).

use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, Group};

use super::attributes::{self, Defined, Kind};
use super::objects::{dataset, only};
use crate::h5::{self, Grid};
use crate::model::{DEPTH_RANGE, Defects, FILL, Frame, Range, Rule};
use crate::s102::schema::{LIMITS, NO_TIME_POINT};

const CLAUSE: &str = "10.2.7";

pub fn check_shape(values: &Dataset, frame: Option<Frame>, defects: &mut Defects) -> bool {
    let expected = frame.map(|frame| vec![frame.rows, frame.columns]);
    let fits = values.ndim() == 2 && expected.as_ref().is_none_or(|shape| values.shape() == *shape);
    defects.require(
        fits,
        Rule::error("values-shape", CLAUSE),
        values.name(),
        format!("{:?}", values.shape()),
        format!("the instance's rows and columns, {:?}", expected.unwrap_or_default()),
    )
}

/// What a member's values amount to.
#[derive(Clone, Copy, Default)]
struct Seen {
    range: Range,
    not_numbers: u64,
    off_centimetre: u64,
}

impl Seen {
    fn add(&mut self, value: f64) {
        if !value.is_finite() {
            self.not_numbers += 1;
        } else if value != f64::from(FILL) {
            self.range.add(value);
            // In deep water, single precision is coarser than the tolerance.
            let nearest = (value * 100.0).round() / 100.0;
            self.off_centimetre += u64::from(nearest as f32 != value as f32 && (nearest - value).abs() > 1e-5);
        }
    }
}

pub fn check(
    group: &Group,
    frame: Option<Frame>,
    has_uncertainty: Option<bool>,
    defects: &mut Defects,
) -> hdf5::Result<()> {
    let limits = LIMITS.map(|name| Defined::required(name, Kind::F32));
    let found = attributes::check(
        group,
        &[&limits[..], &[Defined::required("timePoint", Kind::Text).fixed(NO_TIME_POINT)]].concat(),
        "10.2.6",
        defects,
    );
    only(group, |name| name == "values", defects);
    let Some(values) = dataset(group, "values", defects) else { return Ok(()) };
    let (path, stored) = (values.name(), h5::stored_type(&values)?);
    let fields = if let TypeDescriptor::Compound(compound) = &stored { &compound.fields[..] } else { &[] };
    let names = &["depth", "uncertainty"][..if has_uncertainty.unwrap_or(fields.len() > 1) { 2 } else { 1 }];
    let typed =
        fields.iter().map(|field| &field.name).eq(names) && fields.iter().all(|field| Kind::F32.admits(&field.ty));
    defects.require(
        typed,
        Rule::error("values-type", CLAUSE),
        &path,
        &stored,
        format!("a compound of float32 {names:?}, as Group_F says"),
    );
    if !check_shape(&values, frame, defects) || fields.is_empty() {
        return Ok(());
    }
    let fill = crate::h5::unwritten_value(&values, "depth");
    let (grid, mut seen) = (Grid::open(values, &["depth", "uncertainty"])?, [Seen::default(); 2]);
    let blocks = grid.blocks()?;
    let written: usize = blocks.iter().map(|block| block.rows * block.columns).sum();
    let empty = written == grid.rows * grid.columns || fill == Some(FILL.into());
    defects.require(
        empty,
        Rule::error("unwritten-cells", CLAUSE),
        &path,
        format!("cells never written, which read as {}", fill.unwrap_or(0.0)),
        "the fill value 1000000",
    );
    for block in blocks {
        seen.iter_mut()
            .zip(grid.read(block, |value| value)?)
            .for_each(|(seen, values)| values.into_iter().for_each(|value| seen.add(value)));
    }
    defects.require(
        seen[0].range.known().is_some(),
        Rule::warning("no-depths", CLAUSE),
        &path,
        "no depth",
        "at least one",
    );
    let legal = [DEPTH_RANGE, 0.0..=f64::MAX];
    for (index, (seen, legal)) in seen.into_iter().zip(legal).enumerate() {
        let (name, expected) = [("depths", "-14 to 11050"), ("uncertainties", "zero or more")][index];
        let (shown, within) =
            (format!("{name} from {} to {}", seen.range.min as f32, seen.range.max as f32), |range: Range| {
                legal.contains(&range.min) && legal.contains(&range.max)
            });
        defects.require(
            seen.range.known().is_none_or(within),
            Rule::error("value-range", "10.2.3"),
            &path,
            &shown,
            expected,
        );
        defects.require(
            seen.not_numbers == 0,
            Rule::error("not-a-number", CLAUSE),
            &path,
            format!("{} {name} that are NaN or infinite", seen.not_numbers),
            "the fill value",
        );
        defects.require(
            seen.off_centimetre == 0,
            Rule::warning("centimetres", "4.4"),
            &path,
            format!("{} finer {name}", seen.off_centimetre),
            "whole centimetres",
        );
        let Some([min, max]) = found.numbers([LIMITS[2 * index], LIMITS[2 * index + 1]]) else { continue };
        let (at, stated) = (found.path(LIMITS[2 * index]), format!("limits of {} and {}", min as f32, max as f32));
        let sensible = min <= max && (within(Range { min, max }) || min == f64::from(FILL));
        defects.require(
            sensible,
            Rule::warning("stated-limits", "10.2.6"),
            &at,
            &stated,
            format!("ascending, and {expected}"),
        );
        defects.require(
            seen.range.known().is_none_or(|range| min <= range.min && range.max <= max),
            Rule::error("outside-limits", "10.2.6"),
            &at,
            &stated,
            format!("limits round the {shown}"),
        );
        let uniform = index == 0 || grid.has(1) || min == max;
        defects.require(
            uniform,
            Rule::warning("uniform-uncertainty", CLAUSE),
            &at,
            &stated,
            "equal limits, since the cells have no uncertainty of their own",
        );
    }
    Ok(())
}
