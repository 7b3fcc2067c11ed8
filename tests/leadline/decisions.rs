//! A person settles doubtful items on the review page, and the decisions hold at any cell size.

use crate::support::*;

const SAFE: &str = "--datum MLLW --method cube --tvu 0.25 --keep-shoals";

/// A level bed at 20 m, with 25 soundings a square metre, and level blocks a metre wide that each have a place and a
/// depth. Nothing shows whether those are real.
fn bed_with_blocks(side: i32, block_at: impl Fn(i32, i32) -> Option<f64>) -> String {
    let sounding = |(x, y): (f64, f64)| (x / 5.0, y / 5.0, block_at(x as i32 / 5, y as i32 / 5).unwrap_or(20.0));
    "# CRS: EPSG:32619\n".to_owned() + &xyz(squares(0..5 * side, 0..5 * side).map(sounding))
}

fn three_blocks() -> String {
    bed_with_blocks(30, |x, y| match (x, y) {
        (6, 6) => Some(17.0),
        (14, 22) => Some(9.0),
        (22, 10) => Some(14.0),
        _ => None,
    })
}

fn block_depths(dataset: &Dataset) -> [Option<f32>; 3] {
    [(14.5, 22.5), (22.5, 10.5), (6.5, 6.5)].map(|(x, y)| dataset.depth(x, y))
}

#[test]
fn decisions_saved_from_the_page_make_the_surface() {
    let desk = Desk::new();
    let name = "<img src=x onerror=alert(1)><!--<script>.csv";
    desk.write(&format!("in/{name}"), three_blocks());
    let (summary, dataset) = desk.grid(&format!("in {SAFE} --resolution 2 --review a.html"));
    assert_eq!(block_depths(&dataset), [Some(9.0), Some(14.0), Some(17.0)]);
    assert_eq!(summary["doubtful_clusters"], 3);
    assert!(mentions(&summary["notices"], "doubtful_clusters"));

    // The tallest comes first. It is rejected; the next is rejected, taken back and, after a reload, kept; the last is left.
    let Some(page) = desk.judge("review_judge.py", &["a.html", "r,r,ArrowUp,u,reload,k", "first.csv"]) else { return };
    assert_eq!((&page["cards"], &page["drawn"]), (&json!(3), &json!(3)));
    assert_eq!((&page["faults"], &page["images"]), (&json!([]), &json!(0)));
    assert_eq!((&page["turns"], &page["recolours"]), (&json!(true), &json!(true)));
    assert!(mentions(&page["first"], "9.00 m") && mentions(&page["first"], name) && mentions(&page["legend"], name));
    assert_eq!(page["progress"], "2 of 3 items decided");

    for cell in [6.0, 2.0] {
        let (summary, dataset) =
            desk.grid(&format!("in {SAFE} --resolution {cell} --decisions first.csv --review a.html"));
        assert_eq!(block_depths(&dataset), [Some(20.0), Some(14.0), Some(17.0)], "cells of {cell}");
        assert_eq!((&summary["rejected"], &summary["doubtful_clusters"]), (&json!({"decision": 25}), &json!(1)));
    }

    // The second page saves the first decisions again with its own.
    desk.judge("review_judge.py", &["a.html", "r", "second.csv"]);
    let (summary, dataset) = desk.grid(&format!("in {SAFE} --resolution 2 --decisions second.csv --strict"));
    assert_eq!(block_depths(&dataset), [Some(20.0), Some(14.0), Some(20.0)]);
    assert_eq!(summary["rejected"], json!({"decision": 50}));
}

#[test]
fn the_page_works_with_a_thousand_items() {
    let desk = Desk::new();
    desk.write(
        "a.csv",
        bed_with_blocks(160, |x, y| (x % 5 == 2 && y % 5 == 2).then(|| 10.0 + f64::from(x + y) / 50.0)),
    );
    assert_eq!(desk.grid(&format!("a.csv {SAFE} --resolution 1 --review a.html")).0["review_items"], 1024);
    assert!(desk.read("a.html").len() < 10 << 20);

    // One item is kept and the rest of its page rejected. Two more pages are rejected, and the last is taken back.
    let keys = "k,Shift+R,Shift+R,Shift+R,z";
    let Some(page) = desk.judge("review_judge.py", &["a.html", keys, "saved.csv"]) else { return };
    assert_eq!((&page["cards"], &page["faults"]), (&json!(25), &json!([])));
    assert_eq!(page["pages"].as_array().unwrap().len(), 41);
    let (summary, _) = desk.grid(&format!("a.csv {SAFE} --resolution 1 --decisions saved.csv"));
    assert_eq!((&summary["review_items"], &summary["rejected"]), (&json!(974), &json!({"decision": 49 * 25})));
}

#[test]
fn decisions_apply_to_any_method_however_they_are_saved() {
    let desk = Desk::new();
    desk.write("a.csv", three_blocks());
    let flags = "a.csv --datum MLLW --resolution 6 --decisions d.csv";
    for file in [
        "x,y,radius,depth,decision\n400014.5,4750022.5,1,19,reject\n400022.5,4750010.5,1,19,keep\n",
        "\u{feff}By;Decision;Easting;Northing;Depth (m);Radius\r\nAB;Reject;400014,5;4750022,5;19;1\r\n;;;;;\r\nAB;KEEP;400022,5;4750010,5;19;1\r\n",
    ] {
        desk.write("d.csv", file);
        let (summary, dataset) = desk.grid(&format!("{flags} --method mean"));
        assert_eq!(block_depths(&dataset)[..2], [Some(20.0), Some(14.0)]);
        assert_eq!((&summary["overrides"], &summary["warnings"]), (&json!({"kept_by_decision": 1}), &json!([])));
    }

    // Where two meet, the sounding stays.
    desk.write("d.csv", "x,y,radius,depth,decision\n400014.5,4750022.5,5,19,reject\n400014.5,4750022.5,1,10,keep\n");
    assert_eq!(desk.grid(flags).1.depth(14.5, 22.5), Some(9.0));

    let Some(place) = desk.gdal(&["transform", "EPSG:32619", "EPSG:4326", "[[400014.5,4750022.5]]"]) else { return };
    desk.write("d.csv", format!("x,y,radius,depth,decision\n{},{},1,19,reject\n", place[0][0], place[0][1]));
    assert_eq!(desk.grid(flags).0["rejected"], json!({"decision": 25}));
}

#[test]
fn a_decision_that_cannot_be_followed_is_told_of() {
    let desk = Desk::new();
    desk.write("a.csv", three_blocks());
    let grid = "grid a.csv -o 102XX00A.H5 --datum MLLW --resolution 6 --decisions d.csv";
    for (rows, words) in [
        ("x,y,depth\n1,2,3\n", "has no header with"),
        ("x,y,radius,depth,decision\n400014.5,4750022.5,1,19,maybe\n", "line 2: the decision must be keep or reject"),
        ("x,y,radius,depth,decision\n400014.5,4750022.5,1\n", "line 2"),
        ("x,y,radius,depth,decision\n400014.5,4750022.5,-1,19,keep\n", "the radius must be"),
        ("x,y,radius,depth (ft),decision\n400014.5,4750022.5,1,60,keep\n", "in metres"),
    ] {
        desk.write("d.csv", rows);
        desk.refuse(grid, 1, &["d.csv", words]);
    }
    desk.write("d.csv", "x,y,radius,depth,decision\n400114.5,4750022.5,1,19,keep\n");
    desk.refuse(&format!("{grid} --strict"), 1, &["decisions_unmet", "400114.5"]);
    desk.refuse(&format!("{grid} --review a.html"), 2, &["--keep-shoals"]);
}

#[test]
fn a_project_follows_its_decisions_and_notices_when_they_change() {
    let desk = Desk::new();
    desk.write("office/a.csv", three_blocks());
    desk.write("office/d.csv", "x,y,radius,depth,decision\n");
    let survey = "inputs = ['a.csv']\ndatum = 'MLLW'\nmethod = 'mean'\nkeep-shoals = true\ndecisions = 'd.csv'";
    desk.write(
        "office/p.toml",
        format!("format = 1\n[producer]\nproducer-code = 'XX00'\n[[product]]\nresolution = 2\n[[survey]]\n{survey}"),
    );
    let depth_built = || {
        let summary = desk.run("build office/p.toml -o out");
        Dataset::read(&desk.path("out").join(summary["written"][0].as_str().unwrap())).depth(14.5, 22.5)
    };
    assert_eq!(depth_built(), Some(9.0));

    desk.write("office/d.csv", "x,y,radius,depth,decision\n400014.5,4750022.5,1,19,reject\n");
    assert_eq!(depth_built(), Some(20.0));
}
