//! An entry's polygons and display scales (S-100 17-4.5, S-98 Appendix F).

use geo::{Coord, CoordsIter, Line, LinesIter, Polygon};
use roxmltree::Node;

use super::rules;
use crate::exchange::entry::{self, Purpose, SCALES, SRS, bounding_box};
use crate::exchange::polygon::{clockwise, fault, on_the_map};
use crate::exchange::xml::{children, descendants, path, text};
use crate::model::{Bounds, Defects};

/// The degrees by which a polygon may extend beyond its bounding box, which is approximate (S-158:98, note 3).
const BOX_TOLERANCE: f64 = 0.01;

pub fn check(entry: Node, defects: &mut Defects) {
    for coverage in children(entry, "dataCoverage") {
        check_scale_order(coverage, defects);
        let polygons: Vec<Node> = descendants(coverage, "Polygon").collect();
        match polygons[..] {
            [polygon] if is_of_linear_rings(polygon) => check_polygon(polygon, bounding_box(entry), defects),
            _ => defects.add(rules::ONE_POLYGON, path(coverage), "another geometry", "one gml:Polygon of linear rings"),
        }
    }

    // A cancellation repeats its dataset's entry, so it may lack display scales.
    let lacks_scales = |coverage: &Node| SCALES.iter().any(|name| text(*coverage, name).is_none());
    if Purpose::of(entry) != Some(Purpose::Cancellation)
        && let Some(coverage) = children(entry, "dataCoverage").find(lacks_scales)
    {
        defects.add(rules::NO_SCALES, path(coverage), "not all three display scales", SCALES.join(", "));
    }
}

fn check_scale_order(coverage: Node, defects: &mut Defects) {
    let [optimum, maximum, minimum] = SCALES.map(|name| text(coverage, name)?.parse::<u64>().ok());
    let stated: Vec<u64> = [maximum, optimum, minimum].into_iter().flatten().collect();
    if !stated.is_sorted() {
        let expected = "denominators that rise from the maximum scale by the optimum to the minimum";
        defects.add(rules::SCALE_ORDER, path(coverage), format!("{stated:?}"), expected);
    }
}

fn is_of_linear_rings(polygon: Node) -> bool {
    let mut boundaries = children(polygon, "exterior").chain(children(polygon, "interior"));
    children(polygon, "exterior").count() == 1 && boundaries.all(|own| children(own, "LinearRing").count() == 1)
}

fn check_polygon(node: Node, bounds: Option<Bounds>, defects: &mut Defects) {
    let names: Vec<&str> = node.descendants().filter_map(|own| own.attribute("srsName")).collect();
    match names.iter().find(|name| **name != SRS) {
        Some(name) => defects.add(rules::POLYGON_SRS, path(node), format!("the srsName '{name}'"), SRS),
        None if names.is_empty() => defects.add(rules::POLYGON_SRS, path(node), "no srsName", SRS),
        None => {}
    }

    for (index, ring) in descendants(node, "LinearRing").enumerate() {
        if entry::ring(ring).is_none() {
            let rule = if index == 0 { rules::OUTER_RING } else { rules::INNER_RING };
            let expected = "four points or more as latitude and longitude, the last as the first";
            defects.add(rule, path(ring), "an open or broken ring", expected);
        }
    }
    let Some(polygon) = entry::polygon(node) else { return };

    check_shape(&polygon, node, defects);
    let is_outside =
        |Coord { x, y }| bounds.is_some_and(|bounds| !bounds.covers(Bounds::new(x, y, x, y), BOX_TOLERANCE));
    if polygon.coords_iter().any(is_outside) {
        defects.add(
            rules::OUTSIDE_BOX,
            path(node),
            "points outside the bounding box",
            "latitude then longitude, within it",
        );
    }
}

fn check_shape(polygon: &Polygon, node: Node, defects: &mut Defects) {
    let jumps = |edge: Line| (180.0..360.0).contains(&edge.dx().abs());
    let crosses_180 = polygon.lines_iter().any(jumps) && on_the_map(polygon).len() > 1;

    if crosses_180 {
        let expected = "a polygon on each side, since a reader in the plane takes it the long way round";
        defects.add(rules::POLYGON_SHAPE, path(node), "a ring that jumps across 180 degrees", expected);
    } else if let Some(fault) = fault(polygon) {
        defects.add(rules::POLYGON_SHAPE, path(node), fault, "a simple polygon");
    } else if clockwise(polygon) != *polygon {
        let expected = "the outer ring clockwise, and holes anticlockwise";
        defects.add(rules::RING_DIRECTION, path(node), "a ring that runs the other way", expected);
    }
}

/// An entry's valid polygons, split at 180 degrees.
pub fn valid_polygons(entry: Node) -> Vec<Polygon> {
    let polygons = descendants(entry, "Polygon").filter_map(entry::polygon);
    polygons.flat_map(|polygon| on_the_map(&polygon)).filter(|polygon| fault(polygon).is_none()).collect()
}
