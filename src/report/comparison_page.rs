//! Several methods' scores, surfaces and errors side by side.

use std::path::PathBuf;

use super::canvas::{Canvas, Limits};
use super::colours::{DEPTHS, DIFFERENCES};
use super::html::{figure, group, list, page, section, table};
use super::map::{Map, Scale};
use crate::system::markup::Markup;

/// The shares of depths and of errors that may lie beyond each end of a scale, so that a few fliers do not flatten it.
const DEPTH_TAIL: f64 = 0.002;
const ERROR_TAIL: f64 = 0.01;

/// In metres. A narrower scale of errors would show only the rounding to centimetres.
const LEAST_ERROR_LIMIT: f32 = 0.02;

/// Each item of `maps` holds a method's title, depths and errors. The maps share their colour scales.
pub fn comparison_page(
    truth: &str,
    inputs: &[PathBuf],
    headings: &[&str],
    rows: impl Iterator<Item = [String; 12]>,
    maps: &[(String, Canvas, Canvas)],
) -> String {
    let widest = |all: Limits, one: Limits| Limits { low: all.low.min(one.low), high: all.high.max(one.high) };
    let depths = maps
        .iter()
        .map(|(_, depths, _)| depths.range(DEPTH_TAIL))
        .fold(Limits { low: f32::MAX, high: f32::MIN }, widest);

    let mut errors: Vec<f32> = maps.iter().map(|(_, _, errors)| errors.range(ERROR_TAIL).magnitude()).collect();
    errors.sort_by(f32::total_cmp);
    let shared_limit = errors.get(errors.len() / 2).map_or(1.0, |median| median.max(LEAST_ERROR_LIMIT));

    let pair = |(title, surface, error): &(String, Canvas, Canvas)| {
        let depth = Map { shaded: true, ..Map::new(surface, "Depth in metres", Scale::Ramp(DEPTHS, depths)) };
        // A shared scale lets maps be compared, but it would hide the errors of a method whose quartiles lie beyond it.
        let is_far_worse = error.range(0.25).magnitude() > shared_limit;
        let limit = if is_far_worse { error.range(ERROR_TAIL).magnitude() } else { shared_limit };
        let scale = Scale::Ramp(DIFFERENCES, Limits { low: -limit, high: limit });
        let error = Map::new(error, "Error in metres: blue is too deep", scale);
        section(title, [group("figures", [figure(&depth), figure(&error)])])
    };
    page(
        "Comparison of gridding methods",
        [Markup::leaf("p", format!("The truth: {truth}.")), table(headings, rows)]
            .into_iter()
            .chain(maps.iter().map(pair))
            .chain([section("Inputs", [list(inputs.iter().map(|path| path.display()))])]),
    )
}
