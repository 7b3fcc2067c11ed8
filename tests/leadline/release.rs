//! What each release wrote still opens, and what it took and printed is still taken and printed.
//!
//! The files are in `tests/release`, where each release put them through `make.sh`.

// cargo-semver-checks does not follow what one crate re-exports from another.
#[expect(unused_imports)]
use leadline::algorithms::{
    Estimator, Extent, Fold, Method, Node, Order, PredictedSurface, SIGMAS_95, SettingError, Settings, Sounding,
    Spacing, Uncertainty, UncertaintyType, Weighting, Window,
};

use crate::checks::checks;
use crate::support::*;

/// The datasets of the project's two surveys.
const WEST: &str = "102XX000219N9N836J9.H5";
const EAST: &str = "102XX000219N9OY36J9.H5";

const RELEASES: [&str; 2] = ["0.1.0", "0.2.0"];

const BUILD: &str = "build project.toml -o portfolio";
const SIGNED: &str = "--key key.pem --cert signer.pem";

/// A copy of the release's files, and a new key to sign with.
fn released(version: &str) -> Desk {
    let desk = Desk::new();
    desk.succeed(&format!("cp -r '{}/tests/release/{version}/.' .", env!("CARGO_MANIFEST_DIR")));
    desk.succeed(
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-384 -sha384 -nodes -subj /CN=root \
         -keyout key.pem -out signer.pem",
    );
    desk
}

#[test]
fn its_grids_open_whole() {
    for desk in RELEASES.map(released) {
        assert_eq!(desk.validate("102XX00WEST.H5")["valid"], true);

        for file in ["102XX00WEST.H5", "west.bag", "west.tif"] {
            let summary = desk.run(&format!("regrid {file} -o 102XX00A.H5 --resolution 2 --overwrite"));
            assert_eq!(summary["crs"], "EPSG:32619", "{file}");
            assert_eq!(summary["datums"], json!(["meanLowerLowWater"]), "{file}");

            // As west.csv has them.
            let dataset = Dataset::read(&desk.path("102XX00A.H5"));
            assert_eq!(dataset.bounds, [400_000.0, 4_750_000.0, 400_016.0, 4_750_016.0], "{file}");
            assert!(dataset.nodes.iter().all(|node| node.depth == 12.5 && node.uncertainty == 0.25), "{file}");
        }
        assert_eq!(desk.run("info 102XX00WEST.H5")["quality_table"][0]["sourceSurveyID"], "WEST");
    }
}

#[test]
fn its_project_builds_on_with_a_new_edition_only_after_a_change() {
    for desk in RELEASES.map(released) {
        let datasets = || [WEST, EAST].map(|name| desk.read(&format!("portfolio/{name}")));
        let as_released = datasets();

        assert_eq!(desk.run(BUILD)["written"], json!([]));
        assert!(datasets() == as_released);
        let first = desk.run(&format!("package portfolio -o first {SIGNED}"));
        assert_eq!([&first["datasets"][0]["edition"], &first["datasets"][1]["edition"]], [1, 1]);

        desk.write("west.csv", desk.text("west.csv").replace("12.5", "11.75"));
        assert_eq!(desk.run(BUILD)["written"], json!([WEST]));
        assert_eq!(Dataset::read(&desk.path(&format!("portfolio/{WEST}"))).depth(1.0, 1.0), Some(11.75));

        let update = desk.run(&format!("package portfolio -o update --since set {SIGNED}"));
        assert_eq!(update["unchanged"], 1);
        assert_eq!(update["datasets"][0]["dataset"], WEST);
        assert_eq!(update["datasets"][0]["edition"], 2);
        assert_eq!(update["datasets"][0]["purpose"], "newEdition");
    }
}

#[test]
fn its_exchange_set_opens_and_is_signed() {
    // Every catalogue of the first release breaks these two rules for polygons.
    for (version, errors) in [("0.1.0", vec!["coverage-srs", "ring-direction"]), ("0.2.0", vec![])] {
        let verdict = released(version).validate("set --trust cert.pem");
        assert_eq!(Vec::from_iter(checks(&verdict, "error")), errors, "{verdict}");
        assert_eq!(verdict["datasets"], 2);
        assert_eq!(verdict["signatures_verified"], 3);
        assert_eq!(verdict["signers_verified"], true);
    }
}

#[test]
fn its_state_knows_which_sets_were_issued() {
    let desk = released("0.2.0");
    desk.succeed("rm -r set");
    desk.write("west.csv", desk.text("west.csv").replace("12.5", "11.75"));
    desk.run(BUILD);

    let update = desk.run(&format!("package portfolio -o update --changes {SIGNED}"));
    assert_eq!(update["unchanged"], 1);
    assert_eq!(json!([update["datasets"][0]["dataset"], update["datasets"][0]["edition"]]), json!([WEST, 2]));
}

#[test]
fn its_decisions_keep_and_reject_the_same_soundings() {
    let desk = released("0.2.0");
    let flags = format!("{UTM} --resolution 2 --method mean --keep-shoals --decisions decisions.csv");
    let (summary, dataset) = desk.grid(&format!("shoals.csv {flags}"));
    assert_eq!(summary["rejected"], json!({"decision": 1}));
    assert_eq!([dataset.depth(5.0, 5.0), dataset.depth(11.0, 11.0)], [Some(9.0), Some(12.5)]);
    assert_eq!(number(&desk.run("info decided.tif")["depth"]["min"]), 9.0);
}

#[test]
fn its_vessel_file_gives_every_figure() {
    let desk = released("0.2.0");
    desk.write("a.all", all::with_fixes(&[all::xyz(10.5, &[[20.0, 34.6]])]));
    let (summary, _) = desk.grid("a.all --resolution 2 --datum LAT --assume-reduced --vessel vessel.toml");
    let figures = summary["uncertainty_model"]["figures"].as_array().unwrap();
    let written = desk.text("vessel.toml");
    assert!(figures.len() > 12);
    for figure in figures {
        let line = format!("{} = {}\n", figure["key"].as_str().unwrap(), number(&figure["value"]));
        assert!(written.contains(&line), "{line}");
    }
}

#[test]
fn its_truth_file_means_the_same_seabed() {
    for desk in RELEASES.map(released) {
        let score = &desk.run("compare simulated.xyz --truth truth.json --methods mean --resolution 4")["scores"][0];
        // The soundings' own standard deviation is a decimetre, and the bed's relief ten times that.
        assert!(number(&score["rmse"]) < 0.1 && number(&score["coverage"]) > 0.9, "{score}");
        assert_eq!(score["least_depths"], 1);

        let truth: Value = serde_json::from_str(&desk.text("truth.json")).unwrap();
        let simulation = serde_json::from_value(truth["simulation"].clone()).unwrap();
        let features = leadline::SimulatedSurvey::new(&simulation).unwrap().features();
        near(features[0].x, number(&truth["features"][0]["x"]), 1e-6);
        near(features[0].y, number(&truth["features"][0]["y"]), 1e-6);
        near(features[0].least_depth, number(&truth["features"][0]["least_depth"]), 1e-6);
    }
}

#[test]
fn every_command_still_has_its_flags() {
    for desk in RELEASES.map(released) {
        let listing = desk.text("flags.txt");
        assert!(listing.lines().count() >= 11);

        for line in listing.lines() {
            let (command, flags) = line.split_once(' ').unwrap();
            let help = desk.succeed(&format!("leadline {command} -h"));
            // A flag that is only mentioned in another's text is indented further, or follows other words.
            let entries = help.lines().filter(|line| line.starts_with("  -") || line.starts_with("      --"));
            let offered: Vec<&str> =
                entries.flat_map(|entry| entry.split_whitespace().take_while(|word| word.starts_with('-'))).collect();
            for flag in flags.split(' ') {
                assert!(offered.iter().any(|word| word.trim_end_matches(',') == flag), "{command} has lost {flag}");
            }
        }
    }
}

/// Checks that a summary has every key of the release's, with a value of the same kind.
fn assert_same_shape(released: &Value, now: &Value, place: &str) {
    match released {
        Value::Null => {}
        // These count soundings by their reasons, and which reasons occur depends on the results.
        Value::Object(_) if place.ends_with(": overrides") || place.ends_with(": left_out") => {
            assert!(now.as_object().is_some_and(|counts| counts.values().all(Value::is_u64)), "{place} is now {now}");
        }
        Value::Object(fields) => {
            assert!(now.is_object(), "{place} is now {now}");
            for (key, value) in fields {
                let found = now.get(key).unwrap_or_else(|| panic!("{place} has lost {key}"));
                assert_same_shape(value, found, &format!("{place}: {key}"));
            }
        }
        Value::Array(items) => {
            assert!(now.is_array(), "{place} is now {now}");
            if let Some(first) = items.first() {
                assert_same_shape(first, &now[0], place);
            }
        }
        _ => assert_eq!(std::mem::discriminant(released), std::mem::discriminant(now), "{place} is now {now}"),
    }
}

#[test]
fn every_summary_still_has_its_keys() {
    for desk in RELEASES.map(released) {
        let commands = include_str!("../release/commands.txt");
        let summaries = desk.text("summaries.jsonl");
        assert_eq!(commands.lines().count(), summaries.lines().count());

        for (command, released) in commands.lines().zip(summaries.lines()) {
            let output =
                desk.shell(&format!("leadline {} --json", command.replace("--cert cert.pem", "--cert signer.pem")));
            let now = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{command}: {output:?}"));
            assert_same_shape(&serde_json::from_str(released).unwrap(), &now, command);
        }
    }
}
