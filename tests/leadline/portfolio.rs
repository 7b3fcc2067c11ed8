//! A build reads what `grid` reads, and loses nothing at a seam.

use crate::support::office::*;
use crate::support::*;

const SMALL_CELLS: &str = "resolution = 1\ncell-size = 16";

fn in_folder(name: &str, keys: &str) -> String {
    survey(name, keys).replace(&format!("'{name}*'"), &format!("'{name}'"))
}

fn in_degrees(name: &str) -> String {
    survey(name, "").replace("32619", "4326")
}

fn write_degrees(desk: &Desk, name: &str, places: &[(f64, f64)], depth: impl Fn(usize) -> f64) {
    let rows = places.iter().enumerate().map(|(index, (x, y))| format!("{x:.9},{y:.9},{}\n", depth(index)));
    desk.write(name, "lon,lat,depth\n".to_owned() + &rows.collect::<String>());
}

/// Soundings 0.00002 degrees apart that reach about 100 m to each side of 180 degrees, deeper to the east.
fn across_180(desk: &Desk) -> Vec<(f64, f64)> {
    let places: Vec<_> =
        squares(-50..50, 0..10).map(|(x, y)| ((x * 2e-5).rem_euclid(360.0) - 180.0, y * 2e-5 - 17.0)).collect();
    write_degrees(desk, "TEXT.csv", &places, |index| if places[index].0 > 0.0 { 10.0 } else { 20.0 });
    desk.run("grid TEXT.csv -o BAG.bag --resolution 2 --output-crs 32760 --crs 4326 --datum MLLW --tvu 0.2");
    places
}

/// Checks that each sounding has its depth, and that no node lies more than about 10 m from them all.
#[track_caller]
fn assert_same_ground(chart: &Chart, places: &[(f64, f64)], case: &str) {
    for &(x, y) in places {
        let least = chart.nodes_at((x, y)).iter().map(|node| node.depth).reduce(f32::min);
        // A node on the meridian takes the shoaler side's depth.
        let right: &[f32] = match x {
            0.0.. => &[10.0],
            ..-179.9999 => &[10.0, 20.0],
            _ => &[20.0],
        };
        assert!(least.is_some_and(|least| right.contains(&least)), "{case}: {least:?} at {x}, {y}");
    }
    for ((x, y), _) in chart.nodes() {
        assert!(x.abs() > 179.9989 && (y + 16.9999).abs() < 2e-4, "{case}: a node at {x}, {y}");
    }
}

#[test]
fn a_grid_across_180_degrees_gives_what_its_soundings_give() {
    let desk = Desk::new();
    let places = across_180(&desk);
    let halves = [graticule(179.99, -17.01, 180.0, -16.99), graticule(-180.0, -17.01, -179.99, -16.99)];
    desk.write("halves.geojson", polygons(&halves));
    desk.write("whole.geojson", polygons(&[graticule(179.995, -17.005, -179.995, -16.995)]));

    let products = [
        "resolution = '0.2arcsec'\nname = 'AS'\ncell-size = 70",
        "resolution = '0.2arcsec'\nname = 'AS'\ncells = 'halves.geojson'",
        "resolution = 4\ncells = 'halves.geojson'",
        "resolution = 4\ncells = 'whole.geojson'",
        "resolution = 4\ncell-size = 100",
    ];
    for product in products {
        for name in ["TEXT", "BAG"] {
            let (summary, chart) = build_afresh(
                &desk,
                product,
                &[in_degrees(name).replace("crs = 4326\n", if name == "BAG" { "" } else { "crs = 4326\n" })],
            );
            assert_eq!(summary["warnings"], json!([]));
            assert_same_ground(&chart, &places, &format!("{name}, {product}"));
        }
    }

    let index: Value = serde_json::from_slice(&desk.read("out/index.geojson")).unwrap();
    let cut = index["features"].as_array().unwrap().iter().find(|cell| cell["geometry"]["type"] == "MultiPolygon");
    for part in cut.unwrap()["geometry"]["coordinates"].as_array().unwrap() {
        let longitudes: Vec<f64> = part[0].as_array().unwrap().iter().map(|point| number(&point[0])).collect();
        assert!(longitudes.iter().all(|x| (x - longitudes[0]).abs() < 0.01), "{part}");
    }

    desk.write("p.toml", project("resolution = '1arcsec'\nname = 'AS'\ncells = 'whole.geojson'", &in_degrees("TEXT")));
    desk.refuse(BUILD, 1, &["whole.geojson", "crosses 180"]);
}

#[test]
fn regrid_keeps_each_side_of_180_degrees_and_invents_no_stripe() {
    let desk = Desk::new();
    let places = across_180(&desk);
    desk.succeed("mkdir sides");
    desk.run("regrid BAG.bag -o sides/102XX00W.H5 --resolution 0.2arcsec --bounds 179.9,-17.01,180,-16.99");
    desk.run("regrid BAG.bag -o sides/102XX00E.H5 --resolution 0.2arcsec --bounds=-180,-17.01,-179.9,-16.99");
    assert_same_ground(&Chart::read(&desk, "sides"), &places, "regrid");
    desk.refuse("regrid BAG.bag -o 102XX00A.H5 --resolution 0.2arcsec", 1, &["crosses 180"]);
}

#[test]
fn a_designated_sounding_beyond_the_survey_gets_its_cell_unless_it_is_a_slip() {
    let desk = Desk::new();
    patch(&desk, "A.csv", 0..10, 0..10, 10.0);
    desk.write("marks.csv", xyz([(25.5, 5.5, 4.0), (1500.5, 5.5, 2.0)]));
    for product in [SMALL_CELLS, "resolution = 4"] {
        let (summary, chart) = build_afresh(&desk, product, &[survey("A", "designated = 'marks.csv'")]);
        assert_eq!([chart.depth(25, 5), chart.depth(1500, 5)], [Some(4.0), None]);
        assert_eq!(codes(&summary), ["designated_outside"]);
    }
}

#[test]
fn a_designated_file_is_in_the_crs_of_the_surveys_first_file_whichever_are_read() {
    let desk = Desk::new();
    patch(&desk, "A1.csv", 0..10, 0..10, 10.0);
    desk.write("A1.prj", "EPSG:32619");
    let zone_18 = Projection::new(32618);
    let moved = squares(100..110, 0..10).map(|(x, y)| zone_18.forward(degrees(x, y)));
    desk.write(
        "A2.csv",
        "x,y,depth\n".to_owned() + &moved.map(|(x, y)| format!("{x:.3},{y:.3},10\n")).collect::<String>(),
    );
    desk.write("A2.prj", "EPSG:32618");
    patch(&desk, "marks.csv", 105..106, 5..6, 4.0);

    let surveys = [survey("A", "designated = 'marks.csv'").replace("crs = 32619\n", "")];
    assert_eq!(build(&desk, SMALL_CELLS, &surveys).1.depth(105, 5), Some(4.0));
    desk.succeed("touch A2.csv");
    let (summary, chart) = build(&desk, SMALL_CELLS, &surveys);
    assert_ne!(summary["planned"], json!([]));
    assert_eq!((&summary["written"], chart.depth(105, 5)), (&json!([]), Some(4.0)));
}

#[test]
fn an_edit_within_a_designated_folder_or_to_a_prj_is_noticed() {
    let desk = Desk::new();
    patch(&desk, "A.csv", 0..10, 0..10, 10.0);
    let surveys = [survey("A", "designated = 'marks'")];
    for depth in [4.0, 3.0] {
        patch(&desk, "marks/one.csv", 5..6, 5..6, depth);
        desk.write("marks/one.prj", "EPSG:32619");
        assert_eq!(build(&desk, SMALL_CELLS, &surveys).1.depth(5, 5), Some(depth as f32));
    }

    // The same zone with a false easting two metres less.
    desk.write("marks/one.prj", "+proj=tmerc +lon_0=-69 +k=0.9996 +x_0=499998 +datum=WGS84");
    let (_, chart) = build(&desk, SMALL_CELLS, &surveys);
    assert_eq!([chart.depth(5, 5), chart.depth(7, 5)], [Some(10.0), Some(3.0)]);
}

#[test]
fn a_preview_grid_among_soundings_is_refused() {
    let desk = Desk::new();
    patch(&desk, "A/line.csv", 0..10, 0..10, 10.0);
    desk.run(&format!("grid A/line.csv -o A/preview.tif --resolution 5 {UTM}"));
    desk.write("p.toml", project(SMALL_CELLS, &in_folder("A", "")));
    desk.refuse(BUILD, 1, &["preview.tif is a grid", "line.csv"]);
}

#[test]
fn files_that_are_passed_over_are_named_as_grid_names_them() {
    let desk = Desk::new();
    patch(&desk, "A/line.csv", 0..10, 0..10, 12.0);
    desk.write("A/more.zip", b"PK\x03\x04 and so on");
    desk.write("A/empty.xyz", "");
    desk.write("A/zeroed.las", [0; 4096]);

    let (gridded, _) = desk.grid(&format!("A --resolution 1 {UTM}"));
    assert_eq!(codes(&gridded), ["file_passed_over"; 3]);
    for _ in 0..2 {
        let (summary, _) = build(&desk, SMALL_CELLS, &[in_folder("A", "")]);
        assert_eq!(codes(&summary), codes(&gridded));
        assert!(["more.zip", "empty.xyz", "zeroed.las"].iter().all(|name| mentions(&summary["warnings"], name)));
    }
    desk.refuse(&format!("{BUILD} --strict"), 1, &["file_passed_over"]);
}

#[test]
fn a_file_that_has_lost_its_soundings_fails_its_cells_even_without_the_cache() {
    let desk = Desk::new();
    patch(&desk, "A/line.csv", 0..10, 0..10, 12.0);
    desk.write("A/shoals.xyz", xyz([(5.5, 5.5, 4.0), (45.5, 5.5, 5.0)]));
    build(&desk, SMALL_CELLS, &[in_folder("A", "")]);

    for damage in [&[0; 4096][..], b"", b"x,y,depth\n"] {
        desk.write("A/shoals.xyz", damage);
        desk.succeed("rm -r out/.leadline/sources");
        desk.refuse(BUILD, 1, &["shoals.xyz", "not made"]);
        let chart = Chart::read(&desk, "out");
        assert_eq!([chart.depth(5, 5), chart.depth(45, 5)], [Some(4.0), Some(5.0)]);
    }
}

#[test]
fn a_build_may_share_a_folder_with_its_surveys() {
    for inputs in ["'A'", "'.'", "'*'"] {
        let desk = Desk::new();
        patch(&desk, "A/line.csv", 0..10, 0..10, 12.0);
        desk.write("p.toml", project(SMALL_CELLS, &survey("A", "").replace("'A*'", inputs)));
        for written in [1, 0] {
            let summary = desk.run("build p.toml -o . --report");
            assert_eq!((summary["written"].as_array().unwrap().len(), &summary["warnings"]), (written, &json!([])));
            assert_eq!(Chart::read(&desk, ".").depth(5, 5), Some(12.0));
        }
    }
}

#[test]
fn polygons_that_meet_on_a_zones_border_lose_no_sounding() {
    let desk = Desk::new();
    let places: Vec<_> =
        (0..200).map(|step| (-72.0 + f64::from(step % 20 - 10) * 1e-5, 43.0 + f64::from(step) * 2e-5)).collect();
    write_degrees(&desk, "A.csv", &places, |index| 30.0 - index as f64 / 10.0);
    desk.write(
        "cells.geojson",
        polygons(&[graticule(-72.01, 42.99, -72.0, 43.01), graticule(-72.0, 42.99, -71.99, 43.01)]),
    );

    let (_, chart) = build(&desk, "resolution = 16\ncells = 'cells.geojson'", &[in_degrees("A")]);
    for (index, place) in places.into_iter().enumerate() {
        let depth = 30.001 - index as f32 / 10.0;
        assert!(chart.nodes_at(place).iter().any(|node| node.depth <= depth), "{place:?}");
    }
}

#[test]
fn polygons_that_meet_in_a_t_share_every_node_once() {
    let desk = Desk::new();
    patch(&desk, "A.csv", 0..60, 0..60, 10.0);
    // Drawn by hand, the corner of the two falls a little short of the third's edge. The outer edges cut nodes too.
    let corner = degrees(30.0, 30.4);
    let cells = [
        rectangle(0.2, 0.2, 59.8, 29.6),
        vec![degrees(0.2, 29.6), corner, degrees(30.0, 59.8), degrees(0.2, 59.8)],
        vec![corner, degrees(59.8, 29.6), degrees(59.8, 59.8), degrees(30.0, 59.8)],
    ];
    desk.write("cells.geojson", polygons(&cells));

    let (_, chart) = build(&desk, "resolution = 4\ncells = 'cells.geojson'", &[survey("A", "")]);
    assert_eq!(chart.nodes().len(), 15 * 15);
    assert!(squares(0..60, 0..60).all(|(x, y)| chart.depth(x as i32, y as i32) == Some(10.0)));
}

#[test]
fn a_survey_in_no_polygon_is_a_doubt() {
    let desk = Desk::new();
    patch(&desk, "A.csv", 0..10, 0..10, 10.0);
    patch(&desk, "B.csv", 500..510, 0..10, 10.0);
    desk.write("cells.geojson", polygons(&[rectangle(-5.0, -5.0, 50.0, 50.0)]));
    let (summary, _) = build(&desk, "resolution = 2\ncells = 'cells.geojson'", &[survey("A", ""), survey("B", "")]);
    assert_eq!(codes(&summary), ["outside_cells"]);
    assert!(mentions(&summary["warnings"], "B: about 100 of its depths"));
}

#[test]
fn a_stray_fix_in_the_surveys_own_cell_is_left_out() {
    let desk = Desk::new();
    desk.write("A.csv", xyz(squares(0..20, 0..20).map(|(x, y)| (x, y, 10.0)).chain([(-1999.5, 5.5, 2.0)])));
    let product = "resolution = 4\ncell-size = 1100";
    let (summary, chart) = build(&desk, product, &[survey("A", "")]);
    assert_eq!((codes(&summary), chart.depth(-2000, 5)), (vec!["stray_fixes"], None));

    let (_, chart) = build(&desk, product, &[survey("A", "keep-strays = true")]);
    assert_eq!((chart.0.len(), chart.depth(-2000, 5)), (1, Some(2.0)));
}

/// A survey whose gauge stops before its shoal is sounded, with the shoal in its last file or in its only one.
pub fn with_a_short_tide(desk: &Desk, shoal_file: &str) {
    let row = |x: f64, depth: f64, hour: u32| format!("{},4750000.5,{depth},2025-03-01T{hour}:00:00Z\n", 400_000.5 + x);
    let mut files = std::collections::BTreeMap::new();
    for (file, row) in (0..40).map(|x| ("A1.csv", row(x.into(), 12.0, 10))).chain([(shoal_file, row(40.0, 3.0, 15))]) {
        *files.entry(file).or_insert("x,y,depth,time\n".to_owned()) += &row;
    }
    for (name, text) in files {
        desk.write(name, text);
    }
    desk.write("tide.csv", "time,height\n2025-03-01T09:45:00Z,1\n2025-03-01T10:15:00Z,1\n");
    desk.write("p.toml", project(SMALL_CELLS, &survey("A", "water-level = 'tide.csv'\ngauge-units = 'm'")));
}

#[test]
fn a_doubt_is_shown_by_every_build_and_a_strict_one_refuses_it() {
    for shoal_file in ["A1.csv", "A2.csv"] {
        let desk = Desk::new();
        with_a_short_tide(&desk, shoal_file);
        for flags in ["--shard 1/2", "--shard 2/2", "", "", "--dry-run"] {
            assert!(codes(&desk.run(&format!("{BUILD} {flags}"))).contains(&"no_correction"), "{flags}");
        }
        desk.refuse(&format!("{BUILD} --strict"), 1, &["no_correction"]);
        desk.run(&format!("{BUILD} --strict --accept no_correction,file_without_soundings"));
    }
}

#[test]
fn a_doubt_that_only_gridding_finds_is_kept_until_it_is_mended() {
    let desk = Desk::new();
    patch(&desk, "A1.csv", 0..10, 0..10, 12.0);
    patch(&desk, "A2.csv", 40..41, 5..6, 3.0);
    for _ in 0..2 {
        let (summary, _) = build(&desk, SMALL_CELLS, &[survey("A", "trim-islands = 2")]);
        assert_eq!(codes(&summary), ["islands_trimmed"]);
    }
    desk.refuse(&format!("{BUILD} --strict"), 1, &["islands_trimmed"]);

    desk.succeed("rm A2.csv");
    assert_eq!(desk.run(&format!("{BUILD} --strict"))["notices"], json!([]));
}

#[test]
fn defaults_for_soundings_pass_a_grid_by() {
    let desk = Desk::new();
    patch(&desk, "raw.csv", 0..10, 0..10, 12.0);
    desk.run(&format!("grid raw.csv -o A.bag --resolution 1 --tvu 0.2 {UTM}"));
    let defaults = "[defaults]\nkeep-shoals = true\nmethod = 'cube'\n".to_owned();
    assert_eq!(build(&desk, SMALL_CELLS, &[defaults, survey("A", "")]).1.depth(5, 5), Some(12.0));

    desk.write("p.toml", project(SMALL_CELLS, &survey("A", "keep-shoals = true")));
    desk.refuse(BUILD, 1, &["keep-shoals is for soundings"]);
}

#[test]
fn errors_speak_of_keys_and_suggest_only_what_is_near() {
    let desk = Desk::new();
    patch(&desk, "A.csv", 0..4, 0..4, 10.0);
    let slips = [
        ("tvu = 'much'", "invalid value 'much' for 'tvu'"),
        ("tvu = -1", "'tvu'"),
        ("method = 'tpu'", "give 'tvu' or 'assume-order'"),
        ("start-date = 2025-02-01\nend-date = 2025-01-01", "'start-date' is after 'end-date'"),
        ("resolution = 2", "it belongs in [[product]]"),
        ("date = 2025-01-01", "did you mean 'end-date'?"),
        ("colour = 'red'", "no key 'colour'; its keys are inputs, priority"),
        ("area = 'none.geojson'", "line 13: none.geojson"),
    ];
    desk.succeed("mkdir out");
    for (keys, words) in slips {
        desk.write("p.toml", project(SMALL_CELLS, &survey("A", keys)));
        let message = String::from_utf8(desk.shell(&format!("leadline {BUILD}")).stderr).unwrap();
        assert!(message.contains(words) && !message.contains("--"), "{keys}: {message}");
    }
}

#[test]
fn info_and_render_take_a_portfolio() {
    let desk = Desk::new();
    patch(&desk, "A.csv", 0..40, 0..10, 10.0);
    patch(&desk, "B.csv", 40..80, 0..10, 20.0);
    patch(&desk, "GONE.csv", 200..210, 0..10, 1.0);
    build(&desk, SMALL_CELLS, &[survey("A", ""), survey("B", ""), survey("GONE", "")]);
    build(&desk, SMALL_CELLS, &[survey("A", ""), survey("B", "")]);

    let info = desk.run("info out");
    assert_eq!(
        json!([info["nodes"], info["depth"], info["mean_depth"]]),
        json!([800, {"min": 10.0, "max": 20.0}, 15.0])
    );
    assert_eq!(info["datasets"].as_array().unwrap().len(), 5);

    // The same picture as of the datasets joined, whose title is as long.
    desk.run("regrid out -o a.h5 --bounds 400000,4750000,400080,4750010");
    desk.run("render a.h5 -o one.png");
    desk.succeed("mv out b.h5");
    desk.run("render b.h5 -o all.png");
    let below_title = |name: &str| {
        let mut reader = png::Decoder::new(std::io::Cursor::new(desk.read(name))).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut pixels).unwrap();
        pixels.split_off(32 * frame.line_size)
    };
    assert!(below_title("all.png") == below_title("one.png"));

    desk.succeed("mkdir empty");
    desk.refuse("info empty", 1, &["no S-102 dataset"]);
}
