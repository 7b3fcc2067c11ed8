//! What a text file says in its titles and label columns counts, and no flag or gap overturns it in silence.

use crate::support::*;

const GRID: &str = "a.csv --resolution 1 --crs 32619 --datum MLLW";
const PLAIN: &str = "x,y,depth\n400000.5,4750000.5,10\n";

fn labelled(name: &str, values: &[&str]) -> String {
    values.iter().fold(format!("x,y,depth,{name}\n"), |file, value| file + &format!("400000.5,4750000.5,10,{value}\n"))
}

#[test]
fn statements_that_settle_the_reading() {
    let desk = Desk::new();
    let cases = [
        ("Northing,Easting,Elevation\n4750000.5,400000.5,1.5,rock\n".to_owned(), -1.5),
        ("x y depth_cm\n400000.5 4750000.5 1050 L001\n".to_owned(), 10.5),
        (labelled("Units", &["ft", "FT", ""]), 3.04),
        (labelled("Zone", &["19N"]), 10.0),
        (labelled("Unit", &["sand", "mud"]), 10.0),
        (
            format!(
                "# Datum: WGS84 ellipsoid\n# Accuracy 5 cm, dates dd/mm/yyyy\n# Depths are not reduced to LAT\n{PLAIN}"
            ),
            10.0,
        ),
        (format!("Depths in metres below MLLW\n{PLAIN}"), 10.0),
    ];
    for (file, depth) in cases {
        desk.write("a.csv", &file);
        assert_eq!(desk.grid(GRID).1.depth(0.5, 0.5), Some(depth), "{file}");
    }
    desk.write("a.csv", format!("# Coordinate system: WGS 84 / UTM zone 18N\n{PLAIN}"));
    assert_eq!(desk.grid(GRID).0["crs"], "EPSG:32618");
    desk.write("a.csv", "Lat,Lon,Depth,LatHem,LonHem\n43.07,70.71,10,S,W\n");
    let first = &desk.run("info a.csv")["first"][0];
    assert_eq!(json!([first["x"], first["y"]]), json!([-70.71, -43.07]));
}

#[test]
fn statements_that_stop_the_run() {
    let desk = Desk::new();
    let cases = [
        (format!("# Units: cm\n{PLAIN}"), "--units"),
        (format!("Depths in decimetres\n{PLAIN}"), "--units"),
        (format!("# Datum: LAT\n{PLAIN}"), "--separation"),
        (format!("# Depths are relative to Mean Sea Level\n{PLAIN}"), "--separation"),
        (labelled("Datum", &["LAT"]), "--separation"),
        (PLAIN.replace("depth", "Elevation (mAOD)"), "--separation"),
        (format!("# Projection: UTM zone 18N\n{PLAIN}"), "check --crs"),
        (labelled("Zone", &["18N"]), "check --crs"),
        (labelled("Units", &["m", "m", "ft"]), "line 4"),
        (labelled("Corrected Depth", &["8"]), "--columns"),
        ("Northing,Easting,Depth\n1,4750000.5,400000.5,10\n".to_owned(), "--columns"),
        ("x y depth heading\n400000 4750000 10 271\n400001 4750000 271\n400002 4750000 10 271\n".to_owned(), "line 3"),
    ];
    for (file, words) in cases {
        desk.write("a.csv", &file);
        desk.refuse(&format!("grid {GRID} -o a.h5"), 1, &[words]);
    }
    desk.write("a.csv", "Lat (DD.MMSS),Lon (DD.MMSS),Depth\n43.0412,-70.4236,10\n");
    desk.refuse("info a.csv --crs 4326", 1, &["degrees and minutes"]);
}

#[test]
fn a_gauges_zone_station_and_bad_readings() {
    let desk = Desk::new();
    desk.write("a.csv", format!("# Time zone: +02:00\n{}", labelled("time", &["2026-06-01 14:05"])));
    let flags = format!("{GRID} --water-level gauge.csv");
    let gauge = "time,level\n2026-06-01 07:00,1\n2026-06-01 07:10,2\n";
    desk.write("gauge.csv", format!("# Time zone: UTC-5\n{gauge}"));
    assert_eq!(desk.grid(&flags).1.nodes[0].depth, 8.5);
    let refused = [
        (format!("# Times are local\n{gauge}"), "local"),
        ("time,tz_cd,level\n2026-06-01 08:00,EDT,1\n".to_owned(), "local"),
        (format!("Levels in feet\n{gauge}"), "--gauge-units"),
        (format!("{gauge}2026-06-01 07:05,-9.999\n"), "leaps"),
        ("station,time,level\nA,2026-06-01 12:00,1\nB,2026-06-01 12:10,2\n".to_owned(), "station"),
    ];
    for (file, words) in refused {
        desk.write("gauge.csv", file);
        desk.refuse(&format!("grid {flags} -o a.h5"), 1, &[words]);
    }
}

#[test]
fn flags_meant_for_one_file_do_not_misread_another() {
    let desk = Desk::new();
    desk.write("a.csv", PLAIN);
    desk.refuse(&format!("grid {GRID} -o a.h5 --z elevation"), 1, &["contradicts"]);
    desk.write("a.csv", labelled("Heading", &["271"]));
    assert!(mentions(&desk.grid(&format!("{GRID} --columns x,y,_,depth")).0["warnings"], "'Heading' is read as depth"));
    desk.write("a.csv", "x,y,depth\n500000.5,0.5,-100\n");
    // 69° W is the zone's central meridian.
    for list in ["x,y,depth (m)\n500000.5,0.5,4\n", "lon,lat,depth (m)\n-68.999996,0.000004,4\n"] {
        desk.write("list.csv", list);
        let (summary, dataset) = desk.grid(&format!("{GRID} --z elevation --units ft --designated list.csv"));
        assert!(mentions(&summary["readings"][1]["file"], "list.csv"), "{summary}");
        assert_eq!(dataset.nodes.iter().map(|node| node.depth).collect::<Vec<_>>(), [4.0]);
        assert!(mentions(&summary["warnings"], "as --z says"));
    }
}
