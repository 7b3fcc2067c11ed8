//! Crowd-sourced depths in IHO B-12's GeoJSON.

use crate::support::*;

const GRID: &str = "--resolution 10 --datum MLLW";

fn feature(index: u32, depth: f64) -> Value {
    json!({
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [-70.7 + f64::from(index) * 1e-5, 43.07]},
        "properties": {"depth": depth, "time": "2024-05-01T12:00:00z", "note": "a \"]}\" in text"},
    })
}

/// A file of version 3.1 with one depth of 10 m, whose metadata comes after it.
fn version_3(zero: &str, sounder: Value, steps: Value) -> Value {
    json!({
        "features": [feature(0, 10.0)],
        "crs": {"type": "name", "properties": {"name": "EPSG:4326"}},
        "properties": {
            "trustedNode": {"convention": "GeoJSON CSB 3.1", "verticalReferenceOfDepth": zero},
            "platform": {"sensors": [{"type": "GNSS", "draft": 9.0}, sounder]},
            "processing": steps,
        },
        "type": "FeatureCollection",
    })
}

fn with_draft(zero: &str, steps: Value) -> Value {
    version_3(zero, json!({"type": "Sounder", "draft": 1.5, "position": [3.0, -4.0, 7.0]}), steps)
}

#[test]
fn a_draft_is_added_only_where_the_file_says_that_it_is_missing() {
    let desk = Desk::new();
    desk.write("tide.csv", "time,level (m)\n2024-05-01T11:50:00Z,1\n2024-05-01T12:10:00Z,3\n");
    let grid = format!("a.json {GRID} --water-level tide.csv");
    for (zero, depth) in [("Transducer", 9.5), ("Waterline", 8.0), ("Unknown", 8.0)] {
        desk.write("a.json", with_draft(zero, json!([])).to_string());
        let (summary, _) = desk.grid(&grid);
        assert_eq!(summary["depth"]["min"], depth);
        assert_eq!(has_notice(&summary, "corrections_missing"), zero == "Unknown");
    }

    desk.write("a.json", with_draft("Transducer", json!([])).to_string());
    desk.refuse(&format!("grid a.json -o a.h5 {GRID}"), 1, &["no tide"]);
    desk.refuse(&format!("grid {grid} -o a.h5 --draft 1.5"), 1, &["leave out --draft"]);
    desk.refuse(&format!("grid a.json -o a.h5 {GRID} --separation -28"), 1, &["no ellipsoid heights"]);

    desk.write("a.json", version_3("Transducer", json!({"type": "Sounder"}), json!([])).to_string());
    desk.refuse(&format!("grid {grid} -o a.h5"), 1, &["give --draft"]);
    assert_eq!(desk.grid(&format!("{grid} --draft 0.5")).0["depth"]["min"], 8.5);
}

#[test]
fn version_2_has_units_of_its_own() {
    let desk = Desk::new();
    let correctors = json!({"sounderDraft": 5, "sounderDraftUnitOfMeasure": "feet", "sounderDraftApplied": false});
    let mut file = json!({
        "type": "FeatureCollection",
        "properties": {"convention": "CSB 2.0", "depthUnits": "feet", "platform": {"correctors": correctors}},
        "features": [feature(0, 10.0)],
    });
    desk.write("a.json", format!("\u{feff}{file:#}"));
    near(number(&desk.run("info a.json")["mean_depth"]), 15.0 * 0.3048, 1e-9);

    file["properties"]["depthUnits"] = json!("cubits");
    desk.write("a.json", file.to_string());
    desk.refuse("info a.json", 1, &["cubits", "--units"]);
}

#[test]
fn processing_steps_count_for_more_than_the_header() {
    let desk = Desk::new();
    let write = |step: Value| desk.write("a.json", with_draft("Transducer", json!([step])).to_string());
    write(json!({"type": "VerticalReduction", "reference": "ChartDatum"}));
    assert_eq!(desk.grid(&format!("a.json {GRID}")).0["depth"]["min"], 10.0);

    write(json!({"type": "VerticalReduction", "detail": {"reference": "Ellipsoid"}}));
    desk.refuse(&format!("grid a.json -o a.h5 {GRID}"), 1, &["--separation"]);
    assert_eq!(desk.grid(&format!("a.json {GRID} --separation -3")).0["depth"]["min"], 7.0);

    write(json!({"type": "CRSChange", "original": "EPSG:4326", "destination": "EPSG:4267"}));
    desk.refuse("info a.json", 1, &["EPSG:4267", "--crs"]);
    assert_eq!(desk.run("info a.json --crs 4267")["crs"], "EPSG:4267");
}

#[test]
fn there_is_no_model_and_the_record_claims_nothing() {
    let desk = Desk::new();
    let mut file = with_draft("Waterline", json!([]));
    desk.write("a.json", file.to_string());
    desk.write("boat.toml", "");
    let grid = format!("a.json {GRID} --assume-reduced");
    desk.refuse(&format!("grid {grid} -o a.h5 --method cube --vessel boat.toml"), 1, &["--tvu"]);

    desk.grid(&grid);
    let record = &desk.run("info 102XX00A.H5")["quality_table"][0];
    assert_eq!(record["dataAssessment"], 2, "{record}");
    assert_eq!(record["fullSeafloorCoverageAchieved"], false, "{record}");
    assert_eq!(record["featuresDetected.significantFeaturesDetected"], false, "{record}");

    // The sounder is 5 m from the antenna, in a direction that nothing gives.
    file["features"][0]["properties"]["uncertainty"] = json!([7.2, 9.6, 0.5]);
    desk.write("a.json", file.to_string());
    let first = &desk.run("info a.json")["first"][0];
    assert_eq!((&first["tvu"], &first["thu"]), (&json!(0.5), &json!(13.0)));
}

#[test]
fn a_long_file_that_is_cut_off_gives_its_whole_features() {
    let desk = Desk::new();
    let features: Vec<Value> = (0..5000).map(|index| feature(index, 10.0)).collect();
    let text = json!({"properties": {"convention": "CSB 2.0"}, "features": features}).to_string();
    desk.write("a.json", &text);
    let piped: Value = serde_json::from_str(&desk.succeed("gzip < a.json | leadline info - --json")).unwrap();
    assert_eq!(piped["soundings_used"], 5000);

    desk.write("a.json", &text[..text.len() - 20]);
    let last = text.rfind("{\"type\":\"Feature\"").unwrap();
    desk.refuse("info a.json", 1, &[&format!("a.json, byte {last}:"), "--skip-bad"]);
    assert_eq!(desk.run("info a.json --skip-bad")["soundings_used"], 4999);

    desk.write("a.json", text.repeat(2));
    desk.refuse("info a.json", 1, &["more follows"]);
    desk.write("a.json", json!({"type": "FeatureCollection", "features": [feature(0, 10.0)]}).to_string());
    desk.refuse("info a.json", 1, &["ogr2ogr"]);
}

#[test]
fn a_lost_bottom_is_doubted_and_a_marker_is_no_depth() {
    let Some(desk) = Desk::with_data() else { return };
    assert!(has_notice(&desk.run("info data/sonar/csb/wibl_2022_under_way.json"), "bottom_lost"));
    let (summary, _) = desk.grid(&format!("data/sonar/csb/wibl_2022_no_data_marker.json {GRID} --assume-reduced"));
    assert_eq!(summary["rejected"], json!({"no_depth": 1027}));
    assert!(!has_notice(&summary, "bottom_lost"));
}
