//! Notices as values, and what `--strict` and `--accept` make of them.

use std::collections::BTreeMap;

use leadline::Code;

use crate::support::*;

#[test]
fn the_manual_lists_every_code_with_its_severity() {
    let page = include_str!("../../docs/notices.md");
    let (_, tables) = page.split_once("## Codes").unwrap();
    let mut listed = BTreeMap::new();
    for row in tables.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<&str> = row.split('|').map(|cell| cell.trim_matches([' ', '`'])).collect();
        assert!(listed.insert(cells[1], json!(cells[2])).is_none(), "{row} is listed twice");
    }

    let known: BTreeMap<&str, Value> = Code::ALL.iter().map(|code| (code.name(), json!(code.severity()))).collect();
    assert_eq!(known.len(), Code::ALL.len(), "two codes share a name");
    assert_eq!(listed, known);
}

/// A desk with a small survey in `a.csv`, one of whose fixes is 40 km out.
fn desk_with_a_stray_fix() -> Desk {
    let desk = Desk::new();
    let bed = squares(0..40, 0..40).map(|(x, y)| (x, y, 10.0));
    desk.write("a.csv", xyz(bed.chain([(40_000.0, 0.0, 10.0)])));
    desk
}

#[test]
fn a_notice_has_a_code_a_severity_and_its_file() {
    let desk = Desk::new();
    desk.write("a.xyz", "400000 4750000 10\n400001 4750000 11\n");
    let summary = desk.run(&format!("grid a.xyz -o harbour.H5 --resolution 1 {UTM}"));
    assert_eq!(codes(&summary), ["sign_assumed", "dataset_name"]);

    let notices = &summary["notices"];
    assert_eq!((&notices[0]["severity"], &notices[0]["file"]), (&json!("doubt"), &json!("a.xyz")));
    assert_eq!((&notices[1]["severity"], &notices[1]["file"]), (&json!("warning"), &json!("harbour.H5")));
    assert_eq!(summary["warnings"], json!([notices[0]["message"], notices[1]["message"]]));

    assert_eq!(codes(&desk.run("info a.xyz --crs 32619")), ["sign_assumed"]);
    desk.refuse("info a.xyz --crs 32619 --strict", 1, &["sign_assumed"]);
}

#[test]
fn strict_refuses_a_doubt_until_it_is_accepted() {
    let desk = desk_with_a_stray_fix();
    // The name draws a warning, which is no doubt.
    let grid = format!("grid a.csv -o harbour.H5 --report a.html --resolution 1 {UTM} --strict");
    desk.refuse(&grid, 1, &["stray_fixes", "--accept"]);
    desk.refuse(&format!("{grid} --accept no_tvu"), 1, &["stray_fixes"]);
    desk.refuse(&format!("{grid} --accept stray"), 2, &["no notice has the code 'stray'"]);

    let summary = desk.run(&format!("{grid} --accept no_tvu,stray-fixes"));
    assert_eq!(codes(&summary), ["stray_fixes", "dataset_name"]);
    assert_eq!(summary["notices"][0]["accepted"], true);
    assert_eq!(summary["warnings"], json!([summary["notices"][1]["message"]]));
    assert!(desk.text("a.html").contains("stray soundings"), "the filed report keeps what was accepted");
}

#[test]
fn a_project_accepts_for_one_survey_or_for_all() {
    let desk = desk_with_a_stray_fix();
    let write_project = |top: &str, survey: &str| {
        let tables = "[producer]\nproducer-code = 'XX00'\n[[product]]\nresolution = 2\n[[survey]]";
        desk.write(
            "p.toml",
            format!("format = 1\n{top}\n{tables}\ninputs = ['a.csv']\ncrs = 32619\ndatum = 'MLLW'\n{survey}"),
        );
    };

    write_project("", "");
    let refused = desk.shell("leadline build p.toml -o out --strict");
    assert_eq!(refused.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&refused.stderr).contains("stray_fixes"));
    assert!(!desk.names("out").iter().any(|name| name.ends_with(".H5")));

    write_project("", "accept = ['stray_fixes']");
    let summary = desk.run("build p.toml -o out --strict");
    assert_eq!(summary["written"].as_array().unwrap().len(), 1);
    assert_eq!(summary["warnings"], json!([]));

    // Accepting changes no depth, so nothing is due.
    write_project("accept = 'stray_fixes'", "");
    assert_eq!(desk.run("build p.toml -o out --strict")["planned"], json!([]));
}

#[test]
fn every_summary_has_notices() {
    let desk = Desk::new();
    for arguments in [
        "simulate -o a.las --soundings 3000",
        "grid a.las -o 102XX00A.H5 --resolution 2 --datum MLLW",
        "regrid 102XX00A.H5 -o 102XX00B.H5",
        "render 102XX00A.H5 -o a.png",
        "info 102XX00A.H5",
        "validate 102XX00A.H5",
        "compare a.las --methods mean --resolution 2",
    ] {
        assert!(desk.run(arguments)["notices"].is_array(), "{arguments}");
    }
}
