//! Surfaces against surfaces.

use crate::support::*;

#[test]
fn real_bags_differ_as_numpy_says() {
    let Some(desk) = Desk::with_data() else { return };
    for (name, cell_area) in [("sh2007", "0.25"), ("F00788_SR_8m", "64"), ("bdb_02", "16"), ("tiny_sr", "0.25")] {
        let old = format!("data/bag/{name}.bag");
        let Some(expected) = desk.judge("diff_judge.py", &[&old, "new.bag", cell_area]) else { return };
        let found = desk.run(&format!("diff {old} new.bag"));

        for key in ["nodes", "nodes_only_old"] {
            assert_eq!(found[key], expected[key], "{name}: {key}");
        }
        for (key, value) in expected["statistics"].as_object().unwrap() {
            // Percentiles are to the millimetre.
            near(number(&found["statistics"][key]), number(value), 0.0006);
        }
        for key in ["cut", "fill"] {
            near(number(&found["volumes"][key]) / number(&expected[key]), 1.0, 1e-4);
        }
        for kind in ["shoaler", "deeper"] {
            assert_eq!(found["places"][kind], expected[kind], "{name}: {kind}");
        }
        assert_eq!(desk.run(&format!("diff {old} new.bag --threads 3 --tile-size 8 --memory 1M")), found, "{name}");
    }
}

/// Grids a slope of 80 by 60 m, with whatever `change` adds to its depths.
fn surface(desk: &Desk, name: &str, flags: &str, change: impl Fn(f64, f64) -> f64) {
    let sounding = |(x, y): (f64, f64)| (x / 2.0, y / 2.0, 10.0 + x / 20.0 + change(x / 2.0, y / 2.0));
    desk.write("a.csv", xyz(squares(0..160, 0..120).map(sounding)));
    desk.run(&format!("grid a.csv -o {name} --overwrite --crs 32619 --tvu 0.2 {flags}"));
}

/// Across the corners of tiles, and of cells of every size.
fn rock(x: f64, y: f64) -> f64 {
    if (x - 64.0).abs() < 1.0 && (y - 16.0).abs() < 1.0 { -2.0 } else { 0.0 }
}

#[test]
fn one_new_rock_is_one_place_on_any_lattices() {
    let desk = Desk::new();
    surface(&desk, "new.h5", "--datum MLLW --resolution 1", rock);
    let others = [
        ("a.h5", "--resolution 1"),
        ("a.bag", "--resolution 0.5"),
        ("a.tif", "--resolution 3"),
        ("b.h5", "--resolution 4 --method mean"),
        ("c.h5", "--resolution 0.05arcsec"),
    ];
    for (name, flags) in others {
        surface(&desk, name, &format!("--datum MLLW {flags}"), |_, _| 0.0);
        let found = desk.run(&format!("diff {name} new.h5"));
        assert_eq!(json!([found["places"]["shoaler"], found["deeper"]]), json!([1, []]), "{flags}");
        near(number(&found["shoaler"][0]["least_depth"]), 14.35, 0.05);

        let back = desk.run(&format!("diff new.h5 {name}"));
        assert_eq!(json!([back["shoaler"], back["places"]["deeper"]]), json!([[], 1]), "{flags}");
    }
}

#[test]
fn a_dredged_pit_has_its_volume_and_its_files() {
    let desk = Desk::new();
    let flags = "--datum MLLW --method mean --resolution";
    let pit = |x: f64, y: f64| if (20.0..40.0).contains(&x) && (10.0..40.0).contains(&y) { 1.5 } else { 0.0 };
    surface(&desk, "old.h5", &format!("{flags} 2"), |_, _| 0.0);
    surface(&desk, "new.h5", &format!("{flags} 1"), pit);

    let found = desk.run("diff old.h5 new.h5 -o a.tif --map a.png --places a.geojson");
    // Each depth is rounded by up to a centimetre.
    near(number(&found["volumes"]["net"]), 20.0 * 30.0 * 1.5, 0.01 * 80.0 * 60.0);
    assert_eq!(
        json!([found["volumes"]["area"], found["cell_size"], found["resampled"]]),
        json!([4800.0, [2.0, 2.0], true])
    );
    let places: Value = serde_json::from_slice(&desk.read("a.geojson")).unwrap();
    assert_eq!(
        json!([places["features"].as_array().unwrap().len(), places["features"][0]["properties"]["kind"]]),
        json!([1, "deeper"])
    );
    assert!(desk.read("a.png").starts_with(b"\x89PNG"));
    desk.refuse("diff old.h5 new.h5 -o b.tif --map a.png", 1, &["a.png", "--overwrite"]);

    let Some(grid) = desk.gdal(&["read", "a.tif"]) else { return };
    assert_eq!(
        json!([grid["epsg"], grid["transform"]]),
        json!(["32619", [400_000.0, 2.0, 0.0, 4_750_060.0, 0.0, -2.0]])
    );
    let at = |x: usize, y: usize| number(&grid["bands"][0][(59 - y) / 2 * 40 + x / 2]);
    near(at(25, 12), 1.5, 0.011);
    near(at(25, 48), 0.0, 0.011);
}

/// A grid of 1 m cells whose depths are given by the column.
fn ascii_grid(corner: [f64; 2], columns: i32, depth: impl Fn(f64) -> f64) -> String {
    let row: Vec<String> = (0..columns).map(|column| depth(column.into()).to_string()).collect();
    let header = format!("ncols {columns}\nnrows 40\nxllcorner {}\nyllcorner {}\ncellsize 1\n", corner[0], corner[1]);
    header + &(row.join(" ") + "\n").repeat(40)
}

#[test]
fn neither_an_edge_nor_a_projection_makes_volume() {
    let desk = Desk::new();
    for (name, columns) in [("whole.asc", 60), ("cropped.asc", 41)] {
        desk.write(name, ascii_grid([400_000.0, 4_750_000.0], columns, |column| 10.0 + column / 4.0));
    }
    let found = desk.run(&format!("diff whole.asc cropped.asc {UTM} --z depth --resolution 10"));
    assert_eq!(
        json!([found["volumes"]["net"], found["volumes"]["area"], found["nodes_partly_covered"]]),
        json!([0.0, 1600.0, 4])
    );

    // At 60° N a metre of Web Mercator is half a metre, so a pit of 20 by 40 has a quarter of its area.
    let corner = [333_958.0, 8_399_738.0];
    desk.write("old.asc", ascii_grid(corner, 40, |_| 10.0));
    desk.write("new.asc", ascii_grid(corner, 40, |column| if (10.0..30.0).contains(&column) { 11.0 } else { 10.0 }));
    near(number(&desk.run("diff old.asc new.asc --crs 3857 --datum MSL --z depth")["volumes"]["cut"]), 200.0, 10.0);
}

#[test]
fn two_portfolios_are_compared_product_by_product_and_a_rock_is_told_once() {
    let desk = Desk::new();
    desk.succeed("mkdir old new");
    for (name, cell) in [("102XX00A.H5", 1), ("102XX00B.H5", 4)] {
        surface(&desk, &format!("old/{name}"), &format!("--datum MLLW --resolution {cell}"), |_, _| 0.0);
        surface(&desk, &format!("new/{name}"), &format!("--datum MLLW --resolution {cell}"), rock);
    }
    desk.write("new/index.geojson", "{}");

    let found = desk.run("diff old new --map a.png");
    assert_eq!(
        json!([found["parts"][0]["nodes"], found["parts"][1]["nodes"], found["warnings"]]),
        json!([4800, 300, []])
    );
    assert_eq!(json!([found["places"]["shoaler"], found["shoaler"][0]["nodes"]]), json!([1, 4]));
    near(number(&found["volumes"]["fill"]), 8.0, 1e-6);
}

#[test]
fn different_datums_are_refused() {
    let desk = Desk::new();
    surface(&desk, "old.h5", "--datum MLLW --resolution 4", |_, _| 0.0);
    surface(&desk, "new.h5", "--datum LAT --resolution 4", |_, _| 0.0);
    for flag in ["", "--datum MLLW"] {
        desk.refuse(&format!("diff old.h5 new.h5 -o a.tif {flag}"), 1, &["MLLW", "LAT", "--separation"]);
    }

    desk.write("bare.asc", "ncols 2\nnrows 1\nxllcorner 400000\nyllcorner 4750000\ncellsize 4\n10 11\n");
    let bare = "bare.asc --crs 32619 --z depth";
    desk.refuse(&format!("diff old.h5 {bare}"), 1, &["bare.asc", "--datum"]);
    assert_eq!(desk.run(&format!("diff old.h5 {bare} --datum MLLW"))["nodes"], 2);
    desk.refuse(&format!("diff bare.asc {bare} --strict"), 1, &["datums_unstated"]);
    desk.refuse("diff old.h5 a.csv", 1, &["a.csv", "not a grid"]);
}
