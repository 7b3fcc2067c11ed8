//! A feature instance group, which places the grid (Table 10-6).

use hdf5::Group;

use super::attributes::{self, Defined, Found, Kind};
use super::objects::only;
use super::root::{DATUM, Root, is_datum};
use crate::geodesy::{check_zone, geographic_bounds};
use crate::model::{Defects, Frame, Rule};
use crate::s102::schema::{BOUNDS, ORIGIN, POINTS, SPACING};

const CLAUSE: &str = "10.2.5";
const POLYGON: &str = "domainExtent.polygon";
const DATUMS: Rule = Rule::error("instance-datum", CLAUSE);

pub fn attributes(instance: &Group, defects: &mut Defects) -> Found {
    let mut defined = vec![
        Defined::required("numGRP", Kind::U8).fixed(1),
        Defined::required("startSequence", Kind::Text),
        Defined::optional("verticalDatum", Kind::U16),
        Defined::optional("verticalDatumReference", Kind::U8).fixed(1),
    ];
    defined.extend(BOUNDS.map(|name| Defined::optional(name, Kind::F32)));
    defined.extend(ORIGIN.into_iter().chain(SPACING).map(|name| Defined::required(name, Kind::F64)));
    defined.extend(POINTS.map(|name| Defined::required(name, Kind::U32)));
    let groups = instance.groups().map_or(0, |groups| groups.len());
    defects.require(
        groups <= 1,
        Rule::error("values-groups", CLAUSE),
        instance.name(),
        format!("{groups} groups"),
        "only Group_001",
    );
    only(instance, |name| name == POLYGON || instance.group(name).is_ok(), defects);
    attributes::check(instance, &defined, CLAUSE, defects)
}

/// Checks the bathymetry's instances, and gives the grid of each where it is sound.
pub fn check_all(instances: &[Group], root: &Root, defects: &mut Defects) -> Vec<Option<Frame>> {
    let (mut datums, mut frames): (_, Vec<Option<Frame>>) = (Vec::new(), Vec::new());
    for instance in instances {
        let found = attributes(instance, defects);
        found.check("startSequence", |text| text == "0,0", Rule::warning("start-sequence", CLAUSE), "'0,0'", defects);
        found.check_number("verticalDatum", is_datum, DATUM, "1 to 30, or 44", defects);
        found.check_number(
            "verticalDatum",
            |own| Some(own) != root.datum,
            DATUMS,
            "none, for the root's datum",
            defects,
        );
        let datum = found.number("verticalDatum").or(root.datum);
        defects.require(
            !datums.contains(&datum),
            DATUMS,
            instance.name(),
            "a second instance on one datum",
            "a datum of its own",
        );
        datums.push(datum);
        let frame = placed(&found, defects);
        if let Some((first, own)) = frames.first().copied().flatten().zip(frame) {
            defects.require(
                first == own,
                Rule::error("instances-differ", CLAUSE),
                instance.name(),
                "another grid than the first instance's",
                "the same",
            );
        }
        check_box(&found, instance.link_exists(POLYGON), frame, defects);
        frame.inspect(|frame| check_place(&found, *frame, root, defects));
        frames.push(frame);
    }
    frames
}

fn placed(found: &Found, defects: &mut Defects) -> Option<Frame> {
    let (origin, step, points) = (found.numbers(ORIGIN)?, found.numbers(SPACING)?, found.numbers(POINTS)?);
    let frame = Frame::from_node(origin.into(), step.into(), points[0] as usize, points[1] as usize);
    let shown = format!("origin {origin:?}, spacing {step:?}, size {points:?}");
    defects.require(
        frame.is_some(),
        Rule::error("grid-geometry", CLAUSE),
        &found.place,
        shown,
        "a place, a spacing above zero and at least one node",
    );
    frame
}

fn check_box(found: &Found, has_polygon: bool, frame: Option<Frame>, defects: &mut Defects) {
    let (rule, stated) =
        (Rule::error("instance-box", CLAUSE), BOUNDS.iter().filter(|name| found.text(name).is_some()).count());
    let shown = format!("{stated} bounds and {} polygon", if has_polygon { "a" } else { "no" });
    defects.require(stated == if has_polygon { 0 } else { 4 }, rule, &found.place, shown, "four bounds or a polygon");
    let Some((edges @ [west, south, east, north], frame)) = found.numbers(BOUNDS).zip(frame) else { return };
    let (path, shown, origin) = (found.path(BOUNDS[0]), format!("{edges:?}"), frame.node(0));
    // Single precision can be half a metre out.
    let slack = |edge: f64| edge.abs() * 1.2e-7 + 1e-9;
    let holds = |low: f64, at: f64, high: f64| low < high && low - slack(low) <= at && at <= high + slack(high);
    if defects.require(
        holds(west, origin.0, east) && holds(south, origin.1, north),
        rule,
        &path,
        &shown,
        "west less than east and south less than north, round the origin",
    ) {
        let outer = frame.bounds();
        let outer = [outer.west, outer.south, outer.east, outer.north];
        let agrees = edges.iter().zip(outer).all(|(edge, outer)| (edge - outer).abs() <= slack(outer));
        defects.require(
            agrees,
            Rule::warning("box-not-cell-edges", "4.2.1"),
            path,
            shown,
            format!("the outer edges of the cells, {outer:?}"),
        );
    }
}

/// Checks where the grid lies on the Earth.
fn check_place(found: &Found, frame: Frame, root: &Root, defects: &mut Defects) {
    let Some(crs) = root.crs else { return };
    let (zone, cells) = (Rule::error("outside-crs", "5.2"), frame.bounds());
    let like_degrees = [cells.west, cells.east].iter().all(|x| x.abs() <= 180.0)
        && [cells.south, cells.north].iter().all(|y| y.abs() <= 90.0);
    let on_earth = geographic_bounds(crs, cells).ok().filter(|_| {
        like_degrees == crs.is_geographic() || (crs.is_geographic() && cells.east <= 181.0 && cells.west >= -181.0)
    });
    let fits = on_earth.is_some_and(|degrees| crs.is_geographic() || check_zone(crs, degrees).is_ok());
    let shown = format!("{:?}", [cells.west, cells.south, cells.east, cells.north]);
    let Some((degrees, stated)) = on_earth.zip(root.degrees).filter(|_| fits) else {
        defects.require(fits, zone, &found.place, shown, format!("a grid within a degree of the area of {crs}"));
        return;
    };
    // A box through the outermost nodes, or a little off, misleads nobody. One that misses nodes by more does.
    let slack = if crs.is_geographic() { frame.step.0.max(frame.step.1) / 2.0 + 2e-5 } else { 0.01 };
    let rule = if stated.covers(degrees, slack) {
        Rule::warning("root-box-short", "10.2.1")
    } else {
        Rule::error("outside-root-box", "10.2.1")
    };
    let [shown, expected] =
        [stated, degrees].map(|box_| format!("{:.6?}", [box_.west, box_.south, box_.east, box_.north]));
    defects.require(
        stated.covers(degrees, 2e-5),
        rule,
        format!("/@{}", BOUNDS[0]),
        shown,
        format!("a box round all the cells, {expected}"),
    );
}
