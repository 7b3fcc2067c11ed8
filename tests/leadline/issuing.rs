//! What was issued is recorded, and a ship that takes the sets holds what the office holds.

use crate::exchange::furnish;
use crate::portfolio::with_a_short_tide;
use crate::support::office::*;
use crate::support::*;

const PRODUCT: &str = "resolution = 1\ncell-size = 16";

/// An office with three surveys, each in a cell of its own.
fn office() -> Desk {
    let desk = Desk::new();
    furnish(&desk);
    for (name, west) in [("KEPT", 0), ("EDITED", 32), ("GONE", 64)] {
        patch(&desk, &format!("{name}.csv"), west..west + 8, 0..8, 10.0);
    }
    desk
}

fn build_on(desk: &Desk, date: &str, names: &[&str], flags: &str) -> Value {
    let surveys: String = names.iter().map(|name| survey(name, "")).collect();
    desk.write("p.toml", project(PRODUCT, &surveys));
    desk.run(&format!("{BUILD} --issue-date {date} {flags}"))
}

fn edit(desk: &Desk, depth: f64) {
    patch(desk, "EDITED.csv", 32..40, 0..8, depth);
}

/// The purpose and edition of each entry of a new set, from west to east.
#[track_caller]
fn send(desk: &Desk, set: &str, date: &str, flags: &str) -> Value {
    let summary = desk.run(&format!("{PACKAGE} -o {set} --issue-date {date} {flags}"));
    summary["datasets"].as_array().unwrap().iter().map(|entry| json!([entry["purpose"], entry["edition"]])).collect()
}

const ALL: &[&str] = &["KEPT", "EDITED", "GONE"];
const TWO: &[&str] = &["KEPT", "EDITED"];

#[test]
fn changes_are_sent_with_editions_that_rise_by_one() {
    let desk = office();
    build_on(&desk, "20260101", ALL, "");
    edit(&desk, 9.5);
    build_on(&desk, "20260102", ALL, "");
    assert_eq!(
        send(&desk, "week1", "20260102", "--changes"),
        json!([["newDataset", 1], ["newDataset", 1], ["newDataset", 1]])
    );

    for (date, depth) in [("20260105", 9.0), ("20260106", 8.0), ("20260106", 7.0)] {
        edit(&desk, depth);
        build_on(&desk, date, TWO, "");
    }
    let editions: Vec<Value> =
        features(&desk, "out/index.geojson").iter().map(|cell| cell["edition"].clone()).collect();
    assert_eq!(editions, [1, 2]);
    assert_eq!(send(&desk, "week2", "20260109", "--changes"), json!([["newEdition", 2], ["cancellation", 1]]));

    desk.refuse(&format!("{PACKAGE} -o week3 --changes"), 1, &["nothing has changed", "--allow-empty"]);
    assert_eq!(desk.run(&format!("{PACKAGE} -o week3 --changes --allow-empty"))["written"], false);
    assert!(!desk.path("week3").exists());

    // A set of everything, for a new ship, repeats the editions and so changes nothing.
    assert_eq!(
        send(&desk, "whole", "20260110", ""),
        json!([["newDataset", 1], ["newEdition", 2], ["cancellation", 1]])
    );
    build_on(&desk, "20260120", ALL, "");
    assert_eq!(send(&desk, "week4", "20260123", "--changes"), json!([["newDataset", 2]]));

    Ship::after(&desk, &["week1", "week2", "week4"]).assert_holds(&desk, "out");
    assert_eq!(desk.validate("week4 --since week1 --since week2")["valid"], true);
    desk.refuse(&format!("{PACKAGE} 102XX00A.H5 -o other --changes"), 2, &["--since"]);
}

#[test]
fn a_dataset_of_an_earlier_set_than_since_is_still_cancelled() {
    let desk = office();
    build_on(&desk, "20260101", ALL, "");
    send(&desk, "week1", "20260101", "");
    edit(&desk, 9.0);
    build_on(&desk, "20260108", ALL, "");
    assert_eq!(send(&desk, "week2", "20260108", "--since week1"), json!([["newEdition", 2]]));

    build_on(&desk, "20260115", TWO, "");
    let summary = desk.run(&format!("{PACKAGE} -o week3 --issue-date 20260115 --since week2"));
    assert!(mentions(&summary["datasets"], "cancellation") && codes(&summary).contains(&"set_left_out"));
    assert!(mentions(&summary["warnings"], "week1"));
    Ship::after(&desk, &["week1", "week2", "week3"]).assert_holds(&desk, "out");

    let again = desk.run(&format!("{PACKAGE} -o week4 --since week1 --since week2 --since week3 --allow-empty"));
    assert!(again["written"] == false && !codes(&again).contains(&"set_left_out"));
}

#[test]
fn only_a_finished_build_is_signed() {
    let desk = office();
    build_on(&desk, "20260101", ALL, "");
    let dataset = desk.names("out").into_iter().find(|name| name.ends_with(".H5")).unwrap();

    // The project is read from a pipe that nobody writes to, so the kill comes while the build runs.
    let killed = "mkfifo slow.toml; leadline build slow.toml -o out & exec 3> slow.toml; kill -9 $!; wait $! || true";
    let sharded = format!("leadline {BUILD} --shard 1/2");
    let refused = "echo 'format = 1' > bad.toml; ! leadline build bad.toml -o out";
    for unfinished in [killed, &sharded, refused] {
        desk.succeed(unfinished);
        desk.refuse(&format!("{PACKAGE} -o set"), 1, &["has not finished"]);
        desk.refuse(
            &format!("{} -o set", PACKAGE.replacen("out", &format!("out/{dataset}"), 1)),
            1,
            &["has not finished"],
        );
        assert_eq!(codes(&desk.validate("out")), ["build_incomplete"]);
        desk.run(BUILD);
    }
    desk.run(&format!("{BUILD} --dry-run"));
    desk.run(&format!("{PACKAGE} -o set"));
}

#[test]
fn package_shows_the_builds_doubts_again() {
    let desk = Desk::new();
    furnish(&desk);
    with_a_short_tide(&desk, "A1.csv");
    for flags in ["--shard 1/2", "--shard 2/2", ""] {
        desk.run(&format!("{BUILD} {flags}"));
    }
    desk.refuse(&format!("{PACKAGE} -o set --strict"), 1, &["no_correction"]);
    assert!(mentions(&desk.run(&format!("{PACKAGE} -o set"))["warnings"], "1 soundings have no correction"));

    desk.refuse(&format!("{BUILD} --strict"), 1, &["no_correction"]);
    desk.refuse(&format!("{PACKAGE} -o other"), 1, &["has not finished"]);
    desk.run(&format!("{BUILD} --accept no_correction"));
    assert!(!mentions(&desk.run(&format!("{PACKAGE} -o other"))["warnings"], "no correction"));
}

#[test]
fn a_mistyped_date_is_mended_before_or_after_it_is_issued() {
    let desk = office();
    build_on(&desk, "20260101", TWO, "");
    send(&desk, "week1", "20260101", "--changes");

    edit(&desk, 9.0);
    assert_eq!(codes(&build_on(&desk, "20160108", TWO, "")), ["edition_backdated"]);
    desk.refuse(&format!("{PACKAGE} -o week2 --changes"), 1, &["--redate"]);
    assert_eq!(build_on(&desk, "20260108", TWO, "--redate")["written"].as_array().unwrap().len(), 1);
    assert_eq!(send(&desk, "week2", "20260108", "--changes"), json!([["newEdition", 2]]));

    edit(&desk, 8.0);
    build_on(&desk, "20620115", TWO, "");
    send(&desk, "week3", "20620115", "--changes");
    assert_eq!(codes(&build_on(&desk, "20260116", TWO, "--redate")), ["edition_backdated"]);
    desk.refuse(&format!("{PACKAGE} -o week4 --changes"), 1, &["--accept edition_backdated"]);
    assert_eq!(send(&desk, "week4", "20260116", "--changes --accept edition_backdated"), json!([["newEdition", 4]]));
    Ship::after(&desk, &["week1", "week2", "week3", "week4"]).assert_holds(&desk, "out");
}

#[test]
fn a_change_of_marks_is_a_new_edition() {
    let desk = office();
    build_on(&desk, "20260101", TWO, "");
    send(&desk, "week1", "20260101", "--changes");
    let summary = desk.run(&format!("{PACKAGE} -o week2 --changes --for-navigation"));
    assert_eq!(
        [&summary["datasets"][1]["edition"], &summary["datasets"][1]["for_navigation"]],
        [&json!(2), &json!(true)]
    );
    assert!(mentions(&summary["warnings"], "--reissue"));

    assert_eq!(build_on(&desk, "20260115", TWO, "--reissue")["written"].as_array().unwrap().len(), 2);
    assert_eq!(build_on(&desk, "20260115", TWO, "--reissue")["written"], json!([]));
    assert_eq!(send(&desk, "week3", "20260115", "--changes"), json!([["newEdition", 3], ["newEdition", 3]]));
    assert_eq!(desk.validate("week3 --trust root.pem --since week1 --since week2")["findings"], json!([]));
}

#[test]
fn lost_state_is_restored_from_the_sets() {
    for loss in ["rm -r out/.leadline", "rm -r out"] {
        let desk = office();
        build_on(&desk, "20260101", ALL, "");
        send(&desk, "week1", "20260101", "--changes --zip");
        edit(&desk, 9.0);
        build_on(&desk, "20260101", ALL, "");
        send(&desk, "week2", "20260108", "--changes");

        desk.succeed(loss);
        if desk.path("out").exists() {
            desk.refuse(BUILD, 1, &["--restore"]);
        }
        build_on(&desk, "20260115", TWO, "--restore week2 --restore week1");
        assert_eq!(send(&desk, "week3", "20260115", "--changes"), json!([["cancellation", 1]]), "{loss}");

        edit(&desk, 8.0);
        build_on(&desk, "20260122", TWO, "");
        assert_eq!(send(&desk, "week4", "20260122", "--changes"), json!([["newEdition", 3]]), "{loss}");
        Ship::after(&desk, &["week1", "week2", "week3", "week4"]).assert_holds(&desk, "out");
    }
}

/// The project, the portfolio and the set of release 0.1.
fn released() -> Desk {
    let desk = Desk::new();
    desk.succeed(&format!(
        "cp -r '{}/tests/release/0.1.0/.' .; mv portfolio out; mv project.toml p.toml",
        env!("CARGO_MANIFEST_DIR")
    ));
    furnish(&desk);
    desk
}

#[test]
fn the_state_of_release_0_1_keeps_its_editions_and_takes_up_its_sets() {
    let desk = released();
    assert_eq!(desk.run(BUILD)["written"], json!([]));
    assert_eq!(desk.text("out/.leadline/format"), "3\n");

    // Two editions are made, and the ships hear of one.
    for (from, to) in [("12.5", "11.75"), ("11.75", "11")] {
        desk.write("west.csv", desk.text("west.csv").replace(from, to));
        let worst = &desk.run(&format!("{BUILD} --issue-date 20270101"))["worst_changes"][0];
        assert_eq!(json!([worst["survey_before"], worst["change"]]), json!(["WEST", -0.75]));
    }
    assert_eq!(send(&desk, "next", "20270101", "--changes --since set"), json!([["newEdition", 2]]));
    assert_eq!(send(&desk, "none", "20270108", "--changes --allow-empty"), json!([]));
    Ship::after(&desk, &["set", "next"]).assert_holds(&desk, "out");
}

#[test]
fn a_dataset_that_release_0_1_may_have_sent_is_cancelled_once() {
    let desk = released();
    desk.write("p.toml", desk.text("p.toml").replace("east.csv", "west.csv"));
    desk.run(&format!("{BUILD} --issue-date 20270101"));
    assert!(mentions(&send(&desk, "next", "20270101", "--changes"), "cancellation"));
    assert_eq!(send(&desk, "none", "20270108", "--changes --allow-empty"), json!([]));
}

#[test]
fn validate_takes_a_portfolio() {
    let desk = office();
    let names = build_on(&desk, "20260101", ALL, "")["written"].clone();
    let verdict = desk.validate("out");
    assert_eq!((&verdict["findings"], &verdict["datasets"]), (&json!([]), &json!(3)));

    desk.succeed(&format!("cd out; rm {}; cp {} {}", names[0], names[1], names[2]));
    let verdict = desk.validate("out");
    let checks: Vec<&Value> = verdict["findings"].as_array().unwrap().iter().map(|finding| &finding["check"]).collect();
    assert_eq!(checks, ["missing-file", "hash", "datasets-overlap"]);
}
