//! Where cells and grids lie.

use crate::support::*;

#[test]
fn origin_and_bounds_match_a_worked_example() {
    let desk = Desk::new();
    desk.write("a.csv", xyz([(0.1, 0.1, 1.0), (3.9, 0.0, 2.0), (0.0, 2.0, 3.0), (2.0, 3.9, 4.0)]));
    let (_, dataset) = desk.grid(&format!("a.csv --resolution 2 {UTM}"));
    assert_eq!((dataset.origin, dataset.spacing), ((400_001.0, 4_750_001.0), (2.0, 2.0)));
    assert_eq!(dataset.bounds, [400_000.0, 4_750_000.0, 400_004.0, 4_750_004.0]);
    assert_eq!(dataset.nodes.iter().map(|node| node.depth).collect::<Vec<_>>(), [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn bounds_give_no_extra_row_and_count_each_point_once() {
    let desk = Desk::new();
    desk.write("a.csv", xyz(squares(0..3, 0..3).map(|(x, y)| ((x - 0.5) * 100.0, (y - 0.5) * 100.0, 5.0))));
    let (summary, dataset) = desk.grid(&format!("a.csv --resolution 100 --bounds 400000,4750000,400200,4750200 {UTM}"));
    assert_eq!((dataset.columns, dataset.rows, dataset.filled().count()), (2, 2, 4));
    assert_eq!((&summary["soundings_used"], &summary["rejected"]), (&json!(4), &json!({"outside_bounds": 5})));
}

#[test]
fn separate_runs_join_edge_to_edge() {
    let desk = Desk::new();
    desk.write("west.csv", xyz([(1.3, 0.7, 5.0), (8.9, 4.0, 5.0)]));
    desk.write("east.csv", xyz([(11.1, 2.2, 5.0), (17.0, 5.0, 5.0)]));
    let [west, east] = ["west", "east"].map(|name| desk.grid(&format!("{name}.csv --resolution 5 {UTM}")).1);
    assert_eq!((west.bounds[2], east.bounds[0], west.origin.1), (400_010.0, 400_010.0, east.origin.1));
}

#[test]
fn the_root_box_holds_every_edge_at_70_north_across_the_central_meridian() {
    let desk = Desk::new();
    desk.write("a.csv", "x,y,depth\n450010,7760010,5\n549990,7789990,6\n");
    let [west, south, east, north] =
        desk.grid("a.csv --resolution 100 --crs 32633 --datum LAT").1.degrees.map(f64::from);
    let along = (0..=100).flat_map(|step| [7_760_000, 7_790_000].map(|y| [450_000 + 1000 * step, y]));
    let edge = json!(along.collect::<Vec<_>>()).to_string();
    let Some(points) = desk.gdal(&["transform", "EPSG:32633", "EPSG:4326", &edge]) else { return };
    let points: Vec<[f64; 2]> = serde_json::from_value(points).unwrap();
    assert!(points.iter().all(|[x, y]| (west..=east).contains(x) && (south..=north).contains(y)));
    near(points.iter().map(|point| point[1]).fold(0.0, f64::max), north, 1e-4);
}

#[test]
fn a_100_km_diagonal_at_1_m_fits_in_little_memory() {
    let desk = Desk::new();
    desk.write("a.csv", xyz((0..70_000).map(|step| (f64::from(step), f64::from(step), 12.0))));
    let line = format!("ulimit -d 300000; leadline grid a.csv -o a.h5 --resolution 1 --threads 2 {UTM} --json");
    let summary: Value = serde_json::from_str(&desk.succeed(&line)).unwrap();
    assert_eq!((&summary["columns"], &summary["nodes"]), (&json!(70_000), &json!(70_000)));
    assert!(number(&summary["bytes"]) < 2e6);
}

#[test]
fn a_fix_at_zero_and_a_stray_one_do_not_stretch_the_grid() {
    let desk = Desk::new();
    let survey = xyz(squares(0..20, 0..20).map(|(x, y)| (x, y, 8.0)));
    desk.write("a.csv", survey + "0,0,8\n460000,4750000,3.5\n");
    let (summary, dataset) = desk.grid(&format!("a.csv --resolution 1 {UTM}"));
    assert_eq!((dataset.columns, &summary["rejected"]), (20, &json!({"stray_fix": 1, "zero_position": 1})));
    assert!(mentions(&summary["warnings"], "least depth 3.5 m"));
}

#[test]
fn positions_land_where_gdal_transforms_them() {
    let desk = Desk::new();
    for (crs, x, y, zone) in [("4326", 142.4837, -38.401, "32754"), ("2263", 984_000.0, 190_000.0, "32618")] {
        desk.write("a.csv", format!("x,y,depth\n{x},{y},9\n"));
        let (summary, dataset) = desk.grid(&format!("a.csv --resolution 0.01 --crs {crs} --units m --datum MSL"));
        assert_eq!(summary["crs"], format!("EPSG:{zone}"));
        assert!(mentions(&summary["transforms"], "UTM zone") && summary["transforms"][0]["accuracy"].is_number());
        let (from, to, point) = (format!("EPSG:{crs}"), format!("EPSG:{zone}"), format!("[[{x},{y}]]"));
        let Some(expected) = desk.gdal(&["transform", &from, &to, &point]) else { return };
        near(dataset.origin.0, number(&expected[0][0]), 0.0051);
        near(dataset.origin.1, number(&expected[0][1]), 0.0051);
    }
}

#[test]
fn a_ballpark_transform_needs_consent() {
    let desk = Desk::new();
    desk.write("a.csv", "lon,lat,depth\n3.1,52.2,9\n");
    let flags = "a.csv --resolution 1 --datum LAT --crs '+proj=longlat +ellps=bessel'";
    desk.refuse(&format!("grid {flags} -o a.h5"), 1, &["ballpark", "--allow-ballpark"]);
    assert_eq!(desk.grid(&format!("{flags} --allow-ballpark")).0["transforms"][0]["ballpark"], true);
}

#[test]
fn data_across_several_zones_is_told_what_to_do() {
    let desk = Desk::new();
    desk.write("a.csv", "lon,lat,depth\n-75,40,9\n-69,40,9\n-63,40,9\n");
    desk.refuse("grid a.csv -o a.h5 --resolution 500 --crs 4326 --datum LAT", 1, &["one zone at a time", "arcsec"]);
}
