//! Where a survey falls short, the cell size that it bears, and the report that is filed with it.

use crate::support::*;

/// A flat bed on the zone's own meridian, with a holiday like an L, a flier, and two places of poor soundings.
fn flawed() -> String {
    let is_missed = |x: f64, y: f64| (10.0..16.0).contains(&x) && (10.0..14.0).contains(&y) && (x < 13.0 || y < 11.0);
    let row = |(x, y): (f64, f64)| {
        let depth = if (x, y) == (30.5, 20.5) { 6.0 } else { 10.0 };
        let tvu = if y > 25.0 && y < 27.0 && !(3.0..39.0).contains(&x) { 0.9 } else { 0.2 };
        format!("{},{},{depth},{tvu}\n", 499_987.0 + x, 4_750_000.0 + y).repeat(5)
    };
    "x,y,depth,tvu\n".to_owned()
        + &squares(0..40, 0..30).filter(|(x, y)| !is_missed(*x, *y)).map(row).collect::<String>()
}

const CHECKED: &str = "--crs 32619 --datum MLLW --resolution 1 --order 1a";

#[test]
fn every_finding_has_its_place() {
    let desk = Desk::new();
    desk.write("a.csv", flawed());
    desk.grid(&format!("a.csv {CHECKED} --findings a.geojson"));
    let collection: Value = serde_json::from_slice(&desk.read("a.geojson")).unwrap();
    let features = collection["features"].as_array().unwrap();
    let facts = |feature: &Value| json!([feature["properties"]["kind"], feature["properties"]["cells"]]);
    assert_eq!(
        json!(features.iter().map(facts).collect::<Vec<_>>()),
        json!([["holiday", 15], ["over_allowed_tvu", 6], ["over_allowed_tvu", 2], ["suspected_flier", 1]])
    );
    assert_eq!(
        json!([features[3]["properties"]["x"], features[3]["properties"]["y"]]),
        json!([500_017.5, 4_750_020.5])
    );

    // The L has six corners, and its inner side lies on the meridian of 69° W.
    let ring = features[0]["geometry"]["coordinates"][0].as_array().unwrap();
    assert_eq!((ring.len(), &ring[0]), (7, &ring[6]));
    assert_eq!(ring[..6].iter().filter(|corner| corner[0] == -69.0).count(), 2);
    let cross = |pair: &[Value]| {
        (number(&pair[0][0]) + 69.0) * number(&pair[1][1]) - (number(&pair[1][0]) + 69.0) * number(&pair[0][1])
    };
    assert!(ring.windows(2).map(cross).sum::<f64>() > 0.0, "RFC 7946 has it run anticlockwise");

    desk.refuse(&format!("grid a.csv {UTM} --resolution 1 -o b.h5 --findings b.geojson"), 2, &["--order"]);
}

#[test]
fn the_report_gives_its_verdict_first_and_finds_a_place_on_its_map() {
    let desk = Desk::new();
    desk.write("a.csv", flawed());
    desk.grid(&format!("a.csv {CHECKED} --report a.html"));
    let page = desk.text("a.html");
    for sum in desk.succeed("sha256sum a.csv 102XX00A.H5").lines() {
        assert!(page.contains(&sum[..64]), "{sum}");
    }

    let Some(shown) = desk.judge("report_judge.py", &["a.html", "H1", "a.pdf"]) else { return };
    assert_eq!(json!([shown["verdict"], shown["faults"]]), json!(["Fails S-44 order 1a", []]));
    assert!(mentions(&shown["labels"], "69°00′00.0″W") && mentions(&shown["labels"], "″N"), "{shown}");
    assert!(mentions(&shown["labels_enlarged"], "69°00′00.2″W"), "{shown}");
    near(number(&shown["zoom"]), 4.0, 0.01);
    near(number(&shown["mark_across"]), 0.5, 0.01);
    assert!(desk.read("a.pdf").starts_with(b"%PDF"));
}

/// Four soundings a square metre in 10 m of water, beside one a square metre in 30 m.
fn shelving() -> String {
    let shallow = squares(0..108, 0..108).map(|(x, y)| (2.0 + x / 2.0, 2.0 + y / 2.0, 10.0));
    xyz(shallow.chain(squares(56..110, 2..56).map(|(x, y)| (x, y, 30.0))))
}

#[test]
fn the_cell_size_is_the_finest_that_the_soundings_bear_from_a_pipe_too() {
    let desk = Desk::new();
    desk.write("a.csv", shelving());
    let flags = format!("{UTM} --method cube --assume-order 1a --keep-shoals");
    desk.grid(&format!("a.csv {flags} --resolution 3"));
    let expected = desk.read("102XX00A.H5");

    let (summary, _) = desk.grid(&format!("- {flags} --resolution auto < <(cat a.csv)"));
    assert!(desk.read("102XX00A.H5") == expected && summary["soundings_read"] == 14_580);
    let choice = &summary["cell_size_choice"];
    // At 2 m the deep half has four a cell.
    assert_eq!(choice["sizes"][0], json!({"cell_size": 2.0, "share": 0.5}));
    assert_eq!(json!([choice["chosen"], choice["sizes"][2]["cell_size"]]), json!([3.0, 6.0]));
    let band = |band: &Value| json!([band["from"], band["to"], band["finest"]]);
    assert_eq!(
        json!([band(&choice["bands"][0]), band(&choice["bands"][1])]),
        json!([[0.0, 20.0, 2.0], [20.0, 40.0, 3.0]])
    );

    desk.write("b.csv", xyz([(0.0, 0.0, 5.0), (9.0, 9.0, 5.0)]));
    desk.refuse(
        &format!("grid b.csv {UTM} --resolution auto -o b.h5"),
        1,
        &["b.csv", "five soundings", "--resolution"],
    );
    desk.refuse("regrid 102XX00A.H5 --resolution auto -o b.h5", 2, &["only `grid`"]);
}

#[test]
fn another_programs_grid_is_scored_beside_ours() {
    let desk = Desk::new();
    desk.run("simulate -o a.xyz --soundings 40000 --rocks 0 --truth a.json");
    // Ours stands in for it, half a metre too deep.
    desk.succeed("awk '/^#/ { print; next } { $3 += 0.5; print }' a.xyz > deep.xyz");
    desk.run("grid deep.xyz -o '<deep>.tif' --resolution 2 --datum MLLW --method mean");

    let flags = "a.xyz --methods mean --resolution 2 --surface '<deep>.tif'";
    let scores = &desk.run(&format!("compare {flags} --truth a.json --report a.html"))["scores"];
    assert_eq!(scores[1]["method"], "<deep>.tif");
    near(number(&scores[1]["bias"]) - number(&scores[0]["bias"]), 0.5, 0.002);
    let page = desk.text("a.html");
    assert!(["a.xyz", "a.json", "&lt;deep&gt;.tif"].iter().all(|name| page.contains(&format!("<li>{name}</li>"))));

    let held_out = desk.run(&format!("compare {flags} --write-kept kept.xyz"));
    assert!(mentions(&held_out["warnings"], "--write-kept"));
    let held = 40_000.0 - number(&desk.run("info kept.xyz")["soundings_read"]);
    near(held, 8000.0, 1600.0);
    // One sounding in 200 is a flier of 1.5 m or more, and would take the RMSE past 0.35 m.
    near(number(&held_out["noise_left_out"]), held / 200.0, 20.0);
    assert!(number(&held_out["scores"][0]["rmse"]) < 0.25);
}
