//! Several methods' scores, surfaces and errors side by side.

use super::canvas::Canvas;
use super::colours::{DEPTHS, DIFFERENCES};
use super::html::{figure, group, page, section, table};
use super::map::{Map, Scale};
use crate::system::markup::Markup;

/// Each of `maps` is a title, depths and errors. All share their scales.
pub fn comparison_page(
    truth: &str,
    headings: &[&str],
    rows: impl Iterator<Item = [String; 12]>,
    maps: &[(String, Canvas, Canvas)],
) -> String {
    let widest = |all: (f32, f32), one: (f32, f32)| (all.0.min(one.0), all.1.max(one.1));
    let depths = maps.iter().map(|map| map.1.range(0.002)).fold((f32::MAX, f32::MIN), widest);
    let mut errors: Vec<f32> = maps.iter().map(|map| map.2.range(0.01)).map(|(low, high)| high.max(-low)).collect();
    errors.sort_by(f32::total_cmp);
    let limit = errors.get(errors.len() / 2).map_or(1.0, |limit| limit.max(0.02));
    let pair = |(title, surface, error): &(String, Canvas, Canvas)| {
        let depth =
            Map { shaded: true, ..Map::new(surface, "Depth in metres", Scale::Ramp(DEPTHS, depths.0, depths.1)) };
        // One scale lets maps be compared, but it would show nothing of a far worse method.
        let ((low, high), (least, most)) = (error.range(0.25), error.range(0.01));
        let limit = if high.max(-low) > limit { most.max(-least) } else { limit };
        let error = Map::new(error, "Error in metres: blue is too deep", Scale::Ramp(DIFFERENCES, -limit, limit));
        section(title, [group("figures", [figure(&depth), figure(&error)])])
    };
    page(
        "Comparison of gridding methods",
        [Markup::leaf("p", format!("The truth: {truth}.")), table(headings, rows)]
            .into_iter()
            .chain(maps.iter().map(pair)),
    )
}
