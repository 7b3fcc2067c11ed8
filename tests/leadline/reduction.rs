//! Water levels, separations and draft.

use crate::support::*;

/// 2026-06-01T12:00:00Z, when a simulated survey begins.
const NOON: f64 = 1_780_315_200.0;
const GAUGE: &str = "time,level\n2026-06-01T12:00:00Z,1.0\n2026-06-01T12:10:00Z,2.0\n2026-06-01T15:00:00Z,0.5\n";

/// Soundings of 10 m in every other cell of a row, so that they show no slope, at these minutes after noon.
fn timed(minutes: &[f64]) -> String {
    let row = |(index, minutes)| format!("{}.5,4750000.5,10,0.3,{}\n", 400_000 + 2 * index, NOON + 60.0 * minutes);
    "x,y,depth,tvu,time\n".to_owned() + &minutes.iter().enumerate().map(row).collect::<String>()
}

#[test]
fn a_gauge_is_interpolated_and_never_extrapolated() {
    let desk = Desk::new();
    desk.write("a.csv", timed(&[0.0, 2.5, 10.0, -1.0, 60.0, 181.0]));
    desk.write("gauge.csv", GAUGE);
    let flags = format!("a.csv --resolution 1 --water-level gauge.csv --draft 0.5 --water-level-uncertainty 0.4 {UTM}");
    let (summary, dataset) = desk.grid(&flags);
    let nodes: Vec<_> = dataset.filled().map(|(_, _, node)| (node.depth, node.uncertainty)).collect();
    assert_eq!(nodes, [(9.5, 0.5), (9.25, 0.5), (8.5, 0.5)]);
    assert_eq!(summary["rejected"], json!({"no_water_level": 3}));
    assert!(mentions(&summary["warnings"], "--max-gap"));
    assert_eq!(desk.grid(&format!("{flags} --max-gap 180")).0["rejected"], json!({"no_water_level": 2}));
    desk.write("a.csv", timed(&[900.0]));
    desk.refuse(&format!("grid {flags} -o a.h5"), 1, &["gauge.csv has values from 2026-06-01T12:00:00Z"]);
}

#[test]
fn gauge_files_as_they_are_saved() {
    let desk = Desk::new();
    desk.write("a.csv", timed(&[5.0]));
    let flags = format!("a.csv --resolution 1 --water-level gauge.csv {UTM}");
    let files = [
        ("2026-06-01 12:00 1.0\n2026-06-01 12:10 2.0\n", ""),
        ("Date Time, Water Level, Sigma, Quality\n2026-06-01 12:10,2.0,0.004,v\n2026-06-01 12:00,1.0,0.003,v\n", ""),
        (
            "Date,Time (GMT),Predicted (m),Verified (m)\n2026/06/01,12:00,9,1\n2026/06/01,12:06,9,-\n2026/06/01,12:10,9,2\n",
            "",
        ),
        (
            "Zeit (UTC+2);Pegel (cm)\r\n01.06.2026 14:00;100\r\n01.06.2026 14:05;-9999\r\n01.06.2026 14:10;200\r\n",
            "--date-order dmy",
        ),
        ("# Datum: MLLW\n# Units: cm\ntime,height\n1780315200,100\n1780315800,200\n", ""),
        ("7,1780315200,10\n7,1780315800,20\n", "--gauge-columns _,time,level --gauge-units dm"),
    ];
    for (file, more) in files {
        desk.write("gauge.csv", file);
        assert_eq!(desk.grid(&format!("{flags} {more}")).1.nodes[0].depth, 8.5, "{file}");
    }
    let refused = [
        (GAUGE.replace("level", "level (m MSL)"), "another datum"),
        (GAUGE.replace("time", "Time (LST)").replace('Z', ""), "local"),
        (GAUGE.replace("2.0", "210"), "--gauge-units"),
        (GAUGE.replace("12:10", "12:00"), "two different levels"),
        (GAUGE.replace("2.0", "high"), "line 3"),
    ];
    for (file, words) in refused {
        desk.write("gauge.csv", file);
        desk.refuse(&format!("grid {flags} -o a.h5"), 1, &["gauge.csv", words]);
    }
}

#[test]
fn a_tide_added_and_reduced_gives_the_tide_free_surface() {
    let Some(desk) = Desk::with_data() else { return };
    desk.run("simulate -o free.csv --soundings 200000 --times");
    let tide = |seconds: f64| 1.2 + 0.9 * (seconds / 400.0).sin();
    let raise = |line: &str| match line.split(',').map(str::parse).collect::<Result<Vec<f64>, _>>().as_deref() {
        Ok(&[x, y, depth, tvu, thu, time]) => format!("{x},{y},{:.4},{tvu},{thu},{time}\n", depth + tide(time - NOON)),
        _ => format!("{line}\n"),
    };
    desk.write("raw.csv", desk.text("free.csv").lines().map(raise).collect::<String>());
    let readings = (0..4).map(|minute| format!("2026-06-01 12:0{minute},{:.3}\n", tide(60.0 * f64::from(minute))));
    desk.write("gauge.csv", readings.collect::<String>());
    desk.write("levels.h5", desk.read("data/generated/104US00S100PY20_DCF2.h5"));
    let edit = "g = f['WaterLevel/WaterLevel.01']; values = g['Group_001/values'][:]
g.attrs.modify('gridOriginLongitude', -70.3); g.attrs.modify('gridOriginLatitude', 42.9)
for minute in range(4):
    step = g.require_group(f'Group_00{minute + 1}'); step.pop('values', None)
    values['waterLevelHeight'] = 1.2 + 0.9 * np.sin(minute * 60 / 400)
    step['values'] = values; step.attrs['timePoint'] = f'20260601T120{minute}00Z'";
    let Some(_) = desk.gdal(&["h5", "levels.h5", edit]) else { return };
    let flags = "--resolution 1 --method mean --datum MLLW";
    let (_, free) = desk.grid(&format!("free.csv {flags}"));
    for levels in ["gauge.csv", "levels.h5"] {
        let (summary, reduced) = desk.grid(&format!("raw.csv {flags} --water-level {levels}"));
        assert_eq!(summary["soundings_used"], 200_000);
        assert!(free.nodes.iter().zip(&reduced.nodes).all(|(a, b)| (a.depth - b.depth).abs() < 0.0101), "{levels}");
    }
}

#[test]
fn each_form_of_s104_gives_its_nearest_nodes_level() {
    let Some(desk) = Desk::with_data() else { return };
    // The node at 70.7 W, 43.1 N is the fifth: 0.4 m at midnight and 1.4 m an hour later.
    desk.write(
        "a.csv",
        "lon,lat,depth,time\n-70.71,43.09,10,2026-01-01T00:15:00Z\n-70.71,43.3,10,2026-01-01T00:15:00Z\n",
    );
    for form in ["11_DCF2", "11_DCF3", "20_DCF2"] {
        let flags = format!("a.csv --resolution 1 --crs 4326 --water-level data/generated/104US00S100PY{form}.h5");
        let (summary, dataset) = desk.grid(&format!("{flags} --datum MLLW"));
        assert_eq!((dataset.nodes[0].depth, &summary["rejected"]), (9.35, &json!({"no_water_level": 1})), "{form}");
        desk.refuse(&format!("grid {flags} -o a.h5 --datum LAT"), 1, &["another datum (MLLW)"]);
    }
}

#[test]
fn the_real_s104_gives_what_h5py_reads() {
    let Some(desk) = Desk::with_data() else { return };
    let file = "data/s104/104US00_Florida_Ovp_20260101_20260110.h5";
    let question = "g = f['WaterLevel/WaterLevel.01']; steps = [g['Group_200'], g['Group_201']]
result = [[s.attrs['timePoint'] for s in steps], [s['values'][50, 40]['waterLevelHeight'] for s in steps]]";
    let Some(found) = desk.gdal(&["h5", file, question, "r"]) else { return };
    assert_eq!(found[0], json!(["20260103T182000Z", "20260103T184000Z"]));
    let (x, y) = (-80.208_672 + 40.3 / 360.0, 25.5 + 49.7 / 360.0);
    desk.write("a.csv", format!("lon,lat,depth,time\n{x},{y},10,2026-01-03T18:25:00Z\n"));
    let (_, dataset) = desk.grid(&format!("a.csv --resolution 1 --crs 4326 --datum LAT --water-level {file}"));
    near(
        dataset.nodes[0].depth.into(),
        10.0 - 0.75 * number(&found[1][0]) - 0.25 * number(&found[1][1]) - 0.005,
        0.0051,
    );
}

#[test]
fn depths_and_heights_of_one_seabed_give_one_file() {
    let desk = Desk::new();
    let bytes = |header: &str, value: f64, flags: &str| {
        desk.write("a.csv", format!("x,y,{header}\n400000.5,4750000.5,{value}\n"));
        desk.grid(&format!("a.csv --resolution 1 {UTM} {flags}"));
        desk.read("102XX00A.H5")
    };
    let expected = bytes("depth", 12.34, "");
    assert!(bytes("elevation", -12.34, "") == expected);
    for header in ["Ellipsoidal height", "Elevation (NAVD88)"] {
        assert!(bytes(header, -39.84, "--separation -27.5") == expected);
        desk.refuse(&format!("grid a.csv -o a.h5 --resolution 1 {UTM}"), 1, &["a.csv", "--separation"]);
    }
    desk.write("a.csv", "x,y,depth (MSL)\n400000.5,4750000.5,12\n");
    desk.refuse(&format!("grid a.csv -o a.h5 --resolution 1 {UTM}"), 1, &["from MSL, not from MLLW"]);
}

#[test]
fn separation_grids_are_bilinear_and_end_at_their_edges() {
    let desk = Desk::new();
    // A quarter of the way east and half way north among -27, -28 (south) and -29, -30 (north) lies -28.25.
    desk.write("a.csv", "lon,lat,height\n-70.25,43.1,-40\n-69.0,43.1,-40\n");
    let header = [43.0, 289.7, 0.2, 0.2].map(f64::to_be_bytes).concat();
    let values = [-27.0, -28.0, -29.0, -30.0].map(f32::to_be_bytes).concat();
    desk.write("a.gtx", [header, [2u32, 2].map(u32::to_be_bytes).concat(), values].concat());
    let tiff =
        json!({"crs": "EPSG:4326", "transform": [-70.4, 0.2, 0, 43.3, 0, -0.2], "bands": [[[-29, -30], [-27, -28]]]});
    let written = desk.gdal(&["write", "a.tif", &tiff.to_string()]).map(|_| "a.tif");
    for grid in ["a.gtx"].into_iter().chain(written) {
        let (summary, dataset) = desk.grid(&format!("a.csv --resolution 1 --crs 4326 --datum LAT --separation {grid}"));
        assert_eq!((dataset.nodes[0].depth, &summary["rejected"]), (11.75, &json!({"no_separation": 1})), "{grid}");
    }
}

#[test]
fn the_real_lidar_comes_to_zero_at_the_shore() {
    let Some(desk) = Desk::with_data() else { return };
    let flags = "data/las/las_snippet_fl.las --classes 26 --resolution 1 --datum MLLW";
    let (summary, _) = desk.grid(&format!("{flags} --separation -23.1"));
    near(number(&summary["depth"]["min"]), -0.01, 0.011);
    assert!(!mentions(&summary["warnings"], "ellipsoidal"));
    assert!(mentions(&desk.grid(flags).0["warnings"], "may be ellipsoidal"));
}

#[test]
fn nothing_is_corrected_twice_or_left_without_a_tide_in_shallow_water() {
    let desk = Desk::new();
    let write = |name: &str, tide: &str, depth: f64| {
        let start = gsf::start(&["GEOID=WGS-84", &format!("TIDE_COMPENSATED={tide}")]);
        desk.write(name, [start, gsf::ping(0, &[(depth, 0.0, 0)])].concat());
    };
    write("applied.gsf", "YES", 20.0);
    write("raw.gsf", "NO", 199.0);
    write("deep.gsf", "NO", 201.0);
    desk.write("gauge.csv", "time,level\n2020-12-31 23:50,1\n2021-01-01 00:10,2\n");
    let flags = "--resolution 1 --datum MLLW";
    let refusals = [
        ("applied.gsf --draft 1", 1, "--draft"),
        ("applied.gsf --water-level gauge.csv", 1, "applied already"),
        ("raw.gsf", 1, "--assume-reduced"),
        ("raw.gsf --separation 3 --water-level gauge.csv", 2, "--separation"),
        ("raw.gsf --separation 3 --draft 1", 2, "--separation"),
    ];
    for (call, status, words) in refusals {
        desk.refuse(&format!("grid {call} {flags} -o a.h5"), status, &[words]);
    }
    assert_eq!(desk.grid(&format!("raw.gsf {flags} --assume-reduced")).1.nodes[0].depth, 199.0);
    assert_eq!(desk.grid(&format!("raw.gsf {flags} --water-level gauge.csv")).1.nodes[0].depth, 197.5);
    assert!(mentions(&desk.grid(&format!("deep.gsf {flags}")).0["warnings"], "no tide"));
}

#[test]
fn a_decimal_mark_given_for_the_gauge_leaves_the_soundings_their_own() {
    let desk = Desk::new();
    desk.write("a.csv", timed(&[5.0]).replace(",10,", ",8.750,"));
    desk.write("gauge.csv", "time;level (m)\n2026-06-01 12:00;1,125\n2026-06-01 12:10;1,375\n");
    let flags = format!("a.csv --resolution 1 --water-level gauge.csv {UTM}");
    desk.refuse(&format!("grid {flags} -o a.h5"), 1, &["gauge.csv", "--decimal comma"]);

    let (summary, dataset) = desk.grid(&format!("{flags} --decimal comma"));
    assert_eq!(dataset.nodes[0].depth, 7.5);
    assert!(has_notice(&summary, "flag_unused"));
}
