//! Checks a grid's origin, spacing and size against its bounding box, its CRS and the root's bounding box.

use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, Group};

use super::attributes::AttributeValues;
use super::objects::members;
use super::root::Root;
use super::rules;
use crate::geodesy::{check_zone, geographic_bounds};
use crate::h5;
use crate::model::{Bounds, Defects, Frame, ProductCrs, Rule};
use crate::s102::schema::{BOUNDS, ORIGIN, POINTS, SPACING};

pub const POLYGON: &str = "domainExtent.polygon";

/// The rounding error, in degrees, of a bounding box in single precision.
const ROUNDING: f64 = 2e-5;

/// The largest allowance, in degrees, for the slant of a projected grid's edges when the root's bounding box is
/// checked. GDAL's validator allows the same.
const GREATEST_SLANT: f64 = 0.01;

/// A lower limit on the length of a degree of latitude, in metres.
const SHORTEST_DEGREE_METRES: f64 = 110_500.0;

/// Returns the grid's geometry, if it is valid.
pub fn check(group: &Group, found: &AttributeValues, root: &Root, defects: &mut Defects) -> Option<Frame> {
    let frame = check_grid(found, defects);
    let polygon = group.dataset(POLYGON).ok();
    let stated_edges = BOUNDS.iter().filter(|name| found.text(name).is_some()).count();
    if stated_edges != if polygon.is_some() { 0 } else { 4 } {
        let shown = format!("{stated_edges} bounds and {} polygon", if polygon.is_some() { "a" } else { "no" });
        defects.add(rules::NO_EXTENT, &found.place, shown, "four bounds or a polygon");
    }
    if let Some(polygon) = polygon {
        check_polygon(&polygon, frame, defects);
    }

    let frame = frame?;
    let geographic = GeographicCheck { found, root, frame };
    geographic.check(frame.bounds(), rules::GRID_OUTSIDE_CRS, "all the cells", defects);
    if let Some([west, south, east, north]) = found.numbers(BOUNDS) {
        let stated = Bounds::new(west, south, east, north);
        if check_box(found, stated, frame, defects) == BoxFit::Elsewhere {
            geographic.check(stated, rules::BOX_OUTSIDE_CRS, "the instance's box", defects);
        }
    }
    Some(frame)
}

fn check_grid(found: &AttributeValues, defects: &mut Defects) -> Option<Frame> {
    let origin = found.numbers(ORIGIN)?;
    let spacing = found.numbers(SPACING)?;
    let points = found.numbers(POINTS)?;
    let frame = Frame::from_node(origin.into(), spacing.into(), points[0] as usize, points[1] as usize);

    if !spacing.iter().all(|step| *step > 0.0) {
        defects.add(rules::SPACING, &found.place, format!("the spacing {spacing:?}"), "a spacing above zero");
    } else if !points.iter().all(|count| *count >= 1.0) {
        defects.add(rules::NO_NODES, &found.place, format!("the size {points:?}"), "at least one node");
    } else if frame.is_none() {
        let shown = format!("origin {origin:?}, spacing {spacing:?}, size {points:?}");
        defects.add(rules::ORIGIN, &found.place, shown, "a grid that can lie on the Earth");
    }
    frame
}

fn check_polygon(polygon: &Dataset, frame: Option<Frame>, defects: &mut Defects) {
    let points = polygon_points(polygon).filter(|points| points.len() >= 4 && points.first() == points.last());
    let Some(points) = points.filter(|points| points.iter().all(|(x, y)| (x + y).is_finite())) else {
        let expected = "a closed ring: four or more pairs of floats, the last as the first";
        return defects.add(rules::EXTENT_POLYGON, polygon.name(), "something else", expected);
    };

    if let Some((ring_bounds, frame)) = Bounds::round(points).zip(frame)
        && !ring_bounds.meets(frame.bounds())
    {
        let expected = format!("one that meets the grid, {}", shown(frame.bounds()));
        defects.add(rules::EXTENT_POLYGON, polygon.name(), format!("a ring within {}", shown(ring_bounds)), expected);
    }
}

fn polygon_points(polygon: &Dataset) -> Option<Vec<(f64, f64)>> {
    let fields = members(polygon);
    let [x, y] = &fields[..] else { return None };
    if polygon.ndim() != 1 || fields.iter().any(|field| !matches!(field.ty, TypeDescriptor::Float(_))) {
        return None;
    }
    let [xs, ys] = [x, y].map(|field| h5::numbers(polygon, Some(&field.name)).ok().flatten());
    Some(xs?.into_iter().zip(ys?).collect())
}

fn shown(Bounds { west, south, east, north }: Bounds) -> String {
    format!("{:?}", [west, south, east, north].map(|edge| (edge * 1e6).round() / 1e6))
}

/// A box and a grid along one axis.
struct Span {
    low: f64,
    high: f64,
    grid_low: f64,
    grid_high: f64,
    step: f64,
}

impl Span {
    /// The rounding error of these coordinates in single precision. For northings it can reach a metre.
    fn rounding(&self) -> f64 {
        self.grid_low.abs().max(self.grid_high.abs()) * f64::from(f32::EPSILON) + 1e-9
    }

    fn holds_origin(&self) -> bool {
        (self.low - self.rounding()..=self.high + self.rounding()).contains(&(self.grid_low + self.step / 2.0))
    }

    fn holds_a_cell(&self) -> bool {
        self.step <= self.high - self.low + 2.0 * self.rounding()
    }

    /// Whether the box's low edge is within `cells` grid cells of the grid's low edge.
    fn starts_within(&self, cells: f64) -> bool {
        (self.low - self.grid_low).abs() <= cells * self.step + self.rounding()
    }

    fn ends_within(&self, cells: f64) -> bool {
        (self.high - self.grid_high).abs() <= cells * self.step + self.rounding()
    }

    /// Whether the box is as long as the grid, within one cell. A box through the outer nodes is one cell shorter.
    fn is_as_long(&self) -> bool {
        ((self.high - self.low) - (self.grid_high - self.grid_low)).abs() <= self.step + 2.0 * self.rounding()
    }
}

#[derive(PartialEq)]
enum BoxFit {
    /// The edges are out of order or not finite.
    Invalid,
    /// The box is within one cell of the grid's edges.
    Near,
    Elsewhere,
}

fn check_box(found: &AttributeValues, stated: Bounds, frame: Frame, defects: &mut Defects) -> BoxFit {
    let grid = frame.bounds();
    let spans = [
        Span { low: stated.west, high: stated.east, grid_low: grid.west, grid_high: grid.east, step: frame.step.0 },
        Span { low: stated.south, high: stated.north, grid_low: grid.south, grid_high: grid.north, step: frame.step.1 },
    ];
    let path = found.path(BOUNDS[0]);
    let cell_edges = format!("the outer edges of the cells, {}", shown(grid));
    let mut require = |holds: fn(&Span) -> bool, rule: Rule, expected: &str| {
        let both_hold = spans.iter().all(holds);
        if !both_hold {
            defects.add(rule, &path, shown(stated), expected);
        }
        both_hold
    };

    let is_a_box = |span: &Span| span.low < span.high && (span.high - span.low).is_finite();
    if !require(is_a_box, rules::BOX_ORDER, "west less than east, and south less than north") {
        return BoxFit::Invalid;
    }
    let results = [
        require(Span::holds_origin, rules::ORIGIN_OUTSIDE_BOX, "a box round the origin"),
        require(Span::holds_a_cell, rules::CELL_EXCEEDS_BOX, "a box that is no smaller than a cell"),
        require(|span| span.starts_within(1.0), rules::BOX_CORNER, &cell_edges),
        require(
            |span| span.is_as_long() && (span.ends_within(1.0) || !span.starts_within(1.0)),
            rules::BOX_SIZE,
            &cell_edges,
        ),
    ];
    if results.contains(&false) {
        return BoxFit::Elsewhere;
    }
    require(|span| span.starts_within(0.0) && span.ends_within(0.0), rules::BOX_NOT_CELL_EDGES, &cell_edges);
    BoxFit::Near
}

/// Checks rectangles in a grid's CRS against that CRS's area of use and the root's bounding box.
struct GeographicCheck<'a> {
    found: &'a AttributeValues,
    root: &'a Root,
    frame: Frame,
}

impl GeographicCheck<'_> {
    fn check(&self, bounds: Bounds, outside_crs: Rule, what: &str, defects: &mut Defects) {
        let Some(crs) = self.root.crs else { return };
        let Some(degrees) = within_crs(crs, bounds) else {
            let expected = format!("{what} within a degree of the area of {crs}");
            return defects.add(outside_crs, &self.found.place, shown(bounds), expected);
        };

        let Some(stated) = self.root.degrees.filter(|stated| !stated.covers(degrees, ROUNDING)) else { return };
        let is_close = stated.covers(degrees, self.tolerance(crs, degrees));
        let rule = if is_close { rules::ROOT_BOX_SHORT } else { rules::OUTSIDE_ROOT_BOX };
        defects.add(rule, format!("/@{}", BOUNDS[0]), shown(stated), format!("a box round {what}, {}", shown(degrees)));
    }

    /// The degrees by which the root's box may be too small without misleading anyone: one cell, plus the slant of the
    /// grid's edges.
    fn tolerance(&self, crs: ProductCrs, degrees: Bounds) -> f64 {
        let cell = self.frame.step.0.max(self.frame.step.1);
        if crs.is_geographic() {
            return cell + ROUNDING;
        }

        let grid = self.frame.bounds();
        let side = |edge: Bounds| geographic_bounds(crs, edge).ok();
        let meridians = [grid.west, grid.east].map(|x| side(Bounds { west: x, east: x, ..grid }));
        let parallels = [grid.south, grid.north].map(|y| side(Bounds { south: y, north: y, ..grid }));
        let widths = meridians.into_iter().flatten().map(|edge| (edge.east - edge.west).abs());
        let heights = parallels.into_iter().flatten().map(|edge| edge.north - edge.south);
        let slant = widths.chain(heights).fold(0.0, f64::max).min(GREATEST_SLANT);

        let shortest_degree = SHORTEST_DEGREE_METRES * degrees.south.abs().min(degrees.north.abs()).to_radians().cos();
        cell / shortest_degree + slant + ROUNDING
    }
}

/// A rectangle's bounding box in degrees, if the rectangle is within its CRS's area of use.
fn within_crs(crs: ProductCrs, bounds: Bounds) -> Option<Bounds> {
    let is_within = |x: f64, y: f64| {
        bounds.west.abs().max(bounds.east.abs()) <= x && bounds.south.abs().max(bounds.north.abs()) <= y
    };
    if crs.is_geographic() {
        // A cell that is centred on 180 degrees or on a pole extends beyond it.
        return is_within(181.0, 91.0).then_some(bounds);
    }

    let looks_like_degrees = is_within(180.0, 90.0);
    geographic_bounds(crs, bounds).ok().filter(|degrees| !looks_like_degrees && check_zone(crs, *degrees).is_ok())
}
