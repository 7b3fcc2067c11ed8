//! A build is as careful as one run of `grid`, and what it finds reaches the signing of its datasets.

use crate::build::{patch, project, survey};
use crate::support::*;

const BUILD: &str = "build p.toml -o out";
const PACKAGE: &str =
    "-o set --overwrite --key key.pem --cert cert.pem --email a@example.org --navigation-purpose port";

fn plan(desk: &Desk, keys: &str) {
    desk.write("p.toml", project("resolution = 1\ncell-size = 16", &survey("A", keys)));
}

#[test]
fn the_sign_is_judged_by_the_survey_and_not_by_the_cell() {
    let desk = Desk::new();
    plan(&desk, "");
    patch(&desk, "A1.csv", 0..10, 0..10, 10.0);
    patch(&desk, "A2.csv", 16..19, 0..1, -20.0);
    let summary = desk.run(BUILD);
    assert!(mentions(&summary["warnings"], "3 nodes lie outside") && summary["written"].as_array().unwrap().len() == 1);
    patch(&desk, "A1.csv", 0..10, 0..10, -10.0);
    assert!(mentions(&desk.run(BUILD)["warnings"], "the sign is wrong"));
    patch(&desk, "A1.csv", 0..10, 0..10, -30.0);
    desk.refuse(BUILD, 1, &["A: 103 of 103 depths"]);
}

#[test]
fn far_soundings_and_future_dates_are_told_of() {
    let desk = Desk::new();
    patch(&desk, "A1.csv", 0..15, 0..15, 10.0);
    patch(&desk, "A2.csv", 3000..3001, 0..1, 1.5);
    patch(&desk, "list.csv", 1500..1501, 0..1, 2.0);
    plan(&desk, "designated = 'list.csv'\nend-date = 2202-01-01");
    let warnings = &desk.run(BUILD)["warnings"];
    assert!(
        ["keep-strays", "designated sounding", "22020101"].iter().all(|words| mentions(warnings, words)),
        "{warnings}"
    );
    plan(&desk, "keep-strays = true");
    desk.run(BUILD);
    assert_eq!(desk.run("regrid out -o a.h5")["depth"]["min"], 1.5);
    assert_eq!(desk.grid(&format!("A1.csv A2.csv --resolution 1 --keep-strays {UTM}")).0["depth"]["min"], 1.5);
    // A cancelled dataset must not come back from the build's folder.
    std::fs::remove_file(desk.path("A2.csv")).unwrap();
    desk.run(BUILD);
    assert_eq!(desk.run("regrid out -o b.h5")["depth"]["min"], 10.0);
}

#[test]
fn packaging_knows_what_the_build_knew() {
    let desk = Desk::new();
    crate::exchange::furnish(&desk);
    plan(&desk, "");
    let editions = [10.0, 9.0].map(|depth| {
        patch(&desk, "A1.csv", 0..4, 0..4, depth);
        desk.run(BUILD)["written"][0].as_str().unwrap().to_owned()
    });
    assert_eq!(desk.run(&format!("package out/{} {PACKAGE}", editions[1]))["datasets"][0]["edition"], 2);
    desk.refuse(&format!("package out {PACKAGE} --edition 7"), 2, &["--edition"]);
    desk.write("A1.csv", desk.text("A1.csv") + "damage\n");
    desk.refuse(BUILD, 1, &["A1.csv"]);
    assert!(mentions(&desk.run(&format!("package out {PACKAGE}"))["warnings"], "incomplete"));
    patch(&desk, "A1.csv", 0..4, 0..4, 8.0);
    desk.run(&format!("{BUILD} --issue-date 20250101"));
    desk.succeed("mv set first");
    desk.refuse(&format!("package out {PACKAGE} --since first"), 1, &["before its last edition"]);

    let tiff = json!({"crs": "EPSG:32619+5703", "transform": [400_000, 1, 0, 4_750_001, 0, -1], "bands": [[[-9]]]});
    let Some(_) = desk.gdal(&["write", "A.tif", &tiff.to_string()]) else { return };
    std::fs::remove_file(desk.path("A1.csv")).unwrap();
    desk.run(BUILD);
    assert!(mentions(&desk.run(BUILD)["warnings"], "NOT fit"));
    desk.refuse(&format!("package out {PACKAGE} --for-navigation"), 1, &["land datum"]);
}
